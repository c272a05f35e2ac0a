"""Beam search from both ends, for the makespan of a plain shop without releases.

Growing a schedule from both ends, guided by a bound and by idle time, is the idea of Libralesso et al.
(doi:10.1016/j.ejor.2021.10.015). The guide's form and numbers are ours, fitted on generated shops: of 50 to 200 jobs
without rates, and of 30 to 50 with the paper's.
"""

import math
from typing import NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.log_clock import LogClock
from ampmoga_torch.kernels.tensors import places, take
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.stopping import MOST_EVALUATIONS

_GPU_WIDTH = 1000
_CARELESS = 0.25  # the share of the searches that see only the makespan
_DEAREST_LATENESS, _LATENESS_SPREAD = 1.0, 50
_LEAST_RATE = 1e-12  # a lower mean is not worth a clock


class Prices(NamedTuple):
    """The numbers of a guide. Shops differ in those that suit them, so each search draws within a spread's range.

    Attributes:
        idle_power: Idle time counts most on the machines that a job meets first: on the last ones it cannot be helped.
        work_price: Of the idle price: short work on those machines fills the shop sooner.
        work_reward: Of the mean idle price: a long job that fits now would be hard to fit later.
        pull: Times machines / jobs ** 0.8.
    """

    idle_power: float
    work_price: float
    work_reward: float
    pull: float
    pull_spread: float
    idle_spread: float


_CLASSIC = Prices(idle_power=2.5, work_price=0.2, work_reward=0.33, pull=2.4, pull_spread=2, idle_spread=1)
_VARIED = Prices(idle_power=1.5, work_price=0.45, work_reward=0.2, pull=0.7, pull_spread=4, idle_spread=16)


class TwoEnded:
    """So many `searches` in each run.

    In a shop without features there is one, for a schedule that beats its `ceiling`. In any other, the first and last
    jobs decide which schedules a chain can reach, so many varied searches give the chains different starts.
    On a GPU a narrow layer takes as long as a wide one, so there they run once, and wide.
    """

    def __init__(
        self, batch: Batch, kernels: Kernels, searches: int, may_widen: bool, minds_cost: bool = False
    ) -> None:
        instance, shop = kernels.instance, kernels.shop
        self.kernels, self.runs, self.searches, self.jobs = kernels, batch.runs, searches, instance.n_jobs
        self.prices = _VARIED if instance.features else _CLASSIC
        self.widens = may_widen and (batch.device.type == "cpu" or not instance.features)
        self.prunes = instance is batch.instance and not instance.features
        quarter, tries = (batch.stop.evaluations or MOST_EVALUATIONS) // 4, searches * self.jobs * (self.jobs + 1) // 2
        self.first_width = 1 if self.widens or not may_widen else min(_GPU_WIDTH, quarter // tries)
        self.clock = None
        if shop.means.rate > _LEAST_RATE:
            self.clock = LogClock.of(instance.times, instance.rates, shop.means, batch.device)
        self.times = shop.times if self.clock is None else self.clock.times.T
        # What a unit of lateness is worth in makespan: nothing to the first searches, and ever more to the others.
        turn = torch.arange(searches, dtype=torch.float64).repeat(self.runs) / searches
        exchange_rates = (_DEAREST_LATENESS * _LATENESS_SPREAD ** (turn - 1)).where(turn >= _CARELESS, 0.0)
        self.exchange_rates = exchange_rates.to(batch.device) if minds_cost and instance.has_due_dates else None
        self.draws = searches * (1 + instance.n_machines)
        self.bytes_each = searches * (2 * (4 * self.jobs + 24 * instance.n_machines + 8) + 24 * BRANCHES)

    def begin(self, width: int, luck: Tensor, ceiling: Tensor) -> None:
        prices, machines, luck = self.prices, len(self.times), luck.view(self.runs * self.searches, -1) - 0.5
        rising = (places(self.times.T).double() + 0.5) ** prices.idle_power
        idle_prices = torch.stack([rising.flip(0), rising]) / rising.sum()
        self.guide = Guide(
            idle_prices * prices.idle_spread ** luck[:, None, 1:],
            (prices.work_price * idle_prices - prices.work_reward / machines) @ self.times,
            prices.pull * self.jobs**-0.8 * machines * prices.pull_spread ** luck[:, 0],
            ceiling if self.prunes else torch.full_like(luck[:, 0], torch.inf),
            self.clock,
        )
        self.ceiling = ceiling
        self.beam, self.width = Beam.empty(self.times, len(luck)), width

    def tries(self, width: int, placed: int) -> int:
        return self.searches * min(width, BRANCHES ** min(placed, 10)) * (self.jobs - placed)

    def grow(self, layers: int) -> None:
        for _ in range(layers):
            # At first the bound says little; with the last job it is the makespan.
            fading = math.sqrt((len(self.beam.open) - 1) / (self.beam.placed + 1))
            guide = self.guide._replace(pull=self.guide.pull * fading)
            if self.exchange_rates is not None and self.beam.side:
                guide = guide._replace(
                    job_prices=guide.job_prices + self._lateness_prices(self.exchange_rates)[:, None]
                )
            self.beam = self.kernels.extend(self.beam, guide, self.width)

    def best(self) -> Tensor:
        shortest = self.beam.loads.amax(-1).argmin(1, keepdim=True)
        return take(self.beam.sequences, shortest).view(self.runs, self.searches, -1).long()

    def _lateness_prices(self, exchange_rates: Tensor) -> Tensor:
        """[R x searches, n] the waste for making a job late by placing it next at the back."""
        shop, makespan = self.kernels.shop, self.ceiling.repeat_interleave(self.searches)[:, None]
        share, fading = 1 - self.beam.placed / 2 / (self.jobs + len(self.times)), self.clock.fading if self.clock else 0
        finish = ((1 + fading * makespan) ** share - 1) / fading if fading else share * makespan
        lateness = shop.weights / shop.means.weight * (finish - shop.due).clamp(min=0)
        return lateness / (1 + fading * makespan) * (exchange_rates / self.guide.pull)[:, None]
