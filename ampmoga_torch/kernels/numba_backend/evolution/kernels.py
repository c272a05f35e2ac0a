"""Hands tensors to the compiled loops as arrays on the same memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import torch
from numba.core import event
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.evolution import EvolutionKernels
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.numba_backend.arrays import as_array
from ampmoga_torch.kernels.numba_backend.evolution import breeding, copying, lookups, merge, ranking, subpopulations
from ampmoga_torch.kernels.numba_backend.threads import borrowing_threads, share, thread_count

_SORT_STEPS = 200  # what sorting one row costs, in job-machine steps


class NumbaEvolution(EvolutionKernels):
    """Uses as many threads as `torch.get_num_threads()` allows."""

    name: ClassVar[str] = "numba"
    _viewed: tuple[Archive, merge.Fronts] | None = None

    @cached_property
    def _compiling(self) -> event.TimingListener:
        return event.TimingListener()

    @property
    def compile_seconds(self) -> float:
        return self._compiling.duration if self._compiling.done else 0.0

    @contextmanager
    def searching(self) -> Iterator[None]:
        with borrowing_threads(), event.install_listener("numba:compiler_lock", self._compiling):
            yield

    def uniform(self, keys: Tensor, drawn: int, count: int) -> Tensor:
        draws = np.empty((keys.shape[0], count))
        self._share(breeding.uniform, len(draws), 8 * draws.size, keys.numpy(), drawn, draws)
        return torch.from_numpy(draws)

    def offer(self, archive: Archive, sequences: Tensor, objectives: Tensor) -> None:
        merge.offer(0, sequences.shape[0], self._fronts(archive), as_array(sequences), as_array(objectives))

    def sample(self, archive: Archive, draws: Tensor) -> Tensor:
        members = np.empty((*draws.shape, archive.store.shape[-1]), np.int64)
        lookups.sample(0, len(members), self._fronts(archive), as_array(draws), members)
        return torch.from_numpy(members)

    def goals(self, archive: Archive, weights: Tensor) -> Goals:
        fronts, given = self._fronts(archive), as_array(weights).reshape(-1, *weights.shape[-2:])
        runs = len(fronts.size)
        ideal, scaled = np.empty((runs, 1, 2)), np.empty((runs, *given.shape[1:]))
        lookups.goals(0, runs, fronts, given, ideal, scaled)
        return Goals(torch.from_numpy(ideal), torch.from_numpy(scaled))

    def take_from_both(self, head: Tensor, tail: Tensor, rows: Tensor) -> Tensor:
        parts = as_array(head), as_array(tail)
        taken = np.empty((*rows.shape, head.shape[2]), parts[0].dtype)
        self._share(copying.take_from_both, rows.numel(), 3 * taken.size, *parts, as_array(rows), taken)
        return torch.from_numpy(taken)

    def breed(
        self, pool: Tensor, first: Tensor, second: Tensor, draws: Tensor, crossover: float, mutation: float
    ) -> Tensor:
        children = np.empty((*first.shape, pool.shape[-1]), np.int64)
        arguments = *map(as_array, (pool, first, second, draws)), float(crossover), float(mutation), children
        self._share(breeding.breed, first.numel(), 10 * children.size, *arguments)
        return torch.from_numpy(children)

    def leaders(self, objectives: Tensor, goals: Goals) -> Tensor:
        chosen = np.empty(goals.weights.shape[:2], np.int64)
        arguments = *map(as_array, (objectives, *goals)), chosen
        self._share(subpopulations.leaders, len(chosen), 6 * chosen.size * objectives.shape[1], *arguments)
        return torch.from_numpy(chosen)

    def subpopulations(self, features: Tensor, leaders: Tensor, room: int) -> Tensor:
        runs, population, length = features.shape
        heads = as_array(leaders)
        distances, groups = np.empty((runs, population, heads.shape[1])), np.empty((runs, population), np.int64)
        self._share(
            subpopulations.distances, groups.size, distances.size * length, as_array(features), heads, distances
        )
        self._share(subpopulations.assign, runs, 2 * _SORT_STEPS * groups.size, distances, heads, room, groups)
        return torch.from_numpy(groups)

    def mates(self, groups: Tensor, draws: Tensor, own: float, other: float, elite: int) -> Tensor:
        chosen = np.empty(groups.shape, np.int64)
        subpopulations.mates(0, len(chosen), as_array(groups), as_array(draws), float(own), float(other), elite, chosen)
        return torch.from_numpy(chosen)

    def survivors(self, objectives: Tensor, groups: Tensor, goals: Goals, duplicates_last: bool) -> Tensor:
        chosen = np.empty(groups.shape, np.int64)
        arguments = *map(as_array, (objectives, groups, *goals)), duplicates_last, chosen
        self._share(subpopulations.survivors, len(chosen), 2 * _SORT_STEPS * chosen.size, *arguments)
        return torch.from_numpy(chosen)

    def crowded_order(self, objectives: Tensor) -> Tensor:
        orders = np.empty(objectives.shape[:2], np.int64)
        self._share(ranking.crowded_order, len(orders), 3 * _SORT_STEPS * orders.size, as_array(objectives), orders)
        return torch.from_numpy(orders)

    def _fronts(self, archive: Archive) -> merge.Fronts:
        if self._viewed is None or self._viewed[0] is not archive:  # an archive's tensors only ever change in place
            self._viewed = archive, merge.Fronts(*(getattr(archive, field).numpy() for field in merge.Fronts._fields))
        return self._viewed[1]

    def _share(self, kernel: Callable[..., Any], rows: int, steps: int, *arguments: Any) -> list[Any]:
        return share(kernel, rows, steps, thread_count(), *arguments)
