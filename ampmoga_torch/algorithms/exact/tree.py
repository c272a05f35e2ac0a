"""The depth-first search over prefixes, with the rules that cut it.

It is one file because Numba's cache watches only the file of the function that it compiled.

A prefix is summed up by its point [m + 1]: when each machine is free, and then the tardiness so far. Of two prefixes of
the same jobs, one whose point is nowhere larger is at least as good under every continuation.
"""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.algorithms.exact.layout import NO_JOB, Flags, Floats, Integers, Memory, Shop
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel

_MOST_PLACES_BACK = 6  # how far the newest job is moved in search of a better prefix
_MOST_RANKED_JOBS = 64  # the bound by positions takes quadratic time
_HASH_FACTOR = 0x2545F4914F6CDD1D


class Scratch(NamedTuple):
    """What the bounds work out for the r jobs that are left. Arrays [n] are indexed by job unless said otherwise.

    Attributes:
        raised: [m + 1] the prefix's point, with each machine busy until the first job can reach it.
        trial: [m + 1] the point of another order of the prefix.
        soonest: A job's completion if it comes next.
        as_last: A bound on the makespan if the job comes last.
        before: When a machine has done the jobs ahead of this one in its quickest order.
        queue: The jobs left, in the order that is needed at the time.
        dates: By place in the queue, due dates.
        ends: [n + 1] bounds on the completion of the i-th job from now, and `alone` those from one machine alone.
    """

    raised: Floats
    trial: Floats
    soonest: Floats
    as_last: Floats
    before: Floats
    queue: Integers
    dates: Floats
    ends: Floats
    alone: Floats


@kernel
def explore(
    shop: Shop, front: Floats, memory: Memory, path: Integers, depth: int, budget: int
) -> tuple[int, int, bool]:
    """Look at up to `budget` prefixes, or until `path` is a whole order that no point of `front` [k, 2] is as good as.

    Returns the new depth, which is -1 once the tree is done, the prefixes looked at, and whether an order was found.
    """
    jobs, machines = shop.times.shape
    rows, ranks = np.empty((4, jobs)), np.empty((2, jobs + 1))
    raised, trial, queue = np.empty(machines + 1), np.empty(machines + 1), np.empty(jobs, np.int64)
    scratch = Scratch(raised, trial, rows[0], rows[1], rows[2], queue, rows[3], ranks[0], ranks[1])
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
            if _is_worth_branching(shop, front, memory, path[: depth + 1], points, left, scratch):
                depth += 1
            else:
                left[job] = True
        elif not _is_covered(front, point[machines - 1], point[machines]):
            return depth, nodes, True
    return depth, nodes, False


@helper
def _is_worth_branching(
    shop: Shop, front: Floats, memory: Memory, prefix: Integers, points: Floats, left: Flags, scratch: Scratch
) -> bool:
    """Try the cuts, cheapest first. `points[i]` is the point of the first i jobs of `prefix`."""
    tardiness = _look_ahead(shop, points[len(prefix)], left, scratch)
    if _has_better_order(shop, prefix, points, scratch):
        return False
    _bound_makespans(shop, left, scratch)
    if _every_end_is_covered(shop, front, left, tardiness, scratch):
        return False
    return not _was_met_before(memory, prefix, scratch.raised)


@helper
def _append(shop: Shop, point: Floats, job: int, longer: Floats) -> None:
    """Write the point with `job` added to `longer`, which may be `point` itself."""
    machines, clock = len(point) - 1, shop.release[job]
    for machine in range(machines):
        clock = shop.growth[job, machine] * max(clock, point[machine]) + shop.times[job, machine]
        longer[machine] = clock
    longer[machines] = point[machines] + shop.weights[job] * max(clock - shop.due[job], 0.0)


@helper
def _is_covered(front: Floats, makespan: float, tardiness: float) -> bool:
    low, high = 0, len(front)
    while low < high:
        middle = (low + high) >> 1
        if front[middle, 0] <= makespan:
            low = middle + 1
        else:
            high = middle
    return low > 0 and front[low - 1, 1] <= tardiness


