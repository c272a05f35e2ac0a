"""A hybrid shop without skips, setups and downtime, in which all times are above 0: one sequence to a lane.

A job goes to the machine that is free first, and the job that it follows there is the next to leave the stage. So a
stage is a short sorted list of ends, and in one step every stage hands its first entry on to the next. Nothing else
is sorted, and sequences that begin alike share their first steps.
"""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper
from ampmoga_torch.kernels.numba_backend.lanes import LANES, as_tuple, larger, load, load_pairs, plus, spread, store
from ampmoga_torch.kernels.numba_backend.rich.choosing import where_less, where_sooner
from ampmoga_torch.kernels.numba_backend.rich.rules import routine, stage_count, steady_end, with_cost
from ampmoga_torch.kernels.torch_backend.rich.tables import COST_FROM, FIELDS, FIXED_SETUP, RELEASE, TIME, Tables

# A tag holds a job's place, which breaks ties, above its offset in the table. With this bit set, tags compare as
# floats as they do as whole numbers.
_TAGGED, _PLACE, _OFFSET = 2**62, 2**32, 2**32 - 1
_NEVER = np.finfo(np.float64).max  # when the blanks come that push the last jobs out

MAKESPAN, COST, LATEST = range(-3, 0)


class Heaps(NamedTuple):
    """`ends` and `tags` [1 + U + 3, LANES]: the job that enters, and the stages' lists.

    The last rows of `ends` hold the objectives so far, and the sum of the last stage's latest ends.
    """

    ends: Floats
    tags: Integers


@helper
def clear(shop: Tables, heaps: Heaps) -> None:
    """Every machine has ended a blank at time 0."""
    for index in range(heaps.ends.size):
        heaps.ends.flat[index], heaps.tags.flat[index] = 0.0, _TAGGED + shop.jobs.size - shop.jobs[0].size


@routine
def step(shop: Tables, from_release: bool, jobs: Integers, first: int, last: int, heaps: Heaps) -> None:
    """Take the steps from `first` to before `last`. In step i the `jobs` [n, LANES] at place i enter.

    After n + U steps, all have left.
    """
    table, edges, (ends, tags) = shop.jobs, shop.first_unit, heaps
    stages, units, count, width = stage_count(shop), len(shop.rows), len(jobs), shop.jobs[0].size
    totals, exit_at = ends.size, (1 + edges[stages - 1]) * LANES
    low = high = 0  # the stages that hold jobs
    for place in range(first, last):
        for lane in range(LANES):
            job = jobs[np.uint64(place), lane] if place < count else count
            tags[0, lane] = _TAGGED + (place + 1) * _PLACE + job * width
            ends[0, lane] = table[np.uint64(job), np.uint64(stages), RELEASE] if place < count else _NEVER
        if place >= units:
            finish = load(ends, exit_at)
            cost_from, weight = load_pairs(table, _offsets(tags, exit_at), stages * FIELDS + COST_FROM)
            store(ends, totals + COST * LANES, with_cost(load(ends, totals + COST * LANES), finish, cost_from, weight))
            store(ends, totals + MAKESPAN * LANES, finish)
            if place >= count + edges[stages - 1]:
                store(ends, totals + LATEST * LANES, plus(load(ends, totals + LATEST * LANES), finish))
        while high < stages and edges[high] <= place:
            high += 1
        while edges[low + 1] + count <= place:
            low += 1
        for stage in range(high - 1, low - 1, -1):
            source = (1 + edges[np.uint64(stage - 1)]) * LANES if stage else 0
            top, bottom = (1 + edges[np.uint64(stage)]) * LANES, edges[np.uint64(stage + 1)] * LANES
            rows, origin = _offsets(tags, source), spread(0.0)
            time, rate = load_pairs(table, rows, stage * FIELDS + TIME)
            if from_release:
                _, origin = load_pairs(table, rows, stage * FIELDS + FIXED_SETUP)
            end, tag = steady_end(load(ends, source), load(ends, top), time, rate, origin), load(tags, source)
            for at in range(top, bottom, LANES):
                rival, rival_tag = load(ends, at + LANES), load(tags, at + LANES)
                store(ends, at, where_less(end, rival, end, rival))
                store(tags, at, where_sooner(end, tag, rival, rival_tag, tag, rival_tag))
                end, tag = larger(end, rival), where_sooner(end, tag, rival, rival_tag, rival_tag, tag)
            store(ends, bottom, end)
            store(tags, bottom, tag)


@helper
def _offsets(tags: Integers, at: int) -> tuple[int, ...]:
    a, b, c, d, e, f, g, h = as_tuple(tags[np.uint64(at) // np.uint64(LANES)], LANES)
    return a & _OFFSET, b & _OFFSET, c & _OFFSET, d & _OFFSET, e & _OFFSET, f & _OFFSET, g & _OFFSET, h & _OFFSET
