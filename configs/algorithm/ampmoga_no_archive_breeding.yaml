# Ablation: no children bred from the archive for the archive.
defaults:
  - ampmoga
  - _self_

archive_children: 0
