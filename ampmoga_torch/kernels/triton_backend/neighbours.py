"""The neighbours of a move as spans, so that none is written out just to be looked at.

`torch_backend/neighbours.py` explains spans, and draws the same ones. Each lane has its own.
"""

from typing import TypeAlias

import triton
import triton.language as tl

from ampmoga_torch.kernels import sweep
from ampmoga_torch.kernels.triton_backend.evolution.breeding import nth_draw
from ampmoga_torch.kernels.triton_backend.step import FAMILY, Shop, row_of

Span: TypeAlias = tl.tuple  # first, cut, end

_LONGEST_BLOCK, _REACH, _SWAPS = map(tl.constexpr, (sweep.LONGEST_BLOCK, sweep.REACH, sweep.SWAPS))
_SPAN, _LENGTH, _WHOLE_RUN = map(tl.constexpr, (sweep.SPAN, sweep.LENGTH, sweep.WHOLE_RUN))
_DISTANCE, _KIND, _DRAWS = map(tl.constexpr, (sweep.DISTANCE, sweep.KIND, sweep.DRAWS))


@triton.jit
def rotated(place: tl.tensor, span: Span) -> tl.tensor:
    """Where the job came from that a neighbour has at a `place`, if the span is no swap."""
    first, cut, end = span
    shift = tl.where(place < first + end - cut, cut - first, cut - end)
    return tl.where((first <= place) & (place < end), place + shift, place)


@triton.jit
def source_of(place: tl.tensor, span: Span) -> tl.tensor:
    """As `rotated`, for any span."""
    first, cut, end = span
    swaps = (cut == end) & (first < end) & ((place == first) | (place == end - 1))
    return tl.where(swaps, first + end - 1 - place, rotated(place, span))


@triton.jit
def block_span(origin: tl.tensor, end: tl.tensor, target: tl.tensor) -> Span:
    """The jobs from `origin` to before `end` move, so that they begin at `target`."""
    is_later = target > origin
    return tl.minimum(target, origin), tl.where(is_later, end, origin), tl.where(is_later, target + end - origin, end)


@triton.jit
def nth_insertion(origins: tl.tensor, row: tl.tensor, length: tl.tensor, width: tl.tensor) -> tuple[tl.tensor, Span]:
    """The sequence that `row` is a neighbour of, and its span. Each has `width` of them, or with 0 just itself."""
    count = tl.maximum(width, 1)
    origin = tl.load(origins + row // count, width > 0, other=0).to(tl.int32)
    first = tl.minimum(tl.maximum(origin - count // 2, 0), length - count)
    return row // count, block_span(origin, origin + 1, first + (row % count).to(tl.int32))


@triton.jit
def window_span(
    shop: Shop,
    sequence: tl.tensor,
    origin: tl.tensor,
    target: tl.tensor,
    limit: tl.tensor,
    share: tl.tensor,
    draw: tl.tensor,
) -> tuple[Span, tl.tensor]:
    """In a line: the block at `origin` moves to each `target` [TILE], if that keeps it before the `limit`."""
    start = origin + tl.zeros_like(target)
    end = tl.maximum(_block_end(shop, sequence, start, limit, share, _key_of(draw), 0), start + 1)
    is_allowed = tl.where(start < limit, target + end - start <= limit, target == start)
    return block_span(start, end, tl.where(is_allowed, target, start)), is_allowed


@triton.jit
def random_span(
    shop: Shop,
    sequence: tl.tensor,
    jobs: tl.tensor,
    origin: tl.tensor,
    index: tl.tensor,
    share: tl.tensor,
    draw: tl.tensor,
) -> Span:
    """In a hybrid shop: the swaps and block moves `index` [TILE] from `origin` on, among the first so many `jobs`.

    The first changes nothing.
    """
    key, drawn, first = _key_of(draw), index * _DRAWS, origin + tl.zeros_like(index)
    kind = nth_draw(key, drawn + _KIND)
    is_swap, goes_behind = kind < _SWAPS, kind >= (1 + _SWAPS) / 2
    start = tl.where(goes_behind, _block_end(shop, sequence, first, jobs - 1, share, key, drawn), first + 1)
    farthest = tl.full([], _REACH, tl.float64) / (1 - nth_draw(key, _SPAN))
    reach = tl.minimum(farthest, (jobs - start).to(tl.float64))
    other = start + (nth_draw(key, drawn + _DISTANCE) * reach).to(tl.int32)
    cut = tl.where(is_swap, other + 1, tl.where(goes_behind, start, other))
    end = tl.where(is_swap | goes_behind, other + 1, _block_end(shop, sequence, other, jobs, share, key, drawn))
    moves = (index > 0) & (first < jobs - 1)
    return first, tl.where(moves, cut, first), tl.where(moves, end, first)


@triton.jit
def _key_of(draw: tl.tensor) -> tl.tensor:
    return (draw * 2.0**53).to(tl.int64)


@triton.jit
def _block_end(
    shop: Shop,
    sequence: tl.tensor,
    start: tl.tensor,
    limit: tl.tensor,
    share: tl.tensor,
    key: tl.tensor,
    drawn: tl.tensor,
) -> tl.tensor:
    """[TILE] behind the blocks from `start` [TILE]: in a `share` of the moves a few jobs, or a family's run."""
    end = start + 1
    if shop.tables.setups is not None:  # noqa: SIM102 - this one is decided while compiling
        if share > 0:
            own = drawn + tl.zeros_like(start)  # Triton's interpreter cannot join a single comparison with a tile's
            luck, takes_run = nth_draw(key, own + _LENGTH) / share, nth_draw(key, own + _WHOLE_RUN) < 0.5
            more = (tl.minimum(luck, 1.0) * tl.where(takes_run, 2, _LONGEST_BLOCK)).to(tl.int32)
            end = tl.where(luck < 1, tl.minimum(end + more, limit), end)
            grows = (luck < 1) & takes_run & (end < limit)
            family = _family_at(shop, sequence, end - 1, grows)
            while tl.max(grows.to(tl.int32)) > 0:
                grows &= _family_at(shop, sequence, end, grows) == family
                end += grows.to(tl.int32)
                grows &= end < limit
    return end


@triton.jit
def _family_at(shop: Shop, sequence: tl.tensor, place: tl.tensor, mask: tl.tensor) -> tl.tensor:
    return tl.load(row_of(shop, tl.load(sequence + place, mask, other=0).to(tl.int32)) + FAMILY)
