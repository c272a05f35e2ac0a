"""A line, in which each stage has one machine and all keep one order: one sequence to a lane."""

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import (
    LANES,
    block_starts,
    larger,
    load,
    load_pairs,
    minus,
    multiply_add,
    plus,
    store,
)
from ampmoga_torch.kernels.numba_backend.rich.rules import (
    CLEAR_OF_PAUSE,
    pausing_end,
    routine,
    stage_count,
    steady_end,
    with_cost,
)
from ampmoga_torch.kernels.numba_backend.rich.vectors import (
    any_less,
    fill_lanes,
    gather,
    new_lanes,
    prefetch_rows,
    product,
    row_starts,
    where_less,
)
from ampmoga_torch.kernels.torch_backend.rich.tables import COST_FROM, FIELDS, FIXED_SETUP, RELEASE, TIME, Tables

# A line's state is [m + 1, FIELDS, LANES]. Each machine has: when it is free, when it pauses next, the family that it
# last worked on, and how long the last job waited for it, which is negative if it waited for the job.
FREE, PAUSE, LAST, WAIT = range(FIELDS)
# Then come the objectives so far, when the last job left the line, and room for a value on its way.
MAKESPAN, COST, FINISH, _END = range(FIELDS)


@kernel
def new_state(stages: int) -> Floats:
    return new_lanes((stages + 1) * FIELDS).reshape(stages + 1, FIELDS, LANES)


@kernel
def evaluate(first: int, last: int, shop: Tables, sequences: Integers, objectives: Floats, finish: Floats) -> None:
    """Fill `objectives` [B, 2] of `sequences` [B, L], and `finish` [B, n] unless it is empty."""
    length = sequences.shape[1]
    state, jobs = new_state(stage_count(shop)), np.empty((length, LANES), np.int64)
    stride = 1 if finish.size else length
    for block in block_starts(first, last):
        lanes = min(LANES, len(sequences) - block)
        fill_lanes(sequences[block : block + lanes], jobs)
        clear(shop, state)
        for place in range(0, length, stride):
            pass_jobs(shop, jobs, place, place + stride, state)
            for lane in range(lanes if finish.size else 0):
                finish[block + lane, jobs[place, lane]] = state[-1, FINISH, lane]
        for lane in range(lanes):
            objectives[block + lane, 0], objectives[block + lane, 1] = state[-1, MAKESPAN, lane], state[-1, COST, lane]


@helper
def clear(shop: Tables, state: Floats) -> None:
    """The state of an empty line."""
    for index in range(state.size):
        state.flat[index] = 0.0
    for stage in range(stage_count(shop)):
        for lane in range(LANES):
            state[stage, PAUSE, lane] = shop.first_pause[stage]


@routine
def pass_jobs(shop: Tables, jobs: Integers, first: int, last: int, state: Floats) -> None:
    """Send the `jobs` [L, LANES] from place `first` to before `last` through the line."""
    table, stages, families = shop.jobs, stage_count(shop), len(shop.setups)
    totals = stages * FIELDS * LANES
    for place in range(first, last):
        prefetch_rows(table, jobs, place + 2)
        rows = row_starts(table, jobs[np.uint64(place)])
        clock, family = load_pairs(table, rows, stages * FIELDS + RELEASE)
        for stage in range(stages):
            machine = stage * FIELDS * LANES
            time, rate = load_pairs(table, rows, stage * FIELDS + TIME)
            setup, origin = load_pairs(table, rows, stage * FIELDS + FIXED_SETUP)
            free, previous = load(state, machine + FREE * LANES), load(state, machine + LAST * LANES)
            if families > 1:
                cell = multiply_add(multiply_add(previous, families, family), stages, stage)
                setup = plus(gather(shop.setups, cell), setup)
            ready = plus(free, setup)
            end = where_less(time, 0.0, 0.0, steady_end(clock, ready, time, rate, origin))
            if any_less(load(state, machine + PAUSE * LANES), product(end, CLEAR_OF_PAUSE)):
                store(state, totals + FINISH * LANES, clock)
                store(state, totals + _END * LANES, end)
                _pause(shop, jobs[place], stage, state)
                end = load(state, totals + _END * LANES)
            # Sums in place of choices, which would become masked stores. Those are very slow on AMD.
            store(state, machine + LAST * LANES, plus(previous, where_less(time, 0.0, 0.0, minus(family, previous))))
            store(state, machine + FREE * LANES, larger(free, end))
            store(state, machine + WAIT * LANES, minus(ready, clock))
            clock = larger(clock, end)
        cost_from, weight = load_pairs(table, rows, stages * FIELDS + COST_FROM)
        store(state, totals + COST * LANES, with_cost(load(state, totals + COST * LANES), clock, cost_from, weight))
        store(state, totals + MAKESPAN * LANES, larger(load(state, totals + MAKESPAN * LANES), clock))
        store(state, totals + FINISH * LANES, clock)


@helper
def _pause(shop: Tables, jobs: Integers, stage: int, state: Floats) -> None:
    """Put off the ends of those `jobs` [LANES] that meet a pause."""
    machine, totals = state[stage], state[-1]
    for lane in range(LANES):
        job, pause = jobs[lane], machine[PAUSE, lane]
        if pause < totals[_END, lane] * CLEAR_OF_PAUSE and shop.jobs[job, stage, TIME] >= 0:
            arrival, free, last = totals[FINISH, lane], machine[FREE, lane], np.int64(machine[LAST, lane])
            totals[_END, lane], machine[PAUSE, lane] = pausing_end(shop, job, stage, stage, arrival, free, last, pause)
