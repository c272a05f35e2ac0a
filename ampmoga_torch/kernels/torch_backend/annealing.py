"""The annealing driver: one sweep, as `kernels/sweep.py` describes it, with the chains and segments side by side."""

from typing import NamedTuple, Protocol

import torch
from torch import Tensor

from ampmoga_torch.kernels.sweep import COLDEST, Sweep


class Neighbours(NamedTuple):
    """Each segment's W neighbours have these `jobs` [N, S, W, w] at the `places` [N, S, w], and `values` [N, S, W]."""

    places: Tensor
    jobs: Tensor
    values: Tensor


class Moves(Protocol):
    """The moves of one kind of shop in one sweep. The `scales` [N, n] turn temperatures into values."""

    scales: Tensor

    def neighbours(self, sequences: Tensor, nth: int, origins: Tensor, draws: Tensor) -> Neighbours:
        """Those of each segment's `nth` move, which is at `origins` [N, S] and has the `draws` [N, S]."""

    def take(self, chosen: Tensor) -> None:
        """Go on from the neighbours `chosen` [N, S]."""


def segment_edges(plan: Sweep, draws: Tensor, first: int, last: int) -> tuple[Tensor, Tensor]:
    """Where the segments begin and end, [N, S] each, between the places `first` and `last`."""
    shares = (torch.arange(1, plan.segments, device=draws.device) + draws[:, -1:] - 0.5) * len(plan.span)
    cuts = plan.span.start + (shares / plan.segments).long()
    return torch.nn.functional.pad(cuts, (1, 0), value=first), torch.nn.functional.pad(cuts, (0, 1), value=last)


def sweep(moves: Moves, sequences: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep) -> Tensor:
    """`sequences` [N, n] after a sweep at `temperatures` [N], with `draws` as in `Kernels.sweep`."""
    firsts, lasts = segment_edges(plan, draws, plan.span.start, plan.span.stop)
    for nth in range(len(plan.span) if plan.segments == 1 else 3 * len(plan.span) // (2 * plan.segments) + 1):
        origins = torch.minimum(firsts + nth, lasts - 1)
        luck, scales = draws.gather(1, origins - plan.span.start), moves.scales.gather(1, origins)
        places, jobs, values = moves.neighbours(sequences, nth, origins, luck)
        chosen = _draw(values, temperatures[:, None] * scales, luck)
        taken, places = jobs.take_along_dim(chosen[..., None, None], 2)[:, :, 0], places.flatten(1)
        kept = sequences.gather(1, places).view_as(taken)
        sequences = sequences.scatter(1, places, taken.where((firsts + nth < lasts)[..., None], kept).flatten(1))
        moves.take(chosen)
    return sequences


def _draw(values: Tensor, temperatures: Tensor, draws: Tensor) -> Tensor:
    """One of the `values` [..., W], by Boltzmann weights."""
    odds = ((values.amin(-1, keepdim=True) - values) / temperatures[..., None].clamp(min=COLDEST)).exp().cumsum(-1)
    return (odds[..., :-1] <= draws[..., None] * odds[..., -1:]).sum(-1)
