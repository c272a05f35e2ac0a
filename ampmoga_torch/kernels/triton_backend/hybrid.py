"""A hybrid flow shop, with a thread for each sequence: stage by stage, and job by job in the order of the queue."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.neighbours import Span, nth_insertion, source_of
from ampmoga_torch.kernels.triton_backend.step import (
    RELEASE,
    Shop,
    cell_of,
    cost_after,
    is_preferred,
    leave,
    load_pair,
    machine_at_start,
    maximum,
    operate,
    read_sizes,
    row_of,
)
from ampmoga_torch.kernels.triton_backend.tiles import as_integers, lanes, program, store_points
from ampmoga_torch.problem.tables import Tables


def scratch_rows(length: int, most_machines: int) -> int:
    """A thread's scratch has the jobs' clocks by place, the queue of places, and the states of a stage's machines."""
    return 2 * (length + most_machines)


@warp_kernel
def evaluate(
    sequences: tl.tensor,
    origins: tl.tensor,
    tables: Tables,
    sizes: tl.tensor,
    scratch: tl.tensor,
    objectives: tl.tensor,
    finish: tl.tensor,
    rows: tl.int64,
    length: tl.int32,
    width: tl.int32,
    scratch_size: tl.int64,
    finishes: tl.int32,
    TILE: tl.constexpr,
) -> None:
    """As `line.evaluate`."""
    shop = Shop(tables, read_sizes(sizes))
    for start in range(program(0) * TILE, rows, tl.num_programs(0) * TILE):
        row = tl.minimum(lanes(start, TILE), rows - 1)  # spare threads repeat the last row
        nth, span = nth_insertion(origins, row, length, width)
        own, room = (finish + row * shop.sizes.jobs, finishes > 0), scratch + program(0) * scratch_size
        makespan, cost, _, _ = run_stages(shop, sequences + nth * length, length, span, room, own)
        store_points(objectives, row, makespan, cost, lanes(start, TILE) < rows)


@triton.jit
def run_stages(
    shop: Shop, sequence: tl.tensor, length: tl.tensor, span: Span, scratch: tl.tensor, finish: tl.tuple
) -> tuple[tl.tensor, tl.tensor, tl.tensor, tl.tensor]:
    """The objectives [TILE] of each thread's neighbour, and the mean clock of the last stage and of all stages.

    `finish` is as in `line.run_stretch`.
    """
    TILE: tl.constexpr = span[0].shape[0]
    lane, zero = tl.arange(0, TILE), tl.zeros([TILE], tl.float64)
    clocks, queue = scratch + lane, as_integers(scratch + length * TILE) + lane
    machines, ends, all_ends = clocks + 2 * length * TILE, zero, zero
    for place in range(length):
        tl.store(clocks + place * TILE, tl.load(row_of(shop, _job_at(sequence, place, span)) + RELEASE))
    for stage in range(shop.sizes.stages):
        if tl.load(shop.tables.by_arrival + stage) != 0:
            _sort(shop, stage, queue, clocks, length)
        else:
            for place in range(length):
                tl.store(queue + place * TILE, place)
        first = tl.load(shop.tables.first_unit + stage)
        count = tl.load(shop.tables.first_unit + stage + 1) - first
        for nth in range(count):
            free, last = machine_at_start(shop, first + nth)
            tl.store(machines + 2 * nth * TILE, free)
            tl.store(machines + (2 * nth + 1) * TILE, last)
        for row in range(length):
            served = tl.load(queue + row * TILE)
            _serve(shop, _job_at(sequence, served, span), stage, first, count, clocks + served * TILE, machines)
        ends = zero
        for nth in range(count):
            ends += tl.load(machines + 2 * nth * TILE)
        ends /= count
        all_ends += ends

    makespan, cost = zero, zero
    for place in range(length):
        job, clock = _job_at(sequence, place, span), tl.load(clocks + place * TILE)
        makespan, cost = maximum(makespan, clock), cost_after(shop, job, cost, clock)
        if finish is not None:
            tl.store(finish[0] + job, clock, finish[1])
    return makespan, cost, ends, all_ends / shop.sizes.stages


@triton.jit
def _job_at(sequence: tl.tensor, place: tl.tensor, span: Span) -> tl.tensor:
    return tl.load(sequence + source_of(place, span)).to(tl.int32)


@triton.jit
def _serve(
    shop: Shop,
    job: tl.tensor,
    stage: tl.tensor,
    first: tl.tensor,
    count: tl.tensor,
    clock: tl.tensor,
    machines: tl.tensor,
) -> None:
    """Take the `job` through the best of the `count` machines from the unit `first` on, and advance its `clock`."""
    TILE: tl.constexpr = job.shape[0]
    rate, time = load_pair(cell_of(shop, job, stage))
    arrival, chosen = tl.load(clock), tl.zeros_like(job)
    soonest = tl.full([TILE], float("inf"), tl.float64)
    idle_since = soonest
    for nth in range(count):
        free, last = tl.load(machines + 2 * nth * TILE), tl.load(machines + (2 * nth + 1) * TILE)
        end = operate(shop, job, stage, first + nth, rate, time, arrival, free, last)[2]
        is_better = is_preferred(end, free, soonest, idle_since)
        soonest, idle_since = tl.where(is_better, end, soonest), tl.where(is_better, free, idle_since)
        chosen = tl.where(is_better, nth, chosen)
    state = machines + 2 * chosen * TILE
    leaves, free, last = leave(shop, job, stage, time, arrival, soonest, idle_since, tl.load(state + TILE))
    tl.store(clock, leaves)
    tl.store(state, free)
    tl.store(state + TILE, last)


@triton.jit
def _sort(shop: Shop, stage: tl.tensor, queue: tl.tensor, clocks: tl.tensor, length: tl.tensor) -> None:
    """Order each thread's `queue` by arrival, and then by place.

    Jobs leave a stage nearly in the order that they came in, so insertion sort is quick. Where some overtake many
    others by skipping it, it begins with wide gaps: Shell sort.
    """
    TILE: tl.constexpr = queue.shape[0]
    gap = 1
    if shop.tables.skips is not None:
        while 9 * gap < length * tl.load(shop.tables.skips + stage - 1):
            gap = 3 * gap + 1
    while gap > 0:
        for row in range(gap, length):
            place = tl.load(queue + row * TILE)
            clock, hole = tl.load(clocks + place * TILE), row + tl.zeros_like(place)
            moves = hole >= gap
            while tl.max(moves.to(tl.int32)) > 0:
                rival = tl.load(queue + (hole - gap) * TILE, moves, other=0)
                moves &= is_preferred(clock, place, tl.load(clocks + rival * TILE), rival)
                tl.store(queue + hole * TILE, rival, moves)
                hole = tl.where(moves, hole - gap, hole)
                moves &= hole >= gap
            tl.store(queue + hole * TILE, place)
        gap //= 3
