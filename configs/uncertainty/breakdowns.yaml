# Machines that stand for about 5% of their working time. Both numbers are in the instance's unit of time.
mtbf: 600
mttr: 30
