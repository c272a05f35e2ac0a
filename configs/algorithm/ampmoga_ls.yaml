# AMP-MOGA with constructive starts and batched local search.
defaults:
  - /ampmoga_ls_defaults@_here_
