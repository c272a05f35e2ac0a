# The paper's recipe. Beyond about 30 jobs its front is often one point: use instance=large there.
defaults:
  - /generated_defaults@_here_
  - _self_

jobs: 20
machines: 5
