"""Annealing in a hybrid shop. A move changes who overtakes whom in all that follows, so every try runs to the end."""

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.merge import Fronts
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import LANES
from ampmoga_torch.kernels.numba_backend.rich import heaps, hybrid
from ampmoga_torch.kernels.numba_backend.rich.heaps import new_heaps
from ampmoga_torch.kernels.numba_backend.rich.hybrid import new_floor, pass_shop
from ampmoga_torch.kernels.numba_backend.rich.moves import (
    COST,
    MAKESPAN,
    VALUE,
    Walkers,
    draw_spans,
    first_place,
    note_tries,
    take_best,
    tolerance,
    write_same,
    write_tries,
)
from ampmoga_torch.kernels.numba_backend.rich.vectors import copy_lanes
from ampmoga_torch.kernels.torch_backend.rich.moves import LATEST_SHARE
from ampmoga_torch.kernels.torch_backend.rich.tables import Tables


@kernel
def sweep(first_walker: int, last_walker: int, shop: Tables, fronts: Fronts, walkers: Walkers, moves: int) -> None:
    """In any hybrid shop. Move -1 only finds the walker's own value."""
    jobs = walkers.sequences.shape[1]
    tries, spans, scores = np.empty((jobs, LANES), np.int64), np.empty((LANES, 2), np.int64), np.empty((3, LANES))
    floor, machines = new_floor(shop, jobs), min(shop.first_unit[-1] - shop.first_unit[-2], jobs)
    for walker in range(first_walker, last_walker):
        sequence, key, value = walkers.sequences[walker], walkers.keys[walker], np.inf
        for move in range(-1, moves):
            first = first_place(key, move, jobs, True) if move >= 0 else jobs
            write_same(sequence, 0, first, tries)
            if move >= 0:
                draw_spans(shop, sequence, key, move, first, spans)
                write_tries(sequence, first, jobs, spans, tries)
            pass_shop(shop, tries, floor)
            for lane in range(LANES):
                makespan, cost = floor.totals[hybrid.MAKESPAN, lane], floor.totals[hybrid.COST, lane]
                latest = floor.totals[hybrid.LATEST, lane] / machines
                _score(scores, lane, walkers.weights[walker], makespan, cost, latest)
            value = _settle(walkers, walker, fronts, move, first, tries, scores, value)


@kernel
def sweep_heaps(
    first_walker: int, last_walker: int, shop: Tables, fronts: Fronts, walkers: Walkers, moves: int
) -> None:
    """The same where `heaps` applies. The steps before a move's first place are taken once, and kept as its head."""
    jobs, units = walkers.sequences.shape[1], len(shop.rows)
    tries, spans, scores = np.empty((jobs, LANES), np.int64), np.empty((LANES, 2), np.int64), np.empty((3, LANES))
    head, trial, no_finishes = new_heaps(units), new_heaps(units), np.empty((0, LANES))
    machines = shop.first_unit[-1] - shop.first_unit[-2]
    for walker in range(first_walker, last_walker):
        sequence, key, value, known = walkers.sequences[walker], walkers.keys[walker], np.inf, jobs
        for move in range(-1, moves):
            first = first_place(key, max(move, 0), jobs, True)
            if first < known:
                heaps.clear(shop, head)
                known = 0
            write_same(sequence, known, first if move >= 0 else jobs, tries)
            heaps.step(shop, tries, known, first, head, no_finishes)
            known = first
            if move >= 0:
                draw_spans(shop, sequence, key, move, first, spans)
                write_tries(sequence, first, jobs, spans, tries)
            copy_lanes(head.ends, trial.ends)
            copy_lanes(head.tags, trial.tags)
            heaps.step(shop, tries, first, jobs + units, trial, no_finishes)
            for lane in range(LANES):
                makespan, cost = trial.ends[heaps.MAKESPAN, lane], trial.ends[heaps.COST, lane]
                _score(scores, lane, walkers.weights[walker], makespan, cost, trial.ends[heaps.LATEST, lane] / machines)
            value = _settle(walkers, walker, fronts, move, first, tries, scores, value)


@helper
def _score(scores: Floats, lane: int, weights: Floats, makespan: float, cost: float, mean_latest: float) -> None:
    scores[MAKESPAN, lane], scores[COST, lane] = makespan, cost
    scores[VALUE, lane] = weights[0] * ((1 - LATEST_SHARE) * makespan + LATEST_SHARE * mean_latest) + weights[1] * cost


@helper
def _settle(
    walkers: Walkers, walker: int, fronts: Fronts, move: int, first: int, tries: Integers, scores: Floats, value: float
) -> float:
    """End the move of a walker that has this `value`, and return its new one."""
    if move < 0:
        return scores[VALUE, 0]
    note_tries(walkers, walker, fronts, first, tries, scores)
    bar = value + tolerance(walkers, walker, move, first)
    best = take_best(walkers.sequences[walker], first, len(tries), tries, scores[VALUE], bar)
    return scores[VALUE, best] if best >= 0 else value
