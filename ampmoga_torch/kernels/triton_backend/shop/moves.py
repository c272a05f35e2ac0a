"""Insertion moves as arithmetic on places, so that no neighbour is ever written out just to be looked at."""

import triton
import triton.language as tl


@triton.jit
def nth_move(origins: tl.tensor, row: tl.tensor, length: tl.tensor, width: tl.tensor) -> tuple[tl.tensor, tl.tensor]:
    """Origin and target of neighbour `row`, where each sequence has `width` of them. Without `origins`, no move."""
    origin = tl.zeros_like(row)
    if origins is not None:
        origin = tl.load(origins + row // width)
    first = tl.minimum(tl.maximum(origin - width // 2, 0), length - width)
    return origin.to(tl.int32), (first + row % width).to(tl.int32)


@triton.jit
def source_of(place: tl.tensor, origin: tl.tensor, target: tl.tensor) -> tl.tensor:
    """Where the job stood that is at `place` once the job at `origin` has moved to `target`."""
    among_others = place - (place > target).to(tl.int32)
    return tl.where(place == target, origin, among_others + (among_others >= origin).to(tl.int32))
