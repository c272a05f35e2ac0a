"""Evaluation with a thread per sequence, for short sequences or many."""

import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.shop.moves import nth_move
from ampmoga_torch.kernels.triton_backend.shop.recurrence import CHUNK, Tables, run_stretch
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
    length: tl.int32,
    width: tl.int64,
    columns: tl.int32,
    BLOCK: tl.constexpr,
    TILE: tl.constexpr,
) -> None:
    """As `scan.evaluate`. `scratch` is [programs, columns + CHUNK, TILE]."""
    clocks = scratch + program(0) * (columns + CHUNK) * TILE + tl.arange(0, TILE)
    for start in range(program(0) * TILE, rows, tl.num_programs(0) * TILE):
        row = tl.minimum(lanes(start, TILE), rows - 1)  # spare threads repeat the last row
        origin, target = nth_move(origins, row, length, width)
        sequence, own_finish = sequences + row // width * length, None if finish is None else finish + row * length
        for machine in range(columns):
            tl.store(clocks + machine * TILE, 0.0)
        cost = run_stretch(tables, columns, sequence, 0, length, origin, target, clocks, own_finish, BLOCK)
        store_points(objectives, row, tl.load(clocks + (columns - 1) * TILE), cost, lanes(start, TILE) < rows)
