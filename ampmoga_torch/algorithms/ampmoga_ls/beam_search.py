"""Ever wider beam searches for the makespan of a classic shop without releases.

Growing a schedule from both ends, guided by a bound and by idle time, is the idea of Libralesso et al.
(doi:10.1016/j.ejor.2021.10.015). The guide's form and numbers are ours, fitted on generated shops of 50 to 200 jobs.
"""

import math
from dataclasses import dataclass, field

import torch
from torch import Tensor

from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.tensors import places, take
from ampmoga_torch.search.algorithm import NOT_STORED
from ampmoga_torch.search.batch import Batch

_MOST_CORRELATION = 0.15  # of a job's times; above it the guide puts the long jobs off, and the walkers do better
_GROWTH = 3  # of the width, from one search to the next
_IDLE_POWER = 2.5  # idle time counts most on the machines that a job meets first: on the last ones it cannot be helped
_WORK_PRICE = 0.2  # of the idle price: short work on those machines fills the shop sooner
_WORK_REWARD = 0.33  # of the mean idle price: a long job that fits now would be hard to fit later
_PULL = 2.4  # times machines / jobs ** 0.8
_PULL_SPREAD = 2.0  # shops differ in the pull that suits them, so each search draws one within this factor's range


@dataclass
class BeamSearch:
    """The present search, or between two the last one.

    Attributes:
        prices: The guide's, which depend on the shop alone.
        pull: [R] how much waste counts beside the bound, halfway through.
        ceiling: [R] the makespan to beat.
        width: The most partial schedules that it keeps; 0 before the first search.
        left: Jobs that it has still to place.
        began: The progress when it began.
        cost: The share of the budget that it has taken, once it is over.
        beam: Too large for a checkpoint. The other fields are enough to grow it again.
    """

    prices: tuple[Tensor, Tensor] = field(metadata=NOT_STORED)
    pull: Tensor
    ceiling: Tensor
    width: int = 0
    left: int = 0
    began: float = 0.0
    cost: float | None = None
    beam: Beam | None = field(default=None, metadata=NOT_STORED)

    @classmethod
    def idle(cls, batch: Batch) -> "BeamSearch":
        times = batch.kernels.shop.times
        return cls(prices_for(times), *times.new_zeros(2, batch.runs))

    def advance(self, batch: Batch, share: float, memory_mb: float) -> bool:
        """Place one more job. False if no search is under way, and none fits in the first `share` of the budget."""
        if not self.left and not self._begin(batch, share, memory_mb):
            return False
        beam = self.beam or Beam.empty(batch.kernels.shop.times, batch.runs)
        if len(beam.open) == self.left:  # else this layer was counted before the checkpoint
            tries = beam.waste.shape[1] * self.left
            if tries > batch.evaluations_left:
                return False
            batch.evaluations += tries
            self.left -= 1
        # At first the bound says little; with the last job it is the makespan.
        fading = math.sqrt((len(beam.open) - 1) / (beam.placed + 1))
        self.beam = beam = batch.kernels.extend(beam, Guide(*self.prices, self.pull * fading, self.ceiling), self.width)
        if not self.left:
            batch.evaluate(take(beam.sequences, beam.loads.amax(-1).argmin(1, keepdim=True)).long())
            self.beam = None
        return True

    def _begin(self, batch: Batch, share: float, memory_mb: float) -> bool:
        if self.cost is None:
            self.cost = max(batch.progress - self.began, 1e-12)
        affordable = self.width * (share - batch.progress) / self.cost
        if batch.progress >= share or affordable < self.width / _GROWTH:
            return False
        jobs, machines = batch.instance.n_jobs, batch.instance.n_machines
        self.width = max(int(min(_GROWTH * self.width, affordable, _widest(batch, memory_mb))), 1)
        self.left, self.began, self.cost = jobs, batch.progress, None
        self.pull = _PULL * jobs**-0.8 * machines * _PULL_SPREAD ** (batch.random() - 0.5)
        self.ceiling = batch.archive.objectives[:, 0, 0].clone()
        return True


def suits_beam(batch: Batch) -> bool:
    """Whether the shop has no features, and no jobs that are long or short on all machines alike."""
    if batch.instance.features:
        return False
    times = batch.instance.times
    # The variance of a sum is that of its terms, and more in step with their mean correlation.
    allowed = times.var(0, correction=0).sum() * (1 + _MOST_CORRELATION * (batch.instance.n_machines - 1))
    return bool(times.sum(1).var(correction=0) <= allowed)


def prices_for(times: Tensor) -> tuple[Tensor, Tensor]:
    """A guide's idle prices [2, m] and job prices [2, n] for `times` [m, n]."""
    rising = (places(times.T).double() + 0.5) ** _IDLE_POWER
    idle_prices = torch.stack([rising.flip(0), rising]) / rising.sum()
    return idle_prices, (_WORK_PRICE * idle_prices - _WORK_REWARD / len(times)) @ times


def _widest(batch: Batch, memory_mb: float) -> float:
    """The width at which two layers and their ratings fill the memory."""
    each = 2 * (4 * batch.instance.n_jobs + 24 * batch.instance.n_machines + 8) + 24 * BRANCHES
    return memory_mb * 2**20 / (each * batch.sharers)
