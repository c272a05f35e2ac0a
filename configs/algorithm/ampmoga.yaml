# The paper's algorithm.
defaults:
  - /ampmoga_defaults@_here_
