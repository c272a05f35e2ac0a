"""The moves of `torch_backend/rich/moves.py`, a try to a lane, and what walkers find by them."""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.merge import Fronts, count_up_to
from ampmoga_torch.kernels.numba_backend.jit import helper
from ampmoga_torch.kernels.numba_backend.lanes import LANES
from ampmoga_torch.kernels.numba_backend.rich.rules import family_of, routine
from ampmoga_torch.kernels.torch_backend.evolution.random import FIRST_MULTIPLIER, GOLDEN, SECOND_MULTIPLIER
from ampmoga_torch.kernels.torch_backend.rich.moves import (
    BLOCKS,
    DISTANCE,
    DRAWS,
    EXTRA,
    EXTRA_JOBS,
    FIRST_TRY,
    KIND,
    REACH,
    SPAN,
    SWAPS,
    TOLERANCE,
)
from ampmoga_torch.kernels.torch_backend.rich.tables import Tables

MAKESPAN, COST, VALUE = range(3)  # the rows of a move's scores [3, LANES]


class Walkers(NamedTuple):
    """B walkers of all runs: `sequences` [B, n], `weights` [B, 2], `heats` [B, n] and random `keys` [B].

    Each notes up to K `finds` [B, K, n] that its run's archive lacks. Their `points` [B, K, 2] are else infinite.
    """

    sequences: Integers
    weights: Floats
    heats: Floats
    keys: Integers
    finds: Integers
    points: Floats


@helper
def draw(key: int, move: int, number: int) -> float:
    """One of a move's random numbers; the last of move -1 is the first of the stream."""
    bits = np.uint64(key + (1 + move * DRAWS + number) * GOLDEN)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(FIRST_MULTIPLIER)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(SECOND_MULTIPLIER)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@helper
def first_place(key: int, move: int, jobs: int, is_hybrid: bool) -> int:
    share = draw(key, -1, DRAWS - 1) + move / jobs
    share -= np.floor(share)
    if is_hybrid:
        share = share * share * (3 - 2 * share)
    return min(int(share * (jobs - 1)), jobs - 2)


@helper
def tolerance(walkers: Walkers, walker: int, move: int, first: int) -> float:
    return -walkers.heats[walker, first] * np.log(1 - draw(walkers.keys[walker], move, TOLERANCE))


@helper
def run_edge(shop: Tables, sequence: Integers, place: int, direction: int) -> int:
    """The last place, in that `direction`, of the run of jobs of one family around `place`."""
    family = family_of(shop, sequence[place])
    while 0 <= place + direction < len(sequence) and family_of(shop, sequence[place + direction]) == family:
        place += direction
    return place


@routine
def draw_spans(shop: Tables, sequence: Integers, key: int, move: int, first: int, spans: Integers) -> int:
    """Fill `spans` [LANES, 2] with each try's cut and last place, and return the first place behind them all."""
    jobs, end = len(sequence), first
    reach = min(REACH / (1 - draw(key, move, SPAN)), jobs - 1 - first)
    for lane in range(LANES):
        own = FIRST_TRY + 3 * lane
        last, kind = first + 1 + int(draw(key, move, own + DISTANCE) * reach), draw(key, move, own + KIND)
        forwards = kind < (1 + SWAPS) / 2
        cut = first if kind < SWAPS else first + 1 if forwards else last
        extra = draw(key, move, own + EXTRA) if len(shop.setups) > 1 else 1.0
        if kind >= SWAPS and extra < BLOCKS:
            more, block_last = int(extra / BLOCKS * EXTRA_JOBS), run_edge(shop, sequence, last, 1)
            if forwards:
                block_cut = run_edge(shop, sequence, min(first + more, jobs - 1), 1) + 1
            else:
                block_cut = run_edge(shop, sequence, max(last - more, 0), -1)
            if first < block_cut <= block_last:
                cut, last = block_cut, block_last
        spans[lane, 0], spans[lane, 1], end = cut, last, max(end, last + 1)
    return end


@helper
def write_same(sequence: Integers, first: int, last: int, tries: Integers) -> None:
    """Put the jobs from place `first` to before `last` into all lanes of `tries` [n, LANES]."""
    for place in range(np.uint64(first), np.uint64(last)):
        job = sequence[place]
        for lane in range(LANES):
            tries[place, lane] = job


@routine
def write_tries(sequence: Integers, first: int, end: int, spans: Integers, tries: Integers) -> None:
    """Write the neighbours into `tries` [n, LANES], from place `first` to before `end`."""
    write_same(sequence, first, end, tries)
    for lane in range(LANES):
        cut, last = spans[lane, 0], spans[lane, 1]
        if cut == first:
            tries[first, lane], tries[last, lane] = sequence[last], sequence[first]
            continue
        for place in range(cut, last + 1):
            tries[np.uint64(place - cut + first), lane] = sequence[np.uint64(place)]
        for place in range(first, cut):
            tries[np.uint64(place + last + 1 - cut), lane] = sequence[np.uint64(place)]


@helper
def take_best(sequence: Integers, first: int, end: int, tries: Integers, values: Floats, bar: float) -> int:
    """Go to the first of the tries with the least of `values` [LANES], if that is below the `bar`: its lane, or -1."""
    best = -1
    for lane in range(LANES):
        if values[lane] < bar:
            best, bar = lane, values[lane]
    for place in range(first, end if best >= 0 else first):
        sequence[place] = tries[place, best]
    return best


@routine
def note_tries(walkers: Walkers, walker: int, fronts: Fronts, first: int, tries: Integers, scores: Floats) -> None:
    """Note those of `tries` [n, LANES], written from place `first` on, whose objectives are news."""
    run = walker // (len(walkers.keys) // len(fronts.size))
    front, size = fronts.objectives[run], fronts.size[run]
    for lane in range(LANES):
        makespan, cost = scores[MAKESPAN, lane], scores[COST, lane]
        rival = count_up_to(front, size, makespan) - 1
        if rival >= 0 and front[rival, 1] <= cost:
            continue
        slot = _admit(walkers.points[walker], walkers.weights[walker], makespan, cost)
        for place in range(len(tries) if slot >= 0 else 0):
            walkers.finds[walker, slot, place] = (
                walkers.sequences[walker, place] if place < first else tries[place, lane]
            )


@helper
def _admit(points: Floats, weights: Floats, makespan: float, cost: float) -> int:
    """The slot of a new point among `points` [K, 2], or -1. Without room, the worst under `weights` gives way."""
    for slot in range(len(points)):
        if points[slot, 0] <= makespan and points[slot, 1] <= cost:
            return -1
    chosen, worst = -1, weights[0] * makespan + weights[1] * cost
    for slot in range(len(points)):
        value = weights[0] * points[slot, 0] + weights[1] * points[slot, 1]
        if points[slot, 0] >= makespan and points[slot, 1] >= cost:
            points[slot, 0], points[slot, 1], chosen, worst = np.inf, np.inf, slot, np.inf
        elif value > worst:
            chosen, worst = slot, value
    if chosen >= 0:
        points[chosen, 0], points[chosen, 1] = makespan, cost
    return chosen
