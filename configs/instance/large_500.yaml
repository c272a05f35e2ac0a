defaults:
  - large
  - _self_

jobs: 500
machines: 20
