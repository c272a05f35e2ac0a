defaults:
  - large
  - _self_

jobs: 2000
machines: 20
