# Every default comes from a dataclass, as NAME_defaults. `ampmoga --cfg job` shows them all.
defaults:
  - command_defaults
  - _self_
  - instance: paper
  - algorithm: ampmoga_ls
  - stop: default
  - uncertainty: default
  - device: auto
  - logging: default
  - experiment: null
  - override hydra/help: manual
  - override hydra/job_logging: none

hydra:
  run:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}
    subdir: ${job_folder:}
  callbacks:
    sweep_start:
      _target_: ampmoga_torch.cli.run.sweep.SweepStart
  output_subdir: null  # the command writes .hydra/ itself, once it knows that no run is in the way
  job:
    name: ampmoga
    chdir: false
