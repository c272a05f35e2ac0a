"""Makes room for the results and launches the kernels."""

from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.evolution import EvolutionKernels
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.tensors import sort_by, take
from ampmoga_torch.kernels.torch_backend.evolution.ranking import order_by_crowding
from ampmoga_torch.kernels.triton_backend.evolution import breeding, merge, ranking, subpopulations
from ampmoga_torch.kernels.triton_backend.jit import Kernel, doubles

MOST_COMPARED = 8192  # rows that are ordered by comparing all pairs; past this, torch should cost less. Not tuned


class TritonEvolution(EvolutionKernels):
    """No operation takes a launch per individual, machine, weight vector or front."""

    name: ClassVar[str] = "triton"

    @property
    def compile_seconds(self) -> float:
        return Kernel.compile_seconds

    def uniform(self, keys: Tensor, drawn: int, count: int) -> Tensor:
        draws = self._floats(len(keys), count)
        breeding.uniform((breeding.uniform.tiles(draws.numel()),), keys, draws, drawn, count, draws.numel())
        return draws

    def offer(self, archive: Archive, sequences: Tensor, objectives: Tensor) -> None:
        merge.offer(archive, sequences, objectives)

    def breed(
        self, pool: Tensor, first: Tensor, second: Tensor, draws: Tensor, crossover: float, mutation: float
    ) -> Tensor:
        (_, parents, jobs), brood = pool.shape, first.shape[1]
        children = self._integers(*first.shape, jobs)
        scratch, odds = torch.empty_like(children, dtype=torch.int32), doubles(self.device, crossover, mutation)
        breeding.breed((first.numel(),), pool, first, second, draws, odds, scratch, children, parents, brood, jobs)
        return children

    def leaders(self, objectives: Tensor, goals: Goals) -> Tensor:
        (runs, population, _), problems = objectives.shape, goals.weights.shape[1]
        claimed, leaders = self._integers(runs, population), self._integers(runs, problems)
        subpopulations.choose_leaders((runs,), objectives, *goals, claimed, leaders, population, problems)
        return leaders

    def subpopulations(self, features: Tensor, leaders: Tensor, room: int) -> Tensor:
        (runs, population, _), problems = features.shape, leaders.shape[1]
        if population > MOST_COMPARED:
            return super().subpopulations(features, leaders, room)
        distances, groups = torch.cdist(features, take(features, leaders), p=1), self._integers(runs, population)
        scratch = self._integers(runs, population), self._floats(runs, population), self._integers(runs, problems)
        subpopulations.assign((runs,), distances, leaders, *scratch, groups, population, problems, room)
        return groups

    def mates(self, groups: Tensor, draws: Tensor, own: float, other: float, elite: int) -> Tensor:
        runs, population = groups.shape
        if population > MOST_COMPARED:
            return super().mates(groups, draws, own, other, elite)
        order, mates = groups.argsort(dim=1, stable=True), self._integers(runs, population)
        grid, thresholds = (runs, subpopulations.choose_mates.tiles(population)), doubles(self.device, own, own + other)
        subpopulations.choose_mates(grid, groups, order, draws, thresholds, mates, population, elite)
        return mates

    def survivors(self, objectives: Tensor, groups: Tensor, goals: Goals, duplicates_last: bool) -> Tensor:
        (runs, rows, _), population, problems = objectives.shape, groups.shape[1], goals.weights.shape[1]
        if rows > MOST_COMPARED:
            return super().survivors(objectives, groups, goals, duplicates_last)
        merits, survivors = self._floats(runs, rows, 2), self._integers(runs, population)
        grid = runs, subpopulations.judge_rows.tiles(rows)
        sizes = rows, population, problems, int(duplicates_last)
        subpopulations.judge_rows(grid, objectives, groups, *goals, merits, *sizes)
        subpopulations.choose_survivors(grid, objectives, groups, merits, survivors, rows, population)
        return survivors

    def crowded_order(self, objectives: Tensor) -> Tensor:
        runs, count, _ = objectives.shape
        order, ranks = self._sorted(objectives), self._integers(runs, count)
        ranking.rank_points((runs,), objectives, order, self._floats(runs, count), ranks, count)
        if count > MOST_COMPARED:
            return order_by_crowding(objectives, order, ranks)
        keys = self._floats(runs, count, 2)
        ranking.measure_crowding((runs, ranking.measure_crowding.tiles(count)), objectives, order, ranks, keys, count)
        return order.gather(1, self._sorted(keys))

    def _sorted(self, points: Tensor) -> Tensor:
        """The stable order [R, N] of `points` [R, N, 2]."""
        runs, count, _ = points.shape
        if count > MOST_COMPARED:
            return sort_by(*points.unbind(-1))
        order = self._integers(runs, count)
        ranking.sort_points((runs, ranking.sort_points.tiles(count)), points, order, count)
        return order

    def _floats(self, *shape: int) -> Tensor:
        return torch.empty(shape, dtype=torch.float64, device=self.device)

    def _integers(self, *shape: int) -> Tensor:
        return torch.empty(shape, dtype=torch.int64, device=self.device)
