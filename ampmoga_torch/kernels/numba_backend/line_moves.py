"""The neighbours of a line: a job, or a block of them, in each place of a window, one place to a lane.

All places share the heads, the states after the other jobs before them. Behind their places the lanes meet the same
jobs, so nothing is gathered.
"""

from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.compiling.jit import allocating, helper, kernel, routine
from ampmoga_torch.kernels.numba_backend.accelerations import taillard
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.followers import run_followers
from ampmoga_torch.kernels.numba_backend.lanes import like, maximum
from ampmoga_torch.kernels.numba_backend.line import cost_after, visit
from ampmoga_torch.kernels.numba_backend.memory import (
    item,
    lane_count,
    load,
    new_lanes,
    pair_of,
    store,
)
from ampmoga_torch.kernels.numba_backend.neighbours import (
    COST,
    FIRST,
    MAKESPAN,
    VALUE,
    Move,
    Neighbours,
    block_length,
    set_span,
)
from ampmoga_torch.kernels.numba_backend.step import (
    Machines,
    at_start,
    load_machine,
    new_machines,
    read_machine,
    stage_count,
    store_machine,
)
from ampmoga_torch.kernels.numba_backend.tails import (
    CLOCK,
    FIELDS,
    note_finish,
    note_visit,
    pass_backwards,
    value_rest,
    worked_by,
)
from ampmoga_torch.kernels.sweep import Means
from ampmoga_torch.problem.tables import RELEASE, Tables


class Workspace(NamedTuple):
    """One thread's scratch.

    Attributes:
        others: [n] the sequence without the jobs that move.
        heads: [m, C] column p has the machines after the first p of `others`, and `costs` [C] the second objective.
        machines: [m, lanes] the machines in each lane.
        tails: See `tails.py`, which also fills the `scales` [n] of the temperature.
        remaining: The scratch of Taillard's acceleration; empty where that does not apply.
        hours: [m, 3] the scratch of `worked_by`.
        spill: [3, lanes]
    """

    others: Integers
    heads: Machines
    costs: Floats
    machines: Machines
    tails: Floats
    scales: Floats
    remaining: Floats
    hours: Floats
    spill: Floats


