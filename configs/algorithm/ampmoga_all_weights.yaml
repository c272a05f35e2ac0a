# Ablation: all weight vectors from the start.
defaults:
  - ampmoga
  - _self_

stages: 1
