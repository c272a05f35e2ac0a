# The proven Pareto front of a small instance.
defaults:
  - /exact_defaults@_here_
