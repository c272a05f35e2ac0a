"""Evaluation as one associative scan per machine, fused into one launch."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import row_kernel
from ampmoga_torch.kernels.triton_backend.shop.moves import load_moved, nth_move
from ampmoga_torch.kernels.triton_backend.tiles import lanes, program


@triton.jit
def compose(
    a1: tl.tensor, b1: tl.tensor, c1: tl.tensor, a2: tl.tensor, b2: tl.tensor, c2: tl.tensor
) -> tuple[tl.tensor, tl.tensor, tl.tensor]:
    """The map `x -> max(a*x + b, c)` that does what the first and then the second do."""
    return a1 * a2, a2 * b1 + b2, tl.maximum(a2 * c1 + b2, c2)


@triton.jit
def scan_machine(ready: tl.tensor, time: tl.tensor, growth: tl.tensor) -> tl.tensor:
    """Completions [TILE] on one machine: `C[i] = growth[i] * max(C[i-1], ready[i]) + time[i]`."""
    return tl.associative_scan((growth, time, growth * ready + time), 0, compose)[2]


@row_kernel
def evaluate(
    sequences: tl.tensor,
    origins: tl.tensor,
    times: tl.tensor,
    growth: tl.tensor,
    release: tl.tensor,
    due: tl.tensor,
    weights: tl.tensor,
    carry: tl.tensor,
    objectives: tl.tensor,
    finish: tl.tensor,
    rows: tl.int64,
    stride: tl.int64,
    length: tl.int64,
    width: tl.int64,
    jobs: tl.int64,
    machines: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """`objectives` [rows, 2] of `width` neighbours each of the first `length` jobs of `sequences` [B, stride].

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
            job = load_moved(sequences + row // width * stride, place, origin, target, real)
            clock = tl.load(release + job)
            for machine in range(machines):
                ready = tl.maximum(clock, tl.load(carry + machine, start > 0, other=0.0))
                cell = machine * jobs + job
                clock = scan_machine(
                    ready, tl.load(times + cell, real, other=0.0), tl.load(growth + cell, real, other=1.0)
                )
                if start + TILE < length:
                    tl.debug_barrier()
                    tl.store(carry + machine + tl.zeros_like(place), clock, last)
            tl.debug_barrier()
            makespan = tl.max(tl.where(last, clock, 0.0), 0)
            cost += tl.where(real, tl.load(weights + job) * tl.maximum(clock - tl.load(due + job), 0.0), 0.0)
            if finish is not None:
                tl.store(finish + row * jobs + job, clock, real)
        tl.store(objectives + 2 * row, makespan)
        tl.store(objectives + 2 * row + 1, tl.sum(cost, 0))
