"""The population of annealing chains, and how they share their work."""

from dataclasses import dataclass

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls.rolling_horizon import weights_before
from ampmoga_torch.algorithms.ampmoga_ls.scalarising import Problems
from ampmoga_torch.algorithms.ampmoga_ls.sizes import Sizes
from ampmoga_torch.algorithms.ampmoga_ls.splicing import best_splice
from ampmoga_torch.kernels.sweep import Sweep, most_segments
from ampmoga_torch.kernels.tensors import places
from ampmoga_torch.kernels.torch_backend.insertion import moved
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population

# These two are in operations, and fade with the budget as the temperature does.
_TOLERANCE = 0.2  # how much worse than its parent a child may be, on average, and still replace it
_BAND = 0.15  # how far a parent may be behind the archive
_WARMTH_SPREAD = 30.0  # each child draws a temperature down to this factor below the full one


@dataclass
class Chains:
    """B chains in each run, in the order of their `problems` along the front.

    Attributes:
        present: Where they stand.
        parents: What each has kept from its earlier cycles.
        warmth: [R, B] a factor on the temperature in this cycle.
        position: Where the next sweep goes on, counted from the first of its window.
    """

    present: Population
    parents: Population
    problems: Problems
    warmth: Tensor
    position: int = 0

    @classmethod
    def placed(cls, batch: Batch, count: int, focus: int | None) -> "Chains":
        """Each on the archive's point that is nearest to its reference point."""
        problems, between = Problems.along(batch, count, focus)
        nearest = between.nearest(batch.archive)
        return cls(nearest, nearest, problems, torch.ones_like(problems.tilts[..., 0]))

    def adopt(self, batch: Batch, focus: int | None, built: Population) -> None:
        """Each takes the schedule for its part of the front, if that suits its problem better than its own."""
        self.problems = Problems.along(batch, len(self.present), focus)[0]
        offered = built.at(places(self.warmth).expand_as(self.warmth) * len(built) // len(self.present))
        self.parents = self.present = self.problems.better(self.present, offered)

    def start_from_front(self, batch: Batch, focus: int | None, fills: bool, splices: int) -> None:
        """Take new reference points, and the best of so many `splices` of the archive's points around each."""
        self.problems, between = Problems.along(batch, len(self.present), focus, fills)
        if focus is None:
            left, right = map(batch.archive.sequences_at, (between.left, between.right))
            self.present = best_splice(batch, self.problems, left, right, splices)
        else:
            self.present = between.nearest(batch.archive)
        self.parents, self.warmth = self.present, torch.ones_like(self.warmth)

    def accept(self, batch: Batch, sizes: Sizes, spent: float) -> None:
        """Keep the last cycle's result as the parent if it is good enough."""
        luck = -_TOLERANCE * (1 - spent) * (1 - batch.random(len(self.present))).log()
        self.parents = self.parents.replaced(self._is_within(sizes, self.present, self.parents, luck), self.present)

    def regroup(self, batch: Batch, sizes: Sizes, focus: int | None, spent: float) -> None:
        """Take new weighted sums. A parent that has fallen too far behind gives way to the archive's point."""
        problems, between = Problems.along(batch, len(self.present), focus)
        self.problems, leaders = problems.as_weighted_sums(), between.nearest(batch.archive)
        self.parents = leaders.replaced(
            self._is_within(sizes, self.parents, leaders, _BAND * (1 - spent)), self.parents
        )

    def perturb(self, batch: Batch, spent: float, removed: int) -> None:
        """Make each parent's child with `removed` far moves."""
        self.present = rebuild(batch, self.parents.sequences, self.problems.weights(self.parents.objectives), removed)
        self.warmth = _WARMTH_SPREAD ** -batch.random(len(self.present)) * (1 - spent) ** 2

    def sweep(self, batch: Batch, window: range, temperature: float, moves: int, width: int, segments: int) -> int:
        """Anneal the `window` by whole sweeps, or to the end of this one, within `moves`. Returns those made."""
        sequences, position = self.present.sequences, self.position % len(window)
        span, passes = window[position : position + moves], 1 if position else max(moves // len(window), 1)
        horizon = window.stop if window.stop < batch.instance.n_jobs else None
        segments = min(segments, most_segments(batch.instance, width, len(span)))
        plan = Sweep(width, span, segments, window.start, horizon)
        weights = self.problems.weights(self.present.objectives)
        if horizon:
            weights = weights_before(horizon, batch.kernels, sequences, weights)
        draws = batch.random(len(self.present), passes, len(span) + 1)
        swept = batch.kernels.sweep(batch.archive, sequences, weights, temperature * self.warmth, draws, plan)
        self.present, self.position = Population(*swept), (position + len(span)) % len(window)
        batch.evaluations += len(self.present) * passes * len(span) * width
        return passes * len(span)

    def exchange(self, batch: Batch) -> None:
        """Each takes another's schedule if that suits its problem better."""
        self.present = self.problems.better(self.present, self.present.at(self._partners(batch)))

    def _partners(self, batch: Batch) -> Tensor:
        """[R, B]: another chain for each, mostly a near one."""
        count, draws = len(self.present), 2 * batch.random(len(self.present)) - 1
        steps = (draws.sign() * (count / 2 + 1) ** draws.abs()).long()
        ahead = places(draws) + steps
        return ahead.where((ahead >= 0) & (ahead < count), ahead - 2 * steps).clamp(0, count - 1)

    def _is_within(self, sizes: Sizes, found: Population, rival: Population, operations: Tensor | float) -> Tensor:
        """[R, B]: whether `found` is at most so many `operations` worse than `rival`."""
        share = sizes.operation_share
        # The second objective can be zero and still be moved by as much as the makespan is.
        size = (rival.objectives.cumsum(-1) * self.problems.normals).sum(-1)
        return (
            self.problems.values(found.objectives) <= self.problems.values(rival.objectives) + operations * share * size
        )


def rebuild(batch: Batch, sequences: Tensor, weights: Tensor, count: int) -> Population:
    """As in iterated greedy: take `count` jobs out of `sequences` [R, B, n], and put each back in its best place.

    Half the chains take them from one stretch, mostly an early one: a delay there is multiplied by all that follows.
    """
    chains, jobs = sequences.shape[1:]
    keys, stretch = batch.random(chains, jobs), batch.random(chains, 1)
    keys = keys * 3 * count + (places(keys) - (2 * stretch).square() * jobs).abs() * (stretch < 0.5)
    taken = keys.topk(count, largest=False).indices
    order = places(keys).expand_as(keys).scatter(-1, taken, (jobs + places(taken)).expand_as(taken)).argsort()
    sequences = sequences.gather(-1, order)
    for last in range(jobs - count, jobs):
        origins = torch.full_like(sequences[..., 0], last)
        values = (batch.kernels._rough_insertions(sequences[..., : last + 1], origins) * weights[:, :, None]).sum(-1)
        sequences = moved(sequences, origins, values.argmin(-1, keepdim=True))[:, :, 0]
        batch.evaluations += chains * (last + 1)
    return batch.evaluate(sequences)
