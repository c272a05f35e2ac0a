"""Beam search from the front, for any plain shop. `kernels/forward_beam.py` has the rating.

A forward beam that is guided by idle time is the idea of Libralesso et al. (doi:10.1016/j.ejor.2021.10.015). The
guide's form and numbers are ours, fitted on generated shops: for flow time with 50 to 250 jobs, and for the makespan
with 1,500 to 2,000 and rates.
"""

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls.sizes import BEAM_WINDOW
from ampmoga_torch.algorithms.starts import nominal_finish
from ampmoga_torch.kernels.beam import BRANCHES
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.tensors import inverse, take
from ampmoga_torch.search.batch import Batch

_IDLE_PRICE, _IDLE_SLOPE = 1.3, 0.9  # in the middle of the line, and from its last machine to its first
# Each of these for the second objective, and for the makespan.
_GAP = 1.47, 1.7  # between two machines' clocks, in operations; it closes over the last m jobs
_BULGE = 0.4, 1.4  # how much wider the gaps are in the middle of the line
_TURN_PRICE = 0.08, 0.04  # of a job that is a whole window early, in operations
_WORK_PRICE = 0.25, 0.05  # of a job's mean time
_SPREAD = 1.6  # shops differ in the prices that suit them, so each search draws within this factor's range


class Forward:
    """A search for each of the priority `orders` [G, n], which lean to the second objective by `shares` [G]."""

    first_width = 1

    def __init__(self, batch: Batch, kernels: Kernels, orders: Tensor, shares: Tensor, widens: bool) -> None:
        instance, means = kernels.instance, kernels.shop.means
        self.kernels, self.runs, self.searches, self.jobs = kernels, batch.runs, len(orders), instance.n_jobs
        self.widens, self.window = widens, min(BEAM_WINDOW, self.jobs)
        self.varies = self.widens or bool(shares[0] == shares[-1])  # along a front, noise would tear holes
        self.draws = 2 * self.searches
        self.bytes_each = self.searches * (3 * (4 * self.jobs + 8 * instance.n_machines + 16) + 24 * BRANCHES)

        # Along a front, the second objective changes about n times as much as the makespan.
        weights = (shares / (self.jobs * means.weight) if means.weight else 0 * shares)[:, None]
        growth = (1 + instance.job_rates / instance.n_machines)[orders].cumprod(-1)
        is_late = nominal_finish(instance, orders) > instance.cost_from[orders]
        costs = weights * instance.weights[orders] * is_late * growth
        for_makespan = (1.005 - shares[:, None]) * growth[:, -1:] / growth
        levers = for_makespan + (costs.flip(-1).cumsum(-1).flip(-1) - costs) / growth + weights * means.weight
        leaning = for_makespan.sum(-1, keepdim=True) / levers.sum(-1, keepdim=True)
        gap, bulge, turn, work = (a + (b - a) * leaning for a, b in (_GAP, _BULGE, _TURN_PRICE, _WORK_PRICE))

        machines = instance.n_machines
        earliness = 0.5 - (torch.arange(machines).double() + 0.5) / machines
        gaps = gap * ((self.jobs - torch.arange(self.jobs).double()) / machines).clamp(max=1)
        job_prices = turn * inverse(orders) / self.window + work * instance.work / (machines * means.time)
        idle_prices = (_IDLE_PRICE + _IDLE_SLOPE * earliness).expand(len(orders), -1) / machines
        fields = orders, weights[:, 0], levers, gaps, job_prices, idle_prices, bulge * earliness / machines
        self.orders, *self.prices = (torch.cat([field.to(batch.device)] * batch.runs) for field in fields)

    def begin(self, width: int, luck: Tensor, ceiling: Tensor) -> None:
        guide = ForwardGuide._make([*self.prices, self.window])
        factors = (_SPREAD if self.varies else 1) ** (luck.view(-1, 2, 1) - 0.5)
        self.guide = guide._replace(
            job_prices=guide.job_prices * factors[:, 0], idle_prices=guide.idle_prices * factors[:, 1]
        )
        self.beam = ForwardBeam.empty(self.orders, len(self.kernels.shop.times), width)

    def tries(self, width: int, placed: int) -> int:
        return self.searches * width * min(self.window, self.jobs - placed)

    def grow(self, layers: int) -> None:
        self.beam = self.kernels.grow(self.beam, self.guide, layers)

    def best(self) -> Tensor:
        for_makespan = self.guide.levers[:, -1:] - self.guide.weights[:, None] * self.kernels.shop.means.weight
        values = self.beam.paid[..., 0] + for_makespan * self.beam.clocks[..., -1]
        return take(self.beam.sequences, values.argmin(1, keepdim=True)).view(self.runs, self.searches, -1).long()
