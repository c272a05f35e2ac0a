"""Scalar problems made from the two objectives."""

from typing import NamedTuple

import torch
from torch import Tensor

# A front of one point has no range. This share of the makespan stands in for it.
RANGE_FLOOR = 1e-9
LEAST_RANGE = 1e-100


class Goals(NamedTuple):
    """W Tchebycheff problems per run: the `ideal` point [R, 1, 2], and `weights` [R, W, 2] divided by the ranges."""

    ideal: Tensor
    weights: Tensor

    @classmethod
    def between(cls, best: Tensor, worst: Tensor, weights: Tensor) -> "Goals":
        """Problems for `weights` [R, W, 2] or [W, 2], on the ranges from `best` to `worst` [R, 1, 2]."""
        floor = (best[..., :1] * RANGE_FLOOR).clamp(min=LEAST_RANGE)
        return cls(best, weights / torch.maximum(worst - best, floor))


def tchebycheff(objectives: Tensor, ideal: Tensor, weights: Tensor) -> Tensor:
    """`max_i weights_i * (objectives_i - ideal_i)` over the last axis; the other axes broadcast."""
    return torch.maximum(*((objectives - ideal) * weights).unbind(-1))
