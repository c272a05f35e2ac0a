# Times that vary as in manual work, and some rework.
time_cv: 0.25
rework: 0.02
