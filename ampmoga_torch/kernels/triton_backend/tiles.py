"""Small idioms for use inside kernels."""

import triton
import triton.language as tl


@triton.jit
def program(axis: tl.constexpr) -> tl.tensor:
    """This program's number, wide enough for offsets past 2**31."""
    return tl.program_id(axis).to(tl.int64)


@triton.jit
def lanes(start: tl.tensor, TILE: tl.constexpr) -> tl.tensor:
    """The numbers [TILE] from `start` on."""
    return start + tl.arange(0, TILE).to(tl.int64)


@triton.jit
def handed_on(values: tl.tensor, for_first: tl.tensor) -> tl.tensor:
    """Each lane gets the value [TILE] of the lane before it."""
    lane = tl.arange(0, values.shape[0])
    return tl.where(lane == 0, for_first, tl.gather(values, tl.maximum(lane - 1, 0), 0))


@triton.jit
def as_integers(scratch: tl.tensor) -> tl.tensor:
    """The same memory, to keep int32 in."""
    return scratch.to(tl.pointer_type(tl.int32))


@triton.jit
def count_marks(marks: tl.tensor) -> tl.tensor:
    """How many of `marks` are set along the last axis."""
    return tl.sum(marks.to(tl.int32), axis=len(marks.shape) - 1).to(tl.int64)


@triton.jit
def marks_before(marks: tl.tensor) -> tl.tensor:
    """How many of `marks` [TILE] are set before each lane."""
    ones = marks.to(tl.int32)
    return (tl.cumsum(ones, axis=0) - ones).to(tl.int64)


@triton.jit
def pick(draw: tl.tensor, count: tl.tensor) -> tl.tensor:
    """A whole number in `0..count-1` from a uniform float64 `draw`."""
    return (draw * count).to(tl.int64)


@triton.jit
def load_points(points: tl.tensor, rows: tl.tensor, mask: tl.tensor) -> tuple[tl.tensor, tl.tensor]:
    """Both columns of `rows` of `points` [N, 2]; zeros outside the `mask`."""
    return tl.load(points + 2 * rows, mask, other=0.0), tl.load(points + 2 * rows + 1, mask, other=0.0)


@triton.jit
def store_points(points: tl.tensor, rows: tl.tensor, first: tl.tensor, second: tl.tensor, mask: tl.tensor) -> None:
    tl.store(points + 2 * rows, first, mask)
    tl.store(points + 2 * rows + 1, second, mask)


@triton.jit
def precedes(others: tl.tensor, own: tl.tensor, on_tie: tl.tensor) -> tl.tensor:
    """[own, others]: whether the other key is less. Where the keys are equal, `on_tie` decides."""
    return (others[None, :] < own[:, None]) | ((others[None, :] == own[:, None]) & on_tie)


@triton.jit
def keep_least(
    least: tl.tensor, found: tl.tensor, values: tl.tensor, index: tl.tensor, allowed: tl.tensor
) -> tuple[tl.tensor, tl.tensor]:
    """One tile of an argmin along the last axis: update `least` and its first index `found`, which begins as -1."""
    axis: tl.constexpr = len(values.shape) - 1
    value = tl.min(tl.where(allowed, values, float("inf")), axis)
    first = tl.min(tl.where(allowed & (values == tl.expand_dims(value, axis)), index, 2**62), axis)
    better = (first < 2**62) & ((value < least) | (found < 0))
    return tl.where(better, value, least), tl.where(better, first, found)


@triton.jit
def crowding_distance(
    points: tl.tensor,
    order: tl.tensor,
    first: tl.tensor,
    before: tl.tensor,
    after: tl.tensor,
    last: tl.tensor,
    inner: tl.tensor,
) -> tl.tensor:
    """The gap from `before` to `after` over that from `first` to `last`, added over both objectives.

    All four are places [TILE] in an `order` of `points` [N, 2]. Outside the mask `inner` the distance is infinite.
    """
    wide, high = _gaps(points, order, first, last, inner)
    across, down = _gaps(points, order, before, after, inner)
    return tl.where(inner, across / tl.where(inner, wide, 1.0) + down / tl.where(inner, high, 1.0), float("inf"))


@triton.jit
def _gaps(
    points: tl.tensor, order: tl.tensor, left: tl.tensor, right: tl.tensor, mask: tl.tensor
) -> tuple[tl.tensor, tl.tensor]:
    left_makespan, left_tardiness = load_points(points, tl.load(order + left, mask, other=0), mask)
    right_makespan, right_tardiness = load_points(points, tl.load(order + right, mask, other=0), mask)
    return right_makespan - left_makespan, left_tardiness - right_tardiness
