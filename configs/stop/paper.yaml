# The paper's budget.
evaluations: 100000
