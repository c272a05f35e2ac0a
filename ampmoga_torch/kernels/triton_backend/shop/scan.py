"""Evaluation as one associative scan per machine, for a few long sequences."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import row_kernel
from ampmoga_torch.kernels.triton_backend.shop.moves import nth_move, source_of
from ampmoga_torch.kernels.triton_backend.shop.recurrence import Tables, complete, load_operations, with_cost
from ampmoga_torch.kernels.triton_backend.tiles import lanes, program


@triton.jit
def compose(
    a1: tl.tensor, b1: tl.tensor, c1: tl.tensor, a2: tl.tensor, b2: tl.tensor, c2: tl.tensor
) -> tuple[tl.tensor, tl.tensor, tl.tensor]:
    """The map `x -> max(a*x + b, c)` that does what the first and then the second do."""
    return a1 * a2, a2 * b1 + b2, tl.maximum(a2 * c1 + b2, c2)


@triton.jit
def scan_machine(ready: tl.tensor, time: tl.tensor, growth: tl.tensor) -> tl.tensor:
    """Completions [TILE] on one machine. Each job ends as if it had the machine to itself, or later."""
    return tl.associative_scan((growth, time, complete(ready, 0.0, growth, time)), 0, compose)[2]


@row_kernel
def evaluate(
    sequences: tl.tensor,
    origins: tl.tensor,
    tables: Tables,
    carry: tl.tensor,
    objectives: tl.tensor,
    finish: tl.tensor,
    rows: tl.int64,
    length: tl.int64,
    width: tl.int64,
    machines: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """`objectives` [rows, 2] of `width` neighbours each of `sequences` [B, length].

    A tile of places passes all machines in registers. All that the next tile needs is when each machine is free
    again, which a program keeps in its row of `carry` [programs, m]. `origins` and `finish` [rows, n] may be None.
    """
    carry += program(0) * machines
    for row in range(program(0), rows, tl.num_programs(0)):
        origin, target = nth_move(origins, row, length, width)
        makespan, cost = tl.zeros([], tl.float64), tl.zeros([TILE], tl.float64)
        for start in range(0, length, TILE):
            place = lanes(start, TILE)
            real, last = place < length, place == tl.minimum(start + TILE, length) - 1
            job = tl.load(sequences + row // width * length + source_of(place, origin, target), real, other=0)
            clock = tl.load(tables.release + job)
            for machine in range(machines):
                ready = tl.maximum(clock, tl.load(carry + machine, start > 0, other=0.0))
                growth, time = load_operations(tables.cells + 2 * (job * machines + machine))
                clock = scan_machine(ready, time, growth)
                if start + TILE < length:
                    tl.debug_barrier()
                    tl.store(carry + machine + tl.zeros_like(place), clock, last)
            tl.debug_barrier()
            makespan = tl.max(tl.where(last, clock, 0.0), 0)
            cost = tl.where(real, with_cost(cost, tables, job, clock), cost)
            if finish is not None:
                tl.store(finish + row * length + job, clock, real)
        tl.store(objectives + 2 * row, makespan)
        tl.store(objectives + 2 * row + 1, tl.sum(cost, 0))
