"""The depth-first search over prefixes, with the rules that cut it.

A prefix is summed up by its point [m + 1]: when each machine is free, and then the tardiness so far. Of two prefixes of
the same jobs, one whose point is nowhere larger is at least as good under every continuation.
"""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.algorithms.exact.layout import BLEND, MAKESPAN, NO_JOB, OFFSET, SLOPE, TARDINESS, Memory, Shop, Tails
from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.evolution.merge import count_up_to
from ampmoga_torch.problem.step import complete
from ampmoga_torch.problem.validation import Flags, Floats, Integers

_complete = helper(complete)
_MOST_PLACES_BACK = 6  # how far the newest job is moved in search of a better prefix
_MOST_RECALLED = 32  # older entries of a chain cost more time than they save
_HASH_FACTOR = 0x2545F4914F6CDD1D


class Scratch(NamedTuple):
    """What the bounds work out for the jobs that are left. Arrays [n] are indexed by job, but for the queue.

    Attributes:
        raised: [m + 1] the prefix's point, with each machine busy until the first job can reach it.
        trial: [m + 1] the point of another order of the prefix.
        soonest: A job's completion if it comes next.
        as_last: A bound on the job's completion if it comes last.
        before: When a machine has done the jobs ahead of this one in its quickest order.
        queue: The jobs left, in that order.
    """

    raised: Floats
    trial: Floats
    soonest: Floats
    as_last: Floats
    before: Floats
    queue: Integers


@kernel
def explore(
    shop: Shop, tails: Tails, front: Floats, memory: Memory, path: Integers, depth: int, budget: int
) -> tuple[int, int, bool]:
    """Look at up to `budget` prefixes, or until `path` is a whole order that no point of `front` [k, 2] is as good as.

    Returns the new depth, which is -1 once the tree is done, the prefixes looked at, and whether an order was found.
    """
    jobs, machines = shop.times.shape
    per_point, per_job = np.empty((2, machines + 1)), np.empty((3, jobs))
    scratch = Scratch(per_point[0], per_point[1], per_job[0], per_job[1], per_job[2], np.empty(jobs, np.int64))
    points, left = np.zeros((jobs + 1, machines + 1)), np.ones(jobs, np.bool_)
    for place in range(depth):
        _append(shop, points[place], path[place], points[place + 1])
        left[path[place]] = False
    nodes = 0
    while depth >= 0 and nodes < budget:
        job = path[depth] + 1
        while job < jobs and not left[job]:
            job += 1
        if job == jobs:
            path[depth] = NO_JOB
            depth -= 1
            left[path[depth]] = True
            continue
        path[depth] = job
        nodes += 1
        point = points[depth + 1]
        _append(shop, points[depth], job, point)
        if depth + 1 < jobs:
            left[job] = False
            if _is_worth_branching(shop, tails, front, memory, path[: depth + 1], points, left, scratch):
                depth += 1
            else:
                left[job] = True
        elif not _is_covered(front, _makespan(point), point[machines]):
            return depth, nodes, True
    return depth, nodes, False


@helper
def _is_worth_branching(
    shop: Shop,
    tails: Tails,
    front: Floats,
    memory: Memory,
    prefix: Integers,
    points: Floats,
    left: Flags,
    scratch: Scratch,
) -> bool:
    """Try the cuts, cheapest first. `points[i]` is the point of the first i jobs of `prefix`."""
    tardiness = _look_ahead(shop, points[len(prefix)], left, scratch)
    least_makespan, least_tardiness = 0.0, tardiness
    if len(tails.lines):
        lines = tails.lines[_as_set(prefix)]
        least_makespan = _tail_bound(tails, lines, MAKESPAN, scratch.raised)
        least_tardiness = max(tardiness, _tail_bound(tails, lines, TARDINESS, scratch.raised))
        least_blend = _tail_bound(tails, lines, BLEND, scratch.raised)
        if not _has_gap(front, least_makespan, least_tardiness, tails.goals[BLEND], least_blend):
            return False
    return (
        not _has_better_order(shop, prefix, points, scratch)
        and _has_open_end(shop, front, left, tardiness, least_makespan, least_tardiness, scratch)
        and not _was_met_before(memory, prefix, scratch.raised)
    )


