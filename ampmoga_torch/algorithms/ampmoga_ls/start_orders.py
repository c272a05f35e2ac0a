"""Dispatching rules to begin from. None suits every shop, so the search evaluates them all."""

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import inverse, sort_by
from ampmoga_torch.problem.instance import Instance

_BATCHINGS = (1, 4, 16)  # the numbers of stretches within which families are gathered


def rules_of_thumb(instance: Instance) -> Tensor:
    """[3, n] what a planner does without a search: earliest due date, the file's order, and least work first."""
    keys = instance.due, torch.zeros(instance.n_jobs), (instance.work / instance.weights).nan_to_num()
    return torch.stack([key.argsort(stable=True) for key in keys])


def shop_orders(instance: Instance) -> Tensor:
    """Up to 32 orders [k, n] for both objectives, fitted to the bottleneck and the releases, and gathered by family."""
    loads = (instance.times + instance.fixed_setups) / instance.parallel
    bottleneck = int(loads.sum(0).argmax())
    ranks = _for_makespan(instance, bottleneck)
    if instance.has_cost:
        urgent, short = _ranks(instance.cost_from, instance.work), _ranks(loads.sum(1) / instance.weights)
        ranks += [ranks[-1] + urgent, urgent, 3 * urgent + short, urgent + short, short]
    orders = _once_released(instance, torch.stack(ranks).argsort(stable=True), loads[:, bottleneck])
    if not instance.setups.any():
        return orders
    turns, place = _family_turns(instance)[instance.families][orders], torch.arange(instance.n_jobs).expand_as(orders)
    gathered = [orders.gather(1, sort_by(place * count // instance.n_jobs, turns)) for count in _BATCHINGS]
    return torch.cat([*gathered, orders])


def _for_makespan(instance: Instance, bottleneck: int) -> list[Tensor]:
    """Ranks [n] by Johnson's rule around the `bottleneck`, by Palmer's slope, and with rates by time over rate."""
    times, stages = instance.times, instance.n_machines
    head, tail = times[:, :bottleneck].sum(1), times[:, bottleneck + 1 :].sum(1)
    slope = (times * (stages - 1 - 2 * torch.arange(stages))).sum(1)
    ranks = [_ranks((head >= tail).double(), head.where(head < tail, -tail), -tail), _ranks(slope)]
    return [*ranks, _ranks(instance.work / instance.job_rates)] if instance.has_rates else ranks


def _once_released(instance: Instance, orders: Tensor, loads: Tensor) -> Tensor:
    """`orders` [k, n] with each job put off until the bottleneck, with `loads` [n], has reached its release."""
    turns = loads[orders].cumsum(1) + instance.release.min()
    return orders.gather(1, torch.maximum(turns, instance.release[orders]).argsort(stable=True))


def _family_turns(instance: Instance) -> Tensor:
    """[F] where each family stands in a tour that always goes on to the one with the shortest setups."""
    setups, shares = instance.setups.numpy(), 1 / instance.parallel.numpy()
    turns, times = np.full(setups.shape[1], -1), shares @ instance.first_setups.numpy()
    used = np.isin(np.arange(len(turns)), instance.families.numpy())
    for turn in range(used.sum()):
        family = np.where(used & (turns < 0), times, np.inf).argmin()
        turns[family], times = turn, shares @ setups[:, family]
    return torch.from_numpy(turns)


def _ranks(*keys: Tensor) -> Tensor:
    return inverse(sort_by(*(key.nan_to_num(torch.inf, torch.inf) for key in keys)))
