"""The `triton` back end for a plain shop."""

import math
from functools import partial

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.kernels.triton_backend.evolution import merge
from ampmoga_torch.kernels.triton_backend.evolution.kernels import TritonEvolution
from ampmoga_torch.kernels.triton_backend.jit import WARP
from ampmoga_torch.kernels.triton_backend.shop import moves, scan, threads
from ampmoga_torch.kernels.triton_backend.shop.recurrence import CHUNK, Tables, block_size
from ampmoga_torch.problem.instance import Instance

MANY_SEQUENCES = 2048  # so many threads take about as long as so many scans
WIDEST_CLASSIC = 1024  # places that are scanned one by one although Taillard's acceleration applies. Not tuned
_MOST_PROGRAMS = 2**16


class TritonKernels(TritonEvolution, Kernels):
    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        super().__init__(instance, device, memory_mb)
        self._tables, self._block = Tables.of(self.shop), block_size(instance.n_machines)

    def evaluate(self, sequences: Tensor) -> Tensor:
        return self._evaluate(sequences, sequences.shape[-1])[..., 0, :]

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        finish = self._floats(*sequences.shape)
        return self._evaluate(sequences, sequences.shape[-1], finish=finish)[..., 0, :], finish

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        length = sequences.shape[-1]
        return self._try_places(sequences, length, origins, min(width or length, length))

    def reinsert(
        self, archive: Archive, sequences: Tensor, jobs: Tensor, weights: Tensor, placed: int, width: int
    ) -> tuple[Tensor, Tensor]:
        runs, walkers, complete = sequences.shape
        jobs, weights, grid = jobs.contiguous(), weights.expand(runs, walkers, 2).contiguous(), (runs * walkers,)
        origins, objectives = self._integers(runs, walkers), self._floats(runs, walkers, 2)
        for move in range(jobs.shape[-1]):
            length = min(placed + move + 1, complete)
            tries = min(width, length)
            moves.find_jobs(grid, sequences, jobs, origins, complete, jobs.shape[-1], move)
            tried, moved = self._try_places(sequences, length, origins, tries), self._integers(*sequences.shape)
            if length == complete:
                merge.offer(archive, sequences, tried.flatten(1, 2), origins)
            moves.make_best_moves(grid, sequences, origins, tried, weights, moved, objectives, complete, length, tries)
            sequences = moved
        return sequences, objectives

    def move_steps(self, width: int, appending: bool = False) -> int:
        if self._uses_taillard(width):
            return super().move_steps(width, appending)
        return self.instance.n_jobs * self.instance.n_machines * width

    def _uses_taillard(self, width: int) -> bool:
        return self.shop.is_classic and width > WIDEST_CLASSIC

    def _try_places(self, sequences: Tensor, length: int, origins: Tensor, width: int) -> Tensor:
        if self._uses_taillard(width):
            return super().insertions(sequences[..., :length], origins, width)
        return self._evaluate(sequences, length, origins, width)

    def _evaluate(
        self,
        sequences: Tensor,
        length: int,
        origins: Tensor | None = None,
        width: int = 1,
        finish: Tensor | None = None,
    ) -> Tensor:
        """Objectives [..., width, 2] of the first `length` jobs of `sequences` [..., L], or of their neighbours."""
        *batch, stride = sequences.shape
        rows, machines = math.prod(batch) * width, self._tables.cells.shape[1]
        objectives, sizes = self._floats(*batch, width, 2), (rows, stride, length, width, machines)
        # The two kernels round differently, so the number of runs has no say in the choice.
        if stride <= scan.evaluate.tile or math.prod(batch[-1:]) * width >= MANY_SEQUENCES:
            kernel = partial(threads.evaluate, BLOCK=self._block)
            scratch = self._scratch(threads.evaluate.tiles(rows), machines + CHUNK.value, WARP)
        else:
            kernel, scratch = partial(scan.evaluate), self._scratch(rows, machines)
        kernel((len(scratch),), sequences, origins, self._tables, scratch, objectives, finish, *sizes)
        return objectives

    def _scratch(self, programs: int, *shape: int) -> Tensor:
        """[programs, *shape] numbers. Where memory is short there are fewer programs, which take more work each."""
        fitting = max(1, self.memory_bytes // (8 * math.prod(shape)))
        return self._floats(min(programs, fitting, _MOST_PROGRAMS), *shape)
