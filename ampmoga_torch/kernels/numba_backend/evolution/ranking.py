"""NSGA-II's order of merit in O(N log N)."""

import numpy as np

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.sorting import sort_rows


@kernel
def crowded_order(first: int, last: int, objectives: Floats, orders: Integers) -> None:
    count = objectives.shape[1]
    makespan, tardiness, ranks, crowding, least = np.empty((5, count))
    spare = np.empty(count, np.int64)
    for run in range(first, last):
        order = orders[run]
        for row in range(count):
            order[row], makespan[row], tardiness[row] = row, objectives[run, row, 0], objectives[run, row, 1]
        sort_rows(order, makespan, tardiness, spare)
        _rank(order, makespan, tardiness, least, ranks)
        sort_rows(order, ranks, ranks, spare)
        start = 0
        for end in range(1, count + 1):
            if end == count or ranks[order[end]] != ranks[order[start]]:
                if ranks[order[start]] < count:
                    _measure_crowding(order[start:end], makespan, tardiness, crowding)
                    sort_rows(order[start:end], crowding, crowding, spare)
                start = end


@helper
def _rank(order: Integers, makespan: Floats, tardiness: Floats, least: Floats, ranks: Floats) -> None:
    """By rising makespan, each point joins the first front whose `least` tardiness so far it beats."""
    fronts, previous = 0, order[0]
    for row in order:
        if row != previous and makespan[row] == makespan[previous] and tardiness[row] == tardiness[previous]:
            ranks[row] = len(order)
            continue
        low, high = 0, fronts
        while low < high:
            middle = (low + high) >> 1
            if least[middle] <= tardiness[row]:
                low = middle + 1
            else:
                high = middle
        ranks[row], least[low], fronts, previous = low, tardiness[row], max(fronts, low + 1), row


@helper
def _measure_crowding(front: Integers, makespan: Floats, tardiness: Floats, crowding: Floats) -> None:
    """Minus the crowding distance, so that the loneliest point sorts first."""
    wide, high = makespan[front[-1]] - makespan[front[0]], tardiness[front[-1]] - tardiness[front[0]]
    crowding[front[0]] = crowding[front[-1]] = -np.inf
    for place in range(1, len(front) - 1):
        left, right = front[place - 1], front[place + 1]
        gap = (makespan[right] - makespan[left]) / wide + (tardiness[right] - tardiness[left]) / high
        crowding[front[place]] = -gap
