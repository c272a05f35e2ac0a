# Ablation: random members in place of similar ones.
defaults:
  - ampmoga
  - _self_

similarity: random
