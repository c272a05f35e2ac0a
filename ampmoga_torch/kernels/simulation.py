"""Scoring sequences under many scenarios."""

import math
from collections.abc import Iterator

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.long_shop import Simulator
from ampmoga_torch.kernels.tensors import total
from ampmoga_torch.problem.scenarios import Scenarios

_BYTES_PER_CELL = 200  # what a stacked shop and the making of its tables take for an operation, at the most
_BYTES_PER_OUTCOME = 80  # a pair of objectives, and the copies that its statistics make
_MOST_CELLS = 2**20  # in a part. More would only leave the cache
_GROUP = 8  # scenarios that a CPU takes at once


def simulators(kernels: Kernels, scenarios: Scenarios) -> Iterator[Simulator]:
    """One for each part of the `scenarios`. A part fits into half the memory budget; one scenario always does."""
    cells = kernels.instance.n_jobs * kernels.instance.n_machines
    size = min(kernels.memory_bytes // (2 * _BYTES_PER_CELL * cells), max(_MOST_CELLS // cells, _GROUP))
    kind = Simulator
    if kernels.name == "numba" and kernels.instance.is_plain:
        from ampmoga_torch.kernels.numba_backend.accelerations.scenarios import NumbaSimulator

        kind, size = NumbaSimulator, max(size, min(_GROUP, kernels.memory_bytes // (32 * cells)))
    return (kind(kernels, factors) for factors in scenarios.parts(size // _GROUP * _GROUP or max(size, 1)))


def outcomes(kernels: Kernels, scenarios: Scenarios, sequences: Tensor) -> Tensor:
    """The objectives [B, S, 2] of `sequences` [B, n] in each scenario."""
    parts = (each.objectives(sequences[None])[0] for each in simulators(kernels, scenarios))
    return _joined(parts, sequences, scenarios.count, 2)


def finishes(kernels: Kernels, scenarios: Scenarios, sequences: Tensor) -> Tensor:
    """When each job is finished, [B, S, n] by job, for `sequences` [B, n]."""
    parts = (each.finish(sequences) for each in simulators(kernels, scenarios))
    return _joined(parts, sequences, scenarios.count, sequences.shape[1])


def estimates(kernels: Kernels, scenarios: Scenarios, sequences: Tensor) -> tuple[Tensor, Tensor]:
    """The means [k, 2] of `sequences` [k, n] over the worst share of `scenarios`, and their standard errors [k, 2].

    Both are on the CPU. A single scenario has errors of 0.
    """
    count, means, errors = scenarios.count, [], []
    for some in sequences.split(max(kernels.memory_bytes // (_BYTES_PER_OUTCOME * count), 1)):
        values = outcomes(kernels, scenarios, some).cpu().transpose(1, 2)
        terms = worst_terms(values, scenarios.uncertainty.worst_share)
        means.append(mean := total(terms) / count)
        scale = mean.where(mean > 0, 1.0)[..., None]  # squares of the values themselves could overflow
        variance = total(((terms - mean[..., None]) / scale).square()) / max(count - 1, 1)
        errors.append(mean * (variance / count).sqrt())
    return torch.cat(means), torch.cat(errors)


def worst_terms(values: Tensor, share: float) -> Tensor:
    """Terms [..., S] whose mean is that of the worst `share` of `values` [..., S], and whose spread gives its error.

    They are `q + max(value - q, 0) / share`, with q the value at which that share begins.
    """
    if share == 1:
        return values
    count = values.shape[-1]
    share = max(share, 1 / count)
    edge = values.kthvalue(count + 1 - math.ceil(share * count), keepdim=True).values
    return edge + (values - edge).clamp(min=0) / share


def _joined(parts: Iterator[Tensor], sequences: Tensor, scenarios: int, width: int) -> Tensor:
    """[B, scenarios, width]. Unlike `cat`, it holds one of the `parts` at a time."""
    whole, filled = sequences.new_empty(len(sequences), scenarios, width, dtype=torch.float64), 0
    for part in parts if len(sequences) else ():
        whole[:, filled : filled + part.shape[1]] = part
        filled += part.shape[1]
    return whole
