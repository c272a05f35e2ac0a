"""The first schedules: priority orders, and then ever wider beam searches on the plain part of the shop."""

from dataclasses import dataclass, field
from typing import Protocol

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls.forward_beam import Forward
from ampmoga_torch.algorithms.ampmoga_ls.plain_part import plain_part
from ampmoga_torch.algorithms.ampmoga_ls.sizes import USUAL_CHAINS, Sizes
from ampmoga_torch.algorithms.ampmoga_ls.start_orders import rules_of_thumb, shop_orders
from ampmoga_torch.algorithms.ampmoga_ls.two_ended_beam import TwoEnded
from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.kernels.long_shop import kernels_for
from ampmoga_torch.search.algorithm import NOT_STORED
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population

_GROWTH = 3  # of the width, from one search to the next
_LAYER_STEPS = 700_000  # what a layer costs beside its tries, in job-machine steps
_VARIED_SHARE = 0.25  # of the beams' share of the budget: varied searches leave much to the chains


class Builder(Protocol):
    """A kind of beam, with G `searches` in each run. Unless it `widens`, the `first_width` is enough."""

    searches: int
    first_width: int
    widens: bool
    draws: int  # random numbers for each run
    bytes_each: int  # for a unit of width

    def begin(self, width: int, luck: Tensor, ceiling: Tensor) -> None:
        """Start with `luck` [R, draws] in [0, 1), and the makespan [R] to beat."""

    def tries(self, width: int, placed: int) -> int:
        """The evaluations of the layer after `placed` jobs."""

    def grow(self, layers: int) -> None:
        """Place so many more jobs."""

    def best(self) -> Tensor:
        """Each search's best sequence [R, G, n]; the open jobs stand as they come."""


@dataclass
class BeamSearch:
    """The present search, or between two the last one, within the first `share` of the budget and `memory_mb`.

    Attributes:
        builder: Too large for a checkpoint. The other fields are enough to grow its beam again.
        tries_each: How many of its tries count as one evaluation.
        grown: The jobs that the builder has placed.
        width: The most partial schedules that it keeps; 0 before the first search.
        left: Jobs that it has still to place.
        began: The share of the budget that was spent when it began.
        cost: The share of the budget that it has taken, once it is over.
        is_over: Whether no other search will follow.
    """

    builder: Builder = field(metadata=NOT_STORED)
    share: float
    memory_mb: float
    tries_each: int
    luck: Tensor
    ceiling: Tensor
    grown: int = field(default=0, metadata=NOT_STORED)
    width: int = 0
    left: int = 0
    began: float = 0.0
    cost: float | None = None
    is_over: bool = False

    def advance(self, batch: Batch, spent: float) -> Population | None:
        """Place some more jobs, with so much of the budget `spent`. Returns the schedules of searches that end."""
        if not self.left and not self._begin(batch, spent):
            self.is_over = True
            return None
        if not self.grown:
            self.builder.begin(self.width, self.luck, self.ceiling)
        counted = batch.instance.n_jobs - self.left
        catching_up = self.grown < counted  # these layers were counted before the checkpoint
        layers, tries = self._affordable(batch, counted if catching_up else batch.instance.n_jobs, catching_up)
        self.builder.grow(layers)
        self.grown += layers
        if catching_up:
            return None
        batch.evaluations += -(-tries // self.tries_each)
        self.left -= layers
        # The first search may be too long for the budget; what it has built so far is still worth having.
        self.is_over = not layers or (self.left > 0 and spent > (1 + self.share) / 2)
        if self.left and not self.is_over:
            if batch.stop.patience:  # which would else run out before anything is found
                batch.evaluate(self.builder.best())
            return None
        self.grown = 0
        return batch.evaluate(self.builder.best())

    def _affordable(self, batch: Batch, end: int, is_free: bool) -> tuple[int, int]:
        """How many of the layers up to `end` make one step, and their tries."""
        layers = tries = 0
        steps = batch.kernels.steps_per_call // batch.sharers
        while self.grown + layers < end and tries * batch.instance.n_machines + layers * _LAYER_STEPS < steps:
            more = self.builder.tries(self.width, self.grown + layers)
            if not is_free and (tries + more) / self.tries_each + self.builder.searches > batch.evaluations_left:
                break
            layers, tries = layers + 1, tries + more
        return layers, tries

    def _begin(self, batch: Batch, spent: float) -> bool:
        if self.cost is None:
            self.cost = max(spent - self.began, 1e-12)
        affordable = self.width * (self.share - spent) / self.cost
        if self.width and not (self.builder.widens and affordable >= max(self.width / _GROWTH, 1)):
            return False
        widest = self.memory_mb * 2**20 / (self.builder.bytes_each * batch.sharers)
        wanted = min(_GROWTH * self.width, affordable) if self.width else self.builder.first_width
        self.width = max(int(min(wanted, widest)), 1)
        self.left, self.began, self.cost = batch.instance.n_jobs, spent, None
        self.luck, self.ceiling = batch.random(self.luck.shape[1]), batch.archive.objectives[:, 0, 0].clone()
        return True


def uses_beams(sizes: Sizes, focus: int | None) -> bool:
    return sizes.suits_forward_beam or uses_two_ends(sizes, focus)


def uses_two_ends(sizes: Sizes, focus: int | None) -> bool:
    """That search is for the makespan."""
    return sizes.suits_two_ends and focus != 1


def compile_starts(sizes: Sizes, focus: int | None) -> None:
    """Before the clock starts. Numba makes the first orders on every back end, but only its own times the compiler."""
    _orders_at_large(sizes, torch.zeros(0, dtype=torch.float64), focus)


def _orders_at_large(sizes: Sizes, leanings: Tensor, focus: int | None) -> Tensor:
    """[B, n] for the plain part, which lean to the second objective by `leanings` [B]."""
    plain = plain_part(sizes.instance)
    orders = priority_orders(plain, leanings)
    if focus == 0 or not sizes.suits_single_machine:
        return orders
    from ampmoga_torch.algorithms.ampmoga_ls.single_machine import improved_at_large  # which imports Numba

    return improved_at_large(plain, orders, leanings)


def construct(
    batch: Batch, sizes: Sizes, chains: int, focus: int | None, share: float, memory_mb: float
) -> BeamSearch | None:
    """Evaluate the priority orders, and return the beam searches that follow, if the shop suits any."""
    instance, plain = batch.instance, plain_part(batch.instance)
    leanings = torch.linspace(0, 1, min(chains, USUAL_CHAINS), dtype=torch.float64)
    leanings = leanings if focus is None else torch.full_like(leanings, focus)
    orders = _orders_at_large(sizes, leanings, focus)
    starts = [rules_of_thumb(instance), orders, *([] if instance.is_plain else [shop_orders(instance)])]
    batch.evaluate(torch.cat(starts).to(batch.device).repeat(batch.runs, 1, 1))
    if not (share and uses_beams(sizes, focus)):
        return None
    kernels = batch.kernels if instance.is_plain else kernels_for(plain, batch.kernels)
    builder: Builder
    if uses_two_ends(sizes, focus):
        builder = TwoEnded(
            batch, kernels, min(sizes.varied_beams, chains) or 1, sizes.is_nearly_plain, minds_cost=focus is None
        )
        share *= _VARIED_SHARE if sizes.varied_beams else 1
    else:
        builder = Forward(batch, kernels, orders, leanings, sizes.suits_wide_forward_beam)
    luck = torch.zeros(batch.runs, builder.draws, dtype=torch.float64, device=batch.device)
    return BeamSearch(builder, share, memory_mb, sizes.tries_per_evaluation, luck, luck[:, 0].clone())
