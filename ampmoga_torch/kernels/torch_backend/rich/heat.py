"""What a walker's temperature, which has no unit, comes to in its weighted sum."""

from typing import NamedTuple

import numpy as np
from torch import Tensor

from ampmoga_torch.kernels.sweep import Means
from ampmoga_torch.kernels.torch_backend.rich.tables import COST_FROM, ORIGIN, WEIGHT, Tables
from ampmoga_torch.problem.instance import Instance

_SETUP_WORTH = 4.0  # a move changes the setups at each of its cuts, and no idle time makes up for them
_LATE_SHARE = 0.5  # of a delay reaches the late jobs behind it
_WARMTH = 0.24  # times the root of the temperature: these moves work in a narrower range than a plain shop's


class Thermometer(NamedTuple):
    """A mean operation as moves feel it, `time + rate * (start - origin)`, and a mean job's `weight`."""

    shop: Tables
    time: float
    rate: float
    weight: float

    @classmethod
    def of(cls, instance: Instance, shop: Tables) -> "Thermometer":
        means, damping = Means.of(instance), np.sqrt(instance.parallel.numpy()).mean().item()
        time = means.time + _SETUP_WORTH * instance.setups.numpy().mean().item()
        return cls(shop, time / damping, means.rate / damping, means.weight)

    def heats(self, sequences: Tensor, finish: Tensor, weights: Tensor, temperatures: Tensor) -> Tensor:
        """[R, B, n] for moves that begin at each place: a share of what one more operation there would cost.

        `finish` [R, B, n] is by job, and goes with `sequences` [R, B, n], `weights` [R, B, 2], `temperatures` [R, B].
        """
        finish, jobs = finish.gather(-1, sequences), self.shop.jobs
        operations = self.time + self.rate * (finish - jobs[sequences, 0, ORIGIN])
        late = jobs[sequences, -1, WEIGHT] * (finish > jobs[sequences, -1, COST_FROM]) * operations
        cost = _LATE_SHARE * late.flip(-1).cumsum(-1).flip(-1) + self.weight * operations
        price = weights[..., :1] * operations.amax(-1, keepdim=True) + weights[..., 1:] * cost
        return price * (_WARMTH * temperatures[..., None].sqrt())
