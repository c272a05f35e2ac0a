"""Evaluation with a thread per sequence, for short sequences or many."""

import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.shop.moves import nth_move
from ampmoga_torch.kernels.triton_backend.shop.recurrence import CHUNK, Tables, own_scratch, run_stretch
from ampmoga_torch.kernels.triton_backend.tiles import lanes, program, store_points


@warp_kernel
def evaluate(
    sequences: tl.tensor,
    origins: tl.tensor,
    tables: Tables,
    scratch: tl.tensor,
    objectives: tl.tensor,
    finish: tl.tensor,
    rows: tl.int64,
    stride: tl.int64,
    length: tl.int32,
    width: tl.int64,
    machines: tl.int32,
    BLOCK: tl.constexpr,
    TILE: tl.constexpr,
) -> None:
    """As `scan.evaluate`. `scratch` is [programs, machines + CHUNK, TILE]."""
    clocks = own_scratch(scratch, machines + CHUNK, TILE)
    for start in range(program(0) * TILE, rows, tl.num_programs(0) * TILE):
        row = tl.minimum(lanes(start, TILE), rows - 1)  # spare threads repeat the last row
        origin, target = nth_move(origins, row, length, width)
        sequence, own_finish = sequences + row // width * stride, None if finish is None else finish + row * stride
        for machine in range(machines):
            tl.store(clocks + machine * TILE, 0.0)
        cost, carry = tl.zeros([TILE], tl.float64), clocks + machines * TILE
        for first in range(0, length, CHUNK):
            stop = tl.minimum(first + CHUNK, length)
            cost += run_stretch(
                tables, machines, sequence, first, stop, origin, target, clocks, clocks, carry, own_finish, BLOCK
            )
        store_points(objectives, row, tl.load(carry - TILE), cost, lanes(start, TILE) < rows)
