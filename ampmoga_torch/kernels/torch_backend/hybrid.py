"""A hybrid flow shop: stage by stage and job by job, on all of a stage's machines and for all sequences at once."""

from collections.abc import Sequence

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import places, total
from ampmoga_torch.kernels.torch_backend.step import (
    departure,
    hours_of,
    operation_of,
    setup_of,
    step,
    unless_skipped,
    value_of,
)
from ampmoga_torch.problem.tables import FAMILY, FREE, LAST_FAMILY, RELEASE, Tables


def finish(shop: Tables, stages: Sequence[tuple[int, str]], sequences: Tensor) -> tuple[Tensor, Tensor]:
    """When the jobs of `sequences` [B, L] are complete, [B, L], and the mean clock of each stage's machines, [B, m].

    The `stages` are known on the host: how many machines each has, and its queue's rule.
    """
    clocks, first, mean_ends = shop.jobs[sequences, RELEASE], 0, []
    for stage, (count, rule) in enumerate(stages):
        by_arrival = stage and rule == "arrival"
        order = clocks.argsort(dim=-1, stable=True) if by_arrival else places(sequences).expand_as(sequences)
        units, first = torch.arange(first, first + count, device=sequences.device), first + count
        leaving, ends = _serve(shop, stage, units, sequences.gather(1, order), clocks.gather(1, order))
        clocks = clocks.scatter(1, order, torch.cat(list(leaving), 1))
        mean_ends.append(total(ends) * (1 / count))
    return clocks, torch.stack(mean_ends, -1)


def _serve(
    shop: Tables, stage: int, units: Tensor, queues: Tensor, arrivals: Tensor
) -> tuple[Sequence[Tensor], Tensor]:
    """When each job of the `queues` [B, L] leaves, as L tensors [B, 1]; and when the machines end, [B, c]."""
    free, last = (shop.machines[units, field].expand(len(queues), -1) for field in (FREE, LAST_FAMILY))
    last, hours, numbers, leaving = last.long(), hours_of(shop, units), places(units), []
    for jobs, arrival in zip(queues.split(1, 1), arrivals.split(1, 1), strict=True):
        ((time, *ageing), skips), family = operation_of(shop, jobs, stage), shop.jobs[jobs, FAMILY].long()
        if shop.machine_times is not None:
            time = time.maximum(value_of(shop.machine_times, jobs, units))
        ends = step(arrival, free, setup_of(shop, jobs, stage, last, family), time, *ageing, hours)[2]
        end = ends.amin(1, keepdim=True)
        chosen = numbers == free.where(ends == end, torch.inf).argmin(1, keepdim=True)  # as `is_preferred` says
        free = unless_skipped(skips, end.where(chosen, free), free)
        last = unless_skipped(skips, family.where(chosen, last), last)
        leaving.append(departure(arrival, end, value_of(shop.lags, jobs, stage), skips))
    return leaving, free
