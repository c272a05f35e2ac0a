"""The neighbours of a move, as `numba_backend` draws them too.

A neighbour is a span (first, cut, end): the jobs from the cut to before the end go ahead of those from the first to
before the cut. Where the cut is the end, the first and the last of them swap. So three equal places change nothing.
"""

import torch
from torch import Tensor
from torch.nn.functional import pad

from ampmoga_torch.kernels.sweep import (
    DISTANCE,
    DRAWS,
    KIND,
    LENGTH,
    LONGEST_BLOCK,
    REACH,
    SPAN,
    SWAPS,
    WHOLE_RUN,
)
from ampmoga_torch.kernels.tensors import pick, places
from ampmoga_torch.kernels.torch_backend.evolution.random import uniform

Spans = tuple[Tensor, Tensor, Tensor]


def further_draws(draws: Tensor, count: int) -> Tensor:
    """[..., count, DRAWS] from the streams of the moves with these `draws` [...]."""
    return uniform((draws * 2**53).long().flatten(), 0, count * DRAWS).view(*draws.shape, count, DRAWS)


def changed(sequences: Tensor, spans: Spans) -> Tensor:
    """[..., W, L] of `sequences` [..., L], by `spans` [..., W]."""
    place, (first, cut, end) = places(sequences), (each[..., None] for each in torch.broadcast_tensors(*spans))
    rotated = first + (place + cut - 2 * first) % (end - first).clamp(min=1)
    source = torch.where((cut == end) & ((place == first) | (place == end - 1)), first + end - 1 - place, rotated)
    source = source.where((first <= place) & (place < end), place)
    return sequences[..., None, :].expand_as(source).gather(-1, source)


def window_spans(
    families: Tensor, origins: Tensor, limits: Tensor, share: float, draws: Tensor
) -> tuple[Spans, Tensor]:
    """In a line: the block at `origins` [..., 1] in each place of windows with `families` [..., w], from `draws` [...].

    Also returns which of the spans [..., w] stay before the `limits` [..., 1].
    """
    target, ends = places(families), origins + 1
    if share:
        ends = _block_ends(families, origins, limits, share, further_draws(draws, 1)).maximum(ends)
    reach = target + ends - origins
    is_allowed = torch.where(origins < limits, reach <= limits, target == origins)
    target, reach = target.where(is_allowed, origins), reach.where(is_allowed, ends)
    cut, end = torch.where(target > origins, ends, origins), torch.where(target > origins, reach, ends)
    return (target.minimum(origins), cut, end.where(target != origins, origins)), is_allowed


def random_spans(families: Tensor, first: int, count: int, share: float, draws: Tensor) -> Spans:
    """In a hybrid shop: no change, and `count` swaps and block moves from place `first` of `families` [N, n] on."""
    jobs, numbers = families.shape[-1], further_draws(draws, count + 1)
    own, origins = numbers[:, 1:], torch.full((len(families), count), first, device=families.device)
    goes_behind = own[..., KIND] >= (1 + SWAPS) / 2
    start = _block_ends(families, origins, jobs - 1, share, own).where(goes_behind, first + 1)
    other = start + pick(own[..., DISTANCE], torch.minimum(REACH / (1 - numbers[:, :1, SPAN]), jobs - start))
    is_swap = own[..., KIND] < SWAPS
    cut = torch.where(is_swap, other + 1, start.where(goes_behind, other))
    end = torch.where(is_swap | goes_behind, other + 1, _block_ends(families, other, jobs, share, own))
    return pad(origins, (1, 0), value=first), pad(cut, (1, 0), value=first), pad(end, (1, 0), value=first)


def _block_ends(families: Tensor, starts: Tensor, limits: Tensor | int, share: float, draws: Tensor) -> Tensor:
    """[..., W] behind the blocks from `starts` [..., W]: in a `share` of the moves a few jobs, or a family's run."""
    if not share:
        return starts + 1
    length, luck = families.shape[-1], draws[..., LENGTH] / share
    behind_run = torch.where(pad(families.diff() != 0, (0, 1)), places(families) + 1, length).flip(-1).cummin(-1).values
    whole_run = behind_run.flip(-1).gather(-1, (starts + pick(luck.clamp(max=1), 2)).clamp(max=length - 1))
    ends = torch.where(draws[..., WHOLE_RUN] < 0.5, whole_run, starts + 1 + pick(luck.clamp(max=1), LONGEST_BLOCK))
    return ends.clamp(max=limits).where(luck < 1, starts + 1)
