"""The `triton` back end for a plain shop."""

import math
from functools import partial
from itertools import product

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.kernels.triton_backend.evolution.kernels import TritonEvolution
from ampmoga_torch.kernels.triton_backend.jit import WARP, doubles
from ampmoga_torch.kernels.triton_backend.shop import growing, scan, sweeping, threads
from ampmoga_torch.kernels.triton_backend.shop.notes import Notes
from ampmoga_torch.kernels.triton_backend.shop.outlook import EXTRA_CELLS, FIELDS, look_ahead
from ampmoga_torch.kernels.triton_backend.shop.recurrence import CHUNK, Tables, block_size
from ampmoga_torch.problem.instance import Instance

MANY_SEQUENCES = 2048  # so many threads take about as long as so many scans
WIDEST_CLASSIC = 1024  # past so many places, `insertions` uses torch's Taillard acceleration. Not tuned
WARPS_PER_PROCESSOR = 32  # of the sweep's kernel
_STEPS_PER_CALL = 10**10  # some milliseconds, by the instructions that they take
_MOST_PROGRAMS = 2**16 - 1  # along a grid's second axis


class TritonKernels(TritonEvolution, Kernels):
    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        super().__init__(instance, device, memory_mb)
        self._cells, self._block = Tables.of(self.shop), block_size(instance.n_machines)
        self._columns, self._doubles = self._cells.cells.shape[1], doubles(device, *self.shop.means)
        self._sizes = instance.n_jobs, instance.n_machines, self._columns

    def evaluate(self, sequences: Tensor) -> Tensor:
        return self._launch(sequences)[..., 0, :]

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        finish = self._floats(*sequences.shape[:-1], self.instance.n_jobs)
        return self._launch(sequences, finish=finish)[..., 0, :], finish

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        width = min(width or sequences.shape[-1], sequences.shape[-1])
        if self.shop.is_classic and width > WIDEST_CLASSIC:
            return super().insertions(sequences, origins, width)
        return self._launch(sequences, origins, width)

    def sweep(
        self, archive: Archive, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
    ) -> tuple[Tensor, Tensor]:
        if plan.head:
            return super().sweep(archive, sequences, weights, temperatures, draws, plan)
        (runs, walkers, jobs), sequences = sequences.shape, sequences.clone(memory_format=torch.contiguous_format)
        given = [each.flatten(0, 1).contiguous() for each in (sequences, weights, temperatures, draws)]
        notes = Notes.blank(archive, runs * walkers) if plan.width == jobs else None
        constants, rows = self._sweep_layout(plan.width)
        outlook = jobs + 1, self.instance.n_machines + EXTRA_CELLS.value, FIELDS.value
        at_once = self._fitting(runs * walkers, math.prod(outlook) + plan.segments * rows * WARP)
        outlooks, scratch = self._floats(at_once, *outlook), self._floats(at_once, plan.segments, rows, WARP)
        sizes = plan.width, plan.span.start, plan.span.stop, *self._sizes
        for first, nth in product(range(0, runs * walkers, at_once), range(draws.shape[2])):
            part = [each[first : first + at_once] for each in given]
            look_ahead((len(part[0]),), *part[:2], self._cells, self._doubles, outlooks, *self._sizes)
            tensors, grid = (*part, outlooks, scratch, self._cells, notes), (plan.segments, len(part[0]))
            offsets = first, walkers, archive.capacity + 1, nth, draws.shape[2], rows
            sweeping.sweep(grid, *tensors, *offsets, *sizes, **constants)
        objectives = self.evaluate(sequences)
        self.offer(archive, sequences, objectives)
        if notes:
            self.offer(archive, notes.sequences.view(runs, -1, jobs), notes.objectives.view(runs, -1, 2))
        return sequences, objectives

    def grow(self, beam: ForwardBeam, guide: ForwardGuide, layers: int) -> ForwardBeam:
        if beam.sequences.shape[1] > 1 or guide.window > growing.grow.tile:
            return super().grow(beam, guide, layers)
        sequences, clocks, paid = (each.clone(memory_format=torch.contiguous_format) for each in beam[:-1])
        arguments = sequences, clocks, paid, self._cells, self._doubles, *guide, beam.placed, layers, *self._sizes
        growing.grow((len(sequences),), *arguments)
        return ForwardBeam(sequences, clocks, paid, beam.placed + layers)

    def walkers_to_fill(self, width: int) -> int:
        return -(-self._warps // self._most_segments(width))

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        jobs, segments = self.instance.n_jobs, min(self._most_segments(width), -(-self._warps // walkers))
        # A device that is not full takes as long for a sweep as a full one.
        steps = max(walkers * segments, self._warps) * jobs // segments * width * width * self._columns
        return segments, jobs * max(_STEPS_PER_CALL // steps, 1)

    def _sweep_layout(self, width: int) -> tuple[dict[str, int], int]:
        """The constants of the sweep's kernel, and the rows of scratch that a program needs."""
        tiles, jobs = sweeping.sweep.tiles, self.instance.n_jobs
        taillard = width == jobs and self.shop.is_classic
        spare = tiles(2 * jobs * self._columns) if taillard else self._columns + CHUNK.value
        constants = {"BLOCK": self._block, "PLACES": tiles(width) * WARP, "TAILLARD": taillard}
        return constants, tiles(self._columns) + tiles(width) + spare

    def _most_segments(self, width: int) -> int:
        return max(self.instance.n_jobs // (2 * width), 1)

    @property
    def _warps(self) -> int:
        """The warps that keep the device busy. `meta` stands for an A100, and the CPU for one of its processors."""
        if self.device.type == "cuda":
            return torch.cuda.get_device_properties(self.device).multi_processor_count * WARPS_PER_PROCESSOR
        return (108 if self.device.type == "meta" else 1) * WARPS_PER_PROCESSOR

    def _launch(
        self, sequences: Tensor, origins: Tensor | None = None, width: int = 1, finish: Tensor | None = None
    ) -> Tensor:
        """Objectives [..., width, 2] of `sequences` [..., L], or of their neighbours."""
        *batch, length = sequences.shape
        rows, objectives = math.prod(batch) * width, self._floats(*batch, width, 2)
        # The two kernels round differently, so the number of runs has no say in the choice.
        if length <= scan.evaluate.tile or math.prod(batch[-1:]) * width >= MANY_SEQUENCES:
            kernel, programs = partial(threads.evaluate, BLOCK=self._block), threads.evaluate.tiles(rows)
            size = (self._columns + CHUNK.value) * WARP
        else:
            kernel, programs, size = partial(scan.evaluate), rows, self._columns
        scratch = self._floats(self._fitting(programs, size), size)  # fewer programs take more rows each
        sizes = rows, length, width, self._columns
        kernel((len(scratch),), sequences, origins, self._cells, scratch, objectives, finish, *sizes)
        return objectives

    def _fitting(self, count: int, floats: int) -> int:
        """How many of `count` programs or walkers can have so many `floats` of scratch each."""
        return min(count, max(1, self.memory_bytes // (8 * floats)), _MOST_PROGRAMS)
