"""Updating the archive by a sort."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.tensors import inverse, places, shifted, sort_by, take


def offer(archive: Archive, sequences: Tensor, objectives: Tensor) -> None:
    room = archive.capacity + 1
    points = torch.cat([archive.objectives, objectives.where(archive.open[:, None, None], torch.inf)], dim=1)
    # The sort is stable, so of two equal points the one already held stays.
    order = sort_by(*points.unbind(-1))
    tardiness = points[..., 1].gather(1, order)
    order, size = _to_front(order, tardiness < shifted(tardiness.cummin(1).values, torch.inf))
    archive.overflowed |= size > archive.capacity
    order, size = _to_front(order, _least_crowded(take(points, order), size, archive.capacity))

    order = order[:, :room]
    held = places(order) < size[:, None]
    old = held & (order < room)
    new = held & ~old
    # Newcomers, and then the empty places, take the slots that no old point keeps.
    old_slots = archive.slots.gather(1, order.clamp(max=room - 1))
    in_use = torch.zeros_like(order).scatter_add_(1, old_slots, old.long())
    free_slots = in_use.argsort(dim=1, stable=True).gather(1, ((~old).cumsum(1) - 1).clamp(min=0))
    archive.slots.copy_(torch.where(old, old_slots, free_slots))
    archive.objectives.copy_(take(points, order).where(held[..., None], torch.inf))
    archive.size.copy_(size)
    archive.admitted += new.sum(1)
    _store_newcomers(archive, sequences, order - room, new)


def _to_front(order: Tensor, keep: Tensor) -> tuple[Tensor, Tensor]:
    """`order` with the kept entries first, and how many those are."""
    return order.gather(1, (~keep).byte().argsort(dim=1, stable=True)), keep.sum(1)


def _least_crowded(front: Tensor, size: Tensor, capacity: int) -> Tensor:
    """Mark at most `capacity` of the first `size` [R] points of `front` [R, M, 2], the two ends among them."""
    place, last = places(front[..., 0]), size[:, None] - 1
    span = (take(front, last.clamp(min=0)) - front[:, :1]).abs()
    gaps = ((front.roll(-1, 1) - front.roll(1, 1)).abs() / span).sum(-1)
    gaps = gaps.masked_fill((place == 0) | (place == last), torch.inf).masked_fill(place > last, -1.0)
    return (inverse(gaps.argsort(dim=1, descending=True, stable=True)) < capacity) & (place <= last)


def _store_newcomers(archive: Archive, sequences: Tensor, rows: Tensor, new: Tensor) -> None:
    """Copy `rows` [R, K] of `sequences` into the slots where `new`. To keep shapes fixed, others go to the spare."""
    first = (~new).byte().argsort(dim=1, stable=True)[:, : sequences.shape[1]]
    slots = archive.slots.where(new, archive.slots[:, -1:]).gather(1, first)
    runs = places(archive.size)[:, None]
    archive.store[runs, slots] = take(sequences, rows.gather(1, first).clamp(min=0)).to(archive.store.dtype)
    archive.explored.scatter_(1, slots, False)
