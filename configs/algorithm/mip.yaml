# The paper's mixed integer model, solved by HiGHS.
defaults:
  - /mip_defaults@_here_
