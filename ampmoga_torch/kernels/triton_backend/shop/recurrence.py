"""The plain shop's rule, and a thread that takes a stretch of its own sequence through the shop by it.

A thread holds the clocks of a block of machines in registers, takes a few jobs through them, and goes on to the next
block. So the cost of a step does not depend on how many machines there are.
"""

from typing import NamedTuple

import torch
import triton
import triton.language as tl
from torch import Tensor

from ampmoga_torch.kernels.torch_backend.accelerations.scan import Shop
from ampmoga_torch.kernels.triton_backend.shop.moves import source_of

LARGEST_BLOCK = 10  # more clocks would take registers from other warps
CHUNK = tl.constexpr(64)  # jobs that pass one block before the next


def block_size(machines: int) -> int:
    """The machines in each of as few blocks as will do."""
    return -(-machines // -(-machines // LARGEST_BLOCK))


class Tables(NamedTuple):
    """`cells` [n, columns, 2] holds each operation's growth and time; the rest are [n].

    The columns are whole blocks. The machines that fill them up take no time, and so change nothing.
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
    return tl.fma(growth, tl.where(free > ready, free, ready), time)  # `maximum` would spend instructions on NaN


@triton.jit
def with_cost(cost: tl.tensor, tables: Tables, job: tl.tensor, finish: tl.tensor) -> tl.tensor:
    """The `cost` and that of a `job` which ends at `finish`."""
    due = tl.load(tables.due + job)
    return tl.where(finish > due, tl.fma(tl.load(tables.weights + job), finish - due, cost), cost)


@triton.jit
def load_operations(cells: tl.tensor) -> tuple[tl.tensor, tl.tensor]:
    """The growth and the time [TILE] that `cells` [TILE] point to, in one load."""
    return tl.split(tl.load(cells[:, None] + tl.arange(0, 2)[None, :]))


@triton.jit
def pass_job(tables: Tables, machines: tl.tensor, columns: tl.tensor, job: tl.tensor, clocks: tl.tensor) -> None:
    """Take one `job` into the `clocks` [m], which all threads of the program share."""
    clock = tl.load(tables.release + job)
    for machine in range(machines):
        cell = tables.cells + 2 * (job * columns + machine)
        clock = complete(clock, tl.load(clocks + machine), tl.load(cell), tl.load(cell + 1))
        tl.debug_barrier()
        tl.store(clocks + machine, clock)
    tl.debug_barrier()


@triton.jit
def run_stretch(
    tables: Tables,
    columns: tl.tensor,
    sequence: tl.tensor,
    start: tl.tensor,
    stop: tl.tensor,
    origin: tl.tensor,
    target: tl.tensor,
    clocks: tl.tensor,
    finish: tl.tensor,
    BLOCK: tl.constexpr,
) -> tl.tensor:
    """The cost [TILE] of the places `start..stop-1` once the job at `origin` has moved to `target`.

    `clocks` points to each thread's own column of scratch [columns + CHUNK, TILE]. It begins with when each machine is
    free, which is brought up to date. `finish` [n] may be None.
    """
    TILE: tl.constexpr = clocks.shape[0]
    cost = tl.zeros([TILE], tl.float64)
    for first in range(start, stop, CHUNK):
        for block in range(0, columns, BLOCK):
            free, waiting = (), clocks + columns * TILE
            for machine in tl.static_range(BLOCK):
                free += (tl.load(clocks + block * TILE + machine * TILE),)  # type: ignore[assignment]
            for place in range(first, tl.minimum(first + CHUNK, stop)):
                job = tl.load(sequence + source_of(place, origin, target)).to(tl.int32)
                clock = tl.load(waiting, block > 0, other=tl.load(tables.release + job, block == 0))
                cells, busy = tables.cells + 2 * (job * columns + block), ()
                for machine in tl.static_range(BLOCK):
                    growth, time = load_operations(cells + 2 * machine)
                    clock = complete(clock, free[machine], growth, time)
                    busy += (clock,)  # type: ignore[assignment]
                if block + BLOCK < columns:
                    tl.store(waiting, clock)
                else:
                    cost = with_cost(cost, tables, job, clock)
                    if finish is not None:
                        tl.store(finish + job, clock)
                free, waiting = busy, waiting + TILE
            for machine in tl.static_range(BLOCK):
                tl.store(clocks + block * TILE + machine * TILE, free[machine])
    return cost
