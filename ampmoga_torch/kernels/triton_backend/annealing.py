"""The annealing driver: a sweep in one launch, with a warp per segment of a chain and a thread per neighbour."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.accelerations.taillard import find_heads_and_tails
from ampmoga_torch.kernels.triton_backend.candidates import Candidates, is_non_dominated, keep_best
from ampmoga_torch.kernels.triton_backend.hybrid_moves import try_changes
from ampmoga_torch.kernels.triton_backend.jit import WARP, warp_kernel
from ampmoga_torch.kernels.triton_backend.line import pass_job
from ampmoga_torch.kernels.triton_backend.line_moves import find_heads, try_places
from ampmoga_torch.kernels.triton_backend.neighbours import Span, source_of
from ampmoga_torch.kernels.triton_backend.step import Shop, maximum, read_sizes
from ampmoga_torch.kernels.triton_backend.tails import COLDEST, tails_of
from ampmoga_torch.kernels.triton_backend.tiles import as_integers, program
from ampmoga_torch.problem.tables import Tables

_FIELDS = tl.constexpr(4)  # of a neighbour in the scratch: its value and its span


def scratch_size(width: int, columns: int, rows_of_moves: int) -> int:
    """A warp's scratch has the neighbours, the heads, and then the rows that its moves need."""
    return WARP * (_FIELDS.value * sweep.tiles(width + 1) + sweep.tiles(2 * columns) + rows_of_moves)


