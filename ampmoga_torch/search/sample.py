"""The objectives of a search under uncertainty, and its front on fresh scenarios."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.simulation import estimates, simulators, worst_terms
from ampmoga_torch.kernels.tensors import total
from ampmoga_torch.kernels.torch_backend.shop.scan import batches
from ampmoga_torch.problem.scenarios import Scenarios
from ampmoga_torch.problem.uncertainty import Uncertainty


class Sample:
    """The fixed `scenarios` on which all runs of a batch score their schedules."""

    def __init__(self, kernels: Kernels, fitted: Uncertainty) -> None:
        self.scenarios = Scenarios.for_search(kernels.instance, fitted)
        self._kernels, self._share = kernels, fitted.worst_share
        self._fresh = Scenarios.for_report(kernels.instance, fitted)
        self._simulators = list(simulators(kernels, self.scenarios))
        self._fresh.check()

    def __len__(self) -> int:
        return self.scenarios.count

    def objectives(self, sequences: Tensor) -> Tensor:
        """[R, B, 2] of `sequences` [R, B, n]."""
        found = sequences.new_empty(*sequences.shape[:2], 2, dtype=torch.float64)
        for runs in batches(len(sequences), sequences.shape[1] * len(self), self._kernels.memory_bytes):
            values = torch.cat([each.objectives(sequences[runs]).transpose(2, 3) for each in self._simulators], -1)
            found[runs] = total(worst_terms(values, self._share)) / len(self)
        return found

    def report(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        """The objectives [k, 2] of `sequences` [k, n] on the fresh scenarios, and their standard errors [k, 2]."""
        return estimates(self._kernels, self._fresh, sequences)
