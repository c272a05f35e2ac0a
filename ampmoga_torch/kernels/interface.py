"""The kernel interface: to those of `evolution` it adds the kernels that depend on the shop."""

from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import Beam, Guide
from ampmoga_torch.kernels.evolution import EvolutionKernels
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.kernels.tensors import places
from ampmoga_torch.kernels.torch_backend.shop import branching, growing, insertion, scan, sweeping
from ampmoga_torch.problem.instance import PLAIN, Instance
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.problem.support import check_support
from ampmoga_torch.problem.timetable import objectives_in_order

DEFAULT_MEMORY_MB = 256


class Kernels(EvolutionKernels):
    """Every hot operation for one instance on one device, in plain torch. Compiled back ends override some.

    R counts independent runs, and no run's result depends on another's. Shapes never depend on values, and off the CPU
    nothing waits for the device. Sequences are trusted to be permutations, except by `evaluate_checked`.
    """

    supports: ClassVar[frozenset[str]] = PLAIN
    choice = ""  # why `device=auto` took or left a GPU, where there is one

    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        check_support(type(self).__name__, self.supports, instance)
        self.instance = instance
        self.device = device
        self.memory_bytes = int(memory_mb * 2**20)
        self.shop = scan.Shop.of(instance, device)

    @property
    def steps_per_call(self) -> int:
        """Job-machine steps per run that make a call worth its overhead, yet let the host see the clock often."""
        return 1_000_000 if self.device.type == "cpu" else 200_000_000

    def evaluate(self, sequences: Tensor) -> Tensor:
        """Makespan and tardiness [..., 2] of `sequences` [..., n]."""
        return scan.evaluate(self.shop, sequences, self.memory_bytes)

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        """As `evaluate`, and the completions on the last machine [..., n], indexed by job."""
        finish = torch.empty_like(sequences, dtype=torch.float64, memory_format=torch.contiguous_format)
        return scan.evaluate(self.shop, sequences, self.memory_bytes, finish), finish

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
        width = min(width or sequences.shape[-1], sequences.shape[-1])
        return insertion.neighbourhood(self.shop, sequences, origins, width, self.memory_bytes)

    def reinsert(
        self, archive: Archive, sequences: Tensor, jobs: Tensor, weights: Tensor, placed: int, width: int
    ) -> tuple[Tensor, Tensor]:
        """Move `jobs` [R, B, T] of `sequences` [R, B, n], one after another, each to the best of `width` places.

        The best place is the first with the least sum of objectives under `weights` [R, B, 2]; with both weights zero
        the job stays. Move t sees only the first `placed + t + 1` jobs, which builds up a partial sequence. Every
        complete neighbour is offered to the archive. Returns the new sequences and their objectives [R, B, 2].
        """
        return insertion.reinsert(self.insertions, self.offer, archive, sequences, jobs, weights, placed, width)

    def sweep(
        self, archive: Archive, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
    ) -> tuple[Tensor, Tensor]:
        """Sweep `sequences` [R, B, n] P times for the sum of objectives under `weights` [R, B, 2].

        The `temperatures` [R, B] are shares of what it costs to delay everything by one operation. Of the `draws`
        [R, B, P, n + 1], each position has one and the last cuts the segments. Returns the new sequences and their
        exact objectives [R, B, 2]. These are offered to the archive, and so are all neighbours in an exact sweep.
        """
        runs, walkers, jobs = sequences.shape
        rows, aims, heats = sequences.flatten(0, 1), weights.flatten(0, 1), temperatures.flatten()

        def try_all(rows: Tensor, origins: Tensor) -> tuple[Tensor, Tensor]:
            neighbours, objectives = insertion.moved(rows, origins, places(rows)), self.insertions(rows, origins)
            self.offer(archive, neighbours.reshape(runs, -1, jobs), objectives.reshape(runs, -1, 2))
            return neighbours, objectives

        parts = scan.batches(
            len(rows), self.instance.n_machines * (jobs + plan.segments * plan.width**2), self.memory_bytes
        )
        for luck in draws.flatten(0, 1).unbind(1):
            if plan.width == jobs:
                rows = sweeping.sweep_exactly(self.shop, try_all, rows, aims, heats, luck, plan.span)
            else:
                some = ((rows[part], aims[part], heats[part], luck[part]) for part in parts)
                rows = torch.cat([sweeping.sweep_windows(self.shop, *each, plan) for each in some])
        sequences = rows.view(runs, walkers, jobs)
        objectives = self.evaluate(sequences)
        self.offer(archive, sequences, objectives)
        return sequences, objectives

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        """The segments of a sweep, and about how many moves of each walker make a call that lets the clock be seen."""
        jobs, machines = self.instance.n_jobs, self.instance.n_machines
        segments = max(jobs // (2 * width), 1)  # a move takes so many operations that width is cheap
        return segments, max(self.steps_per_call // (walkers * machines * width * width), 1) * segments

    def walkers_to_fill(self, width: int) -> int:
        """How many walkers keep the device busy with one run; 0 where a few do."""
        return 0

    def extend(self, beam: Beam, guide: Guide, width: int) -> Beam:
        """Try every open job next in each schedule of `beam`, and keep the `width` that the `guide` rates best.

        No schedule has more than `BRANCHES` children. They stand in their parents' order, and ties go to the first.
        """
        return branching.extend(self.shop, beam, guide, width, self.memory_bytes)

    def grow(self, beam: ForwardBeam, guide: ForwardGuide, layers: int) -> ForwardBeam:
        """As `extend`, for so many `layers` of forward beams, whose width stays."""
        for _ in range(layers):
            beam = growing.grow(self.shop, beam, guide, self.memory_bytes)
        return beam

    def move_steps(self, width: int, appending: bool = False) -> int:
        """About how many job-machine steps a move to `width` places costs; `appending`, of the last job."""
        return self.instance.n_jobs * self.instance.n_machines * (8 if self.shop.is_classic else 4 + width // 2)
