"""Cleaning a front before it is shown."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.tensors import sort_by
from ampmoga_torch.problem.timetable import ROUNDING
from ampmoga_torch.search.sample import Sample


def settle(kernels: Kernels, fronts: list[Tensor], sample: Sample | None) -> list[dict[str, Tensor]]:
    """For each run's sequences [k, n] in `fronts`, the tensors of its `Result`, on the CPU.

    Trade-offs are dropped that rounding alone has made, or the luck of the `sample`.
    """
    runs = [{"sequences": each.cpu(), "objectives": kernels.evaluate_in_order(each)} for each in fronts]
    if sample is not None:
        means, errors = (each.split([len(front) for front in fronts]) for each in sample.report(torch.cat(fronts)))
        for run, mean, error in zip(runs, means, errors, strict=True):
            run.update(objectives=mean, standard_errors=error, nominal=run["objectives"])
    kept = (_trade_offs(run["objectives"]) for run in runs)
    return [{key: values[rows] for key, values in run.items()} for run, rows in zip(runs, kept, strict=True)]


def _trade_offs(objectives: Tensor) -> Tensor:
    """The rows of `objectives` [k, 2] that no other is as good as, by rising makespan."""
    points = objectives.tolist()
    kept: list[int] = []
    for row in sort_by(*objectives.unbind(-1)).tolist():
        makespan, tardiness = points[row]
        if kept and tardiness >= points[kept[-1]][1] * (1 - ROUNDING):
            continue
        if kept and makespan <= points[kept[-1]][0] * (1 + ROUNDING):
            kept.pop()
        kept.append(row)
    return torch.tensor(kept)
