"""One stage of a rich shop, for many queues at once."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import places, shifted
from ampmoga_torch.kernels.torch_backend.rich.hours import Uptime
from ampmoga_torch.kernels.torch_backend.rich.tables import FAMILY, Tables
from ampmoga_torch.kernels.torch_backend.shop.scan import scan_machine


def serve_in_turn(shop: Tables, stage: int, queues: Tensor, arrival: Tensor, machines: int, hours: Uptime) -> Tensor:
    """When the jobs `queues` [B, L], which come at `arrival` [B, L], leave the stage: [B, L]."""
    free = arrival.new_zeros(machines, len(queues))
    last, numbers = free.long(), places(free.T)[:, None]
    setups, families, leaving = shop.setups[..., stage], shop.jobs[:, -1, FAMILY].long(), []
    for jobs, arrives in zip(queues.T, arrival.T, strict=True):
        (time, rate, fixed_setup, origin), family = shop.jobs[jobs, stage].T, families[jobs]
        setup = setups[last, family] + fixed_setup
        ready = hours.after(hours.opening(free), setup).where(setup > 0, free)
        start = hours.opening(torch.maximum(arrives, ready))
        ends = hours.after(start, time + rate * (start - origin))
        end = ends.amin(0)
        chosen = (numbers == free.where(ends == end, torch.inf).argmin(0)) & (time >= 0)
        free, last = end.where(chosen, free), family.where(chosen, last)
        leaving.append(end.where(time >= 0, arrives))
    return torch.stack(leaving, dim=1)


def serve_by_scan(shop: Tables, stage: int, queues: Tensor, arrival: Tensor) -> Tensor:
    """The same for one machine that never pauses. It rounds differently, so no queue may be sorted by its result."""
    (time, rate, fixed_setup, origin), family = (
        shop.jobs[queues, stage].unbind(-1),
        shop.jobs[queues, -1, FAMILY].long(),
    )
    served = time >= 0
    previous = shifted(torch.where(served, places(queues) + 1, 0).cummax(-1).values, 0)
    last = torch.nn.functional.pad(family, (1, 0)).gather(1, previous)
    setup = shop.setups[last, family, stage] + fixed_setup
    # An operation that begins with its setup is a plain one, for a job that comes so much sooner.
    ready, work = (arrival - setup).clamp(min=0), time + setup + rate * (setup - origin)
    return scan_machine(ready * served, work * served, 1 + rate).where(served, arrival)
