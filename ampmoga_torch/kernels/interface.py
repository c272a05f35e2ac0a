"""The kernel interface, which is also the `torch` back end."""

from contextlib import AbstractContextManager, nullcontext
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import Beam, Guide
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.tensors import pick, take
from ampmoga_torch.kernels.torch_backend import (
    branching,
    breeding,
    insertion,
    merge,
    random,
    ranking,
    scan,
    subpopulations,
)
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.problem.timetable import objectives_in_order

DEFAULT_MEMORY_MB = 256


class Kernels:
    """Every hot operation for one instance on one device, in plain torch. Compiled back ends override some.

    R counts independent runs, and no run's result depends on another's. Shapes never depend on values, and off the CPU
    nothing waits for the device. Sequences are trusted to be permutations, except by `evaluate_checked`.
    """

    name: ClassVar[str] = "torch"

    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        self.instance = instance
        self.device = device
        self.memory_bytes = int(memory_mb * 2**20)
        self.shop = scan.Shop.of(instance, device)

    @property
    def steps_per_call(self) -> int:
        """Job-machine steps per run that make a call worth its overhead, yet let the host see the clock often."""
        return 1_000_000 if self.device.type == "cpu" else 200_000_000

    @property
    def compile_seconds(self) -> float:
        """A clock that runs only while kernels are compiled or loaded, which is no search time."""
        return 0.0

    def searching(self) -> AbstractContextManager[None]:
        """The context in which a search takes its steps."""
        return nullcontext()

    def uniform(self, keys: Tensor, drawn: int, count: int) -> Tensor:
        """Numbers `drawn..drawn+count-1` of the streams `keys` [R]: [R, count] float64 in [0, 1)."""
        return random.uniform(keys, drawn, count)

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

    def offer(self, archive: Archive, sequences: Tensor, objectives: Tensor) -> None:
        """Let `sequences` [R, B, n] with `objectives` [R, B, 2] into the archive, where nothing is as good.

        Past its capacity the archive drops its most crowded points, and never an extreme one.
        """
        merge.offer(archive, sequences, objectives)

    def sample(self, archive: Archive, draws: Tensor) -> Tensor:
        """Members [R, B, n] of the archive, as far along the front as `draws` [R, B] in [0, 1) say."""
        return archive.sequences_at(pick(draws, archive.size[:, None]))

    def goals(self, archive: Archive, weights: Tensor) -> Goals:
        """The problems for `weights` [R, W, 2] or [W, 2] on the archive's ranges."""
        return Goals.between(*archive.corners(), weights)

    def take_from_both(self, head: Tensor, tail: Tensor, rows: Tensor) -> Tensor:
        """Each run's `rows` [R, B] of `head` [R, N, x] followed by `tail` [R, M, x]."""
        return take(torch.cat([head, tail], dim=1), rows)

    def breed(
        self, pool: Tensor, first: Tensor, second: Tensor, draws: Tensor, crossover: float, mutation: float
    ) -> Tensor:
        """Children [R, B, n] of the rows `first` and `second` [R, B] of `pool` [R, N, n], from `draws` [R, B, 6].

        Order crossover and then a swap, each with its probability.
        """
        children = breeding.order_crossover(take(pool, first), take(pool, second), draws[..., :3], crossover)
        return breeding.swap_mutation(children, draws[..., 3:], mutation)

    def leaders(self, objectives: Tensor, goals: Goals) -> Tensor:
        """[R, W]: each problem in turn takes the best of `objectives` [R, N, 2] that is still unclaimed."""
        return subpopulations.leaders(objectives, goals)

    def subpopulations(self, features: Tensor, leaders: Tensor, room: int) -> Tensor:
        """Each individual's subpopulation [R, N], of at most `room`, by L1 distance between `features` [R, N, x].

        In rounds, everyone left asks the nearest of the `leaders` [R, W] with room, who takes the nearest askers.
        """
        return subpopulations.assign(torch.cdist(features, take(features, leaders), p=1), leaders, room)

    def mates(self, groups: Tensor, draws: Tensor, own: float, other: float, elite: int) -> Tensor:
        """A mate [R, N] for each member of the subpopulations `groups` [R, N], from `draws` [R, N, 2].

        With probability `own` it is a fellow member, with `other` an outsider, and else one of `N..N+elite-1`.
        """
        return subpopulations.mates(groups, draws, own, other, elite)

    def survivors(self, objectives: Tensor, groups: Tensor, goals: Goals, duplicates_last: bool) -> Tensor:
        """The N rows [R, N] of `objectives` [R, cN, 2] that live on; row i belongs to `groups[:, i % N]`.

        Each subpopulation keeps its size and takes the rows that are best for its problem.
        """
        return subpopulations.survivors(objectives, groups, goals, duplicates_last)

    def crowded_order(self, objectives: Tensor) -> Tensor:
        """Rows [R, N] of `objectives` [R, N, 2] by non-dominated rank, then falling crowding; duplicates last."""
        return ranking.crowded_order(objectives)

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
