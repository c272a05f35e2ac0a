"""The population of walkers, and how they share their work."""

from dataclasses import dataclass

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls.aims import Aims
from ampmoga_torch.algorithms.ampmoga_ls.sizes import Sizes
from ampmoga_torch.algorithms.ampmoga_ls.splicing import best_splice, splice
from ampmoga_torch.kernels.tensors import places
from ampmoga_torch.kernels.torch_backend.shop.insertion import moved
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population

# These two are in operations, and fade with the budget as the heat does.
_TOLERANCE = 0.04  # how much worse than its parent a child may be, on average, and still replace it
_BAND = 0.8  # how far a parent may be behind the archive
_SPLICED = 0.5  # the share of children that have two parents
_HEAT_SPREAD = 30.0  # children differ in the heat that suits them, so each draws one down to this factor below the full


@dataclass
class Walkers:
    """B walkers in each run, in the order of their `aims` along the front.

    Attributes:
        present: Where they stand.
        parents: What each has kept from its earlier cycles.
        heats: [R, B] a factor on the temperature in this cycle.
    """

    present: Population
    parents: Population
    aims: Aims
    heats: Tensor

    @classmethod
    def placed(cls, batch: Batch, count: int, focus: int | None) -> "Walkers":
        """Each on the archive's point that is nearest to its aim."""
        aims, between = Aims.along(batch, count, focus)
        nearest = between.nearest(batch.archive)
        return cls(nearest, nearest, aims, torch.ones_like(aims.tilts[..., 0]))

    def adopt(self, built: Population) -> None:
        """Each takes one of the schedules, if that is shorter than its own."""
        offered = built.at(places(self.heats).expand_as(self.heats) % len(built))
        is_shorter = offered.objectives[..., 0] < self.present.objectives[..., 0]
        self.parents = self.present = self.present.replaced(is_shorter, offered)

    def start_from_front(self, batch: Batch, focus: int | None, fills: bool, splices: int) -> None:
        """Aim anew, and take the best of so many `splices` of the archive's points on both sides of each spot."""
        self.aims, between = Aims.along(batch, len(self.present), focus, fills)
        if focus is None:
            left, right = map(batch.archive.sequences_at, (between.left, between.right))
            self.present = best_splice(batch, self.aims, left, right, splices)
        else:
            self.present = between.nearest(batch.archive)
        self.parents, self.heats = self.present, torch.ones_like(self.heats)

    def breed(self, batch: Batch, focus: int | None, spent: float, removed: int) -> None:
        """Keep the last cycle's result if it is good enough, aim anew, and make a child with `removed` far moves."""
        count, daring = len(self.present), (1 - spent) ** 2
        luck = -_TOLERANCE * daring * (1 - batch.random(count)).log()
        self.parents = self.parents.replaced(self._is_within(batch, self.present, self.parents, luck), self.present)
        self.aims, between = Aims.along(batch, count, focus)
        leaders = between.nearest(batch.archive)
        self.parents = leaders.replaced(self._is_within(batch, self.parents, leaders, _BAND * daring), self.parents)
        mates = self.parents.at(self._partners(batch))
        children = splice(self.parents.sequences, mates.sequences, batch.random(count, 1) / _SPLICED)
        self.present = rebuild(batch, children, self.aims.weights(self.parents.objectives), removed)
        self.heats = _HEAT_SPREAD ** -batch.random(count) * daring

    def meet(self, batch: Batch) -> None:
        """Each takes another's schedule if that suits its aim better."""
        self.present = self.aims.better(self.present, self.present.at(self._partners(batch)))

    def _partners(self, batch: Batch) -> Tensor:
        """[R, B]: another walker for each, mostly a near one."""
        count, draws = len(self.present), 2 * batch.random(len(self.present)) - 1
        steps = (draws.sign() * (count / 2 + 1) ** draws.abs()).long()
        ahead = places(draws) + steps
        return ahead.where((ahead >= 0) & (ahead < count), ahead - 2 * steps).clamp(0, count - 1)

    def _is_within(self, batch: Batch, found: Population, rival: Population, operations: Tensor | float) -> Tensor:
        """[R, B]: whether `found` is at most so many `operations` worse than `rival`."""
        share = Sizes(batch.instance).operation_share
        # The second objective can be zero and still be moved by as much as the makespan is.
        size = (rival.objectives.cumsum(-1) * self.aims.normals).sum(-1)
        return self.aims.values(found.objectives) <= self.aims.values(rival.objectives) + operations * share * size


def rebuild(batch: Batch, sequences: Tensor, weights: Tensor, count: int) -> Population:
    """Far moves: take `count` jobs out of `sequences` [R, B, n], and put each back in the best of all places.

    Half the walkers take them from one stretch, mostly an early one: a delay there is multiplied by all that follows.
    """
    walkers, jobs = sequences.shape[1:]
    keys, stretch = batch.random(walkers, jobs), batch.random(walkers, 1)
    keys = keys * 3 * count + (places(keys) - (2 * stretch).square() * jobs).abs() * (stretch < 0.5)
    order = places(keys).expand_as(keys).scatter(-1, keys.topk(count, largest=False).indices, jobs).argsort(stable=True)
    sequences = sequences.gather(-1, order)
    for last in range(jobs - count, jobs):
        origins = torch.full_like(sequences[..., 0], last)
        values = (batch.kernels.insertions(sequences[..., : last + 1], origins) * weights[:, :, None]).sum(-1)
        sequences = moved(sequences, origins, values.argmin(-1, keepdim=True))[:, :, 0]
        batch.evaluations += walkers * (last + 1)
    return batch.evaluate(sequences)
