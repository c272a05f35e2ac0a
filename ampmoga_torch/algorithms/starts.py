"""Priority orders to begin from."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import inverse, sort_by
from ampmoga_torch.kernels.torch_backend.accelerations.scan import scan_machine
from ampmoga_torch.problem.instance import Instance

_WAITING = 1.4  # a job's time in the shop, over its work


def priority_orders(instance: Instance, shares: Tensor) -> Tensor:
    """Orders [B, n] that lean to the second objective by `shares` [B].

    Share 0 is the order for the makespan: rising time over rate, which is optimal on one machine. Without rates it is
    Johnson's rule on the two halves of the line. Share 1 is earliest due date, and then least work for its weight.
    Those between blend the two ranks. No job comes much before its release.
    """
    work = instance.work

    def ranks(*keys: Tensor) -> Tensor:
        return inverse(sort_by(*(key.nan_to_num(torch.inf, torch.inf) for key in keys))).double()

    late_work = instance.times @ torch.linspace(0, 1, instance.n_machines, dtype=torch.float64)
    goes_last = 2 * late_work < work
    for_makespan = ranks(
        work / instance.job_rates, goes_last.double(), torch.where(goes_last, -late_work, work - late_work)
    )
    due = instance.cost_from * (instance.objective != "flow_time")
    for_cost = ranks(due, work / instance.weights) if instance.has_cost else for_makespan
    by_release = instance.release.argsort(stable=True)
    earliest = torch.searchsorted(nominal_finish(instance, by_release, waiting=0), instance.release) + 0.5 * (
        instance.release > 0
    )
    return for_makespan.lerp(for_cost, shares.double()[:, None]).maximum(earliest).argsort(dim=-1, stable=True)


def nominal_finish(instance: Instance, orders: Tensor, waiting: float = _WAITING) -> Tensor:
    """About when the jobs of `orders` [..., n] end, by position, if they fit together well."""
    times, rates = (each[orders] / instance.n_machines for each in (instance.work, instance.job_rates))
    passed = scan_machine(instance.release[orders], times, 1 + rates)
    return passed + waiting * instance.n_machines * (times.mean() + instance.mean_rate * passed)
