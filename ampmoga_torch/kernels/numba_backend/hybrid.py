"""A hybrid flow shop: one sequence to a lane, stage by stage, with the queue sorted in between.

Sequences that begin alike share that work. A `Prefix` has served its jobs as far as no later job can overtake them, and
keeps the others waiting at their stages.
"""

from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.compiling.jit import helper, kernel, optional, routine
from ampmoga_torch.kernels.numba_backend.accelerations import identical_machines
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import LANES, block_starts, like, maximum, spread, where
from ampmoga_torch.kernels.numba_backend.line import cost_after
from ampmoga_torch.kernels.numba_backend.memory import as_tuple, item, load, pair_of, store, value_of
from ampmoga_torch.kernels.numba_backend.queues import (
    ENTRY,
    Queue,
    jobs_at,
    line_up,
    new_queue,
    place_at,
    put,
    sort_by_insertion,
    sort_by_network,
)
from ampmoga_torch.kernels.numba_backend.step import (
    Machines,
    at_start,
    choose_machine,
    departure,
    is_preferred,
    load_machine,
    new_machines,
    operation_of,
    serve,
    setup_of,
    stage_count,
    store_machine,
    unless_skipped,
)
from ampmoga_torch.problem.tables import FAMILY, RELEASE, TOO_LATE, Tables


class Prefix(NamedTuple):
    """The `machines` [U, LANES], and for each stage `counts` [m] jobs `waiting` [m, n, 2], as entries of a queue."""

    machines: Machines
    counts: Integers
    waiting: Floats


@kernel
def evaluate(first: int, last: int, shop: Tables, sequences: Integers, objectives: Floats, finish: Floats) -> None:
    """Fill `objectives` [B, 2] of `sequences` [B, L], and `finish` [B, n] by job unless it is empty."""
    length, stages = sequences.shape[1], stage_count(shop)
    machines, queue = new_machines(shop.jobs, shop.setups, shop.windows, len(shop.machines)), new_queue(length)
    empty = Prefix(machines, np.zeros(stages, np.int64), np.empty((stages, 0, 2)))
    jobs, ends, spill = np.empty((length, LANES), np.int64), np.empty((length, LANES)), np.empty((2, LANES))
    for block in block_starts(first, last):
        for lane in range(LANES):
            sequence = sequences[min(block + lane, len(sequences) - 1)]  # spare lanes repeat the last row
            for place in range(length):
                jobs[place, lane] = sequence[place]
                put(shop, queue, place, lane, sequence[place])
        clear(shop, empty)
        pass_stages(shop, empty, machines, queue, 0, length, True)
        for row in range(length):
            for lane in range(LANES):
                ends[place_at(queue, row, lane), lane] = item(queue.times, row * ENTRY + lane)
        makespan = cost = spread(0.0)
        for place in range(length):  # the rules add the cost up in this order
            end = load(ends, place * LANES)
            makespan, cost = maximum(makespan, end), cost_after(shop, as_tuple(jobs[place], LANES), cost, end)
        store(spill, 0, makespan)
        store(spill, LANES, cost)
        for lane in range(min(LANES, len(sequences) - block)):
            objectives[block + lane, 0], objectives[block + lane, 1] = spill[0, lane], spill[1, lane]
            for place in range(length if finish.size else 0):
                finish[block + lane, jobs[place, lane]] = ends[place, lane]


@helper
def clear(shop: Tables, prefix: Prefix) -> None:
    for unit in range(len(shop.machines)):
        store_machine(prefix.machines, unit * LANES, at_start(shop, unit, spread(0.0)))
    for stage in range(len(prefix.counts)):
        prefix.counts[stage] = 0
        if shop.alike[stage]:
            identical_machines.sort_clocks(prefix.machines.free, shop.first_unit[stage], shop.first_unit[stage + 1])


