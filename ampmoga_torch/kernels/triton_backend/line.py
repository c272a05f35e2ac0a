"""A line, or permutation flow shop, with a thread for each sequence.

A thread holds the clocks of a block of machines in registers, takes a few jobs through them, and goes on to the next
block. So the cost of a step does not depend on how many machines there are.
"""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.neighbours import Span, nth_insertion, rotated
from ampmoga_torch.kernels.triton_backend.step import (
    RELEASE,
    Shop,
    cell_of,
    cost_after,
    machine_at_start,
    maximum,
    read_sizes,
    row_of,
    visit,
)
from ampmoga_torch.kernels.triton_backend.tiles import lanes, program, store_points
from ampmoga_torch.problem.tables import Tables

_CHUNK = tl.constexpr(64)  # jobs that pass one block before the next


def scratch_rows(columns: int) -> int:
    """A thread's scratch has when each machine is free, each machine's last family, and the clocks of a chunk."""
    return 2 * columns + _CHUNK.value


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
    BLOCK: tl.constexpr,
    TILE: tl.constexpr,
) -> None:
    """`objectives` [rows, 2] of `sequences` [B, length], or of `width` insertions each of the jobs at `origins` [B].

    If it `finishes`, it also fills `finish` [rows, n]. `scratch` is [programs, scratch_size].
    """
    shop, machines = Shop(tables, read_sizes(sizes)), scratch + program(0) * scratch_size + tl.arange(0, TILE)
    for start in range(program(0) * TILE, rows, tl.num_programs(0) * TILE):
        row = tl.minimum(lanes(start, TILE), rows - 1)  # spare threads repeat the last row
        nth, span = nth_insertion(origins, row, length, width)
        for machine in range(shop.sizes.columns):
            free, last = machine_at_start(shop, machine)
            store_machine(shop, machines, machine, free, last, TILE)
        own = finish + row * shop.sizes.jobs, finishes > 0
        makespan, cost = run_stretch(shop, sequences + nth * length, 0, length, span, machines, own, BLOCK)
        store_points(objectives, row, makespan, cost, lanes(start, TILE) < rows)


@triton.jit
def run_stretch(
    shop: Shop,
    sequence: tl.tensor,
    start: tl.tensor,
    stop: tl.tensor,
    span: Span,
    machines: tl.tensor,
    finish: tl.tuple,
    BLOCK: tl.constexpr,
) -> tuple[tl.tensor, tl.tensor]:
    """The latest finish and the cost [TILE] of the places `start..stop-1` of each thread's neighbour.

    `machines` points to each thread's own column of scratch, whose states are brought up to date. `finish` is None, or
    a row [n] to fill and whether to do so.
    """
    TILE: tl.constexpr = machines.shape[0]
    columns, cost = shop.sizes.columns, tl.zeros([TILE], machines.dtype.element_ty)
    latest = cost
    for first in range(start, stop, _CHUNK):
        for block in range(0, columns, BLOCK):
            states, waiting = (), machines + 2 * columns * TILE
            for nth in tl.static_range(BLOCK):
                states += (load_machine(shop, machines + block * TILE, nth, TILE),)  # type: ignore[assignment]
            for place in range(first, tl.minimum(first + _CHUNK, stop)):
                job = tl.load(sequence + rotated(place, span)).to(tl.int32)
                clock = tl.load(waiting, block > 0, other=tl.load(row_of(shop, job) + RELEASE, block == 0))
                cells, after = cell_of(shop, job, block), ()
                for nth in tl.static_range(BLOCK):
                    free, last = states[nth]  # type: ignore[var-annotated]
                    clock, free, last = visit(shop, cells + 2 * nth, job, block + nth, clock, free, last)
                    after += ((free, last),)  # type: ignore[assignment]
                if block + BLOCK < columns:
                    tl.store(waiting, clock)
                else:
                    cost = cost_after(shop, job, cost, clock)
                    latest = clock if shop.tables.skips is None else maximum(latest, clock)
                    if finish is not None:
                        tl.store(finish[0] + job, clock, finish[1])
                states, waiting = after, waiting + TILE
            for nth in tl.static_range(BLOCK):
                store_machine(shop, machines + block * TILE, nth, states[nth][0], states[nth][1], TILE)
    return latest, cost


@triton.jit
def pass_job(shop: Shop, job: tl.tensor, machines: tl.tensor) -> None:
    """Take one `job` through the `machines` [2, columns], which all threads of the program share."""
    clock = tl.load(row_of(shop, job) + RELEASE)
    for stage in range(shop.sizes.stages):
        free, last = load_machine(shop, machines, stage, 1)
        clock, free, last = visit(shop, cell_of(shop, job, stage), job, stage, clock, free, last)
        tl.debug_barrier()
        store_machine(shop, machines, stage, free, last, 1)
    tl.debug_barrier()


@triton.jit
def load_machine(shop: Shop, machines: tl.tensor, nth: tl.tensor, STRIDE: tl.constexpr) -> tuple[tl.tensor, tl.tensor]:
    """When it is free, and its last family, from `machines` [2, columns, STRIDE]. Families matter only to setups."""
    free = tl.load(machines + nth * STRIDE)
    if shop.tables.setups is None:
        return free, tl.zeros_like(free)
    else:
        return free, tl.load(machines + (shop.sizes.columns + nth) * STRIDE)


@triton.jit
def store_machine(
    shop: Shop, machines: tl.tensor, nth: tl.tensor, free: tl.tensor, last: tl.tensor, STRIDE: tl.constexpr
) -> None:
    tl.store(machines + nth * STRIDE, free)
    if shop.tables.setups is not None:
        tl.store(machines + (shop.sizes.columns + nth) * STRIDE, last)
