"""The kernels that are the same in every shop."""

from contextlib import AbstractContextManager, nullcontext
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.tensors import pick, take
from ampmoga_torch.kernels.torch_backend.evolution import breeding, merge, random, ranking, subpopulations


class EvolutionKernels:
    """Random numbers, the archive, breeding and ranking, in plain torch."""

    name: ClassVar[str] = "torch"
    device: torch.device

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
