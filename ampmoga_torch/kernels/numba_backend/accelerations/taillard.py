"""Taillard's acceleration (1990): the makespans of a block of jobs in all n places for the price of a few evaluations.

A place joins the heads of the jobs before it, the block itself, and the longest paths that remain from there to the
end. Only the changeover into the first job behind depends on the block.
"""

from typing import Any

from ampmoga_torch.compiling.jit import helper
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import like, maximum
from ampmoga_torch.kernels.numba_backend.memory import item, lane_count, load, pair_of, store, value_of
from ampmoga_torch.kernels.numba_backend.step import setup_of, stage_count
from ampmoga_torch.problem.tables import RELEASE, TIME, Tables

FEATURES = frozenset({"releases", "setups"})
FURTHER_ROWS = 3  # of `remaining`: the makespan that the releases force, the first job's family, and its number + 1


@helper
def find_remaining(
    shop: Tables, others: Integers, low: int, end: int, moving: int, remaining: Floats, columns: int
) -> None:
    """Fill `remaining` [m + 3, columns] with the time from each machine to the `end`, through the `others` from each
    place on and without the changeover into the first.

    A job's column is its position behind so many `moving` jobs. So the last columns hold from one move to the next.
    """
    stages, zero, known = stage_count(shop), like(remaining[0], 0), end
    numbers = (stages + 2) * columns
    while known > low + moving and item(remaining, numbers + known - 1) == item(others, known - 1 - moving) + 1:
        known -= 1
    store(remaining, numbers + low + moving - 1, 0.0)  # the columns before those that are filled no longer hold
    for place in range(known - 1, low + moving - 1, -1):
        job, last_rows = item(others, place - moving), stages * columns + place
        release, family = pair_of(shop.jobs, job, RELEASE)
        following = item(remaining, last_rows + columns + 1)
        rest = zero
        for stage in range(stages - 1, -1, -1):
            at = stage * columns + place
            changeover = setup_of(shop.setups, shop.changeovers, zero, family, following, stage)
            rest = maximum(rest, _plus(item(remaining, at + 1), changeover)) + value_of(
                shop.jobs, job, TIME + 2 * stage
            )
            store(remaining, at, _plus(rest, value_of(shop.fixed_setups, job, stage)))
        store(remaining, last_rows, maximum(item(remaining, last_rows + 1), release + rest))
        store(remaining, last_rows + columns, family)
        store(remaining, numbers + place, job + 1)


@helper
def makespans(shop: Tables, free: Floats, family: float, remaining: Floats, columns: int, block: int) -> Any:
    """For the columns from `block` on, where the machines are `free` [m, lanes] after a job of that `family`."""
    stages = stage_count(shop)
    makespan, following = load(remaining, stages * columns + block), load(remaining, (stages + 1) * columns + block)
    for stage in range(stages):
        changeover = setup_of(shop.setups, shop.changeovers, 0, like(following, family), following, stage)
        ready = _plus(load(free, stage * lane_count(free)), changeover)
        makespan = maximum(makespan, ready + load(remaining, stage * columns + block))
    return makespan


@helper
def _plus(time: Any, setup: Any) -> Any:
    if setup is not None:
        time = time + setup
    return time
