"""The order at large, from the relaxation of a line to a single machine.

A chain moves a job by a few places at a time, so in a large shop it cannot mend where jobs stand roughly. On one
machine that is cheap. A pass gives the price of a delay at each position, and with it what any job would cost anywhere:
the price of its own length, and its lateness. In each round some jobs move to their cheapest places at once.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.breeding import draw
from ampmoga_torch.kernels.numba_backend.evolution.merge import count_up_to
from ampmoga_torch.kernels.numba_backend.step import plain_end, with_cost
from ampmoga_torch.kernels.numba_backend.threads import share, thread_count
from ampmoga_torch.kernels.sweep import Means
from ampmoga_torch.problem.instance import Instance

_ROUNDS = 60
_MOVERS = 0.12  # the share of the jobs that move in the first round. Prices lag behind them, so it falls to zero
_PLACES = 12  # that a job tries all along the sequence, beside the last one at which it is on time
_DUE_SOFTNESS = 24  # the stretch of operations around its due date over which a job comes to pay
_IDLING = 1.02  # the time that a job takes up in a well-fitted line, over its mean operation
_PASSAGE = 1.8  # the time that a job spends at a machine, with waiting, over a mean operation
_COST_PER_RATE = 0.4  # the second objective's weight in the middle of the front, over the mean rate
_LEAST_RATE = 1e-9  # without rates, any weight gives the same order


class _Jobs(NamedTuple):
    """[n] each, on the single machine."""

    times: Floats
    rates: Floats
    due: Floats
    weights: Floats


def improved_at_large(instance: Instance, orders: Tensor, shares: Tensor) -> Tensor:
    """Better `orders` [B, n] of a plain shop without releases, which lean to the second objective by `shares` [B]."""
    times, rates = (_IDLING * each / instance.n_machines for each in (instance.work, instance.job_rates))
    passage = _PASSAGE * instance.n_machines
    due = (instance.cost_from - passage * times.mean()) / (1 + passage * rates.mean())
    weights = instance.weights / (Means.of(instance).weight or 1)
    jobs = _Jobs._make(each.numpy().copy() for each in (times, rates, due, weights))
    cost_weights = _COST_PER_RATE * max(instance.mean_rate, _LEAST_RATE) * (shares / (1.001 - shares)).numpy()
    improved = orders.numpy().copy()
    share(_improve, len(orders), 10 * _ROUNDS * improved.size, thread_count(), jobs, cost_weights, improved)
    return torch.from_numpy(improved).where(shares[:, None] > 0, orders)


@kernel
def _improve(first: int, last: int, jobs: _Jobs, cost_weights: Floats, orders: Integers) -> None:
    count = orders.shape[1]
    ends, prices = np.empty(count), np.empty(count)
    targets, starts, spare = np.empty(count, np.int64), np.empty(count + 1, np.int64), np.empty(count, np.int64)
    for row in range(first, last):
        order, cost_weight = orders[row], cost_weights[row]
        for nth in range(_ROUNDS):
            _price_delays(jobs, order, cost_weight, ends, prices)
            movers = _MOVERS * (1 - nth / _ROUNDS)
            for position, job in enumerate(order):
                targets[position], luck = position, draw(nth, job) / movers
                if luck < 1:
                    targets[position] = _cheapest_place(jobs, job, position, cost_weight, ends, prices, luck)
            _sort_by_counting(order, targets, starts, spare)


@helper
def _price_delays(jobs: _Jobs, order: Integers, cost_weight: float, ends: Floats, prices: Floats) -> None:
    """Fill the `ends` [n] by position, and the `prices` [n]: the weighted sum's derivatives by them."""
    clock = mean_time = mean_rate = 0.0
    for position, job in enumerate(order):
        clock = ends[position] = plain_end(clock, clock, 1 + jobs.rates[job], jobs.times[job])
        mean_time, mean_rate = mean_time + jobs.times[job] / len(order), mean_rate + jobs.rates[job] / len(order)
    price = 1.0
    for position in range(len(order) - 1, -1, -1):
        job, end = order[position], ends[position]
        paying = 0.5 + (end - jobs.due[job]) / (_DUE_SOFTNESS * (mean_time + mean_rate * end))
        prices[position] = price + cost_weight * jobs.weights[job] * min(max(paying, 0.0), 1.0)
        price = prices[position] * (1 + jobs.rates[job])


@helper
def _cheapest_place(
    jobs: _Jobs, job: int, position: int, cost_weight: float, ends: Floats, prices: Floats, luck: float
) -> int:
    """Of its own `position`, the last one at which the `job` is on time, and some that are evenly spread by `luck`."""
    on_time = max(count_up_to(ends[:, None], len(ends), jobs.due[job]) - 1, 0)
    best, least = position, np.inf
    for nth in range(-2, _PLACES):
        place = int((nth + luck) * len(ends) / _PLACES)
        if nth < 0:
            place = position if nth == -2 else on_time
        delay = prices[place] * (jobs.times[job] + jobs.rates[job] * ends[place])
        cost = with_cost(delay, ends[place], jobs.due[job], cost_weight * jobs.weights[job])
        if cost < least:
            best, least = place, cost
    return best


@helper
def _sort_by_counting(order: Integers, targets: Integers, starts: Integers, spare: Integers) -> None:
    """Sort the `order` [n] by the `targets` [n] of its positions. Equal ones keep their turn."""
    for place in range(len(starts)):
        starts[place] = 0
    for position, target in enumerate(targets):
        starts[target + 1] += 1
        spare[position] = order[position]
    for place in range(len(order)):
        starts[place + 1] += starts[place]
    for position, target in enumerate(targets):
        order[starts[target]] = spare[position]
        starts[target] += 1
