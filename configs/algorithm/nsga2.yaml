# NSGA-II.
defaults:
  - /nsga2_defaults@_here_