@allocating
def new_workspace(shop: Tables, by_taillard: bool) -> Workspace:
    jobs, stages, lanes = len(shop.jobs), stage_count(shop), lane_count(shop.jobs)
    rows = (jobs // lanes + 2) | 1  # never a large power of two, whose columns would share cache sets
    heads = new_machines(shop.jobs, shop.setups, shop.windows, stages * rows)
    machines = new_machines(shop.jobs, shop.setups, shop.windows, stages)
    tails, spill = np.empty((jobs + 2, stages + 1, FIELDS), shop.jobs.dtype), new_lanes(shop.jobs, 3)
    remaining = new_lanes(shop.jobs, (stages + taillard.FURTHER_ROWS) * rows if by_taillard else 0)
    hours = new_lanes(shop.jobs, stages)
    for stage in range(stages):
        store_machine(heads, stage * rows * lanes, at_start(shop, stage, shop.jobs[0, 0]))
        tails[0, stage, CLOCK] = worked_by(shop, hours, stage, heads.free[stage * rows * lanes])
    others, costs = np.zeros(jobs + 1, np.int64), np.zeros(rows * lanes)
    return Workspace(others, heads, costs, machines, tails, np.empty(jobs), remaining, hours, spill)


@helper
def prepare(
    shop: Tables,
    work: Workspace,
    means: Means,
    sequence: Integers,
    weights: Floats,
    start: int,
    is_first: bool,
    neighbours: Neighbours,
) -> None:
    """Schedule the `sequence`, for its heads and for its tails from the position `start` on."""
    for place in range(len(sequence)):
        work.others[place] = sequence[place]
    _extend_heads(shop, work, 0, len(sequence), work.tails)
    pass_backwards(shop, means, sequence, weights, start, work.hours, work.tails, work.scales)


@helper
def try_neighbours(
    shop: Tables, work: Workspace, means: Means, sequence: Integers, weights: Floats, move: Move, neighbours: Neighbours
) -> int:
    """Fill in the `neighbours`, and return how many there are."""
    jobs, origin, scores = len(sequence), move.origin, neighbours.scores
    low = max(min(origin - move.width // 2, move.right - move.width), move.left)
    high = min(low + move.width, move.right)
    # The tails do not know what a change of the window's last family would mean, so that job stays.
    limit = high - (means.blocks > 0 and high < jobs and move.width > 2)
    if origin >= limit:
        set_span(neighbours, 0, low, low, low)
        return 1
    length = block_length(shop, sequence, origin, limit, means.blocks, move.key, 0)
    known = origin if move.chosen < 0 else neighbours.spans[move.chosen, FIRST]
    count, is_exact = limit - length + 1 - low, move.width == jobs
    try_places(shop, work, sequence[:high], origin, length, low, count, known, is_exact, scores)
    for index in range(count):
        place = low + index
        scores[VALUE, index] += weights[0] * scores[MAKESPAN, index] + weights[1] * scores[COST, index]
        if place == origin:
            set_span(neighbours, index, origin, origin, origin)
        elif place < origin:
            set_span(neighbours, index, place, origin, origin + length)
        else:
            set_span(neighbours, index, origin, origin + length, place + length)
    return count


@routine
def try_places(
    shop: Tables,
    work: Workspace,
    sequence: Integers,
    origin: int,
    length: int,
    low: int,
    count: int,
    known: int,
    is_exact: bool,
    scores: Floats,
) -> None:
    """Fill `scores` with so many jobs from `origin` in `count` places from `low` on. The heads hold up to `known`.

    Unless it `is_exact`, the `sequence` is the beginning of one, and the value of the rest takes the makespan's place.
    """
    others, lanes, spill, columns = len(sequence) - length, lane_count(work.spill), work.spill, len(work.costs)
    for place in range(min(known, low), others):
        work.others[place] = sequence[place + length * (place >= origin)]
    _extend_heads(shop, work, known, low + count - 1, None)
    if work.remaining.size:
        taillard.find_remaining(shop, work.others, low, len(sequence), length, work.remaining, columns)
    for block in range(low, low + count, lanes):
        cost, family = _place(shop, work, sequence[origin : origin + length], block)
        makespan = rest = like(cost, 0)
        if work.remaining.size:
            makespan = taillard.makespans(shop, work.machines.free, family, work.remaining, columns, block + length)
        else:
            cost = run_followers(shop, work.others, others, work.machines, block, family, cost)
            if is_exact:
                for stage in range(stage_count(shop)):
                    makespan = maximum(makespan, load(work.machines.free, stage * lanes))
            else:
                rest = value_rest(shop, work.hours, work.tails[len(sequence)], work.machines.free)
        store(spill, MAKESPAN * lanes, makespan)
        store(spill, COST * lanes, cost)
        store(spill, VALUE * lanes, rest)
        for lane in range(lanes):
            at = np.uint64(block - low + lane)
            scores[MAKESPAN, at], scores[VALUE, at] = spill[MAKESPAN * lanes + lane], spill[VALUE * lanes + lane]
            scores[COST, at] = spill[COST * lanes + lane] + item(work.costs, block + lane)


@helper
def _extend_heads(shop: Tables, work: Workspace, known: int, count: int, tails: Floats | None) -> None:
    """Up to column `count`, two jobs at a time, so that their chains overlap. One column too many does no harm."""
    heads, costs, columns = work.heads, work.costs, len(work.costs)
    for place in range(known, count, 2):
        job, next_job = item(work.others, place), item(work.others, place + 1)
        clock, family = pair_of(shop.jobs, job, RELEASE)
        next_clock, next_family = pair_of(shop.jobs, next_job, RELEASE)
        for stage in range(stage_count(shop)):
            at, arrival, next_arrival = stage * columns + place, clock, next_clock
            clock, machine, ready = visit(shop, job, stage, family, arrival, read_machine(heads, at))
            next_clock, next_machine, next_ready = visit(shop, next_job, stage, next_family, next_arrival, machine)
            store_machine(heads, at + 1, machine)
            store_machine(heads, at + 2, next_machine)
            if tails is not None:
                note_visit(shop, work.hours, tails, place, stage, arrival, ready, machine[0])
                note_visit(shop, work.hours, tails, place + 1, stage, next_arrival, next_ready, next_machine[0])
        store(costs, place + 1, cost_after(shop, job, item(costs, place), clock))
        store(costs, place + 2, cost_after(shop, next_job, item(costs, place + 1), next_clock))
        if tails is not None:
            note_finish(tails, place, clock)
            note_finish(tails, place + 1, next_clock)


@helper
def _place(shop: Tables, work: Workspace, moving: Integers, block: int) -> tuple[Any, float]:
    """Take the `moving` jobs from the heads at the places from `block` on. Returns their cost and last family."""
    machines, lanes, columns = work.machines, lane_count(work.spill), len(work.costs)
    cost, family = like(load(work.spill, 0), 0), like(work.spill[0], 0)
    for nth, job in enumerate(moving):
        release, family = pair_of(shop.jobs, job, RELEASE)
        clock = like(cost, release)
        for stage in range(stage_count(shop)):
            before = load_machine(machines, stage * lanes) if nth else load_machine(work.heads, stage * columns + block)
            clock, after, _ = visit(shop, job, stage, family, clock, before)
            store_machine(machines, stage * lanes, after)
        cost = cost_after(shop, job, cost, clock)
    return cost, family


@kernel
def insertions(
    first: int, last: int, shop: Tables, by_taillard: bool, sequences: Integers, origins: Integers, objectives: Floats
) -> None:
    """Fill `objectives` [B, w, 2] with the job at `origins` [B] of `sequences` [B, L] in the w places around it."""
    width, zero = objectives.shape[1], np.int64(0)  # a literal would be compiled for anew
    work, scores = new_workspace(shop, by_taillard), np.empty((3, width + 16))
    for row in range(first, last):
        low = min(max(origins[row] - width // 2, 0), sequences.shape[1] - width)
        try_places(shop, work, sequences[row], origins[row], zero + 1, low, width, zero, zero == 0, scores)
        for place in range(width):
            objectives[row, place, 0], objectives[row, place, 1] = scores[MAKESPAN, place], scores[COST, place]
