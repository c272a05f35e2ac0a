"""The `triton` back end for a plain shop."""

import math

from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.triton_backend.evolution import merge
from ampmoga_torch.kernels.triton_backend.evolution.kernels import TritonEvolution
from ampmoga_torch.kernels.triton_backend.shop import moves, scan

WIDEST_CLASSIC = 1024  # places that are scanned one by one although Taillard's acceleration applies. Not tuned
_MOST_PROGRAMS = 2**20


class TritonKernels(TritonEvolution, Kernels):
    @staticmethod
    def is_interpreted() -> bool:
        """Whether TRITON_INTERPRET was set when the kernels were loaded."""
        return scan.evaluate.is_interpreted

    def evaluate(self, sequences: Tensor) -> Tensor:
        return self._scan(sequences, sequences.shape[-1])[..., 0, :]

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        finish = self._floats(*sequences.shape)
        return self._scan(sequences, sequences.shape[-1], finish=finish)[..., 0, :], finish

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
        return self._scan(sequences, length, origins, width)

    def _scan(
        self,
        sequences: Tensor,
        length: int,
        origins: Tensor | None = None,
        width: int = 1,
        finish: Tensor | None = None,
    ) -> Tensor:
        """Objectives [..., width, 2] of the first `length` jobs of `sequences` [..., L], or of their neighbours."""
        *batch, stride = sequences.shape
        shop, rows, (machines, jobs) = self.shop, math.prod(batch) * width, self.shop.times.shape
        # The carry is the only scratch memory. Where it must be small, fewer programs take more rows each.
        programs = min(rows, _MOST_PROGRAMS, max(1, self.memory_bytes // (8 * machines)))
        carry, objectives = self._floats(programs, machines), self._floats(*batch, width, 2)
        tables = shop.times, shop.growth, shop.release, shop.due, shop.weights
        sizes = rows, stride, length, width, jobs, machines
        scan.evaluate((programs,), sequences, origins, *tables, carry, objectives, finish, *sizes)
        return objectives
