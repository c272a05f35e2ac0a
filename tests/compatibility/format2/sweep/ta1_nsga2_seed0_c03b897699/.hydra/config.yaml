instance:
  source: taillard
  seed: 0
  max_rate: auto
  tightness: 0.5
  due_range: 1.0
  draw_rates: false
  draw_due_dates: true
  number: 1
algorithm:
  _target_: ampmoga_torch.algorithms.nsga2.Nsga2
  archive_capacity: 2000
  population: 8
  crossover: 1.0
  mutation: 0.5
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