@helper
def _as_set(jobs: Integers) -> int:
    members = 0
    for job in jobs:
        members |= 1 << job
    return members


@helper
def _append(shop: Shop, point: Floats, job: int, longer: Floats) -> None:
    """Write the point with `job` added to `longer`, which may be `point` itself."""
    machines, clock = len(point) - 1, shop.release[job]
    for machine in range(machines):
        if _skips(shop, job, machine):
            longer[machine] = point[machine]
        else:
            clock = _complete(max(clock, point[machine]), shop.growth[job, machine], shop.times[job, machine])
            longer[machine] = clock
    longer[machines] = point[machines] + shop.weights[job] * max(clock - shop.due[job], 0.0)


@helper
def _skips(shop: Shop, job: int, machine: int) -> bool:
    return shop.has_skips and shop.skips[job, machine]  # the first test leaves the loops of a plain shop as they are


@helper
def _makespan(point: Floats) -> float:
    latest = 0.0
    for machine in range(len(point) - 1):
        latest = max(latest, point[machine])
    return latest


@helper
def _is_covered(front: Floats, makespan: float, tardiness: float) -> bool:
    shorter = count_up_to(front, len(front), makespan)
    return shorter > 0 and front[shorter - 1, 1] <= tardiness


@helper
def _has_gap(front: Floats, makespan: float, tardiness: float, weights: Floats, blend: float) -> bool:
    """Whether a point could lie beyond these three bounds, and yet inside a corner of the front's staircase."""
    shorter = count_up_to(front, len(front), makespan)
    if shorter == 0 or tardiness < front[-1, 1]:
        return True
    for left in range(shorter - 1, len(front) - 1):
        if front[left, 1] <= tardiness:
            break
        if weights[0] * front[left + 1, 0] + weights[1] * front[left, 1] > blend:
            return True
    return False


# Bounds


@helper
def _tail_bound(tails: Tails, lines: Floats, goal: int, point: Floats) -> float:
    """The least value of a goal over all whole orders, from the `lines` [m, 3, 2] of the prefix's set."""
    bound = 0.0
    for machine in range(len(lines)):
        bound = max(bound, lines[machine, goal, SLOPE] * point[machine] + lines[machine, goal, OFFSET])
    return bound + tails.goals[goal, 1] * point[-1]


@helper
def _look_ahead(shop: Shop, point: Floats, left: Flags, scratch: Scratch) -> float:
    """Fill `raised` and `soonest`. Returns the total tardiness if every job could come next."""
    machines, raised = len(point) - 1, scratch.raised
    for machine in range(machines):
        raised[machine] = np.inf
    tardiness = raised[machines] = point[machines]
    for job in range(len(left)):
        if left[job]:
            clock = shop.release[job]
            for machine in range(machines):
                if _skips(shop, job, machine):
                    continue
                clock = max(clock, point[machine])
                raised[machine] = min(raised[machine], clock)
                clock = _complete(clock, shop.growth[job, machine], shop.times[job, machine])
            scratch.soonest[job] = clock
            tardiness += shop.weights[job] * max(clock - shop.due[job], 0.0)
    for machine in range(machines):
        if raised[machine] == np.inf:  # all jobs left skip it
            raised[machine] = point[machine]
    return tardiness


@helper
def _queue_up(order: Integers, left: Flags, queue: Integers) -> int:
    """Put the jobs left into `queue` in this `order`, and count them."""
    count = 0
    for place in range(len(order)):
        queue[count] = order[place]
        count += left[order[place]]
    return count


