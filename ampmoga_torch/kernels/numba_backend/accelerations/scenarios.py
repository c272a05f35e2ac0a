"""A plain shop under scenarios, one to a lane. All lanes share the sequence, so nothing is gathered."""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.long_shop import Simulator
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers, as_rows
from ampmoga_torch.kernels.numba_backend.lanes import LANES, multiply_add, spread
from ampmoga_torch.kernels.numba_backend.memory import load, new_lanes, store
from ampmoga_torch.kernels.numba_backend.step import plain_end, with_cost
from ampmoga_torch.kernels.numba_backend.threads import share, thread_count
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.tables import COST_FROM, RATE, RELEASE, TIME, WEIGHT, Tables

FEATURES = PLAIN


class NumbaSimulator(Simulator):
    def __init__(self, kernels: Kernels, factors: Floats) -> None:
        self._table, self._count = Tables.of(kernels.instance).jobs, len(factors)
        if spare := -len(factors) % LANES:
            factors = np.concatenate([factors, factors[-1:].repeat(spare, axis=0)])
        groups = factors.reshape(-1, LANES, factors[0].size).transpose(0, 2, 1)
        self._factors = new_lanes(self._table, groups.size // LANES).reshape(groups.shape)
        self._factors[:] = groups

    def objectives(self, sequences: Tensor) -> Tensor:
        return self._simulate(sequences, kept=0)[0].unflatten(0, sequences.shape[:2])

    def finish(self, sequences: Tensor) -> Tensor:
        return self._simulate(sequences, kept=sequences.shape[-1])[1]

    def _simulate(self, sequences: Tensor, kept: int) -> list[Tensor]:
        """The objectives [B, S, 2], and the finish [B, S, kept] of all jobs or none."""
        rows, groups = as_rows(sequences), len(self._factors)
        found = [np.empty((len(rows), width, groups * LANES)) for width in (2, kept)]
        arguments = self._table, self._factors, rows, *found
        share(simulate, groups * len(rows), len(rows) * self._factors.size, thread_count(), *arguments)
        return [torch.from_numpy(each).transpose(1, 2)[:, : self._count] for each in found]


@kernel
def simulate(
    first: int, last: int, table: Floats, factors: Floats, sequences: Integers, objectives: Floats, finish: Floats
) -> None:
    """Fill `objectives` [B, 2, S], and `finish` [B, n, S] unless it is empty, from `factors` [S / LANES, nm, LANES].

    Task t is sequence t % B in group t // B, whose factors so stay in the cache.
    """
    count, jobs, machines, scenarios = len(sequences), len(table), (table.shape[1] - RATE) // 2, objectives.shape[2]
    free = new_lanes(table, machines)
    for task in range(first, last):
        group, row = divmod(task, count)
        free[:] = 0.0
        clock = cost = spread(0.0)
        for job in sequences[row]:
            own = table[np.uint64(job)]
            clock = _pass_job(own, factors, (group * jobs + job) * machines * LANES, free)
            cost = with_cost(cost, clock, own[COST_FROM], own[WEIGHT])
            if finish.size:
                store(finish, (row * jobs + job) * scenarios + group * LANES, clock)
        store(objectives, 2 * row * scenarios + group * LANES, clock)
        store(objectives, (2 * row + 1) * scenarios + group * LANES, cost)


@helper
def _pass_job(own: Floats, factors: Floats, at: int, free: Floats) -> Any:
    """Take the job whose row is `own`, with its factors from flat index `at` on, into the clocks `free` [m x LANES]."""
    clock = spread(own[RELEASE])
    for machine in range(len(free) // LANES):
        factor, column = load(factors, at + machine * LANES), np.uint64(2 * machine)
        growth = multiply_add(factor, own[column + np.uint64(RATE)] - 1.0, 1.0)
        time = factor * own[column + np.uint64(TIME)]
        clock = plain_end(clock, load(free, machine * LANES), growth, time)
        store(free, machine * LANES, clock)
    return clock
