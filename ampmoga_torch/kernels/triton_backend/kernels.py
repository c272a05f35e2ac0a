"""The `triton` back end: makes room for results and scratch, and launches the kernels that depend on the shop."""

import math
from functools import cached_property
from itertools import product
from typing import Any

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.memory import DEFAULT_MEMORY_MB
from ampmoga_torch.kernels.sweep import Sweep, fits_float32, most_segments
from ampmoga_torch.kernels.triton_backend import annealing, hybrid, hybrid_moves, line, tails, wavefront
from ampmoga_torch.kernels.triton_backend.accelerations import forward_beam, scan, taillard
from ampmoga_torch.kernels.triton_backend.candidates import Candidates
from ampmoga_torch.kernels.triton_backend.cards import Card, Step
from ampmoga_torch.kernels.triton_backend.evolution.kernels import TritonEvolution
from ampmoga_torch.kernels.triton_backend.jit import WARP, Kernel, doubles
from ampmoga_torch.kernels.triton_backend.tables import DeviceShop
from ampmoga_torch.problem.instance import Instance

MANY_SEQUENCES = 2048  # so many threads take about as long as so many scans
WIDEST_CLASSIC = 1024  # past so many places, `insertions` uses torch's Taillard acceleration
LONG_SEQUENCE = 512  # jobs, past which a scan takes several warps
_WARPS_OF_A_LONG_SCAN = 8
_SECONDS_PER_CALL = 0.1  # by the card's estimate
_MOST_PROGRAMS = 2**16 - 1  # along a grid's second axis
_REGISTERS = 64  # with which a processor holds 32 warps of a plain shop's sweep


