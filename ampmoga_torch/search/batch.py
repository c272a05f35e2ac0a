"""What an algorithm works with."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.evolution.random import stream_keys
from ampmoga_torch.problem.sequences import beginning_with
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.sample import Sample
from ampmoga_torch.search.stopping import MOST_EVALUATIONS, Stop


class Batch:
    """R independent runs on one instance: their random streams, their archive and their count of evaluations.

    Attributes:
        evaluations: Evaluations so far, the same in every run.
        seconds: Search time before the present step.
        progress: The share of the budget that was spent before the present step.
        warm_start: [k, n] sequences that the user gave; k may be 0.
        first: [h] the jobs that every sequence begins with; h may be 0. `evaluate` puts them there.
        proven: An exact algorithm sets this when the archive holds the whole Pareto front. It ends the search.
        sample: Under uncertainty, the scenarios on which `evaluate` scores. The `kernels` know only the times on paper.
        draft: A second batch that the algorithm may set in `start`, to search another shop in. Checkpoints store it.
    """

    def __init__(
        self,
        kernels: Kernels,
        seeds: Sequence[int],
        capacity: int,
        stop: Stop,
        warm_start: Tensor,
        sample: Sample | None = None,
        first: Sequence[int] | Tensor = (),
    ) -> None:
        self.kernels = kernels
        self.instance = kernels.instance
        self.device = kernels.device
        self.seeds, self.runs = seeds, len(seeds)
        self.sample = sample
        self.draft: Batch | None = None
        self.stop = stop
        self.warm_start = warm_start.to(self.device)
        self.first = torch.as_tensor(first, dtype=torch.int64).to(self.device)
        self.archive = Archive.empty(self.runs, capacity, self.instance.n_jobs, self.device)
        self.evaluations = 0
        self.seconds = 0.0
        self.progress = 0.0
        self.proven = False
        self.drawn = 0
        self._keys = stream_keys(seeds).to(self.device)

    @property
    def evaluations_left(self) -> int:
        return (self.stop.evaluations or MOST_EVALUATIONS) - self.evaluations

    @property
    def sharers(self) -> int:
        """Among how many runs to split an allowance of work or memory.

        A run must take the same course alone and in a batch, so it gets a whole one. But under a time limit alone
        nothing is repeatable anyway.
        """
        return 1 if self.stop.evaluations or self.stop.patience else self.runs

    def random(self, *shape: int) -> Tensor:
        """Uniform float64 numbers [R, *shape] in [0, 1), each run's from its own stream."""
        count = math.prod(shape)
        draws = self.kernels.uniform(self._keys, self.drawn, count)
        self.drawn += count
        return draws.view(self.runs, *shape)

    def stratified(self, count: int) -> Tensor:
        """[R, count]: a random number from each of `count` equal parts of [0, 1)."""
        return ((torch.arange(count, device=self.device) + self.random(count)) / count).clamp(max=1 - 1e-9)

    def permutations(self, *shape: int) -> Tensor:
        """Random permutations [R, *shape] along the last axis."""
        return self.random(*shape).argsort(dim=-1, stable=True)

    def first_sequences(self, count: int) -> Tensor:
        """[R, count, n]: an even sample of the warm start, and then random orders."""
        sequences = self.permutations(count, self.instance.n_jobs)
        if given := len(self.warm_start):
            rows = torch.linspace(0, given - 1, min(given, count)).round().long()
            sequences[:, : len(rows)] = self.warm_start[rows]
        return sequences

    def evaluate(self, sequences: Tensor, *, with_finish: bool = False) -> Population:
        """Score `sequences` [R, B, n], count them and offer them to the archive. Those past the budget are left out."""
        sequences = beginning_with(self.first, sequences)
        if self.sample is not None:
            finish = self.kernels.evaluate_with_finish(sequences)[1] if with_finish else None
            scored = Population(sequences, self.sample.objectives(sequences), finish)
        elif with_finish:
            scored = Population(sequences, *self.kernels.evaluate_with_finish(sequences))
        else:
            scored = Population(sequences, self.kernels.evaluate(sequences))
        if count := min(len(scored), self.evaluations_left):
            counted = scored if count == len(scored) else scored.first(count)
            self.kernels.offer(self.archive, counted.sequences, counted.objectives)
            self.evaluations += count
        return scored
