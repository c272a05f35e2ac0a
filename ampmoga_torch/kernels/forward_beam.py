"""Partial schedules of a plain shop that grow from the front, each by one of the next open jobs of a priority order.

A partial schedule is rated by `cost + lever * (waste + shape)`:

- Its cost is that of its jobs, less what each would have cost had it waited for a whole window.
- Its waste is the price of its idle time, and of the jobs that it took out of turn.
- Its shape prices the gaps between successive machines' clocks. Even gaps of the right size let the next jobs fit.
"""

from typing import NamedTuple

import torch
from torch import Tensor

GAP_PRICE = 0.3  # of a gap's squared error, in operations


class ForwardBeam(NamedTuple):
    """N independent searches with D partial schedules each, of which `placed` jobs are fixed.

    Attributes:
        sequences: [N, D, n] int32; the open jobs follow the placed ones.
        clocks: [N, D, m] when each machine is free.
        paid: [N, D, 2] cost and waste. The cost is infinite where there is no schedule yet.
    """

    sequences: Tensor
    clocks: Tensor
    paid: Tensor
    placed: int

    @classmethod
    def empty(cls, orders: Tensor, machines: int, width: int) -> "ForwardBeam":
        """Room for `width` schedules, of which the first has all jobs open in the `orders` [N, n]."""
        clocks, paid = (orders.new_zeros(len(orders), width, size, dtype=torch.float64) for size in (machines, 2))
        paid[:, 1:, 0] = torch.inf
        return cls(orders.int()[:, None].repeat(1, width, 1), clocks, paid, 0)


class ForwardGuide(NamedTuple):
    """The prices of N searches, in which the next `window` open jobs are tried.

    Attributes:
        weights: [N] of the second objective.
        levers: [N, n] what a delay of everything behind each position costs.
        gaps: [N, n] the right gap between two machines' clocks there, in operations.
        job_prices: [N, n] by job, in operations.
        idle_prices: [N, m]
        clock_prices: [N, m] which sum to zero: they widen the gaps in the middle of the line.
    """

    weights: Tensor
    levers: Tensor
    gaps: Tensor
    job_prices: Tensor
    idle_prices: Tensor
    clock_prices: Tensor
    window: int
