"""One sequence of a line with a thread per machine: each works on the job that its neighbour finished a step before."""

import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.neighbours import nth_insertion, rotated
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
from ampmoga_torch.kernels.triton_backend.tails import record_arrival, record_machine, tails_of
from ampmoga_torch.kernels.triton_backend.tiles import handed_on, program
from ampmoga_torch.problem.tables import Tables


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
    tails: tl.tensor,
    TILE: tl.constexpr,
) -> None:
    """As `line.evaluate`, with a program for each row. It records the schedules in the `tails`, unless they are None.

    A program's scratch [length] has the jobs' clocks between two tiles of machines.
    """
    shop, lane, clocks = Shop(tables, read_sizes(sizes)), tl.arange(0, TILE), scratch + program(0) * scratch_size
    stages, zero = shop.sizes.stages, tl.zeros([TILE], scratch.dtype.element_ty)
    for row in range(program(0), rows, tl.num_programs(0)):
        nth, span = nth_insertion(origins, row, length, width)
        makespan, cost = zero, zero
        for first in range(0, stages, TILE):
            count, stage, leaves = tl.minimum(stages - first, TILE), tl.minimum(first + lane, stages - 1), zero
            free, last = machine_at_start(shop, stage)
            if tails is not None:
                record_machine(shop, tails_of(shop, tails, row), stage, 0, free, last, lane < count)
            for diagonal in range(length + count - 1):
                is_busy = (lane <= diagonal) & (diagonal - lane < length) & (lane < count)
                place = tl.where(is_busy, diagonal - lane, 0)
                job = tl.load(sequences + nth * length + rotated(place, span)).to(tl.int32)
                release = tl.load(row_of(shop, job) + RELEASE)
                arrival = handed_on(leaves, tl.load(clocks + place, is_busy & (lane == 0) & (first > 0), other=release))
                leaves, end, family = visit(shop, cell_of(shop, job, stage), job, stage, arrival, free, last)
                free, last = tl.where(is_busy, end, free), tl.where(is_busy, family, last)
                if tails is not None:
                    record_arrival(shop, tails_of(shop, tails, row), stage, place, arrival, is_busy)
                    record_machine(shop, tails_of(shop, tails, row), stage, place + 1, free, last, is_busy)
                tl.debug_barrier()
                tl.store(clocks + place, leaves, is_busy & (lane == TILE - 1))
                is_done = is_busy & (stage == stages - 1)
                tl.store(finish + row * shop.sizes.jobs + job, leaves, is_done & (finishes > 0))
                makespan = tl.where(is_done, maximum(makespan, leaves), makespan)
                cost = tl.where(is_done, cost_after(shop, job, cost, leaves), cost)
            tl.debug_barrier()
        tl.store(objectives + 2 * row, tl.max(makespan))
        tl.store(objectives + 2 * row + 1, tl.max(cost))
