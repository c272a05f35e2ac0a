"""NSGA-II's order of merit. With two objectives it takes sorts, and no dominance matrix."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import places, shifted, sort_by, take


def crowded_order(objectives: Tensor) -> Tensor:
    order = sort_by(*objectives.unbind(-1))
    ranks = _ranks(take(objectives, order))
    return order_by_crowding(objectives, order, ranks)


def order_by_crowding(objectives: Tensor, order: Tensor, ranks: Tensor) -> Tensor:
    """The final order, from the `order` [R, N] by rising objectives and the `ranks` [R, N] along it."""
    ranks, by_rank = ranks.sort(dim=1, stable=True)
    order = order.gather(1, by_rank)
    points, place = take(objectives, order), places(order)
    first, last = torch.searchsorted(ranks, ranks), torch.searchsorted(ranks, ranks, right=True) - 1
    gaps = ((points.roll(-1, 1) - points.roll(1, 1)) / (take(points, last) - take(points, first))).sum(-1)
    gaps = gaps.masked_fill((place == first) | (place == last) | (ranks == len(place)), torch.inf)
    return order.gather(1, sort_by(ranks, -gaps))


def _ranks(points: Tensor) -> Tensor:
    """Peel the fronts off sorted `points` [R, N, 2]. A repeated point gets rank N."""
    count = points.shape[1]
    ranks = torch.full(points.shape[:2], count, device=points.device)
    repeats = (points == points.roll(1, 1)).all(-1) & (places(ranks) > 0)
    tardiness = points[..., 1].masked_fill(repeats, torch.inf)
    for rank in range(count):
        front = tardiness < shifted(tardiness.cummin(1).values, torch.inf)
        if points.is_cpu and not front.any():  # looking is free only on the CPU
            break
        ranks.masked_fill_(front, rank)
        tardiness = tardiness.masked_fill(front, torch.inf)
    return ranks
