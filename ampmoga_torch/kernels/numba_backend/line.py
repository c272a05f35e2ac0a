"""A line, or permutation flow shop: each stage has one machine, and the jobs pass them all in one order."""

from typing import Any

import numpy as np

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import LANES, block_starts, like, maximum, spread
from ampmoga_torch.kernels.numba_backend.memory import as_tuple, pair_of, store, value_of
from ampmoga_torch.kernels.numba_backend.step import (
    at_start,
    departure,
    load_machine,
    new_machines,
    operation_of,
    serve,
    setup_of,
    stage_count,
    store_machine,
    unless_skipped,
    with_cost,
)
from ampmoga_torch.problem.tables import COST_FROM, RELEASE, TOO_LATE, Tables


@helper
def visit(shop: Tables, jobs: Any, stage: int, family: Any, arrival: Any, machine: Any) -> tuple[Any, Any, Any]:
    """When a job reaches the next stage, the state of the `machine` after it, and when that was set up for it."""
    setup = setup_of(shop.setups, shop.changeovers, value_of(shop.fixed_setups, jobs, stage), machine[1], family, stage)
    return visit_after(setup, shop, jobs, stage, family, arrival, machine)


@helper
def visit_after(setup: Any, shop: Tables, jobs: Any, stage: int, family: Any, arrival: Any, machine: Any) -> Any:
    """As `visit`, where the `setup` is known."""
    (free, previous, pause), (operation, skips) = machine, operation_of(shop, jobs, stage)
    ready, end, next_pause = serve(shop, stage, arrival, free, pause, setup, operation, TOO_LATE)
    after = (
        unless_skipped(skips, end, free),
        unless_skipped(skips, like(previous, family), previous),
        unless_skipped(skips, next_pause, pause),
    )
    return departure(arrival, end, value_of(shop.lags, jobs, stage), skips), after, ready


@helper
def cost_after(shop: Tables, jobs: Any, cost: Any, finish: Any) -> Any:
    cost_from, weight = pair_of(shop.jobs, jobs, COST_FROM)
    return with_cost(cost, finish, cost_from, weight)


@kernel
def evaluate(first: int, last: int, shop: Tables, sequences: Integers, objectives: Floats, finish: Floats) -> None:
    """Fill `objectives` [B, 2] of `sequences` [B, L], one to a lane, and `finish` [B, n] by job unless it is empty."""
    stages, spill = stage_count(shop), np.empty((2, LANES))
    machines = new_machines(shop.jobs, shop.setups, shop.windows, stages)
    rows, next_jobs = np.empty(LANES, np.uint64), np.empty(LANES, np.int64)
    for block in block_starts(first, last):
        for lane in range(LANES):
            rows[lane] = min(block + lane, len(sequences) - 1)  # spare lanes repeat the last row
        makespan = cost = spread(0.0)
        for stage in range(stages):
            store_machine(machines, stage * LANES, at_start(shop, stage, cost))
        for position in range(sequences.shape[1]):
            for lane in range(LANES):
                next_jobs[lane] = sequences[rows[lane], np.uint64(position)]
            jobs = as_tuple(next_jobs, LANES)
            clock, family = pair_of(shop.jobs, jobs, RELEASE)
            for stage in range(stages):
                clock, machine, _ = visit(shop, jobs, stage, family, clock, load_machine(machines, stage * LANES))
                store_machine(machines, stage * LANES, machine)
            makespan, cost = maximum(makespan, clock), cost_after(shop, jobs, cost, clock)
            if finish.size:
                store(spill, 0, clock)
                for lane in range(LANES):
                    finish[rows[lane], np.uint64(next_jobs[lane])] = spill[0, lane]
        store(spill, 0, makespan)
        store(spill, LANES, cost)
        for lane in range(LANES):
            objectives[rows[lane], 0], objectives[rows[lane], 1] = spill[0, lane], spill[1, lane]
