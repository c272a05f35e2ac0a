"""The neighbours of a hybrid shop: random swaps and block moves from one place on, one to a lane.

They share the jobs before that place as a prefix, and are scheduled exactly from there to the end.
"""

from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.compiling.jit import allocating, helper, routine
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.breeding import draw
from ampmoga_torch.kernels.numba_backend.hybrid import Prefix, clear, pass_stages
from ampmoga_torch.kernels.numba_backend.lanes import LANES, maximum, spread
from ampmoga_torch.kernels.numba_backend.line import cost_after
from ampmoga_torch.kernels.numba_backend.memory import item, load, pair_of, store
from ampmoga_torch.kernels.numba_backend.neighbours import (
    COST,
    CUT,
    END,
    FIRST,
    MAKESPAN,
    VALUE,
    Move,
    Neighbours,
    block_length,
    set_span,
    source_of,
)
from ampmoga_torch.kernels.numba_backend.queues import ENTRY, Queue, jobs_at, new_queue, place_at, put, put_in_all
from ampmoga_torch.kernels.numba_backend.step import Machines, load_machine, new_machines, stage_count, store_machine
from ampmoga_torch.kernels.numba_backend.tails import pace_at
from ampmoga_torch.kernels.sweep import BALANCE, DISTANCE, DRAWS, KIND, LATE_SHARE, REACH, SPAN, SWAPS, Means
from ampmoga_torch.problem.tables import COST_FROM, Tables


class Workspace(NamedTuple):
    """One thread's scratch.

    Attributes:
        paid: [2, LANES] the objectives of the jobs that the `prefix` has finished.
        machines: [U, LANES] those of the neighbours.
        scales: [n] what one more operation at each place costs.
    """

    prefix: Prefix
    paid: Floats
    machines: Machines
    queue: Queue
    scales: Floats


@allocating
def new_workspace(shop: Tables, by_taillard: bool) -> Workspace:
    jobs, stages, units = len(shop.jobs), stage_count(shop), len(shop.machines)
    shared = new_machines(shop.jobs, shop.setups, shop.windows, units)
    prefix = Prefix(shared, np.zeros(stages, np.int64), np.empty((stages, jobs, 2)))
    machines = new_machines(shop.jobs, shop.setups, shop.windows, units)
    return Workspace(prefix, np.zeros((2, LANES)), machines, new_queue(jobs), np.empty(jobs))


@helper
def prepare(
    shop: Tables, work: Workspace, means: Means, sequence: Integers, weights: Floats, start: int, neighbours: Neighbours
) -> None:
    """Schedule the `sequence`, for its value, as the first neighbour, and for the scales."""
    jobs, scales, zero = len(sequence), work.scales, np.int64(0)
    clear(shop, work.prefix)
    store(work.paid, 0, spread(0.0))
    store(work.paid, LANES, spread(0.0))
    _put_same(shop, work.queue, sequence, zero, jobs)
    _score(shop, work, weights, zero, jobs, neighbours.scores, zero)
    for row in range(jobs):
        scales[place_at(work.queue, row, 0)] = item(work.queue.times, row * ENTRY)
    longest, late = pace_at(shop, means, sequence[-1], neighbours.scores[MAKESPAN, 0]), 0.0
    for place in range(jobs - 1, -1, -1):
        finish, (cost_from, weight) = scales[place], pair_of(shop.jobs, sequence[place], COST_FROM)
        pace = pace_at(shop, means, sequence[place], finish)
        late += LATE_SHARE * weight * pace * (finish > cost_from)
        scales[place] = means.stretch * (weights[0] * longest + weights[1] * (late + means.weight * pace))


