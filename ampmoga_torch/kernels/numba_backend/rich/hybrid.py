"""A hybrid shop with any features: one sequence to a lane, stage by stage.

At each stage the jobs form two queues in the order of their arrival: those that it serves, and those that pass it.
A served job overtakes few others, so its queue stays sorted cheaply. Both are then merged, and split for the next.
"""

from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import (
    LANES,
    block_starts,
    larger,
    load,
    load_pairs,
    magnitude,
    minus,
    multiply_add,
    plus,
    spread,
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
    copy_lanes,
    fill_lanes,
    gather,
    new_lanes,
    offset_of,
    offsets_of,
    place_of,
    prefetch_tagged,
    product,
    row_starts,
    tag_of,
    where_less,
    where_sooner,
)
from ampmoga_torch.kernels.numba_backend.rich.windows import FREE, LAST, PAUSE, STATE, end_over_pause, look_up
from ampmoga_torch.kernels.torch_backend.rich.tables import COST_FROM, FIELDS, FIXED_SETUP, RELEASE, TIME, Tables

MAKESPAN, COST, LATEST, _END = range(4)  # the rows of `Floor.totals`
_ENTRY = 2  # rows of a queue: a time, and its job's tag
_AHEAD = 3 * _ENTRY  # the job whose operation is fetched meanwhile
_LARGEST = np.finfo(np.float64).max


class Floor(NamedTuple):
    """One thread's scratch.

    Attributes:
        queues: [4 * (L + 1) * 2, LANES] a stage's two queues and the next one's, and in `bits` the same memory as whole
            numbers. Each queue ends in blanks that never come, which also even out lanes with different jobs.
        cursors: [2, LANES] where a merge takes the next served job from, and where it puts the next one to be served.
        machines: [U, STATE, LANES], and in `fresh` the same at time 0.
        finish: [L, LANES] when the job at each place is finished.
        totals: [4, LANES] the objectives, the sum of the last stage's latest ends, and room for a value on its way.
    """

    queues: Floats
    bits: Integers
    cursors: Integers
    machines: Floats
    fresh: Floats
    finish: Floats
    totals: Floats


@kernel
def new_floor(shop: Tables, length: int) -> Floor:
    units, queues = len(shop.rows), new_lanes(4 * (length + 1) * _ENTRY).reshape(-1, LANES)
    machines, fresh = new_lanes(units * STATE).reshape(-1, STATE, LANES), np.zeros((units, STATE, LANES))
    for unit in range(units):
        for lane in range(LANES):
            look_up(shop, unit, fresh[unit], lane)
    cursors, totals = np.empty((2, LANES), np.int64), np.empty((4, LANES))
    return Floor(queues, queues.view(np.int64), cursors, machines, fresh, np.empty((length, LANES)), totals)


@kernel
def evaluate(first: int, last: int, shop: Tables, sequences: Integers, objectives: Floats, finish: Floats) -> None:
    """Fill `objectives` [B, 2] of `sequences` [B, L], and `finish` [B, n] unless it is empty."""
    floor, jobs = new_floor(shop, sequences.shape[1]), np.empty((sequences.shape[1], LANES), np.int64)
    for block in block_starts(first, last):
        fill_lanes(sequences[block : block + LANES], jobs)
        pass_shop(shop, jobs, floor)
        for lane in range(min(LANES, len(sequences) - block)):
            objectives[block + lane, 0] = floor.totals[MAKESPAN, lane]
            objectives[block + lane, 1] = floor.totals[COST, lane]
            for place in range(len(jobs) if finish.size else 0):
                finish[block + lane, jobs[place, lane]] = floor.finish[place, lane]


@routine
def pass_shop(shop: Tables, jobs: Integers, floor: Floor) -> None:
    """Fill the `finish` and the `totals` of the sequences `jobs` [L, LANES]."""
    table, stages, length, room = shop.jobs, stage_count(shop), len(jobs), len(floor.queues) // 4
    copy_lanes(floor.fresh, floor.machines)
    for place in range(length):
        for lane in range(LANES):
            job, row = jobs[place, lane], np.uint64(place * _ENTRY)
            floor.queues[row, lane] = table[np.uint64(job), np.uint64(stages), RELEASE] + 0.0  # never -0.0
            floor.bits[row + np.uint64(1), lane] = tag_of(table, place, job)
    for lane in range(LANES):
        _put_blank(table, floor, room, lane)
    queue = 0
    for stage in range(stages + 1):
        served, passed = _merge(shop, stage, floor, queue, 2 * room - queue)
        queue = 2 * room - queue
        if stage == 0:  # whose queue was not in the order of arrival
            _sort(floor.queues, queue + room, passed)
        if stage < stages:
            _serve(shop, stage, floor, queue, served)
    _add_up(shop, jobs, floor, queue)


