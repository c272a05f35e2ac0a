"""A hybrid shop with any features: one sequence at a time, stage by stage."""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.rich.rules import (
    CLEAR_OF_PAUSE,
    family_of,
    pausing_end,
    routine,
    setup_between,
    stage_count,
    steady_end,
    with_cost,
)
from ampmoga_torch.kernels.numba_backend.rich.vectors import prefetch
from ampmoga_torch.kernels.torch_backend.rich.tables import (
    COST_FROM,
    FIELDS,
    FIXED_SETUP,
    ORIGIN,
    RATE,
    RELEASE,
    TIME,
    WEIGHT,
    Tables,
)


class Floor(NamedTuple):
    """One thread's scratch. Jobs go by their places in the sequence.

    Attributes:
        arrival: [L] when each job comes to the next stage; in the end, when it is finished.
        queue: [L] the jobs in that order.
        served: [L] those that a stage has served, and in `passed` [L] those that skip it, both as they leave.
        free: [U] when each machine is free, with its next `pause` [U] and the `last` [U] family that it worked on.
    """

    arrival: Floats
    queue: Integers
    served: Integers
    passed: Integers
    free: Floats
    pause: Floats
    last: Integers


@kernel
def new_floor(length: int, units: int) -> Floor:
    queues, clocks = np.empty((3, length), np.int64), np.empty((2, units))
    return Floor(np.empty(length), queues[0], queues[1], queues[2], clocks[0], clocks[1], np.empty(units, np.int64))


@kernel
def evaluate(first: int, last: int, shop: Tables, sequences: Integers, objectives: Floats, finish: Floats) -> None:
    """Fill `objectives` [B, 2] of `sequences` [B, L], and `finish` [B, n] unless it is empty."""
    floor = new_floor(sequences.shape[1], len(shop.rows))
    for row in range(first, last):
        objectives[row, 0], objectives[row, 1] = pass_shop(shop, sequences[row], floor)
        for place in range(finish.shape[1]):
            finish[row, sequences[row, place]] = floor.arrival[place]


@routine
def pass_shop(shop: Tables, sequence: Integers, floor: Floor) -> tuple[float, float]:
    """The objectives of `sequence` [L]."""
    arrival, stages = floor.arrival, stage_count(shop)
    for unit in range(len(floor.free)):
        floor.free[unit], floor.pause[unit], floor.last[unit] = 0.0, shop.first_pause[unit], 0
    for place in range(len(sequence)):
        arrival[place], floor.queue[place] = shop.jobs[sequence[place], stages, RELEASE], place
    for stage in range(stages):
        served = passed = 0
        for turn in range(len(sequence)):
            soon = sequence[np.uint64(floor.queue[min(turn + 4, len(sequence) - 1)])] * (stages + 1) * FIELDS
            prefetch(shop.jobs, soon + stage * FIELDS)
            prefetch(shop.jobs, soon + stages * FIELDS)
            place = floor.queue[turn]
            job, at = sequence[np.uint64(place)], np.uint64(place)
            if shop.jobs[np.uint64(job), np.uint64(stage), TIME] < 0:
                floor.passed[passed] = place
                passed += 1
            else:
                arrival[at] = _serve(shop, job, stage, arrival[at], floor)
                _line_up(floor.served, served, place, arrival, 1)  # it overtakes few
                served += 1
        if stage == 0:  # whose queue was not in the order of arrival
            _sort(floor.passed, passed, arrival)
        _merge(floor, served, passed)
    cost = 0.0
    for place in range(len(sequence)):
        own = shop.jobs[sequence[place], stages]
        cost = with_cost(cost, arrival[place], own[COST_FROM], own[WEIGHT])
    return arrival[floor.queue[-1]], cost


@helper
def _serve(shop: Tables, job: int, stage: int, arrival: float, floor: Floor) -> float:
    """Put the job on the machine where it ends first, or on a tie on the one that is free longest; return its end."""
    operation, family = shop.jobs[np.uint64(job), np.uint64(stage)], family_of(shop, job)
    chosen, soonest, idle_since, next_pause = np.uint64(0), np.inf, np.inf, 0.0
    for unit in range(np.uint64(shop.first_unit[stage]), np.uint64(shop.first_unit[stage + 1])):
        free, pause, last = floor.free[unit], floor.pause[unit], floor.last[unit]
        ready = free + (setup_between(shop, last, family, stage) + operation[FIXED_SETUP])
        end = steady_end(arrival, ready, operation[TIME], operation[RATE], operation[ORIGIN])
        if pause < end * CLEAR_OF_PAUSE and end <= soonest:
            end, pause = pausing_end(shop, job, stage, np.int64(unit), arrival, free, last, pause)
        if (end < soonest) | ((end == soonest) & (free < idle_since)):
            chosen, soonest, idle_since, next_pause = np.uint64(unit), end, free, pause
    floor.free[chosen], floor.pause[chosen], floor.last[chosen] = soonest, next_pause, family
    return soonest


@helper
def _is_sooner(place: int, rival: int, arrival: Floats) -> bool:
    time, rival_time = arrival[np.uint64(place)], arrival[np.uint64(rival)]
    return (time < rival_time) | ((time == rival_time) & (place < rival))


@helper
def _line_up(queue: Integers, at: int, place: int, arrival: Floats, stride: int) -> None:
    """Put `place` into the `queue` at `at`, or as many strides before as its arrival asks."""
    while at >= stride and _is_sooner(place, queue[np.uint64(at - stride)], arrival):
        queue[np.uint64(at)] = queue[np.uint64(at - stride)]
        at -= stride
    queue[np.uint64(at)] = place


@helper
def _sort(queue: Integers, count: int, arrival: Floats) -> None:
    """Shell's sort of the first `count`."""
    stride = count
    while stride > 1:
        stride = (stride + 1) // 3
        for at in range(stride, count):
            _line_up(queue, at, queue[at], arrival, stride)


@helper
def _merge(floor: Floor, served: int, passed: int) -> None:
    while served and passed:
        one, other = floor.served[np.uint64(served - 1)], floor.passed[np.uint64(passed - 1)]
        sooner = _is_sooner(one, other, floor.arrival)
        floor.queue[np.uint64(served + passed - 1)] = other if sooner else one
        served, passed = served - 1 + sooner, passed - sooner
    rest = floor.served if served else floor.passed
    for turn in range(served + passed):
        floor.queue[turn] = rest[turn]
