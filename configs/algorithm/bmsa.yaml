# Bi-objective multi-start simulated annealing.
defaults:
  - /bmsa_defaults@_here_
