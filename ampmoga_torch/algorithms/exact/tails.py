"""Lower bounds on all that follows a prefix, for every set of jobs, by dynamic programming.

A completion time is the longest of all chains of operations, and a chain enters each job on one machine and leaves it
on the same or a later one. Picture a game on a single chain: one player picks the next job, and the other the machine
on which the chain leaves it. The first player sees where the chain is, which no real order does, so the game's value is
a lower bound. It depends only on the jobs done, the machine and its time. The table holds a line in that time below it.
"""

import numpy as np

from ampmoga_torch.algorithms.exact.layout import GOALS, OFFSET, SLOPE, Shop, Tails
from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.problem.step import complete
from ampmoga_torch.problem.validation import Floats

_complete = helper(complete)
_EARLIEST = (0, OFFSET)  # where a set's row keeps its earliest times until its lines are drawn


@kernel
def fill(shop: Shop, tails: Tails, first: int, last: int) -> None:
    """Do tasks `first..last-1` of `2 * len(lines)`: earliest times by rising set, then lines by falling set."""
    sets = len(tails.lines)
    scratch = np.empty((4, GOALS))
    for task in range(first, last):
        if task < sets:
            _note_earliest(shop, tails.lines, task)
        else:
            for machine in range(shop.times.shape[1]):
                _draw_lines(shop, tails, 2 * sets - 1 - task, machine, scratch)


@helper
def _note_earliest(shop: Shop, lines: Floats, done: int) -> None:
    """No order of the jobs `done` frees a machine before the time noted for it."""
    jobs, machines = shop.times.shape
    earliest = lines[done, :, _EARLIEST[0], _EARLIEST[1]]
    for machine in range(machines):
        earliest[machine] = np.inf if done else 0.0
    for job in range(jobs):
        if done >> job & 1:
            before, clock = lines[done ^ 1 << job, :, _EARLIEST[0], _EARLIEST[1]], shop.release[job]
            for machine in range(machines):
                if shop.skips[job, machine]:
                    earliest[machine] = min(earliest[machine], before[machine])
                    continue
                clock = _complete(max(clock, before[machine]), shop.growth[job, machine], shop.times[job, machine])
                earliest[machine] = min(earliest[machine], clock)


@helper
def _draw_lines(shop: Shop, tails: Tails, done: int, machine: int, scratch: Floats) -> None:
    """The least value at the earliest time and the least slope make a line below those of all next jobs."""
    lines, is_whole = tails.lines[done, machine], done == len(tails.lines) - 1
    earliest = lines[_EARLIEST]
    least_value, least_slope, value, slope = scratch[0], scratch[1], scratch[2], scratch[3]
    for goal in range(GOALS):
        least_slope[goal] = tails.goals[goal, 0] if is_whole else np.inf
        least_value[goal] = tails.goals[goal, 0] * earliest if is_whole else np.inf
    for job in range(len(shop.times)):
        if not done >> job & 1:
            if shop.skips[job, machine]:
                _pass_by(shop, tails, done, job, machine, earliest, value, slope)
            else:
                _play(shop, tails, done, job, machine, earliest, value, slope)
            for goal in range(GOALS):
                least_value[goal] = min(least_value[goal], value[goal])
                least_slope[goal] = min(least_slope[goal], slope[goal])
    for goal in range(GOALS):
        lines[goal, SLOPE], lines[goal, OFFSET] = least_slope[goal], least_value[goal] - least_slope[goal] * earliest


@helper
def _play(
    shop: Shop, tails: Tails, done: int, job: int, entry: int, clock: float, value: Floats, slope: Floats
) -> None:
    """Each goal's `value` and `slope` at the time `clock`, if `job` comes next and the chain enters it on `entry`."""
    after, growth = tails.lines[done | 1 << job], 1.0
    if shop.release[job] > clock:
        clock, growth = shop.release[job], 0.0
    for goal in range(GOALS):
        value[goal] = -np.inf
    for machine in range(entry, len(after)):
        if shop.skips[job, machine]:
            continue
        clock = _complete(clock, shop.growth[job, machine], shop.times[job, machine])
        growth *= shop.growth[job, machine]
        for goal in range(GOALS):
            here = after[machine, goal, SLOPE] * clock + after[machine, goal, OFFSET]
            slope[goal] = after[machine, goal, SLOPE] * growth if here > value[goal] else slope[goal]
            value[goal] = max(value[goal], here)
    if clock > shop.due[job]:
        for goal in range(GOALS):
            cost = tails.goals[goal, 1] * shop.weights[job]
            value[goal] += cost * (clock - shop.due[job])
            slope[goal] += cost * growth


@helper
def _pass_by(
    shop: Shop, tails: Tails, done: int, job: int, entry: int, clock: float, value: Floats, slope: Floats
) -> None:
    """As `_play`, for a job that skips `entry`: the chain stays there, and the job costs as much as on its own."""
    after, finish = tails.lines[done | 1 << job, entry], shop.release[job]
    for machine in range(shop.times.shape[1]):
        finish = _complete(finish, shop.growth[job, machine], shop.times[job, machine])
    cost = shop.weights[job] * max(finish - shop.due[job], 0.0)
    for goal in range(GOALS):
        slope[goal] = after[goal, SLOPE]
        value[goal] = slope[goal] * clock + after[goal, OFFSET] + tails.goals[goal, 1] * cost
