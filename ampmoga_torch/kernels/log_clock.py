"""A clock on which a shop with rates is almost a classic one."""

import math
from typing import NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.sweep import Means

_LEAST_EXCESS = -1 + 1e-9  # beside a vast rate it would round to -1


class LogClock(NamedTuple):
    """Shows the time t as `log(1 + fading * t) / fading`, where `fading` is the mean rate over the mean time.

    An operation with the mean's ratio of time to rate then lasts equally long wherever it begins. Any other is longer
    or shorter by an excess that fades: begun at s, it lasts `base + log(1 + excess * exp(-fading * s)) / fading`.

    Attributes:
        base, excess: [n, m]
        times: [n, m] what the operations last halfway to the `horizon`, which is about a schedule's end.
        pace: The mean of those.
    """

    base: Tensor
    excess: Tensor
    times: Tensor
    fading: float
    horizon: float
    pace: float

    @classmethod
    def of(cls, times: Tensor, rates: Tensor, means: Means, device: torch.device) -> "LogClock":
        """For `times` and `rates` [n, m] on the CPU."""
        fading, pace = means.rate / means.time, means.time * math.log1p(means.rate) / means.rate
        base, excess = rates.log1p() / fading, ((fading * times - rates) / (1 + rates)).clamp(min=_LEAST_EXCESS)
        horizon = pace * (sum(times.shape) - 1)
        halfway = base + (excess * math.exp(-fading * horizon / 2)).log1p() / fading
        return cls(base.to(device), excess.to(device), halfway.to(device), fading, horizon, pace)

    def weights(self, starts: Tensor, side: int) -> Tensor:
        """What is left of an excess at `starts`, which at the back (`side` 1) count from the horizon."""
        return (-self.fading * ((self.horizon - self.pace - starts).clamp(min=0) if side else starts)).exp()

    def bends(self, starts: Tensor, side: int) -> Tensor:
        """About how much longer than its `times` an operation lasts from `starts`, for each unit of its excess."""
        return (self.weights(starts, side) - math.exp(-self.fading * self.horizon / 2)) / self.fading
