"""The `numba` back end: hands tensors to the compiled loops as arrays on the same memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import numpy as np
import torch
from numba.core import event
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.kernels.numba_backend import (
    branching,
    breeding,
    copying,
    evaluation,
    lookups,
    merge,
    neighbours,
    ranking,
    subpopulations,
    walk,
)
from ampmoga_torch.kernels.numba_backend.table import Floats, job_table
from ampmoga_torch.kernels.numba_backend.threads import share
from ampmoga_torch.problem.instance import Instance

_NO_FINISH = np.empty((0, 0))
_SORT_STEPS = 200  # what sorting one row costs, in job-machine steps


class NumbaKernels(Kernels):
    """Uses as many threads as `torch.get_num_threads()` allows."""

    name: ClassVar[str] = "numba"

    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        super().__init__(instance, device, memory_mb)
        self._table = job_table(instance)
        self._borrowed_threads = 0
        self._viewed: tuple[Archive, merge.Fronts] | None = None
        self._compiling = event.TimingListener()

    @property
    def steps_per_call(self) -> int:
        return 50_000_000

    @property
    def compile_seconds(self) -> float:
        return self._compiling.duration if self._compiling.done else 0.0

    @contextmanager
    def searching(self) -> Iterator[None]:
        """Take over torch's threads: they spin after each operation, on the cores that the kernels need."""
        self._borrowed_threads = torch.get_num_threads()
        torch.set_num_threads(1)
        try:
            with event.install_listener("numba:compiler_lock", self._compiling):
                yield
        finally:
            torch.set_num_threads(self._borrowed_threads)
            self._borrowed_threads = 0

    def uniform(self, keys: Tensor, drawn: int, count: int) -> Tensor:
        draws = np.empty((keys.shape[0], count))
        self._share(breeding.uniform, len(draws), 8 * draws.size, keys.numpy(), drawn, draws)
        return torch.from_numpy(draws)

    def evaluate(self, sequences: Tensor) -> Tensor:
        return self._evaluate(sequences, _NO_FINISH, check=False)

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        finish = np.empty(sequences.shape)
        return self._evaluate(sequences, finish.reshape(-1, finish.shape[-1]), check=False), torch.from_numpy(finish)

    def evaluate_checked(self, sequences: Tensor) -> Tensor:
        return self._evaluate(sequences, _NO_FINISH, check=True)

    def evaluate_in_order(self, sequences: Tensor) -> Tensor:
        return self.evaluate(sequences)

    def offer(self, archive: Archive, sequences: Tensor, objectives: Tensor) -> None:
        merge.offer(0, sequences.shape[0], self._fronts(archive), _array(sequences), _array(objectives))

    def sample(self, archive: Archive, draws: Tensor) -> Tensor:
        members = np.empty((*draws.shape, self.instance.n_jobs), np.int64)
        lookups.sample(0, len(members), self._fronts(archive), _array(draws), members)
        return torch.from_numpy(members)

    def goals(self, archive: Archive, weights: Tensor) -> Goals:
        fronts, given = self._fronts(archive), _array(weights).reshape(-1, *weights.shape[-2:])
        runs = len(fronts.size)
        ideal, scaled = np.empty((runs, 1, 2)), np.empty((runs, *given.shape[1:]))
        lookups.goals(0, runs, fronts, given, ideal, scaled)
        return Goals(torch.from_numpy(ideal), torch.from_numpy(scaled))

    def take_from_both(self, head: Tensor, tail: Tensor, rows: Tensor) -> Tensor:
        parts = _array(head), _array(tail)
        taken = np.empty((*rows.shape, head.shape[2]), parts[0].dtype)
        self._share(copying.take_from_both, rows.numel(), 3 * taken.size, *parts, _array(rows), taken)
        return torch.from_numpy(taken)

    def breed(
        self, pool: Tensor, first: Tensor, second: Tensor, draws: Tensor, crossover: float, mutation: float
    ) -> Tensor:
        children = np.empty((*first.shape, pool.shape[-1]), np.int64)
        arguments = *map(_array, (pool, first, second, draws)), float(crossover), float(mutation), children
        self._share(breeding.breed, first.numel(), 10 * children.size, *arguments)
        return torch.from_numpy(children)

    def leaders(self, objectives: Tensor, goals: Goals) -> Tensor:
        chosen = np.empty(goals.weights.shape[:2], np.int64)
        arguments = *map(_array, (objectives, *goals)), chosen
        self._share(subpopulations.leaders, len(chosen), 6 * chosen.size * objectives.shape[1], *arguments)
        return torch.from_numpy(chosen)

    def subpopulations(self, features: Tensor, leaders: Tensor, room: int) -> Tensor:
        runs, population, length = features.shape
        heads = _array(leaders)
        distances, groups = np.empty((runs, population, heads.shape[1])), np.empty((runs, population), np.int64)
        self._share(subpopulations.distances, groups.size, distances.size * length, _array(features), heads, distances)
        self._share(subpopulations.assign, runs, 2 * _SORT_STEPS * groups.size, distances, heads, room, groups)
        return torch.from_numpy(groups)

    def mates(self, groups: Tensor, draws: Tensor, own: float, other: float, elite: int) -> Tensor:
        chosen = np.empty(groups.shape, np.int64)
        subpopulations.mates(0, len(chosen), _array(groups), _array(draws), float(own), float(other), elite, chosen)
        return torch.from_numpy(chosen)

    def survivors(self, objectives: Tensor, groups: Tensor, goals: Goals, duplicates_last: bool) -> Tensor:
        chosen = np.empty(groups.shape, np.int64)
        arguments = *map(_array, (objectives, groups, *goals)), duplicates_last, chosen
        self._share(subpopulations.survivors, len(chosen), 2 * _SORT_STEPS * chosen.size, *arguments)
        return torch.from_numpy(chosen)

    def crowded_order(self, objectives: Tensor) -> Tensor:
        orders = np.empty(objectives.shape[:2], np.int64)
        self._share(ranking.crowded_order, len(orders), 3 * _SORT_STEPS * orders.size, _array(objectives), orders)
        return torch.from_numpy(orders)

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        rows = _rows(sequences)
        width = min(width or rows.shape[1], rows.shape[1])
        objectives = np.empty((len(rows), width, 2))
        arguments = self._table, self.shop.is_classic, rows, _array(origins).reshape(-1), objectives
        self._share(neighbours.insertions, len(rows), len(rows) * self.move_steps(width), *arguments)
        return torch.from_numpy(objectives.reshape(*origins.shape, width, 2))

    def reinsert(
        self, archive: Archive, sequences: Tensor, jobs: Tensor, weights: Tensor, placed: int, width: int
    ) -> tuple[Tensor, Tensor]:
        runs, walkers, length = sequences.shape
        width, fronts = min(width, length), self._fronts(archive)
        moved, objectives = _rows(sequences).copy(), np.empty((runs * walkers, 2))
        notes = walk.Notes.blank(len(moved), jobs.shape[-1], length, width)
        arguments = self._table, self.shop.is_classic, fronts, moved, _rows(jobs), _rows(weights), placed
        self._share(walk.walk, len(moved), jobs.numel() * self.move_steps(width), *arguments, objectives, notes)
        self._share(walk.merge_notes, runs, int(notes.moves.sum()) * width * 50, fronts, notes)
        return torch.from_numpy(moved.reshape(sequences.shape)), torch.from_numpy(objectives.reshape(runs, walkers, 2))

    def extend(self, beam: Beam, guide: Guide, width: int) -> Beam:
        runs, width, count = len(guide.pull), beam.next_width(width), len(beam.open)
        prices = guide.idle_prices[beam.side], guide.job_prices[beam.side]
        layer = branching.Layer(beam.side, beam.open.start, count, *map(_array, (*prices, guide.pull, guide.ceiling)))
        nodes = branching.Nodes(*(_array(field.flatten(0, 1)) for field in beam[:-1]))
        ratings = np.empty((len(nodes.waste), min(BRANCHES, count)))
        arguments = self._table, nodes, layer, ratings, np.empty(ratings.shape, np.int64)
        self._share(branching.rate, len(ratings), len(ratings) * (count + 50) * self.instance.n_machines, *arguments)

        by_run, kept = ratings.reshape(runs, -1), np.empty((runs, width), np.int64)
        branching.choose(by_run, np.partition(by_run, width - 1)[:, width - 1].copy(), kept)
        children = branching.Nodes(*(np.empty((kept.size, *field.shape[1:]), field.dtype) for field in nodes))
        steps = children.sequences.size + 20 * children.loads.size
        self._share(branching.grow, kept.size, steps, *arguments, kept.reshape(-1), children)
        sequences, ends, loads, waste = (torch.from_numpy(field).unflatten(0, kept.shape) for field in children)
        return Beam(sequences, ends, loads, waste, beam.placed + 1)

    def move_steps(self, width: int, appending: bool = False) -> int:
        steps = super().move_steps(width)
        if appending:  # the heads are kept, so only the window is scheduled again
            return min(steps, self.instance.n_machines * width * width // 2 + 8 * self.instance.n_jobs)
        return steps

    def _evaluate(self, sequences: Tensor, finish: Floats, check: bool) -> Tensor:
        rows = _rows(sequences)
        objectives = np.empty((len(rows), 2))
        steps = rows.size * (self.instance.n_machines + 4)
        if not all(self._share(evaluation.evaluate, len(rows), steps, self._table, rows, objectives, finish, check)):
            return super().evaluate_checked(sequences)  # which names the fault
        return torch.from_numpy(objectives.reshape(*sequences.shape[:-1], 2))

    def _fronts(self, archive: Archive) -> merge.Fronts:
        if self._viewed is None or self._viewed[0] is not archive:  # an archive's tensors only ever change in place
            self._viewed = archive, merge.Fronts(*(getattr(archive, field).numpy() for field in merge.Fronts._fields))
        return self._viewed[1]

    def _share(self, kernel: Callable[..., Any], rows: int, steps: int, *arguments: Any) -> list[Any]:
        return share(kernel, rows, steps, self._borrowed_threads or torch.get_num_threads(), *arguments)


def _array(tensor: Tensor) -> Any:
    # Always contiguous, so that each kernel is compiled for one layout only.
    return np.ascontiguousarray(tensor.numpy())


def _rows(tensor: Tensor) -> Any:
    return _array(tensor).reshape(-1, tensor.shape[-1])
