"""A hybrid shop without skips, setups and downtime, in which all times are above 0: one sequence to a lane.

A job goes to the machine that is free first, and the job that it follows there is the next to leave the stage. So a
stage is a short sorted list of ends, and in one step every stage hands its first entry on to the next. Nothing else
is sorted, and sequences that begin alike share their first steps.
"""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import LANES, block_starts, larger, load, load_pairs, plus, spread, store
from ampmoga_torch.kernels.numba_backend.rich.rules import routine, stage_count, steady_end, with_cost
from ampmoga_torch.kernels.numba_backend.rich.vectors import (
    fill_lanes,
    new_lanes,
    offsets_of,
    place_of,
    prefetch_rows,
    tag_of,
    where_less,
    where_sooner,
)
from ampmoga_torch.kernels.torch_backend.rich.tables import (
    COST_FROM,
    FIELDS,
    FIXED_SETUP,
    RELEASE,
    TIME,
    WEIGHT,
    Tables,
)

_NEVER = np.finfo(np.float64).max  # when the blanks come that push the last jobs out

MAKESPAN, COST, LATEST = range(-3, 0)


class Heaps(NamedTuple):
    """`ends` and `tags` [1 + U + 3, LANES]: the job that enters, and the stages' lists.

    The last rows of `ends` hold the objectives so far, and the sum of the last stage's latest ends.
    """

    ends: Floats
    tags: Integers


@kernel
def new_heaps(units: int) -> Heaps:
    room = new_lanes(2 * (units + 4)).reshape(2, -1, LANES)
    return Heaps(room[0], room[1].view(np.int64))


@kernel
def evaluate(first: int, last: int, shop: Tables, sequences: Integers, objectives: Floats, finish: Floats) -> None:
    """Fill `objectives` [B, 2] of `sequences` [B, L], and `finish` [B, n] unless it is empty."""
    length, units, stages = sequences.shape[1], len(shop.rows), stage_count(shop)
    heaps, jobs, ends = new_heaps(units), np.empty((length, LANES), np.int64), np.empty((length, LANES))
    for block in block_starts(first, last):
        lanes = min(LANES, len(sequences) - block)
        fill_lanes(sequences[block : block + lanes], jobs)
        clear(shop, heaps)
        step(shop, jobs, 0, length + units, heaps, ends)
        for lane in range(lanes):
            cost = 0.0  # again, since the rules add it up in the order of the sequence
            for place in range(length):
                job, end = np.uint64(jobs[place, lane]), ends[place, lane]
                cost = with_cost(cost, end, shop.jobs[job, stages, COST_FROM], shop.jobs[job, stages, WEIGHT])
                if finish.size:
                    finish[block + lane, job] = end
            objectives[block + lane, 0], objectives[block + lane, 1] = heaps.ends[MAKESPAN, lane], cost


@helper
def clear(shop: Tables, heaps: Heaps) -> None:
    """Every machine has ended a blank at time 0."""
    for index in range(heaps.ends.size):
        heaps.ends.flat[index], heaps.tags.flat[index] = 0.0, tag_of(shop.jobs, -1, len(shop.jobs) - 1)


@routine
def step(shop: Tables, jobs: Integers, first: int, last: int, heaps: Heaps, finishes: Floats) -> None:
    """Take the steps from `first` to before `last`. In step i the `jobs` [n, LANES] at place i enter.

    After n + U steps all have left, and `finishes` [n, LANES] says when, unless it is empty.
    """
    table, edges, (ends, tags) = shop.jobs, shop.first_unit, heaps
    stages, units, count = stage_count(shop), len(shop.rows), len(jobs)
    totals, exit_at = ends.size, (1 + edges[stages - 1]) * LANES
    from_release = shop.from_release[0]
    low = high = 0  # the stages that hold jobs
    for place in range(first, last):
        prefetch_rows(table, jobs, place + 2)
        for lane in range(LANES):
            job = jobs[np.uint64(place), lane] if place < count else count
            tags[0, lane] = tag_of(table, place, job)
            ends[0, lane] = table[np.uint64(job), np.uint64(stages), RELEASE] if place < count else _NEVER
        if place >= units:
            finish = load(ends, exit_at)
            cost_from, weight = load_pairs(
                table, offsets_of(tags[np.uint64(exit_at // LANES)]), stages * FIELDS + COST_FROM
            )
            store(ends, totals + COST * LANES, with_cost(load(ends, totals + COST * LANES), finish, cost_from, weight))
            store(ends, totals + MAKESPAN * LANES, finish)
            for lane in range(LANES if finishes.size else 0):
                left = place_of(tags[exit_at // LANES, lane])
                finishes[np.uint64(left), lane] = ends[exit_at // LANES, lane]
            if place >= count + edges[stages - 1]:
                store(ends, totals + LATEST * LANES, plus(load(ends, totals + LATEST * LANES), finish))
        while high < stages and edges[high] <= place:
            high += 1
        while edges[low + 1] + count <= place:
            low += 1
        for stage in range(high - 1, low - 1, -1):
            source = (1 + edges[np.uint64(stage - 1)]) * LANES if stage else 0
            top, bottom = (1 + edges[np.uint64(stage)]) * LANES, edges[np.uint64(stage + 1)] * LANES
            rows, origin = offsets_of(tags[np.uint64(source // LANES)]), spread(0.0)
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
