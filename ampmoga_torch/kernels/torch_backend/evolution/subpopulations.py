"""Forming subpopulations, and mating and surviving within them."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.goals import Goals, tchebycheff
from ampmoga_torch.kernels.tensors import inverse, pick, places, sort_by, take


def leaders(objectives: Tensor, goals: Goals) -> Tensor:
    values = tchebycheff(objectives[:, None], goals.ideal[:, None], goals.weights[:, :, None])
    values = values.clamp(max=torch.finfo(values.dtype).max)  # infinity is kept for the claimed
    claimed, chosen = torch.zeros_like(values[:, 0], dtype=torch.bool), []
    for problem in values.unbind(1):
        chosen.append(problem.masked_fill(claimed, torch.inf).argmin(1, keepdim=True))
        claimed.scatter_(1, chosen[-1], True)
    return torch.cat(chosen, dim=1)


def assign(distances: Tensor, leaders: Tensor, room: int) -> Tensor:
    """Subpopulations [R, N] from the `distances` [R, N, W] to the leaders."""
    runs, population, problems = distances.shape
    nobody = problems  # the group of those who have none yet
    groups = leaders.new_full((runs, population), nobody).scatter_(1, leaders, places(leaders).expand_as(leaders))
    # A round that leaves someone out has filled a subpopulation, and only so many can be full.
    for _ in range(min(problems, (population - problems) // max(room - 1, 1) + 1)):
        free = room - _sizes(groups, problems + 1)
        distance, wanted = distances.masked_fill(free[:, None, :problems] <= 0, torch.inf).min(-1)
        wanted = wanted.where(groups == nobody, nobody)
        taken = (groups == nobody) & (_rank_in_group(wanted, sort_by(wanted, distance)) < free.gather(1, wanted))
        groups = wanted.where(taken, groups)
    return groups


def mates(groups: Tensor, draws: Tensor, own: float, other: float, elite: int) -> Tensor:
    population = groups.shape[1]
    source, which = draws.unbind(-1)
    order = groups.argsort(dim=1, stable=True)
    rank, size = _rank_in_group(groups, order), _sizes(groups, population).gather(1, groups)
    start = inverse(order) - rank
    fellow = start + (rank + 1 + pick(which, size - 1)) % size
    outsider = (start + size + pick(which, population - size)) % population
    mate = order.gather(1, fellow.where(source < own, outsider))
    return mate.where(source < own + other, population + pick(which, elite))


def survivors(objectives: Tensor, groups: Tensor, goals: Goals, duplicates_last: bool) -> Tensor:
    population = groups.shape[1]
    sizes = _sizes(groups, population)
    groups = groups.repeat(1, objectives.shape[1] // population)
    values = tchebycheff(objectives, goals.ideal, take(goals.weights, groups))
    order = sort_by(groups, values, *objectives.unbind(-1))
    if duplicates_last:
        ranked, group = take(objectives, order), groups.gather(1, order)
        repeats = (ranked == ranked.roll(1, 1)).all(-1) & (group == group.roll(1, 1)) & (places(order) > 0)
        order = order.gather(1, (2 * group + repeats).argsort(dim=1, stable=True))
    dies = (_rank_in_group(groups, order) >= sizes.gather(1, groups)).gather(1, order)
    return order.gather(1, dies.byte().argsort(dim=1, stable=True)[:, :population])


def _sizes(groups: Tensor, count: int) -> Tensor:
    """The members [R, count] of each group."""
    return groups.new_zeros(len(groups), count).scatter_add_(1, groups, torch.ones_like(groups))


def _rank_in_group(groups: Tensor, order: Tensor) -> Tensor:
    """How many of its own group stand before each row, in an `order` [R, N] that sorts by group first."""
    return inverse(order) - torch.searchsorted(groups.gather(1, order), groups.contiguous())
