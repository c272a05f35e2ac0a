"""Walkers that breed in place of annealing, for the front of a shop in which every try is evaluated in full.

There a small change reshuffles all that follows. A lone walker is soon held by a lucky draw, while a large population
keeps what many good schedules have in common. Tournaments and survival are those of NSGA-II.
"""

import math

import torch
from torch import Tensor

from ampmoga_torch.algorithms.shop_starts import shop_orders
from ampmoga_torch.kernels.tensors import inverse, pick, places, take
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population

GENERATIONS = 10  # for each job, that the budget must give
FEWEST_PARENTS, MOST_PARENTS = 32, 8192

_CROSSED = 0.9  # the share of children that have two parents
_MUTATED = 0.7  # the share of those in which a job moves too, as one does in all the others
_SWAPS = 0.4  # the share of moves that swap two jobs
_OVERHANG = 0.2  # of a sequence: a cut may fall so far beyond an end, so that many stretches reach it


def parents_for(evaluations: int, jobs: int) -> int:
    """As many as so many `evaluations` can bring to agree."""
    return min(max(evaluations // (GENERATIONS * jobs), FEWEST_PARENTS), MOST_PARENTS)


def first_generation(batch: Batch, count: int, construct: bool) -> Population:
    """The best `count`, best first, of the warm start, random orders and, with `construct`, the priority orders."""
    sequences = batch.first_sequences(count)
    if construct:
        sequences = torch.cat([shop_orders(batch.instance).to(batch.device).expand(batch.runs, -1, -1), sequences], 1)
    scored = batch.evaluate(sequences)
    return scored.at(batch.kernels.crowded_order(scored.objectives)[:, :count])


def next_generation(batch: Batch, parents: Population, spent: float) -> Population:
    """Where the clock has `spent` the budget, and faster than was reckoned, only the best `parents` breed."""
    count = len(parents)
    if batch.stop.seconds and spent > batch.evaluations / (batch.stop.evaluations or math.inf):
        count = parents_for(int(batch.evaluations / spent), batch.instance.n_jobs)
    if count >= len(parents):
        return _survivors(batch, parents)
    waiting = Population(parents.sequences[:, count:], parents.objectives[:, count:])
    return _survivors(batch, parents.first(count)).joined(waiting)


def _survivors(batch: Batch, parents: Population) -> Population:
    """The best of the `parents` and as many children. Both generations stand best first."""
    count = len(parents)
    winners = pick(batch.random(2, 2, count).amin(1), count)
    first, second = (take(parents.sequences, rows) for rows in winners.unbind(1))
    children = batch.evaluate(breed(first, second, batch.random(count, 8)))
    order = batch.kernels.crowded_order(torch.cat([parents.objectives, children.objectives], dim=1))
    return parents.select(children, order[:, :count], batch.kernels)


def breed(first: Tensor, second: Tensor, draws: Tensor) -> Tensor:
    """Children [..., n] from `draws` [..., 8], in which every job stands about where it does in one of the parents.

    The jobs of a stretch of `first` go to their places in `second`. Then one moves, more likely near than far.
    """
    jobs, place = first.shape[-1], places(first)
    cuts, (crossing, mutating, which, distance, direction, swapping) = draws[..., :2], draws[..., 2:, None].unbind(-2)
    cuts, is_crossed = jobs * (cuts * (1 + 2 * _OVERHANG) - _OVERHANG), crossing < _CROSSED
    is_in_stretch = ((place < cuts[..., :1]) != (place < cuts[..., 1:])) & is_crossed
    keys = _just_past(place, inverse(second).gather(-1, first), 0.25).where(is_in_stretch, place)

    origin = pick(which, jobs)
    target = (origin + (jobs**distance).long() * torch.where(direction < 0.5, 1, -1)) % jobs
    target = target.where((mutating < _MUTATED) | ~is_crossed, origin)
    own, other = keys.gather(-1, origin), keys.gather(-1, target)
    keys.scatter_(-1, target, own.where(swapping < _SWAPS, other)).scatter_(-1, origin, _just_past(own, other, 0.125))
    return first.gather(-1, keys.argsort(stable=True))


def _just_past(origin: Tensor, target: Tensor, margin: float) -> Tensor:
    """The key that takes a job from `origin` to the far side of the one at `target`."""
    return target + margin * (target - origin).sign().double()
