"""AMP-MOGA, the adaptive multipopulation genetic algorithm of Fu et al. (doi:10.1177/0954405417691553)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, TypeVar

import torch
from torch import Tensor

from ampmoga_torch.algorithms.genetic import Genetic
from ampmoga_torch.errors import InputError, check_choice
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.limits import INDIVIDUALS, STORED_GENES, check_limit
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.weights import WEIGHT_FLOOR, grouped_weights

_FEWEST_ELITE = 10  # archive members drawn in each generation to serve as mates


@dataclass
class AmpMogaState:
    """The `population`, and the subpopulations `groups` [R, N] that were last formed."""

    population: Population
    groups: Tensor


State = TypeVar("State", bound=AmpMogaState)


@dataclass(frozen=True, kw_only=True)
class Multipopulation(Genetic[State]):
    """AMP-MOGA's settings and its generation. The first three are the paper's; the others are our reading of it.

    Attributes:
        problems: Weight vectors in all.
        stages: Groups of weight vectors. One more joins after each equal share of the budget.
        subpopulation: The most members of a subpopulation; raised where the population would not fit otherwise.
        ranges: Whether the `archive` or the `population` gives the ideal point and the objectives' ranges.
        weight_floor: The least weight.
        leader_order: Whether the problems take their leaders in `random` or in `fixed` order.
        similarity: The distance between completion times indexed by `job`, or by `position`; or `random`.
        mate_own: The relative odds of a mate from the same subpopulation.
        mate_other: The same for another subpopulation.
        mate_archive: The same for the archive.
        children: Children of each member in a generation.
        archive_children: Children bred from the archive, for the archive, in a generation.
        duplicates_last: Whether a member that repeats another's objectives survives only if nobody else is left.
    """

    problems: int = 50
    stages: int = 5
    subpopulation: int = 10
    ranges: str = "archive"
    weight_floor: float = WEIGHT_FLOOR
    leader_order: str = "random"
    similarity: str = "job"
    mate_own: float = 1.0
    mate_other: float = 1.0
    mate_archive: float = 1.0
    children: int = 1
    archive_children: int = 10
    duplicates_last: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._whole("problems", 1, INDIVIDUALS)
        for key in ("stages", "subpopulation", "children"):
            self._whole(key, 1, INDIVIDUALS)
        self._whole("archive_children", 0, INDIVIDUALS)
        self._number("weight_floor", 0, 0.5, above=True)
        for key in ("mate_own", "mate_other", "mate_archive"):
            self._number(key, 0)
        if not self.mate_own + self.mate_other + self.mate_archive:
            raise InputError("one of mate_own, mate_other and mate_archive must be above 0")
        check_choice("ranges", self.ranges, ("archive", "population"))
        check_choice("leader_order", self.leader_order, ("random", "fixed"))
        check_choice("similarity", self.similarity, ("job", "position", "random"))
        check_choice("duplicates_last", self.duplicates_last, (True, False))

    @property
    def individuals(self) -> int:
        return self.population * self.children + max(self.archive_children - _FEWEST_ELITE, 0)

    def first_state(self, batch: Batch, sequences: Tensor) -> AmpMogaState:
        distances = batch.runs * self.population * min(self.problems, self.population)
        check_limit("runs x population x problems", distances, STORED_GENES)
        population = batch.evaluate(sequences, with_finish=True)
        return AmpMogaState(population, torch.zeros_like(sequences[..., 0]))

    def generation(self, batch: Batch, state: AmpMogaState) -> None:
        """Form the subpopulations, breed them and the archive, and keep each subpopulation's best."""
        kernels, parents = batch.kernels, state.population
        goals = self.goals(batch, parents)
        leaders = kernels.leaders(parents.objectives, goals)
        room = max(self.subpopulation, math.ceil(self.population / leaders.shape[1]))
        state.groups = kernels.subpopulations(self._features(batch, parents), leaders, room)
        children = batch.evaluate(self._children(batch, state), with_finish=True)
        rivals = torch.cat([parents.objectives, children.objectives[:, : self.population * self.children]], dim=1)
        survivors = kernels.survivors(rivals, state.groups, goals, self.duplicates_last)
        state.population = parents.select(children, survivors, kernels)

    def stage(self, batch: Batch) -> int:
        """The present stage, from 0."""
        return min(int(batch.progress * self.stages), self.stages - 1)

    def active_weights(self, batch: Batch) -> Tensor:
        """The weights [W, 2] of the groups that have joined."""
        return grouped_weights(self.problems, self.stages, self.stage(batch) + 1, self.weight_floor, batch.device)

    def goals(self, batch: Batch, population: Population) -> Goals:
        """The active problems in the order in which they take their leaders; no more than there are individuals."""
        weights = self.active_weights(batch)
        if self.leader_order == "random":
            weights = weights[batch.permutations(len(weights))]
        if self.problems > self.population:
            weights = weights[..., : self.population, :]
        if self.ranges == "archive":
            return batch.kernels.goals(batch.archive, weights)
        best, worst = population.objectives.aminmax(dim=1, keepdim=True)
        return Goals.between(best, worst, weights)

    def metrics(self, batch: Batch, state: State) -> dict[str, Tensor]:
        return {
            "active_problems": torch.full((batch.runs,), len(self.active_weights(batch))),
            "subpopulations": state.groups.amax(1) + 1,
            "diversity": state.population.diversity(),
        }

    def _features(self, batch: Batch, population: Population) -> Tensor:
        """[R, N, x] whose L1 distances say how unlike two individuals are."""
        assert population.finish is not None
        if self.similarity == "random":
            return batch.random(self.population, 8)
        if self.similarity == "position":
            return population.finish.gather(-1, population.sequences)
        return population.finish

    def _children(self, batch: Batch, state: AmpMogaState) -> Tensor:
        """The members' children, and after them the archive's."""
        size, elite = self.population, max(self.archive_children, _FEWEST_ELITE)
        pool = torch.cat([state.population.sequences, batch.kernels.sample(batch.archive, batch.random(elite))], dim=1)
        odds = self.mate_own + self.mate_other + self.mate_archive
        own, other = self.mate_own / odds, self.mate_other / odds
        first, archive_mates = _fixed_parents(
            batch.runs, size, self.children, elite, self.archive_children, batch.device
        )
        mates = [
            batch.kernels.mates(state.groups, batch.random(size, 2), own, other, elite) for _ in range(self.children)
        ]
        second = torch.cat([*mates, archive_mates], dim=1)
        return self.breed(batch, pool, first, second)


@lru_cache(maxsize=8)
def _fixed_parents(
    runs: int, members: int, children: int, elite: int, archive_children: int, device: torch.device
) -> tuple[Tensor, Tensor]:
    """Rows of the mating pool: each child's first parent, and the mates of the archive's members, which are random."""
    drawn = torch.arange(members, members + elite)
    first = torch.cat([torch.arange(members).repeat(children), drawn[:archive_children]])
    return first.repeat(runs, 1).to(device), drawn.roll(1)[:archive_children].repeat(runs, 1).to(device)


@dataclass(frozen=True, kw_only=True)
class AmpMoga(Multipopulation[AmpMogaState]):
    """The paper's algorithm, with nothing added."""

    name: ClassVar[str] = "ampmoga"
    operations = ("uniform", "evaluate_with_finish", "offer", "breed", "subpopulations")

    def start(self, batch: Batch) -> AmpMogaState:
        return self.first_state(batch, batch.first_sequences(self.population))

    def step(self, batch: Batch, state: AmpMogaState) -> None:
        self.generation(batch, state)
