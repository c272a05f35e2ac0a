# MOEA/D with Tchebycheff values.
defaults:
  - /moead_defaults@_here_
