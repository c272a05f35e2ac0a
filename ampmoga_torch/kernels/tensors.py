"""Small tensor idioms with a leading axis of runs."""

import torch
from torch import Tensor


def take(rows: Tensor, index: Tensor) -> Tensor:
    """Each run's own rows: `rows` [R, N, x] at `index` [R, B] gives [R, B, x]."""
    runs, count, width = rows.shape
    if not rows.is_cpu:  # one launch; on the CPU, copying whole rows is faster
        return rows.gather(1, index[..., None].expand(-1, -1, width))
    if runs > 1:
        index = index + torch.arange(0, runs * count, count, device=rows.device)[:, None]
    return rows.reshape(-1, width).index_select(0, index.reshape(-1)).view(runs, -1, width)


def pick(draws: Tensor, count: Tensor | int) -> Tensor:
    """Whole numbers in `0..count-1` from uniform `draws` in [0, 1)."""
    return (draws * count).long()


def sort_by(*keys: Tensor) -> Tensor:
    """The stable order along the last axis by several keys, the first of which counts most."""
    order = keys[-1].argsort(dim=-1, stable=True)
    for key in reversed(keys[:-1]):
        order = order.gather(-1, key.gather(-1, order).argsort(dim=-1, stable=True))
    return order


def inverse(order: Tensor) -> Tensor:
    """Where each item stands in the permutations `order` [..., n]."""
    return torch.empty_like(order).scatter_(-1, order, places(order).expand_as(order))


def places(rows: Tensor) -> Tensor:
    """0, 1, 2 ... for the last axis of `rows`."""
    return torch.arange(rows.shape[-1], device=rows.device)


def total(values: Tensor, axis: int = -1) -> Tensor:
    """The sum along an axis. On the CPU, unlike `sum`, it adds in the same order whatever the batch."""
    return values.cumsum(axis).select(axis, -1)


def shifted(rows: Tensor, first: float, axis: int = -1) -> Tensor:
    """`rows` moved one place on along an axis, with `first` in front."""
    padding = [0, 0] * (rows.ndim - 1 - axis % rows.ndim) + [1, 0]
    return torch.nn.functional.pad(rows.narrow(axis, 0, rows.shape[axis] - 1), padding, value=first)
