"""MOEA/D with Tchebycheff values (Zhang and Li 2007), a generation at a time."""

from dataclasses import dataclass
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.algorithms.genetic import Genetic
from ampmoga_torch.kernels.goals import tchebycheff
from ampmoga_torch.kernels.tensors import pick
from ampmoga_torch.limits import INDIVIDUALS
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.weights import WEIGHT_FLOOR, even_weights


@dataclass
class MoeadState:
    """The `population`: individual i is the best found for weight vector i."""

    population: Population


@dataclass(frozen=True, kw_only=True)
class Moead(Genetic[MoeadState]):
    """Each problem breeds a child from its neighbours, and then takes the best of some neighbours' children.

    Attributes:
        neighbours: Problems in a neighbourhood.
        local_mating: The probability that the parents are neighbours, and not any two.
        offers: Neighbours' children that a problem looks at, besides its own. A child so replaces only a few
            individuals, and cannot take over its neighbourhood at once.
    """

    name: ClassVar[str] = "moead"
    operations = ("uniform", "evaluate", "offer", "breed")

    neighbours: int = 20
    local_mating: float = 0.9
    offers: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        self._whole("neighbours", 1, INDIVIDUALS)
        self._number("local_mating", 0, 1)
        self._whole("offers", 0, 100)

    def start(self, batch: Batch) -> MoeadState:
        return MoeadState(batch.evaluate(batch.first_sequences(self.population)))

    def step(self, batch: Batch, state: MoeadState) -> None:
        size, parents = self.population, state.population
        draws = batch.random(size, 2)
        rows = torch.where(batch.random(size, 1) < self.local_mating, self._neighbours(draws), pick(draws, size))
        children = batch.evaluate(self.breed(batch, parents.sequences, *rows.unbind(-1)))

        own = torch.arange(size, device=batch.device).expand(batch.runs, -1)[..., None]
        rivals = torch.cat([own, size + own, size + self._neighbours(batch.random(size, self.offers))], dim=-1)
        goals = batch.kernels.goals(batch.archive, even_weights(size, WEIGHT_FLOOR, batch.device))
        objectives = batch.kernels.take_from_both(parents.objectives, children.objectives, rivals.flatten(1))
        objectives = objectives.view(*rivals.shape, 2)
        best = tchebycheff(objectives, goals.ideal[:, None], goals.weights[:, :, None]).argmin(-1, keepdim=True)
        state.population = parents.select(children, rivals.gather(-1, best)[..., 0], batch.kernels)

    def _neighbours(self, draws: Tensor) -> Tensor:
        """Random neighbours [R, N, x] of each problem, from `draws` [R, N, x]."""
        count = min(self.neighbours, self.population)
        lowest = (torch.arange(self.population, device=draws.device) - count // 2).clamp(0, self.population - count)
        return lowest[:, None] + pick(draws, count)