@routine
def pass_stages(
    shop: Tables, prefix: Prefix, machines: Machines, queue: Queue, low: int, high: int, is_last: bool
) -> tuple[int, int]:
    """Send the jobs at the places `low..high-1` through the shop after the `prefix`, from those rows of the `queue`.

    If they are the last, all jobs are finished. If not, the lanes are alike, and the prefix grows by them. Returns the
    rows that then hold the finished jobs.
    """
    earliest, in_sequence = 0.0, True  # no later job arrives before `earliest`
    for stage in range(stage_count(shop)):
        by_arrival, waiting = shop.by_arrival[stage], prefix.waiting[stage]
        for nth in range(prefix.counts[stage] - 1, -1, -1):
            low -= 1
            store(queue.times, low * ENTRY, spread(waiting[nth, 0]))
            store(queue.times, low * ENTRY + LANES, spread(waiting[nth, 1]))
        if by_arrival or not in_sequence:
            is_shuffled = _is_skipped(shop.skips, stage - 1)  # a job that skips passes the whole queue
            if is_shuffled or not sort_by_insertion(queue, low, high, by_arrival):
                sort_by_network(queue, low, high, by_arrival)
        in_sequence = not by_arrival
        if not is_last:
            high, earliest = _hold_back(prefix, stage, queue, low, high, by_arrival, earliest)
        overtaken = _usually_overtaken(shop, stage)
        if shop.alike[stage]:
            identical_machines.serve_queue(shop, stage, machines.free, queue, low, high, overtaken)
        else:
            _serve_queue(shop, stage, machines, queue, low, high, overtaken)
        if not (is_last or _is_skipped(shop.skips, stage)):
            soonest = np.inf
            for unit in range(shop.first_unit[stage], shop.first_unit[stage + 1]):
                soonest = min(soonest, machines.free[unit * LANES])
            earliest = max(earliest, soonest)
    return low, high


@helper
def _usually_overtaken(shop: Tables, stage: int) -> int:
    """How many jobs one passes at a `stage`, where the next queue is by arrival and is sorted by insertion."""
    if stage + 1 == stage_count(shop) or not shop.by_arrival[stage + 1] or _is_skipped(shop.skips, stage):
        return 0
    return shop.first_unit[stage + 1] - shop.first_unit[stage] - 1


@helper
def _is_skipped(skips: Any, stage: int) -> bool:
    if skips is None:
        return False
    return skips[stage]


@helper
def _hold_back(
    prefix: Prefix, stage: int, queue: Queue, low: int, high: int, by_arrival: bool, earliest: float
) -> tuple[int, float]:
    """Let those jobs of the sorted queue wait that a later one may pass. Returns its new end, and the new `earliest`.

    The jobs that the stage has served before are as many as the rows before `low`.
    """
    end = low
    while end < high and (queue.times[end * ENTRY] < earliest if by_arrival else place_at(queue, end, 0) == end):
        end += 1
    prefix.counts[stage] = high - end
    for row in range(end, high):
        arrival, tag = queue.times[row * ENTRY], queue.times[row * ENTRY + LANES]
        prefix.waiting[stage, row - end, 0], prefix.waiting[stage, row - end, 1] = arrival, tag
        earliest = min(earliest, arrival)
    return end, earliest


@helper
def _serve_queue(
    shop: Tables, stage: int, machines: Machines, queue: Queue, low: int, high: int, overtaken: int
) -> None:
    """Put each job on the machine that it prefers, and replace its arrival by its departure."""
    units = range(shop.first_unit[stage], shop.first_unit[stage + 1])
    for row in range(low, high):
        jobs, arrival = jobs_at(queue, row), load(queue.times, row * ENTRY)
        (operation, skips), fixed = operation_of(shop, jobs, stage), value_of(shop.fixed_setups, jobs, stage)
        family = _families(shop.changeovers, shop, jobs, stage)
        free, previous, pause = load_machine(machines, units.start * LANES)
        after, chosen, idle_since = (spread(TOO_LATE), like(previous, family), pause), spread(0.0), free
        for unit in units:
            free, previous, pause = load_machine(machines, unit * LANES)
            setup = setup_of(shop.setups, shop.changeovers, fixed, previous, family, stage)
            own = _on_machine(operation, value_of(shop.machine_times, jobs, unit))
            _, end, pause = serve(shop, unit, arrival, free, pause, setup, own, after[0])
            is_better = is_preferred(end, free, after[0], idle_since)
            after = choose_machine(is_better, (end, after[1], pause), after)
            chosen, idle_since = where(is_better, unit, chosen), where(is_better, free, idle_since)
        taken = unless_skipped(skips, chosen, spread(-1.0))
        for unit in units:
            store_machine(
                machines, unit * LANES, choose_machine(taken == unit, after, load_machine(machines, unit * LANES))
            )
        line_up(queue, low, row, departure(arrival, after[0], value_of(shop.lags, jobs, stage), skips), overtaken)


@optional
def _families(changeovers: Any, shop: Tables, jobs: Any, stage: int) -> Any:
    """They are not looked up where they do not matter."""
    return pair_of(shop.jobs, jobs, RELEASE)[FAMILY - RELEASE] if item(changeovers, stage) else spread(0.0)


@helper
def _on_machine(operation: Any, time: Any) -> Any:
    if time is None:
        return operation
    return maximum(operation[0], time), operation[1], operation[2], operation[3], operation[4]
