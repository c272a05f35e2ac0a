instance:
  source: generated
  seed: 0
  max_rate: 0.3
  tightness: 0.5
  due_range: 1.0
  jobs: 5
  machines: 2
algorithm:
  _target_: ampmoga_torch.algorithms.ampmoga.AmpMoga
  archive_capacity: 2000
  population: 100
  crossover: 1.0
  mutation: 0.5
  problems: 50
  stages: 5
  subpopulation: 10
  ranges: archive
  weight_floor: 1.0e-06
  leader_order: random
  similarity: job
  mate_own: 1.0
  mate_other: 0
  mate_archive: 1.0
  children: 1
  archive_children: 10
  duplicates_last: true
stop:
  evaluations: 300
  seconds: null
  patience: null
seed: 0
runs: 1
device: auto
backend: torch
memory_mb: 256
warm_start: null
reference: null
resume: null
overwrite: false
logging:
  tensorboard: false
  progress: false
  points: 40
  seconds: 30
  pictures: 10
checkpoint:
  seconds: 60
plan:
  choose: knee
  weights: null
  max_makespan: null
  write: false
