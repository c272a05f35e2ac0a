"""Annealing in a line, at a cost per move that hardly grows with the number of jobs.

Tries start from the exact state before their first place, and run only a little past their last. From there on they
are judged by the `outlook`. Each pass through the sequence begins with an exact evaluation.
"""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats
from ampmoga_torch.kernels.numba_backend.evolution.merge import Fronts
from ampmoga_torch.kernels.numba_backend.jit import kernel
from ampmoga_torch.kernels.numba_backend.lanes import LANES
from ampmoga_torch.kernels.numba_backend.rich import line
from ampmoga_torch.kernels.numba_backend.rich.line import FREE, pass_jobs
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
from ampmoga_torch.kernels.numba_backend.rich.outlook import OFFSET, PRICE, SLOPE, look_ahead
from ampmoga_torch.kernels.numba_backend.rich.rules import routine, stage_count
from ampmoga_torch.kernels.numba_backend.rich.vectors import copy_lanes
from ampmoga_torch.kernels.torch_backend.rich.tables import Tables


class Horizon(NamedTuple):
    """A try runs so many jobs `beyond` the move's last place, or to the end if no more than `rest` would be left."""

    beyond: int
    rest: int


@kernel
def sweep(
    first_walker: int, last_walker: int, shop: Tables, fronts: Fronts, walkers: Walkers, moves: int, horizon: Horizon
) -> None:
    jobs, stages = walkers.sequences.shape[1], stage_count(shop)
    tries, spans, scores = np.empty((jobs, LANES), np.int64), np.empty((LANES, 2), np.int64), np.empty((3, LANES))
    head, trial, outlook = line.new_state(stages), line.new_state(stages), np.zeros((jobs + 1, stages + 1, 3))
    for stage in range(stages):
        outlook[jobs, stage, SLOPE] = 1.0
    for walker in range(first_walker, last_walker):
        sequence, weights, key = walkers.sequences[walker], walkers.weights[walker], walkers.keys[walker]
        known, changed, value, is_exact = (
            jobs,
            0,
            0.0,
            False,
        )  # `head` is before `known`; `outlook` holds from `changed`
        for move in range(moves):
            first = first_place(key, move, jobs, False)
            if first < known:
                line.clear(shop, head)
                copy_lanes(head, trial)
                known = changed = 0
                write_same(sequence, known, jobs, tries)
                look_ahead(shop, tries, known, jobs, trial, outlook)
                _score(trial, weights, outlook, jobs, scores)
                note_tries(walkers, walker, fronts, known, tries, scores)
                value, is_exact = scores[VALUE, 0], True
            write_same(sequence, known, first, tries)
            pass_jobs(shop, tries, known, first, head)
            known = first

            end = draw_spans(shop, sequence, key, move, first, spans) + horizon.beyond
            end = jobs if jobs - end <= horizon.rest else end
            if end < changed:
                copy_lanes(head, trial)
                write_same(sequence, first, changed, tries)
                look_ahead(shop, tries, first, changed, trial, outlook)
                changed = first
            compares = end < jobs or not is_exact
            if compares:  # the last lane tries the sequence as it is
                spans[-1, 0], spans[-1, 1] = first, first
            write_tries(sequence, first, end, spans, tries)
            copy_lanes(head, trial)
            pass_jobs(shop, tries, first, end, trial)
            _score(trial, weights, outlook, end, scores)
            if end == jobs:
                note_tries(walkers, walker, fronts, first, tries, scores)

            if compares:
                value, scores[VALUE, -1] = scores[VALUE, -1], np.inf
            best = take_best(
                sequence, first, end, tries, scores[VALUE], value + tolerance(walkers, walker, move, first)
            )
            if best >= 0:
                value, changed = scores[VALUE, best], max(changed, spans[best, 1] + 1)
            is_exact = end == jobs


@routine
def _score(state: Floats, weights: Floats, outlook: Floats, end: int, scores: Floats) -> None:
    """Fill `scores` from the `state` before place `end`. Short of the sequence's end, only differences count."""
    for lane in range(LANES):
        makespan, cost = 0.0, state[-1, line.COST, lane]
        for stage in range(len(state) - 1):
            clock, ahead = state[stage, FREE, lane], outlook[end, stage]
            makespan, cost = max(makespan, ahead[SLOPE] * clock + ahead[OFFSET]), cost + ahead[PRICE] * clock
        scores[MAKESPAN, lane], scores[COST, lane] = makespan, cost
        scores[VALUE, lane] = weights[0] * makespan + weights[1] * cost
