"""One sweep, with the walkers and their segments side by side."""

from collections.abc import Callable

import torch
from torch import Tensor

from ampmoga_torch.kernels.sweep import COLDEST, Sweep
from ampmoga_torch.kernels.tensors import places
from ampmoga_torch.kernels.torch_backend.shop import scan
from ampmoga_torch.kernels.torch_backend.shop.insertion import moved
from ampmoga_torch.kernels.torch_backend.shop.outlook import look_ahead


def sweep_windows(
    shop: scan.Shop, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
) -> Tensor:
    """`sequences` [N, n] after a sweep under `weights` [N, 2], at `temperatures` [N], with `draws` [N, n + 1]."""
    (width, span, segments), jobs = plan, sequences.shape[1]
    outlook, offsets = look_ahead(shop, sequences, weights), torch.arange(width, device=draws.device)
    cuts = ((torch.arange(1, segments, device=draws.device) + draws[:, -1:] - 0.5) * len(span) / segments).long()
    firsts, lasts = _bounds(span.start + cuts, span.start, span.stop)
    left, right = _bounds(span.start + cuts, 0, jobs)

    def window_start(origins: Tensor) -> Tensor:
        return (origins - width // 2).clamp(left, right - width)

    clocks = outlook.at(window_start(firsts)).clocks
    for move in range(len(span) if segments == 1 else 3 * len(span) // (2 * segments) + 1):
        origins = torch.minimum(firsts + move, lasts - 1)
        low = window_start(origins)
        window = (low[..., None] + offsets).flatten(1)
        tried = moved(sequences.gather(1, window).view(*low.shape, width), origins - low, offsets)
        ends = list(scan.completions(shop, tried, clocks[:, :, None]))
        rest = outlook.at(low + width).value(torch.stack([end[..., -1] for end in ends], -1))
        values = weights[:, 1, None, None] * scan.cost(shop, tried, ends[-1]) + rest
        heat = temperatures[:, None] * outlook.scale[..., 0].gather(1, origins)
        chosen = _draw(values, heat, draws.gather(1, origins)).where(firsts + move < lasts, origins - low)[..., None]
        sequences = sequences.scatter(1, window, tried.take_along_dim(chosen[..., None], 2).flatten(1))
        after_one = torch.cat([end[..., 0].gather(-1, chosen) for end in ends], -1)
        clocks = torch.where((window_start(origins + 1) > low)[..., None], after_one, clocks)
    return sequences


def sweep_exactly(
    shop: scan.Shop,
    try_all: Callable[[Tensor, Tensor], tuple[Tensor, Tensor]],
    sequences: Tensor,
    weights: Tensor,
    temperatures: Tensor,
    draws: Tensor,
    span: range,
) -> Tensor:
    """The same where every place is tried. `try_all` gives the neighbours [N, n, n] and objectives [N, n, 2]."""
    heat = temperatures[:, None] * look_ahead(shop, sequences, weights).scale[..., 0]
    for origin in span:
        neighbours, objectives = try_all(sequences, torch.full_like(sequences[:, 0], origin))
        chosen = _draw((objectives * weights[:, None]).sum(-1), heat[:, origin], draws[:, origin])
        sequences = neighbours[places(chosen), chosen]
    return sequences


def _bounds(cuts: Tensor, first: int, last: int) -> tuple[Tensor, Tensor]:
    return torch.nn.functional.pad(cuts, (1, 0), value=first), torch.nn.functional.pad(cuts, (0, 1), value=last)


def _draw(values: Tensor, heat: Tensor, draws: Tensor) -> Tensor:
    """One of the places of `values` [..., w], by Boltzmann weights."""
    odds = ((values.amin(-1, keepdim=True) - values) / heat[..., None].clamp(min=COLDEST)).exp().cumsum(-1)
    return (odds[..., :-1] <= draws[..., None] * odds[..., -1:]).sum(-1)
