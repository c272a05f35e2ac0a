# Ablation: no mates from other subpopulations.
defaults:
  - ampmoga
  - _self_

mate_other: 0
