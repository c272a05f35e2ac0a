"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002)."""

from dataclasses import dataclass
from typing import ClassVar

import torch

from ampmoga_torch.algorithms.genetic import Genetic
from ampmoga_torch.kernels.tensors import pick
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population


@dataclass
class Nsga2State:
    """The `population`, best first."""

    population: Population


@dataclass(frozen=True, kw_only=True)
class Nsga2(Genetic[Nsga2State]):
    """Binary tournaments, and survival by rank and crowding. Duplicates rank last, which keeps the population alive."""

    name: ClassVar[str] = "nsga2"
    operations = ("uniform", "evaluate", "offer", "breed", "crowded_order")

    def start(self, batch: Batch) -> Nsga2State:
        first = batch.evaluate(batch.first_sequences(self.population))
        return Nsga2State(first.at(batch.kernels.crowded_order(first.objectives)))

    def step(self, batch: Batch, state: Nsga2State) -> None:
        # The population is sorted, so the lower of two rows wins their tournament.
        first, second = pick(batch.random(2, 2, self.population).amin(1), self.population).unbind(1)
        children = batch.evaluate(self.breed(batch, state.population.sequences, first, second))
        order = batch.kernels.crowded_order(torch.cat([state.population.objectives, children.objectives], dim=1))
        state.population = state.population.select(children, order[:, : self.population], batch.kernels)
