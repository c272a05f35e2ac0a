"""The annealing driver: many sweeps of many chains in one call, as `kernels/sweep.py` describes them.

Chains run in parallel against the archive as it stood. Each keeps the non-dominated neighbours that it meets as
candidates, which are offered afterwards in a fixed order, so the number of threads cannot change the result.
"""

from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.compiling.jit import helper, kernel, routine
from ampmoga_torch.kernels.numba_backend import hybrid_moves, line_moves
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.merge import count_up_to
from ampmoga_torch.kernels.numba_backend.lanes import LANES
from ampmoga_torch.kernels.numba_backend.neighbours import (
    COST,
    CUT,
    END,
    FIRST,
    MAKESPAN,
    VALUE,
    Move,
    Neighbours,
    source_of,
)
from ampmoga_torch.kernels.sweep import COLDEST, Means
from ampmoga_torch.problem.tables import Tables


class Chains(NamedTuple):
    """The arguments of `Kernels.sweep`, with the N chains of all runs one after another."""

    sequences: Integers
    weights: Floats
    temperatures: Floats
    draws: Floats


class Candidates(NamedTuple):
    """Up to K `sequences` [N, K, n] for each chain, and their `points` [N, K, 2], which are else infinite.

    The archive's `fronts` [R, capacity + 1, 2], of `sizes` [R] points, have none as good. K is 0 where moves estimate.
    """

    sequences: Integers
    points: Floats
    fronts: Floats
    sizes: Integers


def _driver(moves: ModuleType) -> Any:
    """The kernel for the `moves` of one kind of shop."""

    @kernel
    def anneal(
        first: int, last: int, shop: Tables, means: Means, chains: Chains, plan: tuple[Any, ...], found: Candidates
    ) -> None:
        width, start, stop, segments, head, horizon, by_taillard = plan
        jobs, work = len(shop.jobs), moves.new_workspace(shop, by_taillard)
        neighbours = Neighbours(np.zeros((3, width + 2 * LANES + 1)), np.zeros((width + 1, 3), np.int64))
        odds, spare = np.empty(width + 1), np.empty(jobs, np.int64)
        for chain in range(first, last):
            sequence, weights = chains.sequences[chain, :horizon], chains.weights[chain]
            for nth, draws in enumerate(chains.draws[chain]):
                moves.prepare(shop, work, means, sequence, weights, start, nth == 0, neighbours)
                right = horizon
                for segment in range(segments - 1, -1, -1):  # backwards, so that each finds its clocks as they were
                    left = start + int((segment + draws[-1] - 0.5) * (stop - start) / segments) if segment else head
                    chosen = -1
                    for origin in range(max(left, start), min(right, stop)):
                        draw = draws[origin - start]
                        move = Move(origin, width, left, right, int(draw * 2.0**53), chosen)
                        count = moves.try_neighbours(shop, work, means, sequence, weights, move, neighbours)
                        if found.points.shape[1]:
                            _keep_candidates(found, chain, sequence, weights, neighbours, count)
                        temperature = max(chains.temperatures[chain] * work.scales[origin], COLDEST)
                        chosen = _draw(neighbours.scores[VALUE], count, temperature, draw, odds)
                        _change(sequence, neighbours.spans[chosen], spare)
                    right = left

    return anneal


anneal_line, anneal_hybrid = _driver(line_moves), _driver(hybrid_moves)


@routine
def _keep_candidates(
    found: Candidates, chain: int, sequence: Integers, weights: Floats, neighbours: Neighbours, count: int
) -> None:
    run, rival = chain // (len(found.points) // len(found.sizes)), 0
    front = found.fronts[run]
    for index in range(count):
        makespan, cost = neighbours.scores[MAKESPAN, index], neighbours.scores[COST, index]
        if front[rival, 0] <= makespan and front[rival, 1] <= cost:
            continue  # the point that beat the last neighbour usually beats the next, which spares the search
        rival = max(count_up_to(front, found.sizes[run], makespan) - 1, 0)
        if front[rival, 0] <= makespan and front[rival, 1] <= cost:
            continue
        slot = _admit(found.points[chain], weights, makespan, cost)
        first, cut, end = neighbours.spans[index, FIRST], neighbours.spans[index, CUT], neighbours.spans[index, END]
        for place in range(len(sequence) if slot >= 0 else 0):
            source = source_of(place, first, cut, end) if first <= place < end else place
            found.sequences[chain, slot, place] = sequence[source]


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


@routine
def _draw(values: Floats, count: int, temperature: float, draw: float, odds: Floats) -> int:
    """One of the first `count` of the `values`, by Boltzmann weights."""
    least, total, coldness = np.inf, 0.0, 1 / temperature
    for index in range(count):
        least = min(least, values[index])
    for index in range(count):
        odds[index] = _exp(max((least - values[index]) * coldness, -40.0))
    for index in range(count):
        total = odds[index] = total + odds[index]
    chosen = 0
    for index in range(count - 1):
        chosen += odds[index] <= draw * total
    return chosen


@helper
def _exp(x: float) -> float:
    """For x from -40 to 0. Unlike a library call, this lets the loop around it take vectors."""
    x /= 256
    power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))
    for _ in range(8):
        power *= power
    return power


@routine
def _change(sequence: Integers, span: Integers, spare: Integers) -> None:
    first, cut, end = span[FIRST], span[CUT], span[END]
    for place in range(first, end):
        spare[place] = sequence[source_of(place, first, cut, end)]
    for place in range(first, end):
        sequence[place] = spare[place]
