"""The `numba` back end for a plain shop."""

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.kernels.numba_backend.arrays import Floats, as_array, as_rows
from ampmoga_torch.kernels.numba_backend.evolution.kernels import NumbaEvolution
from ampmoga_torch.kernels.numba_backend.shop import branching, evaluation, neighbours, walk
from ampmoga_torch.kernels.numba_backend.shop.table import job_table
from ampmoga_torch.problem.instance import Instance

_NO_FINISH = np.empty((0, 0))


class NumbaKernels(NumbaEvolution, Kernels):
    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        super().__init__(instance, device, memory_mb)
        self._table = job_table(instance)

    @property
    def steps_per_call(self) -> int:
        return 50_000_000

    def evaluate(self, sequences: Tensor) -> Tensor:
        return self._evaluate(sequences, _NO_FINISH, check=False)

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        finish = np.empty(sequences.shape)
        return self._evaluate(sequences, finish.reshape(-1, finish.shape[-1]), check=False), torch.from_numpy(finish)

    def evaluate_checked(self, sequences: Tensor) -> Tensor:
        return self._evaluate(sequences, _NO_FINISH, check=True)

    def evaluate_in_order(self, sequences: Tensor) -> Tensor:
        return self.evaluate(sequences)

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        rows = as_rows(sequences)
        width = min(width or rows.shape[1], rows.shape[1])
        objectives = np.empty((len(rows), width, 2))
        arguments = self._table, self.shop.is_classic, rows, as_array(origins).reshape(-1), objectives
        self._share(neighbours.insertions, len(rows), len(rows) * self.move_steps(width), *arguments)
        return torch.from_numpy(objectives.reshape(*origins.shape, width, 2))

    def reinsert(
        self, archive: Archive, sequences: Tensor, jobs: Tensor, weights: Tensor, placed: int, width: int
    ) -> tuple[Tensor, Tensor]:
        runs, walkers, length = sequences.shape
        width, fronts = min(width, length), self._fronts(archive)
        moved, objectives = as_rows(sequences).copy(), np.empty((runs * walkers, 2))
        notes = walk.Notes.blank(len(moved), jobs.shape[-1], length, width)
        arguments = self._table, self.shop.is_classic, fronts, moved, as_rows(jobs), as_rows(weights), placed
        self._share(walk.walk, len(moved), jobs.numel() * self.move_steps(width), *arguments, objectives, notes)
        self._share(walk.merge_notes, runs, int(notes.moves.sum()) * width * 50, fronts, notes)
        return torch.from_numpy(moved.reshape(sequences.shape)), torch.from_numpy(objectives.reshape(runs, walkers, 2))

    def extend(self, beam: Beam, guide: Guide, width: int) -> Beam:
        runs, width, count = len(guide.pull), beam.next_width(width), len(beam.open)
        prices = guide.idle_prices[beam.side], guide.job_prices[beam.side]
        layer = branching.Layer(beam.side, beam.open.start, count, *map(as_array, (*prices, guide.pull, guide.ceiling)))
        nodes = branching.Nodes(*(as_array(field.flatten(0, 1)) for field in beam[:-1]))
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
        rows = as_rows(sequences)
        objectives = np.empty((len(rows), 2))
        steps = rows.size * (self.instance.n_machines + 4)
        if not all(self._share(evaluation.evaluate, len(rows), steps, self._table, rows, objectives, finish, check)):
            return super().evaluate_checked(sequences)  # which names the fault
        return torch.from_numpy(objectives.reshape(*sequences.shape[:-1], 2))
