"""Taillard's acceleration (1990): the makespans of a job in all n places for the price of three evaluations.

A place joins the heads of the jobs before it, the job itself, and the longest paths that remain from there to the end.
"""

from typing import Any

import numpy as np

from ampmoga_torch.compiling.jit import helper
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import like, maximum
from ampmoga_torch.kernels.numba_backend.memory import item, load, store, value_of
from ampmoga_torch.kernels.numba_backend.step import stage_count
from ampmoga_torch.problem.tables import RELEASE, TIME, Tables

FEATURES = frozenset({"releases"})


@helper
def find_remaining(shop: Tables, others: Integers, low: int, count: int, remaining: Floats) -> None:
    """Fill the columns `low..count` of `remaining` [m + 1, C]: the time from each machine to the end through the
    `others` from there on, and then the makespan that their releases force."""
    stages = stage_count(shop)
    columns = len(remaining) // (stages + 1)
    for row in range(stages + 1):
        store(remaining, row * columns + count, 0.0)
    for place in range(count - 1, low - 1, -1):
        job, rest = item(others, place), like(remaining[0], 0)
        for stage in range(stages - 1, -1, -1):
            at = stage * columns + place
            rest = maximum(rest, item(remaining, at + 1)) + value_of(shop.jobs, job, TIME + 2 * stage)
            store(remaining, at, rest)
        at = stages * columns + place
        store(remaining, at, maximum(item(remaining, at + 1), value_of(shop.jobs, job, RELEASE) + rest))


@helper
def makespans(shop: Tables, job: int, heads: Floats, remaining: Floats, block: int) -> Any:
    """Lanes with the `job` at the places from `block` on."""
    stages = stage_count(shop)
    columns = np.int64(np.uint64(len(heads)) // np.uint64(stages))
    makespan = load(remaining, stages * columns + block)
    clock = like(makespan, value_of(shop.jobs, job, RELEASE))
    for stage in range(stages):
        clock = maximum(clock, load(heads, stage * columns + block)) + value_of(shop.jobs, job, TIME + 2 * stage)
        makespan = maximum(makespan, clock + load(remaining, stage * columns + block))
    return makespan
