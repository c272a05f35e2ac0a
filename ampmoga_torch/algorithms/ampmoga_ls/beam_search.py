"""Ever wider beam searches, within their share of the budget."""

from dataclasses import dataclass, field
from typing import Protocol

import torch
from torch import Tensor

from ampmoga_torch.search.algorithm import NOT_STORED
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population

_GROWTH = 3  # of the width, from one search to the next
_LAYER_STEPS = 700_000  # what a layer costs beside its tries, in job-machine steps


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
    """The present search, or between two the last one.

    Attributes:
        builder: Too large for a checkpoint. The other fields are enough to grow its beam again.
        grown: The jobs that the builder has placed.
        width: The most partial schedules that it keeps; 0 before the first search.
        left: Jobs that it has still to place.
        began: The share of the budget that was spent when it began.
        cost: The share of the budget that it has taken, once it is over.
        is_over: Whether no other search will follow.
    """

    builder: Builder = field(metadata=NOT_STORED)
    luck: Tensor
    ceiling: Tensor
    grown: int = field(default=0, metadata=NOT_STORED)
    width: int = 0
    left: int = 0
    began: float = 0.0
    cost: float | None = None
    is_over: bool = False

    @classmethod
    def idle(cls, batch: Batch, builder: Builder) -> "BeamSearch":
        luck = torch.zeros(batch.runs, builder.draws, dtype=torch.float64, device=batch.device)
        return cls(builder, luck, luck[:, 0].clone())

    def advance(self, batch: Batch, spent: float, share: float, memory_mb: float) -> Population | None:
        """Place some more jobs, within the first `share` of the budget. Returns the schedules of searches that end."""
        if not self.left and not self._begin(batch, spent, share, memory_mb):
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
        batch.evaluations += tries
        self.left -= layers
        # The first search may be too long for the budget; what it has built so far is still worth having.
        self.is_over = not layers or (self.left > 0 and spent > (1 + share) / 2)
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
            if not is_free and tries + more + self.builder.searches > batch.evaluations_left:
                break
            layers, tries = layers + 1, tries + more
        return layers, tries

    def _begin(self, batch: Batch, spent: float, share: float, memory_mb: float) -> bool:
        if self.cost is None:
            self.cost = max(spent - self.began, 1e-12)
        affordable = self.width * (share - spent) / self.cost
        if self.width and not (self.builder.widens and affordable >= max(self.width / _GROWTH, 1)):
            return False
        widest = memory_mb * 2**20 / (self.builder.bytes_each * batch.sharers)
        wanted = min(_GROWTH * self.width, affordable) if self.width else self.builder.first_width
        self.width = max(int(min(wanted, widest)), 1)
        self.left, self.began, self.cost = batch.instance.n_jobs, spent, None
        self.luck, self.ceiling = batch.random(self.luck.shape[1]), batch.archive.objectives[:, 0, 0].clone()
        return True
