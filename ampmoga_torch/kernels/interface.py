"""The kernel interface: to those of `evolution` it adds the kernels that depend on the shop."""

from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import Beam, Guide
from ampmoga_torch.kernels.evolution import EvolutionKernels
from ampmoga_torch.kernels.torch_backend.shop import branching, insertion, scan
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

    def extend(self, beam: Beam, guide: Guide, width: int) -> Beam:
        """Try every open job next in each schedule of `beam`, and keep the `width` that the `guide` rates best.

        No schedule has more than `BRANCHES` children. They stand in their parents' order, and ties go to the first.
        """
        return branching.extend(self.shop, beam, guide, width, self.memory_bytes)

    def move_steps(self, width: int, appending: bool = False) -> int:
        """About how many job-machine steps a move to `width` places costs; `appending`, of the last job."""
        return self.instance.n_jobs * self.instance.n_machines * (8 if self.shop.is_classic else 4 + width // 2)
