"""NSGA-II's order of merit."""

import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import pair_kernel, row_kernel
from ampmoga_torch.kernels.triton_backend.tiles import (
    count_marks,
    crowding_distance,
    lanes,
    load_points,
    precedes,
    program,
    store_points,
)


@pair_kernel
def sort_points(points: tl.tensor, order: tl.tensor, count: tl.int64, TILE: tl.constexpr) -> None:
    """A program per run and tile: the stable `order` [R, N] of `points` [R, N, 2], by first and then second column."""
    run, row = program(0), lanes(program(1) * TILE, TILE)
    points += run * count * 2
    first, second = load_points(points, row, row < count)
    ahead = tl.zeros([TILE], tl.int64)
    for start in range(0, count, TILE):
        rival = lanes(start, TILE)
        their_first, their_second = load_points(points, rival, rival < count)
        before = precedes(their_first, first, precedes(their_second, second, rival[None, :] < row[:, None]))
        ahead += count_marks(before & (rival < count)[None, :])
    tl.store(order + run * count + ahead, row, row < count)


@row_kernel
def rank_points(
    points: tl.tensor, order: tl.tensor, ends: tl.tensor, ranks: tl.tensor, count: tl.int64, TILE: tl.constexpr
) -> None:
    """A program per run: the `ranks` [R, N] along the `order` by rising objectives. A repeated point gets rank N.

    Each point joins the first front that it is not dominated by. `ends` [R, N] keeps each front's least tardiness.
    """
    offset = program(0) * count
    ends += offset
    fronts = tl.zeros([], tl.int64)
    last_makespan, last_tardiness = tl.full([], float("-inf"), tl.float64), tl.zeros([], tl.float64)
    for place in range(offset, offset + count):
        point = points + 2 * (offset + tl.load(order + place))
        makespan, tardiness = tl.load(point), tl.load(point + 1)
        rank = tl.zeros([], tl.int64)
        for start in range(0, fronts, TILE):
            front = lanes(start, TILE)
            rank += count_marks((front < fronts) & (tl.load(ends + front, front < fronts, other=0.0) <= tardiness))
        is_new = (makespan != last_makespan) | (tardiness != last_tardiness)
        tl.debug_barrier()
        tl.store(ends + rank, tardiness, is_new)
        tl.debug_barrier()
        tl.store(ranks + place, tl.where(is_new, rank, count))
        fronts = tl.where(is_new, tl.maximum(fronts, rank + 1), fronts)
        last_makespan, last_tardiness = makespan, tardiness


@pair_kernel
def measure_crowding(
    points: tl.tensor, order: tl.tensor, ranks: tl.tensor, keys: tl.tensor, count: tl.int64, TILE: tl.constexpr
) -> None:
    """A program per run and tile. `keys` [R, N, 2] along the `order`: the rank, and minus the crowding distance."""
    offset, place = program(0) * count, lanes(program(1) * TILE, TILE)
    points += offset * 2
    order += offset
    real = place < count
    rank = tl.load(ranks + offset + place, real, other=count)
    first, last = place, place
    before, after = tl.zeros([TILE], tl.int64), count + tl.zeros([TILE], tl.int64)
    for start in range(0, count, TILE):
        other = lanes(start, TILE)[None, :]
        same = tl.load(ranks + offset + other, other < count, other=-1) == rank[:, None]
        first = tl.minimum(first, tl.min(tl.where(same, other, count), 1))
        last = tl.maximum(last, tl.max(tl.where(same, other, 0), 1))
        before = tl.maximum(before, tl.max(tl.where(same & (other < place[:, None]), other, 0), 1))
        after = tl.minimum(after, tl.min(tl.where(same & (other > place[:, None]), other, count), 1))
    inner = (first < place) & (place < last) & (rank < count)
    gap = crowding_distance(points, order, first, before, after, last, inner)
    store_points(keys, offset + place, rank.to(tl.float64), -gap, real)
