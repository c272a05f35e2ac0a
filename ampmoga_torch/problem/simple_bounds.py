"""Lower bounds on both objectives that must never improve: the scale of stored hypervolumes rests on them."""

import numpy as np

from ampmoga_torch.problem.bounds import one_machine_order
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.timetable import finish_alone, total_cost
from ampmoga_torch.problem.validation import Floats


def simple_bounds(instance: Instance) -> Floats:
    """The objectives [2] that no order beats, from each job alone in the shop and each stage alone.

    Setups, lags and downtime only delay, so the stages leave them out.
    """
    finish = finish_alone(instance)
    cost = total_cost(instance, finish).item()
    if instance.objective == "flow_time":
        cost = max(cost, _stage_flow_times(instance).max())
    return np.array([max(finish.max().item(), _stage_ends(instance).max()), cost])


def _stage_ends(instance: Instance) -> Floats:
    """The earliest end [m] of each stage that never waits.

    A single machine takes its jobs by rising time over rate. That is no bound for several machines, or for rates that
    are capped or count from the release, so there the rates are left out.
    """
    times, parallel = instance.times.numpy(), instance.parallel.numpy()
    rates = instance.rates.numpy() * ((parallel == 1) & instance.features.isdisjoint({"from_release", "cap"}))
    order = one_machine_order(times.T, rates.T).T.copy()  # row by row in memory, or the sums round differently
    growth = np.cumprod(1 + np.take_along_axis(rates, order, axis=0), axis=0)
    return growth[-1] * (np.take_along_axis(times, order, axis=0) / growth).sum(axis=0) / parallel


def _stage_flow_times(instance: Instance) -> Floats:
    """The flow time [m] if each stage were one machine as fast as all of its own, taking jobs by time over weight."""
    times, weights = instance.times.numpy() / instance.parallel.numpy(), instance.weights.numpy()
    order = one_machine_order(times.T, np.broadcast_to(weights, times.T.shape)).T
    ends = np.take_along_axis(times, order, axis=0).cumsum(axis=0)
    return (weights[order] * ends).sum(axis=0) - weights @ instance.release.numpy()