@warp_kernel
def sweep(
    sequences: tl.tensor,
    weights: tl.tensor,
    temperatures: tl.tensor,
    draws: tl.tensor,
    tails: tl.tensor,
    scratch: tl.tensor,
    tables: Tables,
    sizes: tl.tensor,
    means: tl.tensor,
    found: Candidates,
    first_chain: tl.int32,
    chains_per_run: tl.int32,
    room: tl.int32,
    nth_pass: tl.int32,
    passes: tl.int32,
    draws_each: tl.int32,
    scratch_size: tl.int64,
    width: tl.int32,
    start: tl.int32,
    stop: tl.int32,
    head: tl.int32,
    horizon: tl.int32,
    BLOCK: tl.constexpr,
    TAILLARD: tl.constexpr,
    TILE: tl.constexpr,
) -> None:
    """Sweep the positions `start..stop-1` of `sequences` [N, n] in place. Without `found`, the moves estimate.

    The chains are those from `first_chain` on, by which the candidates count. The archive has `room` rows a run.
    """
    FLOAT: tl.constexpr = scratch.dtype.element_ty
    IS_LINE: tl.constexpr = tables.first_unit is None
    EXACT: tl.constexpr = found is not None
    shop, chain, lane = Shop(tables, read_sizes(sizes)), program(1), tl.arange(0, TILE)
    jobs, segment, segments = shop.sizes.jobs, tl.program_id(0), tl.num_programs(0)
    sequence, own_tails = sequences + chain * jobs, tails_of(shop, tails, chain)
    prices = tl.load(weights + 2 * chain).to(FLOAT), tl.load(weights + 2 * chain + 1).to(FLOAT)
    draws += (chain * passes + nth_pass) * draws_each
    values = scratch + (chain * segments + segment) * scratch_size
    heads = values + _FIELDS * tl.cdiv(width + 1, TILE) * TILE
    spare = heads + tl.cdiv(2 * shop.sizes.columns, TILE) * TILE

    shift = tl.load(draws + draws_each - 1)
    left = tl.where(segment > 0, _cut(segment, shift, start, stop, segments), head)
    right = tl.where(segment + 1 < segments, _cut(segment + 1, shift, start, stop, segments), jobs)
    count = tl.minimum(width, jobs - head) if IS_LINE else width + 1
    low = tl.minimum(tl.maximum(start - width // 2, left), right - count)  # where a line's window begins
    if not EXACT:
        find_heads(shop, own_tails, low, heads, TILE)

    for origin in range(tl.maximum(left, start), tl.minimum(right, stop)):
        tl.debug_barrier()
        draw = tl.load(draws + (origin - start))
        if not EXACT:  # noqa: SIM102 - this one is decided while compiling
            if tl.minimum(origin - width // 2, right - count) > low:
                pass_job(shop, tl.load(sequence + low).to(tl.int32), heads)
                low += 1
        if TAILLARD:
            find_heads_and_tails(shop, sequence, origin, spare, TILE)
        for first in range(0, count, TILE):
            index = tl.minimum(first + lane, count - 1)
            if IS_LINE:
                span, makespan, cost, value = try_places(
                    shop, means, sequence, prices, own_tails, heads, spare, origin, low, low + count, low + index, draw,
                    EXACT, TAILLARD, BLOCK,
                )  # fmt: skip
            else:
                span, makespan, cost, value = try_changes(
                    shop, means, sequence, horizon, prices, spare, origin, index, draw
                )
            if EXACT:
                keeper = first_chain + chain
                is_new = is_non_dominated(found, keeper, keeper // chains_per_run, room, makespan, cost)
                if not IS_LINE:
                    is_new &= tl.zeros_like(lane) + horizon == jobs
                keep_best(found, keeper, sequence, jobs, span, makespan, cost, tl.where(is_new, value, float("inf")))
            own = values + _FIELDS * (first + lane)
            tl.store(own, tl.where(first + lane < count, value, float("inf")))
            for field in tl.static_range(3):
                tl.store(as_integers(own + 1 + field), span[field])
        temperature = tl.load(temperatures + chain).to(FLOAT) * tl.load(own_tails + origin)
        chosen = _draw(values + _FIELDS * lane, count, maximum(temperature, COLDEST), draw)
        tl.debug_barrier()
        taken = values + _FIELDS * chosen
        span_taken = tl.load(as_integers(taken + 1)), tl.load(as_integers(taken + 2)), tl.load(as_integers(taken + 3))
        _change(sequence, span_taken, as_integers(spare), TILE)


@triton.jit
def _cut(segment: tl.tensor, draw: tl.tensor, start: tl.tensor, stop: tl.tensor, segments: tl.tensor) -> tl.tensor:
    return start + ((segment + draw - 0.5) * (stop - start) / segments).to(tl.int32)


@triton.jit
def _draw(values: tl.tensor, count: tl.tensor, temperature: tl.tensor, draw: tl.tensor) -> tl.tensor:
    """One of `count` neighbours by Boltzmann weights. Their running sum overwrites the `values` in the scratch."""
    TILE: tl.constexpr = values.shape[0]
    least, total = tl.full([], float("inf"), temperature.dtype), tl.zeros([], temperature.dtype)
    for first in range(0, count, TILE):
        least = tl.minimum(least, tl.min(tl.load(values + _FIELDS * first)))
    for first in range(0, count, TILE):
        odds = total + tl.cumsum(tl.exp((least - tl.load(values + _FIELDS * first)) / temperature))
        tl.store(values + _FIELDS * first, odds)
        total = tl.max(odds)
    chosen = 0
    for first in range(0, count, TILE):
        chosen += tl.sum((tl.load(values + _FIELDS * first) <= draw * total).to(tl.int32))
    return tl.minimum(chosen, count - 1)


@triton.jit
def _change(sequence: tl.tensor, span: Span, spare: tl.tensor, TILE: tl.constexpr) -> None:
    """Make the `sequence` its neighbour, in place."""
    first, end = span[0], span[2]
    for start in range(first, end, TILE):
        place = start + tl.arange(0, TILE)
        tl.store(spare + (place - first), tl.load(sequence + source_of(place, span), place < end), place < end)
    tl.debug_barrier()
    for start in range(first, end, TILE):
        place = start + tl.arange(0, TILE)
        tl.store(sequence + place, tl.load(spare + (place - first), place < end), place < end)
