# Times that vary a little, as on automatic machines.
time_cv: 0.1
