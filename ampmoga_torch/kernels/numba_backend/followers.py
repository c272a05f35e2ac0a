"""The innermost loop of a line's move: the jobs behind the moved ones, which are the same in all lanes."""

from typing import Any, NamedTuple

from ampmoga_torch.compiling.jit import helper, optional, routine
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import first_lanes, outer_lanes, spread, where
from ampmoga_torch.kernels.numba_backend.line import cost_after, visit_after
from ampmoga_torch.kernels.numba_backend.memory import (
    gather,
    item,
    lane_count,
    pair_of,
    value_of,
    with_table,
)
from ampmoga_torch.kernels.numba_backend.step import (
    Machines,
    choose_machine,
    load_machine,
    meets_pause,
    setup_row,
    stage_count,
    store_machine,
)
from ampmoga_torch.problem.tables import FAMILY, RELEASE, Tables

_ALL = 32  # more lanes than there are


@helper
def run_followers(
    shop: Tables, others: Integers, count: int, machines: Machines, block: int, moved: float, cost: Any
) -> Any:
    """The `cost` after the first `count` of the `others`, in the lanes of the places from `block` on."""
    # Within the block, a job is behind the moved ones only in the first lanes, and before the block in none.
    for place in range(block - (block - count) % 4, count, 4):
        if place - block < lane_count(machines.free):
            cost = _run_four(shop, others, machines, place, place - block + 1, moved, cost)
        else:
            cost = _run_four(shop, others, machines, place, None, moved, cost)
    return cost


@helper
def _run_four(
    shop: Tables, others: Integers, machines: Machines, place: int, active: int | None, moved: float, cost: Any
) -> Any:
    """Four jobs at a time: their chains overlap, and only the last one's states touch memory.

    The first job runs in so many `active` lanes, or in all, and each further one in one more. In the last of its lanes
    a job follows the `moved` family.
    """
    lanes = lane_count(machines.free)
    a, b = _follower(shop, others, place, moved), _follower(shop, others, place + 1, moved)
    c, d = _follower(shop, others, place + 2, moved), _follower(shop, others, place + 3, moved)
    four, clocks = (a, b, c, d), (spread(a.release), spread(b.release), spread(c.release), spread(d.release))
    for stage in range(stage_count(shop)):
        free, families, pause = load_machine(machines, stage * lanes)
        arrivals, families = clocks, with_table(shop.skips, families)
        clocks, machine = _visit_four(shop, four, stage, arrivals, (free, families, None), _count(active))
        if meets_pause(pause, machine[0]):
            clocks = _revisit_four(pause, shop, four, stage, arrivals, free, families, _count(active), machines)
        else:
            store_machine(machines, stage * lanes, machine)
    cost = _pay(shop, a.job, cost, clocks[0], _count(active))
    cost = _pay(shop, b.job, cost, clocks[1], _count(active) + 1)
    cost = _pay(shop, c.job, cost, clocks[2], _count(active) + 2)
    return _pay(shop, d.job, cost, clocks[3], _count(active) + 3)


@helper
def _pay(shop: Tables, job: int, cost: Any, finish: Any, active: int) -> Any:
    return where(first_lanes(cost, active), cost_after(shop, job, cost, finish), cost)


class _Follower(NamedTuple):
    """A `job` behind the moved ones, and its rows in the table of setups `after_other` jobs and `after_moved` ones."""

    job: int
    release: float
    family: float
    after_other: Any
    after_moved: Any


@helper
def _follower(shop: Tables, others: Integers, place: int, moved: float) -> _Follower:
    job, other = item(others, max(place, 0)), value_of(shop.jobs, item(others, max(place - 1, 0)), FAMILY)
    release, family = pair_of(shop.jobs, job, RELEASE)
    return _Follower(job, release, family, _row(shop.setups, other, family), _row(shop.setups, moved, family))


@optional
def _row(setups: Floats, previous: float, family: float) -> int:
    return int(setup_row(setups, previous, family))


@helper
def _visit_four(shop: Tables, four: Any, stage: int, arrivals: Any, machine: Any, active: int) -> Any:
    a, machine = _follow(shop, four[0], stage, arrivals[0], machine, active)
    b, machine = _follow(shop, four[1], stage, arrivals[1], machine, active + 1)
    c, machine = _follow(shop, four[2], stage, arrivals[2], machine, active + 2)
    d, machine = _follow(shop, four[3], stage, arrivals[3], machine, active + 3)
    return (a, b, c, d), machine


@routine
def _revisit_four(
    pause: Any, shop: Tables, four: Any, stage: int, arrivals: Any, free: Any, families: Any, active: int, out: Any
) -> Any:
    """With the machine's hours, which the first visit has left out."""
    if pause is not None:
        arrivals, machine = _visit_four(shop, four, stage, arrivals, (free, families, pause), active)
        store_machine(out, stage * lane_count(out.free), machine)
    return arrivals


@helper
def _follow(shop: Tables, follower: _Follower, stage: int, arrival: Any, machine: Any, active: int) -> Any:
    """It visits a stage in so many `active` lanes."""
    setup = _setup(shop.setups, shop, follower, stage, machine[1], first_lanes(arrival, active - 1))
    leaves, after, _ = visit_after(setup, shop, follower.job, stage, follower.family, arrival, machine)
    return leaves, choose_machine(first_lanes(arrival, active), after, machine)


@optional
def _setup(setups: Any, shop: Tables, follower: _Follower, stage: int, last: Any, follows_other: Any) -> Any:
    """A machine last had the same other job in the earlier lanes, and a moved one in the later: two lookups do.

    Where jobs skip stages, only the machine's `last` families tell which those are.
    """
    job, _, family, after_other, after_moved = follower
    if last is not None:
        other, moved = outer_lanes(last)
        after_other = _row(setups, other, family)
        after_moved = _row(setups, moved, family)
        follows_other = last == other
    changeover = where(follows_other, gather(setups, after_other, stage), gather(setups, after_moved, stage))
    return changeover + value_of(shop.fixed_setups, job, stage)


@helper
def _count(active: int | None) -> int:
    count = _ALL
    if active is not None:
        count = active
    return count
