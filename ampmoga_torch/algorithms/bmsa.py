"""Bi-objective multi-start simulated annealing: a reconstruction after Lin and Ying (2013), without their text."""

from dataclasses import dataclass
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.tensors import pick
from ampmoga_torch.kernels.torch_backend.evolution.breeding import swap_mutation
from ampmoga_torch.kernels.torch_backend.insertion import moved
from ampmoga_torch.limits import INDIVIDUALS
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.weights import weights_for


@dataclass
class BmsaState:
    """The `chains`, their `weights` [R, B, 2], and which start they are in."""

    chains: Population
    weights: Tensor
    start: int = 0


@dataclass(frozen=True, kw_only=True)
class Bmsa(Algorithm[BmsaState]):
    """Chains anneal weighted sums by swaps and insertions, and start again from the archive with new weights.

    Attributes:
        chains: Chains that anneal side by side.
        starts: How often they cool down; each time takes an equal share of the budget.
        first_temperature: The temperature at a start, as a share of the chain's value per job.
        last_temperature: The same at the end; cooling is geometric.
    """

    name: ClassVar[str] = "bmsa"

    chains: int = 10
    starts: int = 4
    first_temperature: float = 0.5
    last_temperature: float = 0.005

    def __post_init__(self) -> None:
        super().__post_init__()
        self._whole("chains", 1, INDIVIDUALS)
        self._whole("starts", 1)
        self._number("first_temperature", 0, above=True)
        self._number("last_temperature", 0, self.first_temperature, above=True)

    @property
    def individuals(self) -> int:
        return self.chains

    def start(self, batch: Batch) -> BmsaState:
        chains = batch.evaluate(batch.first_sequences(self.chains))
        shares = batch.stratified(self.chains)
        return BmsaState(chains, self._weights(shares, *chains.objectives.aminmax(dim=1, keepdim=True)))

    def step(self, batch: Batch, state: BmsaState) -> None:
        start, cooled = divmod(batch.progress * self.starts, 1)
        if start != state.start:
            self._restart(batch, state)
            state.start = int(start)
        draws, jobs = batch.random(self.chains, 4), batch.instance.n_jobs
        trial = batch.evaluate(_neighbours(state.chains.sequences, draws[..., :3]))
        temperature = self.first_temperature * (self.last_temperature / self.first_temperature) ** cooled
        value, trial_value = ((each.objectives * state.weights).sum(-1) for each in (state.chains, trial))
        tolerated = value * (1 - temperature / jobs * draws[..., 3].log())
        state.chains = state.chains.replaced(trial_value <= tolerated, trial)

    def _restart(self, batch: Batch, state: BmsaState) -> None:
        """Each chain begins as far along the front as its weights lean to the tardiness."""
        shares = batch.stratified(self.chains)
        state.chains = batch.evaluate(batch.kernels.sample(batch.archive, shares))
        state.weights = self._weights(shares, *batch.archive.corners())

    def _weights(self, shares: Tensor, best: Tensor, worst: Tensor) -> Tensor:
        return Goals.between(best, worst, weights_for(shares)).weights


def _neighbours(sequences: Tensor, draws: Tensor) -> Tensor:
    """`sequences` [R, B, n] after a swap or an insertion, with even odds, from `draws` [R, B, 3]."""
    places = pick(draws[..., 1:], sequences.shape[-1])
    inserted = moved(sequences, places[..., 0], places[..., 1:])[:, :, 0]
    return torch.where(draws[..., :1] < 0.5, swap_mutation(sequences, draws, 1.0), inserted)