@helper
def _merge(shop: Tables, stage: int, floor: Floor, source: int, target: int) -> tuple[int, int]:
    """Merge the queues from row `source` on into those of `stage` from row `target` on; return their lengths."""
    bits, cursors, length, room = floor.bits.flat, floor.cursors, len(floor.finish), len(floor.queues) // 4
    times, column, step = shop.jobs.flat, stage * FIELDS + TIME, _ENTRY * LANES  # past the last stage, a release
    for lane in range(LANES):
        cursors[0, lane], cursors[1, lane] = source * LANES + lane, target * LANES + lane
    for turn in range(length):
        # The flat indices of two queues' ends have a known sum. Masks stand for choices, which would be mispredicted.
        sources, targets = (2 * source + room) * LANES + turn * step, (2 * target + room) * LANES + turn * step
        for lane in range(LANES):
            served, put = cursors[0, lane], cursors[1, lane]
            passed = sources + 2 * lane - served
            is_sooner = _is_less(bits[served] + _is_less(bits[served + LANES], bits[passed + LANES]), bits[passed])
            head = passed + (served - passed & is_sooner)
            time, tag = bits[head], bits[head + LANES]
            skips = np.int64(min(times[offset_of(tag) + column], 0.0))  # `SKIPPED` is -1
            end = put + (targets + 2 * (lane - put) & skips)
            bits[end], bits[end + LANES] = time, tag
            cursors[0, lane], cursors[1, lane] = served + (step & is_sooner), put + (step & ~skips)
    for lane in range(LANES):
        cursors[1, lane] = (cursors[1, lane] - target * LANES) // step
    fewest, most = length, 0
    for lane in range(LANES):
        fewest, most = min(fewest, cursors[1, lane]), max(most, cursors[1, lane])
    for lane in range(LANES):
        for turn in range(cursors[1, lane], most + 1):
            _put_blank(shop.jobs, floor, target + turn * _ENTRY, lane)
        for turn in range(length - cursors[1, lane], length - fewest + 1):
            _put_blank(shop.jobs, floor, target + room + turn * _ENTRY, lane)
    return most, length - fewest


@helper
def _is_less(a: int, b: int) -> Any:
    """-1 if it is, and else 0. Times compare as their bits do."""
    return np.int64(np.uint64(a) - np.uint64(b)) >> 63


@helper
def _put_blank(table: Floats, floor: Floor, row: int, lane: int) -> None:
    floor.queues[row, lane], floor.bits[row + 1, lane] = np.inf, tag_of(table, len(table), len(table) - 1)


@helper
def _serve(shop: Tables, stage: int, floor: Floor, queue: int, count: int) -> None:
    """Put each job of the `queue` on the machine where it ends first, or on a tie on the one that is free longest."""
    table, stages, families = shop.jobs, stage_count(shop), len(shop.setups)
    low, high, last = shop.first_unit[stage], shop.first_unit[stage + 1], queue + count * _ENTRY
    for row in range(queue, last, _ENTRY):
        prefetch_tagged(table, floor.bits[np.uint64(min(row + _AHEAD, last) + 1)], stage)
        rows, arrival = offsets_of(floor.bits[np.uint64(row + 1)]), load(floor.queues, row * LANES)
        time, rate = load_pairs(table, rows, stage * FIELDS + TIME)
        fixed_setup, origin = load_pairs(table, rows, stage * FIELDS + FIXED_SETUP)
        family = load_pairs(table, rows, stages * FIELDS + RELEASE)[1] if families > 1 else spread(0.0)
        soonest, idle_since, chosen = spread(np.inf), spread(-1.0), spread(-1.0)
        for unit in range(low, high):
            machine, setup = floor.machines[np.uint64(unit)], fixed_setup
            if families > 1:
                cell = multiply_add(load(machine, LAST * LANES), families * stages, multiply_add(family, stages, stage))
                setup = plus(gather(shop.setups, cell), setup)
            free = load(machine, FREE * LANES)
            end = steady_end(arrival, plus(free, setup), time, rate, origin)
            if any_less(load(machine, PAUSE * LANES), product(end, CLEAR_OF_PAUSE)):
                paused = end_over_pause(machine, arrival, setup, time, rate, origin)
                end = where_less(soonest, end, end, paused)  # a pause makes no loser win
                if any_less(spread(_LARGEST), end):
                    end = _settle_doubts(shop, stage, unit, floor, row, end)
            chosen = where_sooner(end, free, soonest, idle_since, unit, chosen)
            idle_since = where_sooner(end, free, soonest, idle_since, free, idle_since)
            soonest = where_less(end, soonest, end, soonest)
        for unit in range(low, high):
            _occupy(shop, unit, floor.machines[np.uint64(unit)], magnitude(minus(chosen, unit)), soonest, family)
        _line_up(floor.queues, queue, row, soonest, _ENTRY)


