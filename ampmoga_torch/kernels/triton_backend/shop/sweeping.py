"""A sweep in one launch: a warp for each segment of each walker, and a thread for each place that a move tries."""

from functools import partial

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.shop.notes import Notes, find_news, note_best
from ampmoga_torch.kernels.triton_backend.shop.outlook import (
    CLOCK,
    COLDEST,
    FIELDS,
    SCALE,
    own_fields,
    row_of,
    value_rest,
)
from ampmoga_torch.kernels.triton_backend.shop.recurrence import Tables, pass_job, run_stretch
from ampmoga_torch.kernels.triton_backend.shop.waves import classic_makespans, find_heads_and_tails
from ampmoga_torch.kernels.triton_backend.tiles import program


@partial(warp_kernel, registers=64)  # with which a processor holds 32 of its warps
def sweep(
    sequences: tl.tensor,
    weights: tl.tensor,
    temperatures: tl.tensor,
    draws: tl.tensor,
    outlooks: tl.tensor,
    scratch: tl.tensor,
    tables: Tables,
    notes: Notes,
    first_walker: tl.int32,
    walkers_per_run: tl.int32,
    room: tl.int32,
    nth_pass: tl.int32,
    passes: tl.int32,
    scratch_rows: tl.int32,
    width: tl.int32,
    start: tl.int32,
    stop: tl.int32,
    jobs: tl.int32,
    machines: tl.int32,
    columns: tl.int32,
    BLOCK: tl.constexpr,
    PLACES: tl.constexpr,
    TAILLARD: tl.constexpr,
    TILE: tl.constexpr,
) -> None:
    """Sweep the positions `start..stop-1` of `sequences` [N, n] in place. With `notes` the sweep is exact.

    The walkers are those from `first_walker` on, by which the `notes` count. `PLACES` is the width in whole tiles. A
    program's `scratch` [scratch_rows, TILE] holds the heads, the places' values, and what a way of trying them needs.
    """
    walker, segment, segments, lane = program(1), tl.program_id(0), tl.num_programs(0), tl.arange(0, TILE)
    sequence, outlook = sequences + walker * jobs, row_of(outlooks, walker * (jobs + 1), machines)
    draws += (walker * passes + nth_pass) * (jobs + 1)
    heads = scratch + (walker * segments + segment) * scratch_rows * TILE  # the clocks before the window
    values = heads + tl.cdiv(columns, TILE) * TILE
    spare = values + PLACES

    left = tl.where(segment > 0, _cut(segment, tl.load(draws + jobs), start, stop, segments), 0)
    right = tl.where(segment + 1 < segments, _cut(segment + 1, tl.load(draws + jobs), start, stop, segments), jobs)
    low = tl.maximum(tl.minimum(start - width // 2, right - width), left)
    for first in range(0, columns, TILE):
        column = first + lane
        clock = tl.load(row_of(outlook, low, machines) + column * FIELDS + CLOCK, column < machines, other=0.0)
        tl.store(heads + column, clock)

    for origin in range(tl.maximum(left, start), tl.minimum(right, stop)):
        tl.debug_barrier()
        if tl.minimum(origin - width // 2, right - width) > low:
            pass_job(tables, machines, columns, tl.load(sequence + low), heads)
            low += 1
        if TAILLARD:
            find_heads_and_tails(tables, machines, columns, sequence, jobs, origin, spare, TILE)
        for first in range(0, PLACES, TILE):
            target = low + tl.minimum(first + lane, width - 1)
            if TAILLARD:
                makespan = classic_makespans(tables, machines, columns, tl.load(sequence + origin), jobs, target, spare)
                cost = tl.zeros_like(makespan)
            else:
                clocks = spare + lane
                for machine in range(columns):
                    tl.store(clocks + machine * TILE, tl.load(heads + machine))
                cost = run_stretch(tables, columns, sequence, low, low + width, origin, target, clocks, None, BLOCK)
                makespan = tl.load(clocks + (columns - 1) * TILE)
            value = tl.load(weights + 2 * walker + 1) * cost
            if notes is None:
                value += value_rest(row_of(outlook, low + width, machines), machines, clocks)
            else:
                value += tl.load(weights + 2 * walker) * makespan
                writer = first_walker + walker
                is_new = find_news(notes, writer, writer // walkers_per_run, room, makespan, cost)
                news = tl.where(is_new, value, float("inf"))
                note_best(notes, writer, sequence, jobs, origin, target, makespan, cost, news)
            tl.store(values + first + lane, tl.where(first + lane < width, value, float("inf")))
        heat = tl.load(temperatures + walker) * tl.load(own_fields(outlook, origin, machines) + SCALE)
        chosen = _draw(values + lane, tl.maximum(heat, COLDEST), tl.load(draws + origin), PLACES)
        _move(sequence, origin, low + tl.minimum(chosen, width - 1), TILE)


@triton.jit
def _cut(segment: tl.tensor, draw: tl.tensor, start: tl.tensor, stop: tl.tensor, segments: tl.tensor) -> tl.tensor:
    return start + ((segment + draw - 0.5) * (stop - start) / segments).to(tl.int32)


@triton.jit
def _draw(values: tl.tensor, heat: tl.tensor, draw: tl.tensor, PLACES: tl.constexpr) -> tl.tensor:
    """One of the places by Boltzmann weights. Their running sum overwrites the `values`, a column of scratch."""
    TILE: tl.constexpr = values.shape[0]
    least, total = tl.full([], float("inf"), tl.float64), tl.zeros([], tl.float64)
    for first in range(0, PLACES, TILE):
        least = tl.minimum(least, tl.min(tl.load(values + first)))
    for first in range(0, PLACES, TILE):
        odds = total + tl.cumsum(tl.exp((least - tl.load(values + first)) / heat))
        tl.store(values + first, odds)
        total = tl.max(odds)
    chosen = 0
    for first in range(0, PLACES, TILE):
        chosen += tl.sum((tl.load(values + first) <= draw * total).to(tl.int32))
    return chosen


@triton.jit
def _move(sequence: tl.tensor, origin: tl.tensor, target: tl.tensor, TILE: tl.constexpr) -> None:
    """In place. The jobs between close up from the origin outwards, so that none is overwritten before it is read."""
    job, way, distance = tl.load(sequence + origin), tl.where(target > origin, 1, -1), tl.abs(target - origin)
    for first in range(0, distance + 1, TILE):
        nth = first + tl.arange(0, TILE)
        place = sequence + origin + way * nth
        follower = tl.load(place + way, nth < distance)
        tl.debug_barrier()
        tl.store(place, tl.where(nth < distance, follower, job), nth <= distance)
