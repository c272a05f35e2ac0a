# Times that are rough guesses, and much rework.
time_cv: 0.5
rework: 0.1
