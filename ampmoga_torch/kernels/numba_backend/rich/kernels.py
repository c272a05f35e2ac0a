"""The `numba` back end for a rich shop."""

from functools import cached_property

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.numba_backend.arrays import as_array, as_rows
from ampmoga_torch.kernels.numba_backend.evolution.kernels import NumbaEvolution
from ampmoga_torch.kernels.numba_backend.rich import heaps, hybrid, hybrid_sweeps, line, line_sweep, tails_sweep
from ampmoga_torch.kernels.numba_backend.rich.moves import Walkers
from ampmoga_torch.kernels.torch_backend.rich.kernels import RichKernels
from ampmoga_torch.kernels.torch_backend.rich.kinds import Kind, steps_per_try
from ampmoga_torch.kernels.torch_backend.rich.moves import TRIES
from ampmoga_torch.kernels.torch_backend.rich.tables import Tables

HORIZON = line_sweep.Horizon(beyond=16, rest=80)
REACH = tails_sweep.Reach(places=12, jobs=6)
_FINDS = 32  # that a walker can bring home from one call
_JOBS_PER_MOVE = 20
_NO_FINISH = np.empty((0, 0))


class NumbaRichKernels(NumbaEvolution, RichKernels):
    """Evaluations equal the reference to the last bit. Each kind of shop has its own moves."""

    @property
    def steps_per_call(self) -> int:
        return 150_000_000

    def evaluate_in_order(self, sequences: Tensor) -> Tensor:
        return self.evaluate(sequences.cpu())

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        # In a line a move is cheap, but a call passes the whole sequence several times.
        fewest = 0 if self._is_hybrid else self.instance.n_jobs // _JOBS_PER_MOVE * self._tries // width
        return 1, max(super().sweep_size(walkers, width)[1], fewest)

    @cached_property
    def _tries(self) -> int:
        return REACH.mean_places(self.instance.n_jobs) if self._kind is Kind.TAILS else TRIES

    @cached_property
    def _steps_per_move(self) -> int:
        return self._tries * steps_per_try(self.instance)

    def _anneal(
        self, archive: Archive, sequences: Tensor, weights: Tensor, heats: Tensor, keys: Tensor, moves: int
    ) -> tuple[Tensor, Tensor]:
        runs, count, jobs = sequences.shape
        finds, points = np.empty((runs * count, _FINDS, jobs), np.int64), np.full((runs * count, _FINDS, 2), np.inf)
        settings = as_rows(weights), as_rows(heats), as_array(keys).reshape(-1)
        walkers = Walkers(as_rows(sequences).copy(), *settings, finds, points)
        self._walk(archive, walkers, moves)

        # Moves may add up in another order, so all that leaves here is evaluated anew.
        moved, noted = torch.from_numpy(walkers.sequences).view(sequences.shape), points[..., 0] < np.inf
        objectives, points[noted] = self.evaluate(moved), self.evaluate(torch.from_numpy(finds[noted])).numpy()
        self.offer(archive, moved, objectives)
        self.offer(archive, torch.from_numpy(finds).view(runs, -1, jobs), torch.from_numpy(points).view(runs, -1, 2))
        return moved, objectives

    def _walk(self, archive: Archive, walkers: Walkers, moves: int) -> None:
        shop, fronts, count = self._arrays, self._fronts(archive), len(walkers.keys)
        steps = count * moves * self._steps_per_move
        if self._kind is Kind.TAILS:
            self._share(tails_sweep.sweep, count, steps, shop, walkers, moves, REACH)
        elif self._kind is Kind.HEAPS:
            self._share(hybrid_sweeps.sweep_heaps, count, steps, shop, fronts, walkers, moves)
        elif self._is_hybrid:
            self._share(hybrid_sweeps.sweep, count, steps, shop, fronts, walkers, moves)
        else:
            self._share(line_sweep.sweep, count, steps, shop, fronts, walkers, moves, HORIZON)

    def _evaluate(self, sequences: Tensor, finish: Tensor | None = None) -> Tensor:
        rows = as_rows(sequences)
        objectives, ends = np.empty((len(rows), 2)), _NO_FINISH if finish is None else as_rows(finish)
        steps = len(rows) * max(self.move_steps(1), self._steps_per_move // self._tries)
        arguments = len(rows), steps, self._arrays, rows, objectives, ends
        if self._kind is Kind.HEAPS:
            self._share(heaps.evaluate, *arguments)
        # A time that vanishes in the rounding of its start is as good as 0.
        if not (self._kind is Kind.HEAPS and (np.spacing(objectives[:, 0]) < self._least_time).all()):
            self._share(hybrid.evaluate if self._is_hybrid else line.evaluate, *arguments)
        return torch.from_numpy(objectives.reshape(*sequences.shape[:-1], 2))

    @cached_property
    def _arrays(self) -> Tables:
        return Tables(*(table.numpy() for table in self.tables))

    @cached_property
    def _least_time(self) -> float:
        return self.instance.times.min().item()

    @cached_property
    def _kind(self) -> Kind:
        return Kind.of(self.instance)