# Bounds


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
                clock = max(clock, point[machine])
                raised[machine] = min(raised[machine], clock)
                clock = shop.growth[job, machine] * clock + shop.times[job, machine]
            scratch.soonest[job] = clock
            tardiness += shop.weights[job] * max(clock - shop.due[job], 0.0)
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
def _bound_makespans(shop: Shop, left: Flags, scratch: Scratch) -> None:
    """Fill `as_last`: on each machine the last job waits for all others, which at best come in the quickest order."""
    as_last, before, queue = scratch.as_last, scratch.before, scratch.queue
    for job in range(len(left)):
        as_last[job] = shop.release[job]
    for machine in range(len(shop.quickest)):
        count = _queue_up(shop.quickest[machine], left, queue)
        clock = scratch.raised[machine]
        for place in range(count):
            job = queue[place]
            before[job] = clock
            clock = shop.growth[job, machine] * clock + shop.times[job, machine]
        slope, offset = 1.0, 0.0  # the jobs behind this one end at slope * start + offset
        for place in range(count - 1, -1, -1):
            job = queue[place]
            growth, time = shop.growth[job, machine], shop.times[job, machine]
            as_last[job] = growth * max(as_last[job], slope * before[job] + offset) + time
            slope, offset = slope * growth, slope * time + offset


@helper
def _bound_positions(shop: Shop, left: Flags, scratch: Scratch) -> None:
    """Fill `ends`. The i jobs that a machine can end soonest are a subsequence of its quickest order."""
    ends, alone, queue = scratch.ends, scratch.alone, scratch.queue
    for rank in range(len(ends)):
        ends[rank] = 0.0
    for machine in range(len(shop.quickest)):
        count = _queue_up(shop.quickest[machine], left, queue)
        alone[0] = ends[0] = scratch.raised[machine]
        least_growth = least_time = np.inf
        for place in range(count):
            growth, time = shop.growth[queue[place], machine], shop.times[queue[place], machine]
            least_growth, least_time = min(least_growth, growth), min(least_time, time)
            alone[place + 1] = np.inf
            for rank in range(place + 1, 0, -1):
                alone[rank] = min(alone[rank], growth * alone[rank - 1] + time)
        for rank in range(1, count + 1):
            ends[rank] = max(alone[rank], least_growth * max(ends[rank], ends[rank - 1]) + least_time)


@helper
def _every_end_is_covered(shop: Shop, front: Floats, left: Flags, tardiness: float, scratch: Scratch) -> bool:
    """Whether the front covers the bounds for each choice of the last job.

    `tardiness` has each job's lateness up to its soonest completion, so only lateness past that date is added here.
    """
    queue, dates, ends = scratch.queue, scratch.dates, scratch.ends
    count, least_weight, is_open = 0, np.inf, False
    for job in range(len(left)):
        if left[job]:
            is_open = is_open or not _is_covered_as_last(shop, front, job, tardiness, scratch)
    if not is_open or len(left) > _MOST_RANKED_JOBS:
        return not is_open
    _bound_positions(shop, left, scratch)
    for job in shop.by_due:
        if left[job]:
            can_cost = shop.weights[job] > 0 and shop.due[job] < np.inf
            least_weight = min(least_weight, shop.weights[job] if can_cost else np.inf)
            _insert(queue, dates, count, job, max(shop.due[job], scratch.soonest[job]) if can_cost else np.inf)
            count += 1
    if least_weight == np.inf:
        return False
    # The others are least late in the order of their dates. Those behind the last job's place move up by one.
    behind = scratch.alone
    behind[count - 1] = ahead = 0.0
    for place in range(count - 1, 0, -1):
        behind[place - 1] = behind[place] + max(ends[place] - dates[place], 0.0)
    for place in range(count):
        if not _is_covered_as_last(
            shop, front, queue[place], tardiness + least_weight * (ahead + behind[place]), scratch
        ):
            return False
        ahead += max(ends[place + 1] - dates[place], 0.0)
    return True


@helper
def _is_covered_as_last(shop: Shop, front: Floats, job: int, tardiness: float, scratch: Scratch) -> bool:
    makespan = scratch.as_last[job]
    later = max(makespan - max(shop.due[job], scratch.soonest[job]), 0.0)
    return _is_covered(front, makespan, tardiness + shop.weights[job] * later)


@helper
def _insert(queue: Integers, dates: Floats, count: int, job: int, date: float) -> None:
    """Add a job to the first `count`, which are sorted by date."""
    place = count
    while place > 0 and dates[place - 1] > date:
        queue[place], dates[place] = queue[place - 1], dates[place - 1]
        place -= 1
    queue[place], dates[place] = job, date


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
    members = 0
    for job in prefix:
        members |= 1 << job
    chain, newest = ((members * _HASH_FACTOR) >> 30) & (rows - 1), heads[rows]
    entry = heads[chain]
    while entry > max(newest - rows, 0):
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
