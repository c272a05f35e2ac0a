"""Priority orders to begin from."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import inverse, sort_by
from ampmoga_torch.problem.instance import Instance


def priority_orders(instance: Instance, shares: Tensor) -> Tensor:
    """Orders [B, n] that lean to the tardiness by `shares` [B].

    Share 0 is the order for the makespan: rising time over rate, which is optimal on one machine, and without rates
    NEH's longest job first. Share 1 is earliest due date, and those between blend the two ranks.
    """
    work, rate = instance.times.sum(1), instance.rates.sum(1)
    for_makespan = sort_by((work / rate).nan_to_num(nan=torch.inf), -work)
    if not instance.has_due_dates:
        return for_makespan.expand(len(shares), -1)
    for_tardiness = sort_by(instance.due, (work / instance.weights).nan_to_num(nan=torch.inf))
    ranks = inverse(for_makespan).double(), inverse(for_tardiness).double()
    return torch.lerp(*ranks, shares[:, None]).argsort(dim=1, stable=True)
