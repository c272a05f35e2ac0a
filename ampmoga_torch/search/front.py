"""Cleaning a front before it is shown."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.tensors import sort_by
from ampmoga_torch.problem.timetable import ROUNDING


def settle(kernels: Kernels, sequences: Tensor) -> tuple[Tensor, Tensor]:
    """Objectives [k, 2] and sequences [k, n] on the CPU, without trade-offs that rounding alone has made."""
    objectives = kernels.evaluate_in_order(sequences)
    points = objectives.tolist()
    kept: list[int] = []
    for row in sort_by(*objectives.unbind(-1)).tolist():
        makespan, tardiness = points[row]
        if kept and tardiness >= points[kept[-1]][1] * (1 - ROUNDING):
            continue
        if kept and makespan <= points[kept[-1]][0] * (1 + ROUNDING):
            kept.pop()
        kept.append(row)
    rows = torch.tensor(kept)
    return objectives[rows], sequences.cpu()[rows]
