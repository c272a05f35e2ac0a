# One of Taillard's 120 instances. draw_rates and draw_due_dates add what they lack.
defaults:
  - /taillard_defaults@_here_
  - _self_

number: 1
