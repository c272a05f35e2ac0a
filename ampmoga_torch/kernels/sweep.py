"""A sweep: the job at each position in turn moves to a place nearby, drawn by Boltzmann weights.

A move schedules only the window of places that it tries. What the window's last clocks mean for the rest of the
sequence is read from an outlook, which one backward pass makes before the sweep:

- The makespan follows from each machine's `latest` clock that would not lengthen it, and the `slope` past that.
- The `gradient` is the price of a delay on each machine. Where two paths are nearly critical it is shared between them,
  and a job that is nearly late pays in part. A power mean of the delays then makes uneven ones cost more, as they do.

The numbers here are in operations: the mean time that one takes at that point of the schedule.
"""

from typing import NamedTuple

from ampmoga_torch.problem.instance import Instance

PATH_SOFTNESS = 1.6  # a path with this much slack keeps 1 / (1 + 2**8) of the price
DUE_SOFTNESS = 8.0  # the stretch around its due date over which a job comes to pay
MEAN_SOFTNESS = 4.0  # a delay of this size counts 2**8 times in the power mean
SOFT_SHARE = 0.3  # of the makespan's weight goes to the gradient, which sees gains where the makespan stays level
COLDEST = 1e-300  # stands in for a temperature of zero


class Means(NamedTuple):
    """The `time` and `rate` of a mean operation, and the `weight` of a mean job that can be late."""

    time: float
    rate: float
    weight: float

    @classmethod
    def of(cls, instance: Instance) -> "Means":
        time = float(instance.work.numpy().mean()) / instance.n_machines
        weights = instance.weights.numpy()[instance.cost_from.isfinite().numpy()]
        return cls(time if time > 1e-100 else 1.0, instance.mean_rate, float(weights.mean()) if len(weights) else 0.0)


class Sweep(NamedTuple):
    """The jobs at the positions `span` move, each to one of `width` places.

    The span is cut into `segments`, which are swept independently: a window stays within its segment, and a segment
    starts from the clocks that it had before the sweep. With more than one, there must be twice `width` positions for
    each. A width of n leaves nothing to estimate, and the sweep is exact.
    """

    width: int
    span: range
    segments: int = 1
