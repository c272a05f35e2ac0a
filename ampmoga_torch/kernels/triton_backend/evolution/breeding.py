"""Random numbers, crossover and mutation."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.torch_backend.evolution import random
from ampmoga_torch.kernels.triton_backend.jit import row_kernel
from ampmoga_torch.kernels.triton_backend.tiles import count_marks, lanes, marks_before, pick, program

_GOLDEN = tl.constexpr(random.GOLDEN % 2**64)
_FIRST_MULTIPLIER = tl.constexpr(random.FIRST_MULTIPLIER % 2**64)
_SECOND_MULTIPLIER = tl.constexpr(random.SECOND_MULTIPLIER % 2**64)


@row_kernel
def uniform(
    keys: tl.tensor, draws: tl.tensor, drawn: tl.int64, count: tl.int64, total: tl.int64, TILE: tl.constexpr
) -> None:
    """A program per tile of the `total` SplitMix64 numbers in `draws` [R, count]."""
    cell = lanes(program(0) * TILE, TILE)
    key = tl.load(keys + cell // count, cell < total, other=0)
    tl.store(draws + cell, nth_draw(key, drawn + cell % count), cell < total)


@triton.jit
def nth_draw(key: tl.tensor, nth: tl.tensor) -> tl.tensor:
    """That number of the stream which begins at `key`."""
    bits = key.to(tl.uint64) + tl.cast(nth, tl.uint64) * _GOLDEN
    bits = (bits ^ (bits >> 30)) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> 27)) * _SECOND_MULTIPLIER
    bits ^= bits >> 31
    return (bits >> 11).to(tl.float64) * 2.0**-53


@row_kernel
def breed(
    pool: tl.tensor,
    firsts: tl.tensor,
    seconds: tl.tensor,
    draws: tl.tensor,
    probabilities: tl.tensor,
    places_in_first: tl.tensor,
    children: tl.tensor,
    parents: tl.int64,
    brood: tl.int64,
    jobs: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per child. `probabilities` [2] are to cross and to mutate; `places_in_first` [R, B, n] is scratch."""
    child = program(0)
    pool += child // brood * parents * jobs
    first, second = pool + tl.load(firsts + child) * jobs, pool + tl.load(seconds + child) * jobs
    draws += child * 6
    places_in_first += child * jobs

    crosses = tl.load(draws) < tl.load(probabilities)
    cut, other_cut = pick(tl.load(draws + 1), jobs), pick(tl.load(draws + 2), jobs)
    low = tl.where(crosses, tl.minimum(cut, other_cut), 0)
    high = tl.where(crosses, tl.maximum(cut, other_cut), jobs - 1)
    mutates = tl.load(draws + 3) < tl.load(probabilities + 1)
    one = pick(tl.load(draws + 4), jobs)
    other = tl.where(mutates, (one + 1 + pick(tl.load(draws + 5), jobs - 1)) % jobs, one)

    for start in range(0, jobs, TILE):
        place = lanes(start, TILE)
        tl.store(places_in_first + tl.load(first + place, place < jobs, other=0), place, place < jobs)
    tl.debug_barrier()
    filled = tl.zeros([], tl.int64)
    for start in range(0, jobs, TILE):
        real = lanes(start, TILE) < jobs
        job = tl.load(second + lanes(start, TILE), real, other=0)
        old = tl.load(places_in_first + job).to(tl.int64)
        fills = real & ((old < low) | (old > high))
        rank = filled + marks_before(fills)
        new = tl.where(fills, tl.where(rank >= low, rank + high - low + 1, rank), old)
        tl.store(children + child * jobs + tl.where(new == one, other, tl.where(new == other, one, new)), job, real)
        filled += count_marks(fills)
