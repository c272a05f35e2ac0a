"""Loading and storing lanes. Arrays are contiguous, indices are flat, and nothing checks bounds.

A table that is None, because its feature is off, reads as None and is not written.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.unsafe.ndarray import to_fixed_tuple

from ampmoga_torch.compiling.jit import allocating
from ampmoga_torch.kernels.numba_backend.lanes import INDEX, LANES, VECTOR_BITS, Lanes, broadcast, intrinsic, shuffle

as_tuple: Any = to_fixed_tuple  # a tuple stays in registers, where an array would be read again


class _WholeStore(ir.instructions.StoreInstr):
    """LLVM would turn a choice and a store into a masked store, which the next load has to wait for."""

    def descr(self, text: list[str]) -> None:
        super().descr(text)
        text[-1] = text[-1].replace("store", "store volatile", 1)


def _nothing(*arguments: Any) -> tuple[Any, Any]:
    return types.none(*arguments), lambda context, *_: context.get_dummy_value()


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, count: int = 0) -> Any:
    """Of the item at `index`, or of so many from there on as a vector."""
    address = builder.gep(context.make_array(array_type)(context, builder, array).data, [index])
    item = context.get_value_type(array_type.dtype)
    return builder.bitcast(address, ir.VectorType(item, count).as_pointer()) if count else address


def _joined(builder: Any, values: list[Any]) -> Any:
    vector = ir.VectorType(values[0].type, len(values))(ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, INDEX(lane))
    return vector


@allocating
def new_lanes(model: Any, rows: int) -> Any:
    """Flat zeros of the `model` array's type for so many rows of lanes, none of which straddles two cache lines."""
    count = VECTOR_BITS // 8 // model.itemsize
    room = np.zeros((rows + 1) * count, model.dtype)
    first = -np.int64(room.ctypes.data) // room.itemsize % count
    return room[first : first + rows * count]


