"""The plain shop's rule, and a thread that takes a stretch of its own sequence through the shop by it.

A thread holds the clocks of a block of machines in registers, takes a few jobs through them, and goes on to the next
block. So the cost of a step does not depend on how many machines there are.
"""

from typing import NamedTuple

import torch
import triton
import triton.language as tl
from torch import Tensor

from ampmoga_torch.kernels.torch_backend.shop.scan import Shop
from ampmoga_torch.kernels.triton_backend.shop.moves import source_of

LARGEST_BLOCK = 10  # more clocks would take registers from other warps
CHUNK = tl.constexpr(64)  # jobs that pass one block before the next


def block_size(machines: int) -> int:
    """The machines in each of as few blocks as will do."""
    return -(-machines // -(-machines // LARGEST_BLOCK))


class Tables(NamedTuple):
    """`cells` [n, M, 2] holds each operation's growth and time; the rest are [n].

    M is a whole number of blocks. The machines that fill it up take no time, and so change nothing.
    """

    cells: Tensor
    release: Tensor
    due: Tensor
    weights: Tensor

    @classmethod
    def of(cls, shop: Shop) -> "Tables":
        padding = 0, -len(shop.times) % block_size(len(shop.times))
        growth = torch.nn.functional.pad(shop.growth.T, padding, value=1.0)
        cells = torch.stack([growth, torch.nn.functional.pad(shop.times.T, padding)], dim=-1)
        return cls(cells.contiguous(), shop.release, shop.due, shop.weights)


@triton.jit
def complete(ready: tl.tensor, free: tl.tensor, growth: tl.tensor, time: tl.tensor) -> tl.tensor:
    """When an operation ends whose job is `ready` and whose machine is `free`."""
    return tl.fma(growth, tl.where(ready > free, ready, free), time)  # `maximum` would spend instructions on NaN


@triton.jit
def cost_of(tables: Tables, job: tl.tensor, finish: tl.tensor) -> tl.tensor:
    late = finish - tl.load(tables.due + job)
    return tl.load(tables.weights + job) * tl.where(late > 0, late, 0.0)


@triton.jit
def load_operations(cells: tl.tensor) -> tuple[tl.tensor, tl.tensor]:
    """The growth and the time [TILE] that `cells` [TILE] point to, in one load."""
    return tl.split(tl.load(cells[:, None] + tl.arange(0, 2)[None, :]))


@triton.jit
def own_scratch(scratch: tl.tensor, rows: tl.tensor, TILE: tl.constexpr) -> tl.tensor:
    """Each thread's column [TILE] of `scratch` [programs, rows, TILE]. No other touches it, so it needs no barrier."""
    return scratch + tl.program_id(0).to(tl.int64) * rows * TILE + tl.arange(0, TILE)


@triton.jit
def run_stretch(
    tables: Tables,
    machines: tl.tensor,
    sequence: tl.tensor,
    first: tl.tensor,
    stop: tl.tensor,
    origin: tl.tensor,
    target: tl.tensor,
    heads: tl.tensor,
    clocks: tl.tensor,
    carry: tl.tensor,
    finish: tl.tensor,
    BLOCK: tl.constexpr,
) -> tl.tensor:
    """The cost [TILE] of the places `first..stop-1`, at most `CHUNK`, once the job at `origin` has moved to `target`.

    The M `machines` are free from `heads` on, and then from `clocks` on. These and `carry`, of `CHUNK` rows, are
    columns of scratch. `finish` [n] gets each job's completion, and may be None.
    """
    TILE: tl.constexpr = heads.shape[0]
    cost = tl.zeros([TILE], tl.float64)
    for block in range(0, machines, BLOCK):
        free = ()
        for machine in tl.static_range(BLOCK):
            free += (tl.load(heads + (block + machine) * TILE),)
        for place in range(first, stop):
            job = tl.load(sequence + source_of(place, origin, target)).to(tl.int32)
            waiting = carry + (place - first) * TILE
            clock = tl.load(tl.where(block == 0, tables.release + job, waiting))
            cells, busy = tables.cells + 2 * (job * machines + block), ()
            for machine in tl.static_range(BLOCK):
                growth, time = load_operations(cells + 2 * machine)
                clock = complete(clock, free[machine], growth, time)
                busy += (clock,)
            free = busy
            if block + BLOCK < machines:
                tl.store(waiting, clock)
            else:
                cost += cost_of(tables, job, clock)
                if finish is not None:
                    tl.store(finish + job, clock)
        for machine in tl.static_range(BLOCK):
            tl.store(clocks + (block + machine) * TILE, free[machine])
    return cost
