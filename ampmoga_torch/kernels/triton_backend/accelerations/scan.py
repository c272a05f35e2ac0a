"""A plain shop's recurrence as one associative scan for each machine, which spreads a sequence over many threads."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import row_kernel
from ampmoga_torch.kernels.triton_backend.neighbours import nth_insertion, rotated
from ampmoga_torch.kernels.triton_backend.step import (
    RELEASE,
    Shop,
    cell_of,
    complete,
    cost_after,
    load_pair,
    maximum,
    plain_end,
    read_sizes,
    row_of,
)
from ampmoga_torch.kernels.triton_backend.tails import record_arrival, record_machine, tails_of
from ampmoga_torch.kernels.triton_backend.tiles import program
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.tables import Tables

FEATURES = PLAIN


@triton.jit
def compose(
    a1: tl.tensor, b1: tl.tensor, c1: tl.tensor, a2: tl.tensor, b2: tl.tensor, c2: tl.tensor
) -> tuple[tl.tensor, tl.tensor, tl.tensor]:
    """The map `x -> max(a*x + b, c)` that does what the first and then the second do."""
    return a1 * a2, complete(b1, a2, b2), maximum(complete(c1, a2, b2), c2)


@row_kernel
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
    """As `wavefront.evaluate`. A tile of places passes all machines in registers.

    All that the next tile needs is when each machine is free again, which a program keeps in its scratch [m].
    """
    shop, lane, carry = Shop(tables, read_sizes(sizes)), tl.arange(0, TILE), scratch + program(0) * scratch_size
    zero = tl.zeros([TILE], scratch.dtype.element_ty)
    for row in range(program(0), rows, tl.num_programs(0)):
        nth, span = nth_insertion(origins, row, length, width)
        makespan, cost = zero, zero
        for start in range(0, length, TILE):
            place = start + lane
            is_real = place < length
            job = tl.load(sequences + nth * length + rotated(place, span), is_real, other=0).to(tl.int32)
            clock = tl.load(row_of(shop, job) + RELEASE)
            for machine in range(shop.sizes.stages):
                growth, time = load_pair(cell_of(shop, job, machine))
                # Each job ends as if it had the machine to itself, or later.
                alone = plain_end(clock, zero + tl.load(carry + machine, start > 0, other=0.0), growth, time)
                arrival, clock = clock, tl.associative_scan((growth, time, alone), 0, compose)[2]
                if tails is not None:
                    own = tails_of(shop, tails, row)
                    record_arrival(shop, own, machine, place, arrival, is_real)
                    record_machine(shop, own, machine, place, zero, zero, place == 0)
                    record_machine(shop, own, machine, place + 1, clock, zero, is_real)
                if start + TILE < length:
                    tl.debug_barrier()
                    tl.store(carry + machine + tl.zeros_like(lane), clock, lane == TILE - 1)
            tl.debug_barrier()
            makespan = tl.where(place == length - 1, clock, makespan)
            cost = tl.where(is_real, cost_after(shop, job, cost, clock), cost)
            tl.store(finish + row * shop.sizes.jobs + job, clock, is_real & (finishes > 0))
        tl.store(objectives + 2 * row, tl.max(makespan))
        tl.store(objectives + 2 * row + 1, tl.sum(cost))
