"""Annealing a hybrid shop window by window, from the first job to the last.

A change early in the sequence reshuffles the machines and queues of all later jobs. What those then gain or lose is
luck, which drowns what the change is worth. So a window is annealed with the jobs behind it left out, and pays a price
for the clocks that it leaves to them. Then the window rolls on.
"""

import math
from dataclasses import dataclass

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.tails import pace_at
from ampmoga_torch.problem.tables import COST_FROM, WEIGHT

_OVERLAP = 3  # the windows that a position is in
_LATE_SHARE = 0.4  # of a delay reaches the late jobs behind; the rest is lost in idle time
_NEARLY_LATE = 6.0  # a job pays in part within so many operations of its due date


@dataclass(frozen=True)
class Windows:
    """Overlapping stretches of a `length` that cover the `positions`, and share a cycle equally."""

    positions: range
    length: int

    @property
    def count(self) -> int:
        return 1 + math.ceil(max(len(self.positions) - self.length, 0) * _OVERLAP / self.length)

    def at(self, phase: float) -> tuple[range, float]:
        """The window whose turn it is at this `phase` of a cycle, and how far its own cooling has come."""
        nth = min(int(phase * self.count), self.count - 1)
        first = nth * max(len(self.positions) - self.length, 0) // max(self.count - 1, 1)
        return self.positions[first : first + self.length], phase * self.count - nth


def weights_before(horizon: int, kernels: Kernels, sequences: Tensor, weights: Tensor) -> Tensor:
    """The `weights` [R, B, 2] for the jobs of `sequences` [R, B, n] before the `horizon`.

    The first becomes the price of a delay there: it moves the makespan and the late jobs behind, and grows on its way
    as their operations do.
    """
    means, jobs = kernels._means, sequences[..., horizon - 1 :]
    finish = kernels.evaluate_with_finish(sequences)[1].gather(-1, jobs)
    pace = pace_at(kernels._tables, means, jobs, finish)
    growth, shop = pace / pace[..., :1], kernels._tables.jobs
    paying = (0.5 + (finish - shop[jobs, COST_FROM]) / (2 * _NEARLY_LATE * pace * means.stretch)).clamp(0, 1)
    late = _LATE_SHARE * (paying * shop[jobs, WEIGHT] * growth)[..., 1:].sum(-1)
    return torch.stack([weights[..., 0] * growth[..., -1] + weights[..., 1] * late, weights[..., 1]], -1)
