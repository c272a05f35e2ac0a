"""Annealing in a line, at a cost per move that hardly grows with the number of jobs.

Tries start from the exact state before their first place and run only a little past their last. What the machines'
clocks then mean for the rest is priced by the slope of the walker's weighted sum, found once in each pass.
"""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.merge import Fronts
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import LANES
from ampmoga_torch.kernels.numba_backend.rich import line
from ampmoga_torch.kernels.numba_backend.rich.line import FINISH, FREE, WAIT, pass_jobs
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
from ampmoga_torch.kernels.numba_backend.rich.rules import routine, stage_count, working_time
from ampmoga_torch.kernels.torch_backend.rich.tables import COST_FROM, FIELDS, ORIGIN, RATE, TIME, WEIGHT, Tables

_SOFT_WAIT = 1.4  # over so many operations' time, a delay passes from a job's own path to its machine's
_SOFT_LATENESS = 8.0  # and over so many, a job passes from being on time to being late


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
    states, prices = np.empty((2, stages + 1, FIELDS, LANES)), np.empty((jobs + 1, stages + 1))
    head, trial = states[0], states[1]
    for walker in range(first_walker, last_walker):
        sequence, weights, key = walkers.sequences[walker], walkers.weights[walker], walkers.keys[walker]
        known, value, is_exact = jobs, 0.0, False
        for move in range(moves):
            first = first_place(key, move, jobs, False)
            if first < known:
                _find_prices(shop, sequence, weights, tries, trial, prices)
                _score(trial, weights, prices, jobs, scores)
                note_tries(walkers, walker, fronts, 0, tries, scores)
                line.clear(shop, head)
                known, value, is_exact = 0, scores[VALUE, 0], True
            write_same(sequence, known, first, tries)
            pass_jobs(shop, tries, known, first, head)
            known = first

            end = draw_spans(shop, sequence, key, move, first, spans) + horizon.beyond
            end = jobs if jobs - end <= horizon.rest else end
            compares = end < jobs or not is_exact
            if compares:  # the last lane tries the sequence as it is
                spans[-1, 0] = spans[-1, 1] = first
            write_tries(sequence, first, end, spans, tries)
            for index in range(head.size):
                trial.flat[index] = head.flat[index]
            pass_jobs(shop, tries, first, end, trial)
            _score(trial, weights, prices, end, scores)
            if end == jobs:
                note_tries(walkers, walker, fronts, first, tries, scores)

            if compares:
                value, scores[VALUE, -1] = scores[VALUE, -1], np.inf
            best = take_best(sequence, first, end, tries, scores[VALUE], value + tolerance(walkers, walker, move))
            value, is_exact = scores[VALUE, best] if best >= 0 else value, end == jobs


@routine
def _score(state: Floats, weights: Floats, prices: Floats, end: int, scores: Floats) -> None:
    """Fill `scores` from the `state` before place `end`. Short of the sequence's end, only differences count."""
    for lane in range(LANES):
        makespan, cost = state[-1, line.MAKESPAN, lane], state[-1, line.COST, lane]
        rest = weights[0] * makespan if end == len(prices) - 1 else 0.0
        for stage in range(len(state) - 1 if end < len(prices) - 1 else 0):
            rest += prices[end, stage] * state[stage, FREE, lane]
        scores[MAKESPAN, lane], scores[COST, lane], scores[VALUE, lane] = makespan, cost, rest + weights[1] * cost


@routine
def _find_prices(
    shop: Tables, sequence: Integers, weights: Floats, tries: Integers, state: Floats, prices: Floats
) -> None:
    """Run `sequence` through the line, and fill `prices` [n + 1, m + 1].

    They say how much the weighted sum grows with the time at which a machine is free for the job at each place. On
    the way there a row holds how long that job waits at each stage, and its finish. Pauses are overlooked.
    """
    jobs, stages = len(sequence), stage_count(shop)
    line.clear(shop, state)
    write_same(sequence, 0, jobs, tries)
    for place in range(jobs):
        pass_jobs(shop, tries, place, place + 1, state)
        for stage in range(stages):
            prices[place, stage] = state[stage, WAIT, 0]
        prices[place, stages] = state[stages, FINISH, 0]
    for stage in range(stages):
        prices[jobs, stage] = weights[0] * (state[stage, FREE, 0] == state[stages, line.MAKESPAN, 0])

    for place in range(jobs - 1, -1, -1):
        job, finish = shop.jobs[sequence[place]], prices[place, stages]
        length = _mean_operation(job, finish)
        late = _soft_step(finish - job[stages, COST_FROM], _SOFT_LATENESS * length)
        own = weights[1] * job[stages, WEIGHT] * late  # the price of this job's delay
        for stage in range(stages - 1, -1, -1):
            price = prices[place + 1, stage]
            if job[stage, TIME] >= 0:
                both = (own + price) * (1 + job[stage, RATE])
                price = both * _soft_step(prices[place, stage], _SOFT_WAIT * length)
                own = both - price
            prices[place, stage] = price


@helper
def _mean_operation(job: Floats, start: float) -> float:
    work = count = 0.0
    for stage in range(len(job) - 1):
        if job[stage, TIME] >= 0:
            work, count = work + working_time(start, job[stage, TIME], job[stage, RATE], job[stage, ORIGIN]), count + 1
    return max(work / count, 1e-100)


@helper
def _soft_step(value: float, width: float) -> float:
    """From 0 to 1 over the `width` around 0."""
    return min(max(0.5 + value / width, 0.0), 1.0)
