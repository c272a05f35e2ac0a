# @package _global_
# The paper's study: 15 instances x 4 algorithms x 30 runs. Run it again to go on after a break.
defaults:
  - override /stop: paper
  - override /logging: curves
  - _self_

runs: 30
plan:
  write: false

hydra:
  mode: MULTIRUN
  sweep:
    dir: outputs/${hydra.runtime.choices.experiment}
  sweeper:
    params:
      instance.jobs: 10,20,30,40,50
      instance.machines: 2,5,10
      algorithm: ampmoga,nsga2,moead,bmsa
