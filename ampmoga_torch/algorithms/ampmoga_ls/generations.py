"""Walkers that breed in place of annealing, for the front of a shop in which every try is evaluated in full.

There a small change reshuffles all that follows. A lone walker is soon held by a lucky draw, while a large population
keeps what many good schedules have in common. Tournaments and survival are those of NSGA-II.
"""

import torch
from torch import Tensor

from ampmoga_torch.algorithms.shop_starts import shop_orders
from ampmoga_torch.kernels.tensors import inverse, pick, places, take
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population

_CROSSED = 0.9  # the share of children that have two parents
_MUTATED = 0.7  # the share of those in which a job moves too, as one does in all the others
_SWAPS = 0.4  # the share of moves that swap two jobs
_OVERHANG = 0.2  # of a sequence: a cut may fall so far beyond an end, so that many stretches reach it


def first_generation(batch: Batch, count: int, construct: bool) -> Population:
    """The best `count`, best first, of the warm start, random orders and, with `construct`, the priority orders."""
    sequences = batch.first_sequences(count)
    if construct:
        sequences = torch.cat([shop_orders(batch.instance).to(batch.device).expand(batch.runs, -1, -1), sequences], 1)
    scored = batch.evaluate(sequences)
    return scored.at(batch.kernels.crowded_order(scored.objectives)[:, :count])


def next_generation(batch: Batch, parents: Population) -> Population:
    """The best of the `parents` and as many children. Both generations stand best first."""
    count = len(parents)
    winners = pick(batch.random(2, 2, count).amin(1), count).unbind(1)
    children = batch.evaluate(breed(*(take(parents.sequences, rows) for rows in winners), batch.random(count, 8)))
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