@intrinsic
def lane_count(typing: Any, array: Any) -> Any:
    """How many items of the `array` fill a vector, as a constant."""
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, VECTOR_BITS // array.dtype.bitwidth)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The lanes from `index` on."""
    if array == types.none:
        return _nothing(array, index)
    lanes = Lanes(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, array, values[0], values[1], lanes.count)
        return builder.load(address, align=array.dtype.bitwidth // 8)

    return lanes(array, types.intp), generate


@intrinsic
def item(typing: Any, array: Any, index: Any) -> Any:
    """The one value at `index`."""
    if array == types.none:
        return _nothing(array, index)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.unpack_value(builder, array.dtype, _address(context, builder, array, *values))

    return array.dtype(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of `load` or `item`."""
    if types.none in (array, value):
        return _nothing(array, index, value)
    count = value.count if isinstance(value, Lanes) else 0

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, array, values[0], values[1], count)
        stored = builder.store(values[2], address, align=array.dtype.bitwidth // 8)
        if count:
            stored.__class__ = _WholeStore

    return types.none(array, types.intp, value if count else array.dtype), generate


@intrinsic
def gather(typing: Any, table: Any, rows: Any, column: Any) -> Any:
    """`table[rows, column]`, where the last axis is the columns and `rows` is a whole number or lanes of them."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        width = cgutils.unpack_tuple(builder, context.make_array(table)(context, builder, values[0]).shape)[-1]
        first = _address(context, builder, table, values[0], values[2])
        if not isinstance(rows, Lanes):
            return builder.load(
                builder.gep(first, [builder.mul(context.cast(builder, values[1], rows, types.intp), width)])
            )
        whole = builder.fptosi(values[1], ir.VectorType(INDEX, rows.count))
        offsets = builder.mul(whole, broadcast(builder, builder.trunc(width, INDEX), rows.count))
        addresses = (builder.gep(first, [builder.extract_element(offsets, INDEX(lane))]) for lane in range(rows.count))
        return _joined(builder, [builder.load(address) for address in addresses])

    return (rows if isinstance(rows, Lanes) else table.dtype)(table, rows, types.intp), generate


def _row_addresses(context: Any, builder: Any, signature: Any, values: Any, step: Any) -> list[Any]:
    """For the arguments (table, jobs, column), with rows that are `step` apart."""
    jobs = cgutils.unpack_tuple(builder, values[1]) if isinstance(signature.args[1], types.UniTuple) else [values[1]]
    first = _address(context, builder, signature.args[0], values[0], values[2])
    return [builder.gep(first, [builder.mul(job, step)]) for job in jobs]


@intrinsic
def value_of(typing: Any, table: Any, jobs: Any, column: Any) -> Any:
    """`table[jobs, column]` for one job, or lanes for a tuple of `LANES` jobs. A table of one row serves all jobs."""
    if table == types.none:
        return _nothing(table, jobs, column)
    in_lanes = isinstance(jobs, types.UniTuple)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows, width = cgutils.unpack_tuple(builder, context.make_array(table)(context, builder, values[0]).shape)
        differ = builder.icmp_signed(">", rows, rows.type(1))
        first, *others = _row_addresses(
            context, builder, signature, values, builder.select(differ, width, width.type(0))
        )
        if not in_lanes:
            return builder.load(first)
        found = cgutils.alloca_once_value(builder, broadcast(builder, builder.load(first), LANES))
        with builder.if_then(differ):
            builder.store(_joined(builder, [builder.load(address) for address in (first, *others)]), found)
        return builder.load(found)

    kind = Lanes(table.dtype) if in_lanes else table.dtype
    return kind(table, jobs if in_lanes else types.intp, types.intp), generate


@intrinsic
def pair_of(typing: Any, table: Any, jobs: Any, column: Any) -> Any:
    """As `value_of` for this column and the next, in half the loads. The table has a row for each job."""
    in_lanes = isinstance(jobs, types.UniTuple)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        width = cgutils.unpack_tuple(builder, context.make_array(table)(context, builder, values[0]).shape)[1]
        addresses = _row_addresses(context, builder, signature, values, width)
        if not in_lanes:
            pair = [builder.load(builder.gep(addresses[0], [INDEX(offset)])) for offset in (0, 1)]
            return context.make_tuple(builder, signature.return_type, pair)
        two = ir.VectorType(ir.DoubleType(), 2).as_pointer()
        pairs = [builder.load(builder.bitcast(address, two), align=8) for address in addresses]

        def join(parts: list[Any]) -> Any:
            halves = [shuffle(builder, parts[at], parts[at + 1], list(range(4))) for at in (0, 2)]
            return shuffle(builder, halves[0], halves[1], list(range(LANES)))

        # In this arrangement one unpack instruction per register sorts the values out.
        even, odd = join(pairs[0::2]), join(pairs[1::2])
        orders = [[lane - lane % 2 + lane % 2 * LANES + item for lane in range(LANES)] for item in (0, 1)]
        return context.make_tuple(builder, signature.return_type, [shuffle(builder, even, odd, o) for o in orders])

    kind = Lanes(table.dtype) if in_lanes else table.dtype
    return types.UniTuple(kind, 2)(table, jobs if in_lanes else types.intp, types.intp), generate


@intrinsic
def with_table(typing: Any, table: Any, value: Any) -> Any:
    """`value` if there is the `table`, and else None."""
    if table == types.none:
        return _nothing(table, value)
    return value(table, value), lambda context, builder, signature, values: _borrowed(
        context, builder, value, values[1]
    )


@intrinsic
def without_table(typing: Any, table: Any, value: Any) -> Any:
    if table != types.none:
        return _nothing(table, value)
    return value(table, value), lambda context, builder, signature, values: _borrowed(
        context, builder, value, values[1]
    )


def _borrowed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if context.enable_nrt:
        context.nrt.incref(builder, kind, value)
    return value