@helper
def _bound_makespans(shop: Shop, left: Flags, scratch: Scratch) -> float:
    """Fill `as_last`: on each machine the last job waits for all others, which at best come in the quickest order.

    Returns a time before which some machine cannot end.
    """
    as_last, before, queue, busiest = scratch.as_last, scratch.before, scratch.queue, 0.0
    for job in range(len(left)):
        as_last[job] = shop.release[job]
    for machine in range(len(shop.quickest)):
        count = _queue_up(shop.quickest[machine], left, queue)
        clock = scratch.raised[machine]
        for place in range(count):
            job = queue[place]
            before[job] = clock
            clock = _complete(clock, shop.growth[job, machine], shop.times[job, machine])
        busiest = max(busiest, clock)
        slope, offset = 1.0, 0.0  # the jobs behind this one end at slope * start + offset
        for place in range(count - 1, -1, -1):
            job = queue[place]
            if _skips(shop, job, machine):
                continue
            growth, time = shop.growth[job, machine], shop.times[job, machine]
            as_last[job] = _complete(max(as_last[job], slope * before[job] + offset), growth, time)
            slope, offset = slope * growth, slope * time + offset
    return busiest


@helper
def _has_open_end(
    shop: Shop,
    front: Floats,
    left: Flags,
    tardiness: float,
    least_makespan: float,
    least_tardiness: float,
    scratch: Scratch,
) -> bool:
    """Whether some choice of the last job has bounds that the front does not cover.

    `tardiness` has each job's lateness up to its soonest completion, so only lateness past that date is added here.
    """
    busiest = _bound_makespans(shop, left, scratch)
    for job in range(len(left)):
        if left[job]:
            makespan = finish = max(scratch.as_last[job], least_makespan)
            if shop.has_skips:  # the last job need not be the last to finish
                makespan, finish = max(makespan, busiest), scratch.as_last[job]
            later = max(finish - max(shop.due[job], scratch.soonest[job]), 0.0)
            if not _is_covered(front, makespan, max(tardiness + shop.weights[job] * later, least_tardiness)):
                return True
    return False


# Dominance


@helper
def _is_as_good(point: Floats, other: Floats) -> bool:
    column = len(point) - 1
    while column >= 0 and point[column] <= other[column]:
        column -= 1
    return column < 0


@helper
def _comes_first(point: Floats, other: Floats) -> bool:
    """A strict order on points, so that two equally good prefixes never cut each other off."""
    column = len(point) - 1
    while column > 0 and point[column] == other[column]:
        column -= 1
    return point[column] < other[column]


@helper
def _has_better_order(shop: Shop, prefix: Integers, points: Floats, scratch: Scratch) -> bool:
    """Whether the newest job would be better some places earlier."""
    newest, trial = len(prefix) - 1, scratch.trial
    for place in range(newest - 1, max(newest - _MOST_PLACES_BACK, 0) - 1, -1):
        _append(shop, points[place], prefix[newest], trial)
        for later in range(place, newest):
            _append(shop, trial, prefix[later], trial)
        if _is_as_good(trial, scratch.raised) and _comes_first(trial, points[newest + 1]):
            return True
    return False


@helper
def _was_met_before(memory: Memory, prefix: Integers, point: Floats) -> bool:
    """Whether the same jobs were branched on with as good a point. If not, this one is remembered."""
    heads, links, points = memory
    rows = len(links)
    if rows == 0:
        return False
    members = _as_set(prefix)
    chain, newest = ((members * _HASH_FACTOR) >> 30) & (rows - 1), heads[rows]
    entry = heads[chain]
    for _ in range(_MOST_RECALLED):
        if entry <= max(newest - rows, 0):
            break
        row = entry & (rows - 1)
        if links[row, 0] == members and _is_as_good(points[row], point):
            return True
        entry = links[row, 1]
    row = (newest + 1) & (rows - 1)
    links[row, 0], links[row, 1] = members, heads[chain]
    heads[chain] = heads[rows] = newest + 1
    for column in range(len(point)):
        points[row, column] = point[column]
    return False
