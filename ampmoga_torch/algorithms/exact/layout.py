"""The arrays that the compiled search works on."""

import math
from typing import NamedTuple

import numpy as np

from ampmoga_torch.problem.bounds import one_machine_order
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.validation import Flags, Floats, Integers

NO_JOB = -1
MOST_JOBS_IN_A_SET = 62  # a set of jobs is the bits of one integer
GOALS = 3
MAKESPAN, TARDINESS, BLEND = range(GOALS)
SLOPE, OFFSET = range(2)


class Shop(NamedTuple):
    """An instance with its jobs renumbered.

    Attributes:
        times: [n, m], and `growth` [n, m] is one plus the rate.
        due: [n] from when a job's completion costs; with `release` and `weights` [n].
        quickest: [m, n] the order in which each machine, on its own, would end soonest.
        skips: [n, m], where the time is 0 and the growth 1; `has_skips` says whether there is any.
    """

    times: Floats
    growth: Floats
    due: Floats
    release: Floats
    weights: Floats
    quickest: Integers
    skips: Flags
    has_skips: bool

    @classmethod
    def of(cls, instance: Instance, order: Integers) -> "Shop":
        """Job i of the shop is job `order[i]` of the instance."""
        arrays = instance.times, instance.rates, instance.cost_from, instance.release, instance.weights
        times, rates, due, release, weights = (array.numpy()[order] for array in arrays)
        quickest = np.ascontiguousarray(one_machine_order(times.T, rates.T))
        return cls(
            times,
            1 + rates,
            due,
            release,
            weights,
            quickest,
            instance.skips.numpy()[order],
            "skips" in instance.features,
        )


class Memory(NamedTuple):
    """The last K prefixes that were branched on, in a ring, chained by a hash of their set of jobs.

    Entries are numbered from 1 as they come, and entry e lies in row `e % K` until a later one takes its place.

    Attributes:
        heads: [K + 1] the newest entry of each chain, or 0; and last, the newest entry of all.
        links: [K, 2] an entry's set of jobs, and the next entry of its chain.
        points: [K, m + 1] when each machine is free, and the tardiness so far.
    """

    heads: Integers
    links: Integers
    points: Floats

    @classmethod
    def empty(cls, instance: Instance, size: int) -> "Memory":
        """At most `size` bytes, and less where the tree is small. K is a power of two, or 0."""
        jobs, width = instance.n_jobs, instance.n_machines + 1
        fitting = size // (8 * (width + 3)) if jobs <= MOST_JOBS_IN_A_SET else 0
        rows = 2 ** min(int(math.log2(fitting)), jobs + 3) if fitting else 0
        return cls(np.zeros(rows + 1, np.int64), np.zeros((rows, 2), np.int64), np.zeros((rows, width)))


class Tails(NamedTuple):
    """Bounds on what follows a prefix; `tails.fill` works them out.

    Attributes:
        goals: [3, 2] weights of makespan and tardiness: each alone, and a blend.
        lines: [2^n, m, 3, 2] by set of jobs done, machine and goal. With the machine free at time x, the makespan and
            the tardiness still to come weigh at least `slope * x + offset`. It has no rows if it would not fit.
    """

    goals: Floats
    lines: Floats

    @classmethod
    def empty(cls, instance: Instance, size: int, blend: float) -> "Tails":
        """At most `size` bytes. `blend` is the makespan's share of the third goal."""
        sets, row = 2**instance.n_jobs, (instance.n_machines, GOALS, 2)
        fits = 8 * sets * math.prod(row) <= size
        return cls(np.array([[1, 0], [0, 1], [blend, 1 - blend]]), np.empty((sets if fits else 0, *row)))
