defaults:
  - large
  - _self_

jobs: 10000
machines: 50
