# The paper's recipe with a top rate of 3 / jobs, which keeps a trade-off at any size.
defaults:
  - paper
  - _self_

jobs: 200
machines: 10
max_rate: auto