@helper
def _settle_doubts(shop: Tables, stage: int, unit: int, floor: Floor, row: int, end: Any) -> Any:
    """The `end` on the `unit` of the jobs in a queue's `row`, where it is still infinite."""
    machine, ends = floor.machines[unit], floor.totals[_END]
    store(ends, 0, end)
    for lane in range(LANES):
        arrival, free, pause = floor.queues[row, lane], machine[FREE, lane], machine[PAUSE, lane]
        if arrival < ends[lane] == np.inf:
            job, last = offset_of(floor.bits[row + 1, lane]) // shop.jobs[0].size, np.int64(machine[LAST, lane])
            ends[lane], _ = pausing_end(shop, job, stage, unit, arrival, free, last, pause)
    return load(ends, 0)


@helper
def _occupy(shop: Tables, unit: int, machine: Floats, distance: Any, end: Any, family: Any) -> None:
    """Let the `machine` work until `end` in those lanes where its `distance` from the chosen one is 0."""
    # Sums in place of choices, which would become masked stores. Those are very slow on AMD.
    free, last = larger(load(machine, FREE * LANES), where_less(distance, 1, end, 0)), load(machine, LAST * LANES)
    store(machine, FREE * LANES, free)
    store(machine, LAST * LANES, plus(last, where_less(distance, 1, minus(family, last), 0)))
    if any_less(product(larger(load(machine, PAUSE * LANES), 0), CLEAR_OF_PAUSE), free):
        for lane in range(LANES):
            if max(machine[PAUSE, lane], 0) * CLEAR_OF_PAUSE < machine[FREE, lane]:
                look_up(shop, unit, machine, lane)


@helper
def _line_up(queues: Floats, queue: int, row: int, time: Any, stride: int) -> None:
    """Give the jobs in `row` this `time`, and move them as many strides towards the `queue`'s head as it asks."""
    tag = load(queues, (row + 1) * LANES)
    while row - stride >= queue:
        rival, rival_tag = load(queues, (row - stride) * LANES), load(queues, (row - stride + 1) * LANES)
        if not any_less(where_sooner(time, tag, rival, rival_tag, 0, 1), spread(1)):
            break
        store(queues, row * LANES, larger(time, rival))
        store(queues, (row + 1) * LANES, where_sooner(time, tag, rival, rival_tag, rival_tag, tag))
        tag = where_sooner(time, tag, rival, rival_tag, tag, rival_tag)
        time, row = where_less(time, rival, time, rival), row - stride
    store(queues, row * LANES, time)
    store(queues, (row + 1) * LANES, tag)


@helper
def _sort(queues: Floats, queue: int, count: int) -> None:
    """Shell's sort of the first `count` in the `queue`."""
    stride = count
    while stride > 1:
        stride = (stride + 1) // 3
        for row in range(queue + stride * _ENTRY, queue + count * _ENTRY, _ENTRY):
            _line_up(queues, queue, row, load(queues, row * LANES), stride * _ENTRY)


@helper
def _add_up(shop: Tables, jobs: Integers, floor: Floor, queue: int) -> None:
    """Fill `finish` and `totals` from the `queue` of finished jobs."""
    length, last = len(jobs), queue + len(jobs) * _ENTRY
    for row in range(np.uint64(queue), np.uint64(last), np.uint64(_ENTRY)):
        for lane in range(LANES):
            floor.finish[np.uint64(place_of(floor.bits[row + np.uint64(1), lane])), lane] = floor.queues[row, lane]
    cost = latest = spread(0.0)
    for place in range(length):
        rows = row_starts(shop.jobs, jobs[place])
        cost_from, weight = load_pairs(shop.jobs, rows, stage_count(shop) * FIELDS + COST_FROM)
        cost = with_cost(cost, load(floor.finish, place * LANES), cost_from, weight)
    for row in range(max(last - (shop.first_unit[-1] - shop.first_unit[-2]) * _ENTRY, queue), last, _ENTRY):
        latest = plus(latest, load(floor.queues, row * LANES))
    store(floor.totals, MAKESPAN * LANES, load(floor.queues, (last - _ENTRY) * LANES))
    store(floor.totals, COST * LANES, cost)
    store(floor.totals, LATEST * LANES, latest)