@helper
def try_neighbours(
    shop: Tables, work: Workspace, means: Means, sequence: Integers, weights: Floats, move: Move, neighbours: Neighbours
) -> int:
    """Fill in the `neighbours`, of which the first is the sequence as it is, and return how many there are."""
    jobs, origin, scores, spans = len(sequence), move.origin, neighbours.scores, neighbours.spans
    for row in MAKESPAN, COST, VALUE:
        scores[row, 0] = scores[row, max(move.chosen, 0)]
    set_span(neighbours, 0, origin, origin, origin)
    if origin >= jobs - 1:
        return 1
    _extend_prefix(shop, work, sequence, origin - 1 if move.chosen >= 0 else 0, origin)
    for index in range(1, move.width + 1):
        cut, end = _draw_span(shop, means, sequence, origin, move.key, index * DRAWS)
        set_span(neighbours, index, origin, cut, end)
    for block in range(1, move.width + 1, LANES):
        _put_same(shop, work.queue, sequence, origin, jobs)
        for lane in range(min(LANES, move.width + 1 - block)):
            first, cut, end = spans[block + lane, FIRST], spans[block + lane, CUT], spans[block + lane, END]
            for place in range(first, end):
                put(shop, work.queue, place, lane, item(sequence, source_of(place, first, cut, end)))
        _score(shop, work, weights, origin, jobs, scores, block)
    return move.width + 1


@helper
def _draw_span(shop: Tables, means: Means, sequence: Integers, first: int, key: int, drawn: int) -> tuple[int, int]:
    """The cut and the end of a neighbour."""
    jobs, kind = len(sequence), draw(key, drawn + KIND)
    goes_behind = kind >= (1 + SWAPS) / 2
    start = first + (block_length(shop, sequence, first, jobs - 1, means.blocks, key, drawn) if goes_behind else 1)
    reach = min(REACH / (1 - draw(key, SPAN)), jobs - start)
    other = start + int(draw(key, drawn + DISTANCE) * reach)
    if kind < SWAPS:
        return other + 1, other + 1
    if goes_behind:
        return start, other + 1
    return other, other + block_length(shop, sequence, other, jobs, means.blocks, key, drawn)


@helper
def _put_same(shop: Tables, queue: Queue, sequence: Integers, low: int, high: int) -> None:
    for place in range(low, high):
        put_in_all(shop, queue, place, item(sequence, place))


@helper
def _extend_prefix(shop: Tables, work: Workspace, sequence: Integers, low: int, high: int) -> None:
    _put_same(shop, work.queue, sequence, low, high)
    rows = pass_stages(shop, work.prefix, work.prefix.machines, work.queue, low, high, np.bool_(False))
    makespan, cost = _add_up(shop, work, *rows)
    store(work.paid, 0, makespan)
    store(work.paid, LANES, cost)


@routine
def _score(shop: Tables, work: Workspace, weights: Floats, low: int, high: int, scores: Floats, at: int) -> None:
    """Fill a lane's worth of `scores` from `at` on, with the queue's rows `low..high-1` after the prefix."""
    for unit in range(len(shop.machines)):
        store_machine(work.machines, unit * LANES, load_machine(work.prefix.machines, unit * LANES))
    rows = pass_stages(shop, work.prefix, work.machines, work.queue, low, high, np.bool_(True))
    makespan, cost = _add_up(shop, work, *rows)
    # The makespan alone is the same for many neighbours, and gives no credit for ending the other machines sooner.
    last_stage, ends = range(shop.first_unit[-2], shop.first_unit[-1]), spread(0.0)
    for unit in last_stage:
        ends = ends + load(work.machines.free, unit * LANES)
    guide = (1 - BALANCE) * makespan + ends * (BALANCE / len(last_stage))
    store(scores, MAKESPAN * scores.shape[1] + at, makespan)
    store(scores, COST * scores.shape[1] + at, cost)
    store(scores, VALUE * scores.shape[1] + at, weights[0] * guide + weights[1] * cost)


@helper
def _add_up(shop: Tables, work: Workspace, low: int, high: int) -> tuple[Any, Any]:
    """The objectives with the finished jobs in the queue's rows `low..high-1`."""
    makespan, cost = load(work.paid, 0), load(work.paid, LANES)
    for row in range(low, high):
        finish = load(work.queue.times, row * ENTRY)
        makespan, cost = maximum(makespan, finish), cost_after(shop, jobs_at(work.queue, row), cost, finish)
    return makespan, cost
