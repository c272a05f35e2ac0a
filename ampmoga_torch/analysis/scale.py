"""A scale that the instance alone fixes, so that all runs compare. Stored hypervolumes rest on every formula here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.analysis import indicators
from ampmoga_torch.analysis.indicators import Points
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.simple_bounds import simple_bounds
from ampmoga_torch.problem.timetable import objectives_in_order

_RANDOM_ORDERS = 16
_MARGIN = 0.1  # of the span, so that poor orders still have some volume
_LEAST_SPAN = 0.01  # for an objective that no order changes


@dataclass(frozen=True, eq=False)
class Scale:
    """Maps `log(objective + offset)` so that a lower bound is 0 and somewhat worse than a random order is 1.

    The scale is logarithmic because deterioration puts orders of magnitude between random and good schedules.

    Attributes:
        offset: [2] what is added so that zero has a logarithm.
        low: [2] the logarithms that become 0.
        span: [2] how far above them the logarithms become 1.
    """

    offset: Points
    low: Points
    span: Points

    @classmethod
    def of(cls, instance: Instance, score: Callable[[Tensor], Tensor] | None = None) -> "Scale":
        """The scale of `instance`. It evaluates a few orders, so keep it rather than asking again.

        `score` gives orders [k, n] their objectives [k, 2], where those are not the ones on paper.
        """
        bounds = simple_bounds(instance)
        time_unit = bounds[0] or 1.0
        offset = np.array([time_unit - bounds[0], time_unit * (instance.weights.mean().item() or 1.0)])
        low = np.log(bounds + offset)
        random = (score or partial(objectives_in_order, instance))(_random_orders(instance.n_jobs)).numpy()
        worst = np.log(np.maximum(random.max(axis=0), bounds) + offset)
        return cls(offset, low, (1 + _MARGIN) * (worst - low) + _LEAST_SPAN)

    def normalise(self, objectives: Any) -> Points:
        """`objectives` [k, 2] on this scale, as an array [k, 2] of values from 0. A very poor order may pass 1."""
        logarithms = np.log(indicators.as_points(objectives) + self.offset)
        return np.maximum((logarithms - self.low) / self.span, 0)

    def hypervolume(self, objectives: Any) -> float:
        """The share of the unit square that the normalised `objectives` [k, 2] dominate."""
        return indicators.hypervolume(self.normalise(objectives), 1.0)


def _random_orders(jobs: int) -> Tensor:
    stream = np.random.RandomState(0)  # NumPy freezes this generator's streams
    return torch.from_numpy(np.stack([stream.permutation(jobs) for _ in range(_RANDOM_ORDERS)])).long()
