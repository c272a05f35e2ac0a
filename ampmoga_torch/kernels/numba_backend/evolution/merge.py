"""Updating the archive, one point at a time."""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Flags, Floats, Integers

REFUSED = -1


class Fronts(NamedTuple):
    """The fields of an `Archive`, as arrays on the same memory."""

    objectives: Floats
    slots: Integers
    store: Integers
    explored: Flags
    size: Integers
    admitted: Integers
    overflowed: Flags
    open: Flags


@kernel
def offer(first: int, last: int, fronts: Fronts, sequences: Integers, objectives: Floats) -> None:
    for run in range(first, last):
        for row in range(sequences.shape[1]):
            slot = admit(fronts, run, objectives[run, row, 0], objectives[run, row, 1])
            if slot != REFUSED:
                for place in range(sequences.shape[2]):
                    fronts.store[run, slot, place] = sequences[run, row, place]


@helper
def count_up_to(front: Floats, size: int, makespan: float) -> int:
    """How many of the first `size` points of `front` [K, 2] have at most this makespan."""
    low, high = 0, size
    while low < high:
        middle = (low + high) >> 1
        if front[middle, 0] <= makespan:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def admit(fronts: Fronts, run: int, makespan: float, tardiness: float) -> int:
    """Enter a point unless one as good is held. Return the slot that its sequence must go to, or `REFUSED`."""
    front, slots, size = fronts.objectives[run], fronts.slots[run], fronts.size[run]
    place = count_up_to(front, size, makespan)
    if not fronts.open[run] or (place > 0 and front[place - 1, 1] <= tardiness):
        return REFUSED
    if place > 0 and front[place - 1, 0] == makespan:
        place -= 1
    beaten = 0
    while place + beaten < size and front[place + beaten, 1] >= tardiness:
        beaten += 1
    if beaten == 0:
        _open_gap(front, slots, size, place)
    for _ in range(beaten - 1):
        _close_gap(front, slots, size, place)
        size -= 1
    size += beaten == 0
    front[place, 0], front[place, 1] = makespan, tardiness
    slot = slots[place]
    if size == len(front):
        fronts.overflowed[run] = True
        crowded = _most_crowded(front)
        _close_gap(front, slots, size, crowded)
        size -= 1
        if crowded == place:
            return REFUSED
    fronts.size[run] = size
    fronts.admitted[run] += 1
    fronts.explored[run, slot] = False
    return slot


@helper
def _open_gap(front: Floats, slots: Integers, size: int, place: int) -> None:
    free = slots[size]
    for to in range(size, place, -1):
        front[to, 0], front[to, 1], slots[to] = front[to - 1, 0], front[to - 1, 1], slots[to - 1]
    slots[place] = free


@helper
def _close_gap(front: Floats, slots: Integers, size: int, place: int) -> None:
    freed = slots[place]
    for to in range(place, size - 1):
        front[to, 0], front[to, 1], slots[to] = front[to + 1, 0], front[to + 1, 1], slots[to + 1]
    front[size - 1, 0], front[size - 1, 1], slots[size - 1] = np.inf, np.inf, freed


@helper
def _most_crowded(front: Floats) -> int:
    wide, high = 1 / (front[-1, 0] - front[0, 0]), 1 / (front[0, 1] - front[-1, 1])
    crowded, least = 1, np.inf
    for place in range(1, len(front) - 1):
        gap = (front[place + 1, 0] - front[place - 1, 0]) * wide + (front[place - 1, 1] - front[place + 1, 1]) * high
        if gap < least:
            crowded, least = place, gap
    return crowded
