"""Cleaning a front before it is shown."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.memory import batches
from ampmoga_torch.kernels.tensors import sort_by
from ampmoga_torch.problem.step import ROUNDING
from ampmoga_torch.search.sample import Sample


def settle(kernels: Kernels, fronts: list[Tensor], sample: Sample | None) -> list[dict[str, Tensor]]:
    """For each run's sequences [k, n] in `fronts`, the tensors of its `Result`, on the CPU.

    Trade-offs are dropped that rounding alone has made, or the luck of the `sample`.
    """
    runs = [{"sequences": each.cpu(), "objectives": kernels.evaluate_in_order(each)} for each in fronts]
    noises = [_cost_noise(kernels, each) for each in fronts]
    for run, noise in zip(runs, noises, strict=True):
        run["objectives"][:, 1] *= run["objectives"][:, 1] > noise
    if sample is not None:
        means, errors = (each.split([len(front) for front in fronts]) for each in sample.report(torch.cat(fronts)))
        for run, mean, error in zip(runs, means, errors, strict=True):
            run.update(objectives=mean, standard_errors=error, nominal=run["objectives"])
    kept = (_trade_offs(run["objectives"], noise) for run, noise in zip(runs, noises, strict=True))
    return [{key: values[rows] for key, values in run.items()} for run, rows in zip(runs, kept, strict=True)]


def _cost_noise(kernels: Kernels, sequences: Tensor) -> Tensor:
    """[k] how much of their second objective may be rounding: it sums differences of times that are much larger."""
    instance, noises = kernels.instance, []
    for part in batches(len(sequences), instance.n_jobs, kernels.memory_bytes):
        finish = kernels.evaluate_with_finish(sequences[part])[1]
        weights, cost_from = instance.weights.to(finish.device), instance.cost_from.to(finish.device)
        noises.append(ROUNDING * (weights * finish * (finish * (1 + ROUNDING) > cost_from)).sum(-1).cpu())
    return torch.cat(noises)


def _trade_offs(objectives: Tensor, noise: Tensor) -> Tensor:
    """The rows of `objectives` [k, 2] that no other is as good as, by rising makespan."""
    points, margins = objectives.tolist(), noise.maximum(ROUNDING * objectives[:, 1]).tolist()
    kept: list[int] = []
    for row in sort_by(*objectives.unbind(-1)).tolist():
        makespan, cost = points[row]
        if kept and cost >= points[kept[-1]][1] - margins[kept[-1]]:
            continue
        if kept and makespan <= points[kept[-1]][0] * (1 + ROUNDING):
            kept.pop()
        kept.append(row)
    return torch.tensor(kept)