class TritonKernels(TritonEvolution, Kernels):
    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        super().__init__(instance, device, memory_mb)
        self._exact, self._mean_values = DeviceShop.of(instance, device), doubles(device, *self._means)
        self._can_scan, self._step = instance.features <= scan.FEATURES, Step.of(instance)
        self._wanted_width = WARP - 1 if self._is_hybrid else None  # which with the sequence itself fills a warp
        self._most_machines = int(instance.parallel.max())

    def evaluate_in_order(self, sequences: Tensor) -> Tensor:
        rows = sequences.to(self.device)
        return (self._schedule_by(line.evaluate, self._exact, rows) if self._can_scan else self._evaluate(rows)).cpu()

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        width = min(width or sequences.shape[-1], sequences.shape[-1])
        if self._is_classic and width > WIDEST_CLASSIC:
            return super().insertions(sequences, origins, width)
        return self._schedule_by(self._evaluator(sequences, width), self._exact, sequences, origins, width)

    def grow(self, beam: ForwardBeam, guide: ForwardGuide, layers: int) -> ForwardBeam:
        is_narrow = beam.sequences.shape[1] == 1 and guide.window <= forward_beam.grow.tile
        if not (is_narrow and self.instance.features <= forward_beam.FEATURES):
            return super().grow(beam, guide, layers)
        sequences, clocks, paid = (each.clone(memory_format=torch.contiguous_format) for each in beam[:-1])
        shop = self._exact.tables, self._exact.sizes, self._mean_values
        forward_beam.grow((len(sequences),), sequences, clocks, paid, *shop, *guide, beam.placed, layers)
        return ForwardBeam(sequences, clocks, paid, beam.placed + layers)

    def walkers_to_fill(self, width: int) -> int:
        return -(-self._card.warps(self._step) // most_segments(self.instance, width))

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        jobs, warps = self.instance.n_jobs, self._card.warps(self._step)
        segments = min(most_segments(self.instance, width), -(-warps // walkers))
        moves = int(_SECONDS_PER_CALL * self._moves_per_second(walkers, segments, width))
        # Every call passes the whole sequence, so in a line less than a sweep does not pay unless moves are dear.
        fewest = jobs if segments > 1 and walkers * segments < 2 * warps else segments
        return segments, max(moves // jobs * jobs or moves, fewest)

    def _moves_per_second(self, chains: int, segments: int, width: int) -> float:
        jobs, units = self.instance.n_jobs, len(self.instance.machine_names)
        steps = annealing.sweep.tiles(width + self._is_hybrid) * (
            jobs * units if self._is_hybrid else width * (units + 2)
        )
        if width == jobs and self._is_classic:  # two wavefronts, whose steps wait for memory
            steps = 10 * (jobs + units) * annealing.sweep.tiles(units)
        return segments * self._card.steps_per_second(self._step, chains * segments, self._in_float32) / steps

    @cached_property
    def _card(self) -> Card:
        return Card.of(self.device)

    @cached_property
    def _in_float32(self) -> bool:
        """Whether moves are valued so. In a hybrid shop, rounding would decide between machines."""
        return not self._is_hybrid and fits_float32(self.instance)

    @cached_property
    def _steering(self) -> DeviceShop:
        return DeviceShop.of(self.instance, self.device, in_float32=True) if self._in_float32 else self._exact

    def _evaluate(self, sequences: Tensor, finish: Tensor | None = None) -> Tensor:
        return self._schedule_by(self._evaluator(sequences, 1), self._exact, sequences, finish=finish)

    def _evaluator(self, sequences: Tensor, width: int) -> Kernel:
        """For `width` neighbours of each. A scan rounds differently, so the number of runs has no say in the choice."""
        if self._is_hybrid:
            return hybrid.evaluate
        if math.prod(sequences.shape[-2:-1]) * width >= MANY_SEQUENCES:
            return line.evaluate
        if not self._can_scan:
            return wavefront.evaluate
        return scan.evaluate if sequences.shape[-1] > scan.evaluate.tile else line.evaluate

    def _schedule_by(
        self,
        kernel: Kernel,
        shop: DeviceShop,
        sequences: Tensor,
        origins: Tensor | None = None,
        width: int = 0,
        finish: Tensor | None = None,
        record: Tensor | None = None,
    ) -> Tensor:
        """Objectives [..., 2] of `sequences` [..., L], or [..., width, 2] with the jobs at `origins` [...] moved."""
        *batch, length = sequences.shape
        objectives = self._floats(*batch, *[width] * (width > 0), 2)
        rows = programs = objectives.numel() // 2
        more: tuple[Any, ...] = ()
        if kernel is line.evaluate:
            programs, size = kernel.tiles(rows), WARP * line.scratch_rows(shop.columns)
            constants = {"BLOCK": shop.block}
        elif kernel is hybrid.evaluate:
            programs, size, constants = kernel.tiles(rows), WARP * hybrid.scratch_rows(length, self._most_machines), {}
        elif kernel is scan.evaluate:
            size, more, constants = shop.columns, (record,), _spread(kernel, length)
        else:
            size, more, constants = length, (record,), {}
        scratch = self._scratch(shop, self._fitting(shop, programs, size), size)  # fewer programs take more rows each
        # What is not wanted is replaced by another tensor of its type, so that one compiled kernel serves all calls.
        inputs = sequences, sequences if origins is None else origins, shop.tables, shop.sizes
        outputs = scratch, objectives, objectives if finish is None else finish
        kernel(
            (len(scratch),), *inputs, *outputs, rows, length, width, size, int(finish is not None), *more, **constants
        )
        return objectives

    def _anneal(
        self, archive: Archive, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
    ) -> Tensor:
        (runs, chains, jobs), shop, passes = sequences.shape, self._steering, draws.shape[2]
        found = Candidates.blank(archive, sequences) if self._is_hybrid or plan.width == jobs else None
        sequences = sequences.clone(memory_format=torch.contiguous_format)
        given = [each.flatten(0, 1).contiguous() for each in (sequences, weights, temperatures, draws)]
        constants, size = self._sweep_layout(plan.width)
        rows = tails.count_rows(shop.tables, self.instance.n_machines)
        at_once = self._fitting(shop, runs * chains, (rows + 2) * (jobs + 1) + plan.segments * size)
        own_tails = self._scratch(shop, at_once, rows, jobs + 1)
        scratch = self._scratch(shop, at_once, plan.segments, size)
        for first, nth in product(range(0, runs * chains, at_once), range(passes)):
            part = [each[first : first + at_once] for each in given]
            self._find_tails(part[0], part[1], plan.horizon or jobs, own_tails)
            tensors = *part, own_tails, scratch, shop.tables, shop.sizes, self._mean_values, found
            offsets = first, chains, archive.capacity + 1, nth, *draws.shape[2:], size
            sizes = plan.width, plan.span.start, plan.span.stop, plan.head, plan.horizon or jobs
            annealing.sweep((plan.segments, len(part[0])), *tensors, *offsets, *sizes, **constants)
        if found and not plan.horizon:
            candidates = found.sequences.flatten(1, 2)
            self.offer(archive, candidates, self._evaluate(candidates))
        return sequences

    def _find_tails(self, sequences: Tensor, weights: Tensor, horizon: int, room: Tensor) -> None:
        """Fill the `room` [N, rows, n + 1] for a sweep of `sequences` [N, n] under `weights` [N, 2]."""
        shop, finish = self._steering, self._floats(*sequences.shape)
        if self._is_hybrid:
            forwards, backwards, further = hybrid.evaluate, hybrid_moves.find_scales, {"horizon": horizon}
        else:
            forwards, backwards = scan.evaluate if self._can_scan else wavefront.evaluate, tails.pass_backwards
            further = _spread(backwards, horizon)
        objectives = self._schedule_by(forwards, shop, sequences[:, :horizon], finish=finish, record=room)
        arguments = sequences, weights, objectives, finish, room, shop.tables, shop.sizes, self._mean_values
        backwards((len(sequences),), *arguments, **further)

    def _sweep_layout(self, width: int) -> tuple[dict[str, int], int]:
        """The constants of the sweep's kernel, and the scratch that a warp needs."""
        jobs, shop, tiles = self.instance.n_jobs, self._steering, annealing.sweep.tiles
        by_taillard = width == jobs and self.instance.features <= taillard.FEATURES
        constants = {"BLOCK": 1 if by_taillard else shop.block, "TAILLARD": by_taillard}
        if self.instance.is_plain and not torch.version.hip:  # only NVIDIA's compiler takes a limit
            constants["maxnreg"] = _REGISTERS
        if self._is_hybrid:
            rows = hybrid.scratch_rows(jobs, self._most_machines)
        else:
            rows = tiles(2 * jobs * shop.columns) if by_taillard else max(line.scratch_rows(shop.columns), tiles(width))
        return constants, annealing.scratch_size(width, shop.columns, rows)

    def _fitting(self, shop: DeviceShop, count: int, floats: int) -> int:
        """How many of `count` programs or chains can have so many `floats` of scratch each."""
        return min(count, max(1, self.memory_bytes // (shop.tables.jobs.itemsize * floats)), _MOST_PROGRAMS)

    def _scratch(self, shop: DeviceShop, *shape: int) -> Tensor:
        return shop.tables.jobs.new_empty(shape)


def _spread(kernel: Kernel, length: int) -> dict[str, int]:
    """The options with which a scan takes a sequence of this `length`."""
    warps = _WARPS_OF_A_LONG_SCAN if length > LONG_SEQUENCE else 1
    return {"TILE": kernel.tile * warps, "num_warps": warps}
