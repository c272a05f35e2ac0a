"""Priority orders to begin from."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import inverse, sort_by
from ampmoga_torch.problem.instance import Instance

_NOISE = 0.3  # how far the orders stray from each other when there are no due dates to lean to


def priority_orders(instance: Instance, shares: Tensor, draws: Tensor | float = 0.0) -> Tensor:
    """Orders [..., B, n] that lean to the tardiness by `shares` [B].

    Share 0 is the order for the makespan: rising time over rate, which is optimal on one machine, and without rates
    NEH's longest job first. Share 1 is earliest due date, and those between blend the two ranks. Without due
    dates the orders lean to the uniform `draws` [..., B, n] instead.
    """
    work = instance.work

    def ranks(*keys: Tensor) -> Tensor:
        return inverse(sort_by(*(key.nan_to_num(torch.inf, torch.inf) for key in keys))).double().to(shares.device)

    for_makespan = ranks(work / instance.job_rates, -work)
    if instance.has_cost:
        lean = ranks(instance.cost_from, work / instance.weights) - for_makespan
    else:
        lean = torch.ones_like(for_makespan) * draws * _NOISE * instance.n_jobs
    return (for_makespan + shares[:, None] * lean).argsort(dim=-1, stable=True)
