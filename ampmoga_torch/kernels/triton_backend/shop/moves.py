"""Insertion moves as arithmetic on places, so that no neighbour is ever written out just to be looked at."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import row_kernel
from ampmoga_torch.kernels.triton_backend.tiles import keep_least, lanes, load_points, program


@triton.jit
def first_target(origin: tl.tensor, length: tl.tensor, width: tl.tensor) -> tl.tensor:
    """The first of the `width` places around `origin`."""
    return tl.minimum(tl.maximum(origin - width // 2, 0), length - width)


@triton.jit
def nth_move(origins: tl.tensor, row: tl.tensor, length: tl.tensor, width: tl.tensor) -> tuple[tl.tensor, tl.tensor]:
    """Origin and target of neighbour `row`, where each sequence has `width` of them. Without `origins`, no move."""
    origin = tl.zeros_like(row)
    if origins is not None:
        origin = tl.load(origins + row // width)
    return origin.to(tl.int32), (first_target(origin, length, width) + row % width).to(tl.int32)


@triton.jit
def source_of(place: tl.tensor, origin: tl.tensor, target: tl.tensor) -> tl.tensor:
    """Where the job stood that is at `place` once the job at `origin` has moved to `target`."""
    among_others = place - (place > target).to(tl.int32)
    return tl.where(place == target, origin, among_others + (among_others >= origin).to(tl.int32))


@triton.jit
def copy_moved(
    sequence: tl.tensor, copy: tl.tensor, origin: tl.tensor, target: tl.tensor, jobs: tl.tensor, TILE: tl.constexpr
) -> None:
    for start in range(0, jobs, TILE):
        place = lanes(start, TILE)
        tl.store(copy + place, tl.load(sequence + source_of(place, origin, target), place < jobs), place < jobs)


@row_kernel
def find_jobs(
    sequences: tl.tensor,
    wanted: tl.tensor,
    origins: tl.tensor,
    jobs: tl.int64,
    moves: tl.int64,
    move: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per walker: `origins` [B] is where job `wanted[:, move]` stands in `sequences` [B, n]."""
    walker = program(0)
    job = tl.load(wanted + walker * moves + move)
    for start in range(0, jobs, TILE):
        place = lanes(start, TILE)
        here = tl.load(sequences + walker * jobs + place, place < jobs, other=-1) == job
        tl.store(origins + walker + tl.zeros_like(place), place, here)


@row_kernel
def make_best_moves(
    sequences: tl.tensor,
    origins: tl.tensor,
    tried: tl.tensor,
    weights: tl.tensor,
    moved: tl.tensor,
    objectives: tl.tensor,
    jobs: tl.int64,
    length: tl.int64,
    width: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per walker: `moved` [B, n] and `objectives` [B, 2] of the best of the places `tried` [B, width, 2]."""
    walker = program(0)
    tried += walker * width * 2
    for_makespan, for_tardiness = tl.load(weights + 2 * walker), tl.load(weights + 2 * walker + 1)
    least, best = tl.zeros([], tl.float64), tl.full([], -1, tl.int64)
    for start in range(0, width, TILE):
        nth = lanes(start, TILE)
        makespan, tardiness = load_points(tried, nth, nth < width)
        least, best = keep_least(least, best, makespan * for_makespan + tardiness * for_tardiness, nth, nth < width)
    origin = tl.load(origins + walker)
    low = first_target(origin, length, width)
    best = tl.where(((for_makespan == 0) & (for_tardiness == 0)) | (best < 0), origin - low, best)
    copy_moved(sequences + walker * jobs, moved + walker * jobs, origin, low + best, jobs, TILE)
    both = tl.arange(0, 2)
    tl.store(objectives + 2 * walker + both, tl.load(tried + 2 * best + both))
