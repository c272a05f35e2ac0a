"""The objectives of a search under uncertainty, and its front on fresh scenarios."""

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.long_shop import kernels_for
from ampmoga_torch.kernels.memory import batches
from ampmoga_torch.kernels.simulation import estimates, simulators, worst_terms
from ampmoga_torch.kernels.tensors import total
from ampmoga_torch.problem.instance import Instance, stacked
from ampmoga_torch.problem.scenarios import Scenarios
from ampmoga_torch.problem.uncertainty import Uncertainty

_PARTS = 8  # of a sequence, after each of which the delay is measured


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
        """[R, B, 2] of `sequences` [R, B, L]."""
        found = sequences.new_empty(*sequences.shape[:2], 2, dtype=torch.float64)
        for runs in batches(len(sequences), sequences.shape[1] * len(self), self._kernels.memory_bytes):
            values = torch.cat([each.objectives(sequences[runs]).transpose(2, 3) for each in self._simulators], -1)
            found[runs] = total(worst_terms(values, self._share)) / len(self)
        return found

    def mean_value_problem(self) -> Instance:
        """A shop without uncertainty that behaves much like the sample.

        It has the mean times. But jobs that vary wait longer for each other than mean jobs do, so each due date is
        brought forward by as much as jobs are delayed around that time, in the order of the due dates.
        """
        shop = stacked(self._kernels.instance, self.scenarios.mean()[None])
        if shop.objective != "tardiness" or not shop.has_due_dates:
            return shop
        order, kernels = shop.due.argsort(stable=True).to(self._kernels.device), kernels_for(shop, self._kernels)
        heads = [order[None, None, : -(-shop.n_jobs * part // _PARTS)] for part in range(1, _PARTS + 1)]
        expected, mean = (
            np.sort([0.0, *(score(head)[0, 0, 0].item() for head in heads)])
            for score in (self.objectives, kernels.evaluate)
        )
        return shop.replace(due=shop.due.numpy() - np.interp(shop.due.numpy(), expected, expected - mean))

    def report(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        """The objectives [k, 2] of `sequences` [k, n] on the fresh scenarios, and their standard errors [k, 2]."""
        return estimates(self._kernels, self._fresh, sequences)
