"""Scenarios as one long shop, which every back end can evaluate with the kernels that it has."""

import math
from itertools import product

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.memory import batches
from ampmoga_torch.problem.instance import Instance, stacked
from ampmoga_torch.problem.validation import Floats

_MOST_ROOM = 2**20  # floats


class Simulator:
    """The shop of `kernels` under the S scenarios `factors` [S, n, m].

    The stacked shop has every job once for each scenario. In scenario s, a sequence is a partial one of that shop,
    whose job numbers are higher by s x n.
    """

    def __init__(self, kernels: Kernels, factors: Floats) -> None:
        self._kernels, self._factors = kernels, factors
        self._stacked = kernels_for(stacked(kernels.instance, factors), kernels)
        self._offsets = kernels.instance.n_jobs * torch.arange(len(factors), device=kernels.device)[:, None, None]

    def objectives(self, sequences: Tensor) -> Tensor:
        """[R, B, S, 2] of `sequences` [R, B, L]."""
        (runs, count, jobs), scenarios, memory = sequences.shape, len(self._factors), self._stacked.memory_bytes
        found = sequences.new_empty(runs, scenarios, count, 2, dtype=torch.float64)
        # A back end may choose its kernel by the size of a run's share, so that must not depend on the other runs.
        parts = batches(count, scenarios * jobs, memory)
        at_once = min(parts[0].stop, count)
        for some, part in product(batches(runs, at_once * scenarios * jobs, memory), parts):
            shifted = sequences[some, None, part] + self._offsets
            found[some, :, part] = self._stacked.evaluate(shifted.flatten(1, 2)).unflatten(1, (scenarios, -1))
        return found.transpose(1, 2)

    def finish(self, sequences: Tensor) -> Tensor:
        """When each job is finished, [B, S, n] by job, for `sequences` [B, n]."""
        # The finish of a partial sequence has room for all jobs of the stacked shop, so few scenarios go at once.
        room = min(self._stacked.memory_bytes // 8, _MOST_ROOM) // sequences.numel()
        size = max(math.isqrt(room), 1)
        groups = (self._factors[first : first + size] for first in range(0, len(self._factors), size))
        return torch.cat([self._finish(sequences, factors) for factors in groups], dim=1)

    def _finish(self, sequences: Tensor, factors: Floats) -> Tensor:
        kernels = kernels_for(stacked(self._kernels.instance, factors), self._kernels)
        finish = kernels.evaluate_with_finish(sequences + self._offsets[: len(factors)])[1]
        return finish.unflatten(2, (len(factors), -1)).diagonal(dim1=0, dim2=2).transpose(1, 2).contiguous()


def kernels_for(shop: Instance, model: Kernels) -> Kernels:
    """Kernels like the `model` for another `shop`, within half its memory budget."""
    return type(model)(shop, model.device, model.memory_bytes / 2**21)
