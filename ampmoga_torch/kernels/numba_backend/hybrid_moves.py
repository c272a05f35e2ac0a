"""The neighbours of a hybrid shop: random swaps and block moves from one place on, one to a lane.

They share the jobs before that place as a prefix, and are scheduled exactly from there to the horizon.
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
from ampmoga_torch.kernels.sweep import BALANCE, DISTANCE, DRAWS, KIND, PASSED_ON, REACH, SPAN, SWAPS, Means
from ampmoga_torch.problem.tables import COST_FROM, Tables


class Past(NamedTuple):
    """A `prefix`, and the objectives `paid` [2, LANES] for the jobs that it has finished."""

    prefix: Prefix
    paid: Floats


class Workspace(NamedTuple):
    """One thread's scratch.

    Attributes:
        before_sweep: The jobs before the sweep's first position, which all its passes share.
        before_move: Those before the present one.
        machines: [U, LANES] those of the neighbours.
        scales: [n] what one more operation at each place costs.
    """

    before_sweep: Past
    before_move: Past
    machines: Machines
    queue: Queue
    scales: Floats


@allocating
def new_workspace(shop: Tables, by_taillard: bool) -> Workspace:
    jobs, machines = len(shop.jobs), new_machines(shop.jobs, shop.setups, shop.windows, len(shop.machines))
    return Workspace(_new_past(shop), _new_past(shop), machines, new_queue(jobs), np.empty(jobs))


@allocating
def _new_past(shop: Tables) -> Past:
    stages, machines = stage_count(shop), new_machines(shop.jobs, shop.setups, shop.windows, len(shop.machines))
    prefix = Prefix(machines, np.zeros(stages, np.int64), np.empty((stages, len(shop.jobs), 2)))
    return Past(prefix, np.zeros((2, LANES)))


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
    """Schedule the `sequence` for a pass from `start` on: for its value, as the first neighbour, and for the scales."""
    jobs, scales, zero = len(sequence), work.scales, np.int64(0)
    if is_first:
        clear(shop, work.before_sweep.prefix)
        _pay(work.before_sweep, spread(0.0), spread(0.0))
        _extend(shop, work.before_sweep, work.queue, sequence, zero, start)
    _copy(shop, work.before_sweep, work.before_move)
    _put_same(shop, work.queue, sequence, start, jobs)
    for row in range(_score(shop, work, weights, start, jobs, neighbours.scores, zero), jobs):
        scales[place_at(work.queue, row, 0)] = item(work.queue.times, row * ENTRY)
    longest, late = PASSED_ON * pace_at(shop, means, sequence[-1], neighbours.scores[MAKESPAN, 0]), 0.0
    for place in range(jobs - 1, start - 1, -1):
        finish, (cost_from, weight) = scales[place], pair_of(shop.jobs, sequence[place], COST_FROM)
        pace = pace_at(shop, means, sequence[place], finish)
        late += PASSED_ON * weight * pace * (finish > cost_from)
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
    if move.chosen >= 0:
        _extend(shop, work.before_move, work.queue, sequence, origin - 1, origin)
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


@routine
def _extend(shop: Tables, past: Past, queue: Queue, sequence: Integers, low: int, high: int) -> None:
    """By the jobs at the places `low..high-1`."""
    _put_same(shop, queue, sequence, low, high)
    low, high = pass_stages(shop, past.prefix, past.prefix.machines, queue, low, high, np.bool_(False))
    _pay(past, *_add_up(shop, past, queue, low, high))


@helper
def _copy(shop: Tables, past: Past, into: Past) -> None:
    _copy_machines(shop, past.prefix.machines, into.prefix.machines)
    _pay(into, load(past.paid, 0), load(past.paid, LANES))
    for stage, count in enumerate(past.prefix.counts):
        into.prefix.counts[stage] = count
        for at in range(2 * count):
            store(into.prefix.waiting[stage], at, item(past.prefix.waiting[stage], at))


@helper
def _copy_machines(shop: Tables, machines: Machines, into: Machines) -> None:
    for unit in range(len(shop.machines)):
        store_machine(into, unit * LANES, load_machine(machines, unit * LANES))


@routine
def _score(shop: Tables, work: Workspace, weights: Floats, low: int, high: int, scores: Floats, at: int) -> int:
    """Fill a lane's worth of `scores` from `at` on, with the queue's rows `low..high-1` after the prefix.

    Returns the first row that then holds a finished job.
    """
    past, stages = work.before_move, stage_count(shop)
    _copy_machines(shop, past.prefix.machines, work.machines)
    low, high = pass_stages(shop, past.prefix, work.machines, work.queue, low, high, np.bool_(True))
    makespan, cost = _add_up(shop, past, work.queue, low, high)
    clocks = ends = spread(0.0)
    for stage in range(stages):
        units, ends = range(shop.first_unit[stage], shop.first_unit[stage + 1]), spread(0.0)
        for unit in units:
            ends = ends + load(work.machines.free, unit * LANES)
        ends = ends * (1 / len(units))
        clocks = clocks + ends
    guide = clocks * (1 / stages) if high < len(shop.jobs) else (1 - BALANCE) * makespan + BALANCE * ends
    store(scores, MAKESPAN * scores.shape[1] + at, makespan)
    store(scores, COST * scores.shape[1] + at, cost)
    store(scores, VALUE * scores.shape[1] + at, weights[0] * guide + weights[1] * cost)
    return low


@helper
def _add_up(shop: Tables, past: Past, queue: Queue, low: int, high: int) -> tuple[Any, Any]:
    """The objectives with the finished jobs in the `queue`'s rows `low..high-1`."""
    makespan, cost = load(past.paid, 0), load(past.paid, LANES)
    for row in range(low, high):
        finish = load(queue.times, row * ENTRY)
        makespan, cost = maximum(makespan, finish), cost_after(shop, jobs_at(queue, row), cost, finish)
    return makespan, cost


@helper
def _pay(past: Past, makespan: Any, cost: Any) -> None:
    store(past.paid, 0, makespan)
    store(past.paid, LANES, cost)
