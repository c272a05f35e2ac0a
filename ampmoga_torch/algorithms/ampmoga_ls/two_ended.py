"""Beam search from both ends, for the makespan of a shop without features.

Growing a schedule from both ends, guided by a bound and by idle time, is the idea of Libralesso et al.
(doi:10.1016/j.ejor.2021.10.015). The guide's form and numbers are ours, fitted on generated shops of 50 to 200 jobs.
"""

import math

import torch
from torch import Tensor

from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.tensors import places, take
from ampmoga_torch.search.batch import Batch

_IDLE_POWER = 2.5  # idle time counts most on the machines that a job meets first: on the last ones it cannot be helped
_WORK_PRICE = 0.2  # of the idle price: short work on those machines fills the shop sooner
_WORK_REWARD = 0.33  # of the mean idle price: a long job that fits now would be hard to fit later
_PULL = 2.4  # times machines / jobs ** 0.8
_PULL_SPREAD = 2.0  # shops differ in the pull that suits them, so each search draws one within this factor's range


class TwoEnded:
    """One search per run, for a schedule that beats its `ceiling`."""

    searches = 1
    widens = True

    def __init__(self, batch: Batch) -> None:
        self.kernels, self.jobs, machines = batch.kernels, batch.instance.n_jobs, batch.instance.n_machines
        self.prices = prices_for(batch.kernels.shop.times)
        self.bytes_each = 2 * (4 * self.jobs + 24 * machines + 8) + 24 * BRANCHES

    def begin(self, width: int, luck: Tensor, ceiling: Tensor) -> None:
        times = self.kernels.shop.times
        self.beam, self.width, self.ceiling = Beam.empty(times, len(luck)), width, ceiling
        self.pull = _PULL * self.jobs**-0.8 * len(times) * _PULL_SPREAD ** (luck[:, 0] - 0.5)

    def tries(self, width: int, placed: int) -> int:
        return min(width, BRANCHES ** min(placed, 10)) * (self.jobs - placed)

    def grow(self, layers: int) -> None:
        for _ in range(layers):
            # At first the bound says little; with the last job it is the makespan.
            fading = math.sqrt((len(self.beam.open) - 1) / (self.beam.placed + 1))
            guide = Guide(*self.prices, self.pull * fading, self.ceiling)
            self.beam = self.kernels.extend(self.beam, guide, self.width)

    def best(self) -> Tensor:
        return take(self.beam.sequences, self.beam.loads.amax(-1).argmin(1, keepdim=True)).long()


def prices_for(times: Tensor) -> tuple[Tensor, Tensor]:
    """A guide's idle prices [2, m] and job prices [2, n] for `times` [m, n]."""
    rising = (places(times.T).double() + 0.5) ** _IDLE_POWER
    idle_prices = torch.stack([rising.flip(0), rising]) / rising.sum()
    return idle_prices, (_WORK_PRICE * idle_prices - _WORK_REWARD / len(times)) @ times
