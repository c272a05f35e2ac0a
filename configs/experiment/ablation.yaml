# @package _global_
# AMP-MOGA beside itself without each of its four ideas, on the paper's instances and budget.
defaults:
  - paper
  - _self_

hydra:
  sweeper:
    params:
      algorithm: ampmoga,ampmoga_all_weights,ampmoga_random_members,ampmoga_no_exchange,ampmoga_no_archive_breeding
