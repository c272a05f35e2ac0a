"""The kernel interface: to those of `evolution` it adds the kernels that depend on the shop."""

from functools import cached_property, partial
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.compatibility import ReleasedKernels
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import Beam, Guide
from ampmoga_torch.kernels.evolution import EvolutionKernels
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.memory import DEFAULT_MEMORY_MB, batches
from ampmoga_torch.kernels.sweep import Means, Sweep, most_segments
from ampmoga_torch.kernels.torch_backend import annealing, hybrid, insertion, line
from ampmoga_torch.kernels.torch_backend.accelerations import forward_beam, scan, taillard, two_ended_beam
from ampmoga_torch.kernels.torch_backend.hybrid_moves import HybridMoves
from ampmoga_torch.kernels.torch_backend.line_moves import LineMoves
from ampmoga_torch.kernels.torch_backend.step import cost_of
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.problem.support import EVERY_SHOP
from ampmoga_torch.problem.tables import Tables
from ampmoga_torch.problem.timetable import objectives_in_order


class Kernels(EvolutionKernels, ReleasedKernels):
    """Every hot operation for one instance on one device, in plain torch. Compiled back ends override some.

    R counts independent runs, and no run's result depends on another's. Shapes never depend on values, and off the CPU
    nothing waits for the device. Sequences are trusted to be permutations, except by `evaluate_checked`.
    """

    supports: ClassVar[frozenset[str]] = EVERY_SHOP
    choice = ""  # why `device=auto` took or left a GPU, where there is one
    _memory_by_default = False
    _wanted_width: int | None = None  # of a move, where the back end has a wish

    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        self.instance = instance
        self.device = device
        self.memory_bytes = int(memory_mb * 2**20)
        self._means, self._is_hybrid = Means.of(instance), "parallel" in instance.features
        self._stages = list(zip(instance.parallel.tolist(), instance.queues, strict=True))
        self._is_classic, self._can_scan = (instance.features <= each.FEATURES for each in (taillard, scan))

    @cached_property
    def shop(self) -> scan.Shop:
        """A plain shop's numbers by machine, for the scan and the beams."""
        return scan.Shop.of(self._tables, self._is_classic, self._means)

    @property
    def steps_per_call(self) -> int:
        """Job-machine steps per run that make a call worth its overhead, yet let the host see the clock often."""
        return 1_000_000 if self.device.type == "cpu" else 200_000_000

    def evaluate(self, sequences: Tensor) -> Tensor:
        """Makespan and tardiness [..., 2] of `sequences` [..., L]. If L is less than n, the other jobs are left out."""
        return self._evaluate(sequences)

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        """As `evaluate`, and the completions on the last machine [..., n], indexed by job."""
        finish = sequences.new_empty(*sequences.shape[:-1], self.instance.n_jobs, dtype=torch.float64)
        return self._evaluate(sequences, finish), finish

    def evaluate_checked(self, sequences: Tensor) -> Tensor:
        """As `evaluate`, but refuses rows that are no permutations."""
        return self.evaluate(as_sequences(sequences, self.instance.n_jobs))

    def evaluate_in_order(self, sequences: Tensor) -> Tensor:
        """Objectives [k, 2] on the CPU, summed job after job, so that equal schedules round equally."""
        return objectives_in_order(self.instance, sequences)

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        """Objectives [..., w, 2] with the job at position `origins` [...] of `sequences` [..., L] moved to w places.

        The places are all L, or the `width` around the origin. L may be less than n: the other jobs are left out.
        """
        length = sequences.shape[-1]
        rows, starts, width = sequences.reshape(-1, length), origins.reshape(-1), min(width or length, length)
        targets, objectives = insertion.window(starts, length, width), rows.new_zeros(len(rows), width, 2).double()
        if self._is_classic and length > 1:
            for part in batches(len(rows), length * self.instance.n_machines, self.memory_bytes):
                objectives[part, :, 0] = taillard.makespans(self.shop, rows[part], starts[part]).gather(
                    1, targets[part]
                )
        else:
            for part in batches(len(rows), length * width, self.memory_bytes):
                objectives[part] = self.evaluate(insertion.moved(rows[part], starts[part], targets[part]))
        return objectives.view(*origins.shape, width, 2)

    def sweep(
        self, archive: Archive, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
    ) -> tuple[Tensor, Tensor]:
        """Anneal `sequences` [R, B, n] by P sweeps, for the sum of objectives under `weights` [R, B, 2].

        The `temperatures` [R, B] are shares of what it costs to delay everything by one operation. Of the `draws`
        [R, B, P, D], each position of the span has one, and a further, last one cuts the segments. Returns the new
        sequences and their exact objectives [R, B, 2]. These are offered to the archive, and so are the neighbours in
        an exact sweep.
        """
        sequences = self._anneal(archive, sequences, weights, temperatures, draws, plan)
        objectives = self.evaluate(sequences)
        self.offer(archive, sequences, objectives)
        return sequences, objectives

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        """The segments of a sweep, and about how many moves of each chain make a call that lets the clock be seen."""
        jobs, units = self.instance.n_jobs, len(self.instance.machine_names)
        if self._is_hybrid:
            return 1, max(self.steps_per_call // (walkers * units * width * jobs), 1)
        segments = most_segments(self.instance, width)  # a move takes so many operations that width is cheap
        return segments, max(self.steps_per_call // (walkers * units * width * width), 1) * segments

    def walkers_to_fill(self, width: int) -> int:
        """How many chains keep the device busy with one run; 0 where a few do."""
        return 0

    def extend(self, beam: Beam, guide: Guide, width: int) -> Beam:
        """Try every open job next in each schedule of `beam`, and keep the `width` that the `guide` rates best.

        No schedule has more than `BRANCHES` children. They stand in their parents' order, and ties go to the first.
        """
        return two_ended_beam.extend(self.shop, beam, guide, width, self.memory_bytes)

    def grow(self, beam: ForwardBeam, guide: ForwardGuide, layers: int) -> ForwardBeam:
        """As `extend`, for so many `layers` of forward beams, whose width stays."""
        for _ in range(layers):
            beam = forward_beam.grow(self.shop, beam, guide, self.memory_bytes)
        return beam

    def _moves_per_second(self, chains: int, segments: int, width: int) -> float | None:
        """How many each of so many `chains` can be relied on to make, where the device's kind tells."""
        return None

    @cached_property
    def _tables(self) -> Tables:
        return Tables.of(self.instance).converted(lambda table: torch.from_numpy(table).to(self.device))

    def _rough_insertions(self, sequences: Tensor, origins: Tensor) -> Tensor:
        """As `insertions`, for a choice that only steers."""
        return self.insertions(sequences, origins)

    def _evaluate(self, sequences: Tensor, finish: Tensor | None = None) -> Tensor:
        """The objectives. It fills the `finish` by job, if one is given."""
        rows = sequences.reshape(-1, sequences.shape[-1])
        parts = batches(len(rows), rows.shape[1] + len(self._tables.machines), self.memory_bytes)
        objectives = rows.new_empty(len(rows), 2, dtype=torch.float64)
        for part in parts:
            found, ends, _ = self._schedule(rows[part])
            if finish is not None:
                finish.view(-1, finish.shape[-1])[part].scatter_(1, rows[part], ends)
            if len(parts) == 1:  # which spares a copy
                return found.view(*sequences.shape[:-1], 2)
            objectives[part] = found
        return objectives.view(*sequences.shape[:-1], 2)

    def _schedule(self, rows: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Of sequences [B, L]: the objectives [B, 2], the finish [B, L], and in a hybrid shop its stages' clocks."""
        if self._is_hybrid:
            finish, ends = hybrid.finish(self._tables, self._stages, rows)
        else:
            finish = scan.finish(self.shop, rows) if self._can_scan else line.finish(self._tables, rows)
            ends = finish[:, -1:]
        makespan = finish[:, -1] if self._can_scan else finish.amax(-1)
        return torch.stack([makespan, cost_of(self._tables, rows, finish)], -1), finish, ends

    def _anneal(
        self, archive: Archive, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
    ) -> Tensor:
        """The sequences after the sweeps."""
        (runs, _, jobs), shop, means = sequences.shape, self._tables, self._means
        weights, temperatures = weights.flatten(0, 1), temperatures.flatten()
        rows, rest = sequences.flatten(0, 1).tensor_split([plan.horizon or jobs], 1)

        def score(tried: Tensor) -> tuple[Tensor, ...]:
            flat = tried.flatten(0, 1)
            parts = (self._schedule(flat[part]) for part in batches(len(flat), jobs, self.memory_bytes))
            found = [torch.cat(field).unflatten(0, tried.shape[:2]) for field in zip(*parts, strict=True)]
            if not plan.horizon:
                self.offer(archive, tried.reshape(runs, -1, jobs), found[0].view(runs, -1, 2))
            return tuple(found)

        def swept(part: slice, luck: Tensor) -> Tensor:
            moves: annealing.Moves
            if self._is_hybrid:
                moves = HybridMoves(shop, means, score, rows, weights, plan)
            else:
                schedule = partial(scan.schedule, self.shop) if self._can_scan else partial(line.schedule, shop)
                exact = (lambda tried: score(tried)[0]) if plan.width == jobs else None
                moves = LineMoves(shop, means, schedule, exact, rows[part], weights[part], luck[part], plan)
            return annealing.sweep(moves, rows[part], temperatures[part], luck[part], plan)

        # An exact sweep offers to all runs at once, and keeps within the memory as it scores.
        size = len(shop.machines) * (jobs + plan.segments * plan.width**2)
        parts = [slice(None)] if self._is_hybrid or plan.width == jobs else batches(len(rows), size, self.memory_bytes)
        for luck in draws.flatten(0, 1).unbind(1):
            rows = torch.cat([swept(part, luck) for part in parts])
        return torch.cat([rows, rest], 1).view_as(sequences)
