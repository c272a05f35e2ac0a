"""Lower bounds on both objectives that must never improve: the scale of stored hypervolumes rests on them."""

import numpy as np

from ampmoga_torch.problem.bounds import Floats, one_machine_order
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.timetable import finish_alone, total_cost


def simple_bounds(instance: Instance) -> Floats:
    """The objectives [2] that no order beats, from each job alone in the shop and each machine alone."""
    times, rates, finish = instance.times.numpy(), instance.rates.numpy(), finish_alone(instance)
    order = one_machine_order(times.T, rates.T).T.copy()  # row by row in memory, or the sums round differently
    growth = np.cumprod(1 + np.take_along_axis(rates, order, axis=0), axis=0)
    machine_ends = growth[-1] * (np.take_along_axis(times, order, axis=0) / growth).sum(axis=0)
    return np.array([max(finish.max().item(), machine_ends.max()), total_cost(instance, finish).item()])
