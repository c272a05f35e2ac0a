"""Turning rows into lanes by shuffles, which costs far less than moving each value.

Arrays are contiguous and hold 64-bit items, indices are flat, and nothing checks bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ampmoga_torch.compiling.jit import helper
from ampmoga_torch.kernels.numba_backend.lanes import LANES, Lanes, intrinsic, shuffle
from ampmoga_torch.kernels.numba_backend.memory import store


@intrinsic
def four_columns(typing: Any, array: Any, rows: Any, column: Any) -> Any:
    """Lanes of `column` and of the next three. `rows` is a tuple with the index at which each lane's row starts."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[2]])
        four = ir.VectorType(context.get_value_type(array.dtype), 4).as_pointer()
        addresses = (builder.gep(first, [row]) for row in cgutils.unpack_tuple(builder, values[1]))
        loaded = [builder.load(builder.bitcast(address, four), align=8) for address in addresses]
        # In this arrangement two instructions per register sort the values out.
        a, b, c, d = (shuffle(builder, loaded[row], loaded[row + 2], list(range(LANES))) for row in (0, 1, 4, 5))
        even, odd = [0, 8, 2, 10, 4, 12, 6, 14], [1, 9, 3, 11, 5, 13, 7, 15]
        halves = [(shuffle(builder, a, b, order), shuffle(builder, c, d, order)) for order in (even, odd)]
        left, right = [0, 1, 4, 5, 8, 9, 12, 13], [2, 3, 6, 7, 10, 11, 14, 15]
        columns = [shuffle(builder, *half, order) for order in (left, right) for half in halves]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(Lanes(array.dtype), 4)(array, rows, types.intp), generate


@helper
def transpose(target: Any, source: Any, rows: int, columns: int) -> None:
    """Fill `target` [columns, rows] from `source` [rows, columns], of which one axis is `LANES` long.

    It goes by whole tiles, so both need room for `LANES` x `LANES` more items.
    """
    starts = 0, columns, 2 * columns, 3 * columns, 4 * columns, 5 * columns, 6 * columns, 7 * columns
    for row in range((rows - 1) // LANES * LANES, -1, -LANES):  # the last tile first: it spills into the next rows
        for column in range(0, columns, 4):
            tile = four_columns(source, starts, row * columns + column)
            for offset in range(4):
                store(target, (column + offset) * rows + row, tile[offset])
