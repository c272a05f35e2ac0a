"""A sweep of simulated annealing: at each position in turn, a chain moves to a neighbour drawn by Boltzmann weights.

In a line the neighbours have the job at that position, or a block that begins there, in each place of a window. Only
the window is scheduled. What its last clocks mean for the rest is read from the `tails`, which one backward pass makes
before the sweep, and in which the rest counts as a plain shop:

- The makespan follows from each machine's `slack`, and the `slope` past that.
- The `price` of a delay on each machine is the gradient of the objective. Where two paths are nearly critical it is
  shared between them, and a job that is nearly late pays in part. A power mean then makes uneven delays cost more.

In a hybrid shop a small change reshuffles all that follows, so a few random neighbours are scheduled in full. The
makespan is the same for many of them, so a part of its weight goes to the mean clock of the last stage's machines. If
they are scheduled only up to a horizon, all of it goes to the mean clock of the stages, which the rest inherits.

The numbers here are in operations: the mean time that one takes at that point of the schedule.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ampmoga_torch.problem.instance import Instance, largest_digits
from ampmoga_torch.problem.tables import alike_stages

PATH_SOFTNESS = 1.6  # a path with this much slack keeps 1 / (1 + 2**8) of the price
DUE_SOFTNESS = 8.0  # the stretch around its due date over which a job comes to pay
MEAN_SOFTNESS = 4.0  # a delay of this size counts 2**8 times in the power mean
LONGEST_DELAY = 1000.0  # in that size. The power of a longer one would overflow float32
SOFT_SHARE = 0.3  # of the makespan's weight goes to the prices, which see gains where the makespan stays level
COLDEST = 1e-30  # stands in for a temperature or a price of zero

LONGEST_BLOCK = 6  # jobs, before it is extended to the end of a family's run
REACH = 10  # a hybrid shop's move spans up to so many places, and up to k times as many in one move of k
SWAPS = 0.3  # the share of its neighbours that swap two jobs; the others move a block forwards or backwards
BALANCE = 0.75  # the share of its makespan's weight that goes to the mean end of the last stage's machines
PASSED_ON = 0.5  # the share of a delay that reaches its later jobs, as the temperature's scale reckons

_SHORT_WINDOW, _LONG_WINDOW = 28, 48  # jobs of a rolling horizon
_MOST_AT_ONCE = 200  # jobs
_MOST_SKIPS = 0.05  # of the operations

# A move's random number is also the key of a stream of further ones: its own, and then each neighbour's.
SPAN, LENGTH, WHOLE_RUN, DISTANCE, KIND, DRAWS = range(6)


class Means(NamedTuple):
    """What a mean operation is like.

    Attributes:
        time: With its `setup`, and on the machines of a stage together.
        weight: Of a mean job that can be late.
        stretch: The time that passes for a unit of working time.
        blocks: The share of moves that take several jobs, which grows with what changeovers cost.
    """

    time: float
    rate: float
    weight: float
    stretch: float = 1.0
    blocks: float = 0.0

    @classmethod
    def of(cls, instance: Instance) -> "Means":
        changeover, hours = float(instance.setups.numpy().mean()), instance.working_hours
        time = float(instance.work.numpy().mean()) / instance.n_machines + changeover
        weights = instance.weights.numpy()[instance.cost_from.isfinite().numpy()]
        sharing = float(np.sqrt(instance.parallel.numpy()).mean())
        return cls(
            time / sharing if time > 1e-100 else 1.0,
            instance.mean_rate / sharing,
            float(weights.mean()) if len(weights) else 0.0,
            hours.period / hours.period_work,
            min(4 * changeover / max(time, 1e-100), 0.6),
        )


class Sweep(NamedTuple):
    """Moves at the positions `span`, each among `width` neighbours. The jobs before the place `head` stay.

    A line's span is cut into `segments`, which are swept independently: a window stays within its segment, and a
    segment starts from the clocks that it had before the sweep. A hybrid shop's sweep may have a `horizon` before the
    end: the jobs from that place on stay, and are not scheduled.
    """

    width: int
    span: range
    segments: int = 1
    head: int = 0
    horizon: int | None = None

    def is_exact(self, instance: Instance) -> bool:
        """Whether nothing is left to estimate, so that the neighbours' objectives are known."""
        return self.horizon is None if "parallel" in instance.features else self.width == instance.n_jobs


def most_segments(instance: Instance, width: int, positions: int | None = None) -> int:
    """Into how many a sweep of so many `positions`, by default all, can be cut. Each needs twice `width`."""
    return 1 if "parallel" in instance.features else max((positions or instance.n_jobs) // (2 * width), 1)


@lru_cache(maxsize=4)
def window_length(instance: Instance) -> int:
    """How many jobs of a hybrid shop are annealed at a time. Fewer than all make a rolling horizon.

    That pays in a large shop, and where it matters which machine a job gets. But a single machine with changeovers
    works in long batches, which a window can hardly reorder, and a job that skips stages can overtake a whole window.
    """
    jobs, is_single = instance.n_jobs, instance.parallel.numpy() == 1
    if instance.skips.numpy().mean() > _MOST_SKIPS:
        return jobs
    has_batches = instance.setups.numpy()[is_single].any()
    are_alike = "machine_times" not in instance.features if has_batches else alike_stages(instance)[~is_single].all()
    if are_alike:
        return _LONG_WINDOW if jobs > _MOST_AT_ONCE else jobs
    window = _LONG_WINDOW if has_batches else _SHORT_WINDOW
    return window if jobs > 1.5 * window else jobs


def fits_float32(instance: Instance) -> bool:
    """Whether a line may be swept in float32: no value leaves its range, and clocks err by under 1% of a step."""
    means, weights = Means.of(instance), instance.weights[instance.weights > 0]
    start = max(instance.release.max(), instance.available.max(), -instance.origin.min()).item()
    operations = start / means.time + (instance.n_jobs + instance.n_machines) * means.stretch
    is_fine = min(means.time, weights.min().item() if len(weights) else 1) > 1e-9 and instance.setups.numel() < 2**23
    return is_fine and operations < 1e5 and largest_digits(instance) < 20


def move_steps(instance: Instance, width: int) -> int:
    """About what a move among `width` neighbours costs Numba, in job-machine steps of a plain evaluation."""
    features, jobs, stages = instance.features, instance.n_jobs, instance.n_machines
    pauses = "downtime" in features
    if "parallel" in features:
        shared = 1 if "skips" in features else 0.6
        return int(
            width
            * (300 + shared * window_length(instance) * (20 * stages + (6 + 10 * pauses) * len(instance.machine_names)))
        )
    if features <= {"releases", "setups"} and width == jobs:
        return width * (30 + (8 if instance.is_plain else 24) * stages)
    return width * (30 + stages * (8 + width // 2) * (1 if instance.is_plain else 3 + pauses))
