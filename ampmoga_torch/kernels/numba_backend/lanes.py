"""Eight float64 values that move as one.

The recurrence carries a dependency through every loop, so LLVM will not vectorise it unasked. These intrinsics spell
out its portable vector instructions, which it lowers to AVX, NEON or whatever the machine has. Nothing checks bounds.
The arithmetic ones take plain floats too, and round them the same way.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic
from numba.extending import models, register_model
from numba.np.unsafe.ndarray import to_fixed_tuple

from ampmoga_torch.kernels.numba_backend.jit import helper

LANES = 8
CACHED = 2**16  # values of a table that stay near the core without being fetched ahead

intrinsic: Callable[[Callable[..., Any]], Any] = numba_intrinsic  # callers do not pass the first argument
as_tuple: Any = to_fixed_tuple  # a tuple stays in registers, where an array would be read again

_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(32)
_VECTOR = ir.VectorType(_DOUBLE, LANES)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = LanesType()


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _spread(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    vector = builder.insert_element(ir.VectorType(value.type, LANES)(ir.Undefined), value, _INDEX(0))
    return _shuffle(builder, vector, vector, [0] * LANES)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, count: int) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), ir.VectorType(_DOUBLE, count).as_pointer())


def _call(operation: str, builder: Any, *values: Any) -> Any:
    kind = values[0].type
    name = f"llvm.{operation}.v{LANES}f64" if kind == _VECTOR else f"llvm.{operation}.f64"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind] * len(values)), name)
    return builder.call(function, values)


def arithmetic(emit: Callable[..., Any], *operands: Any) -> tuple[Any, Any]:
    """An operation on lanes if any operand is lanes, and else on floats."""
    is_vector = _lanes in operands

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_spread(builder, value) if is_vector else value for value in values))

    taken = [operand if operand == _lanes else types.float64 for operand in operands]
    return (_lanes if is_vector else types.float64)(*taken), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _lanes(types.float64), lambda context, builder, signature, values: _spread(builder, values[0])


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The values from flat `index` of a contiguous array on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values[0], values[1], LANES), align=8)

    return _lanes(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, values[0], values[1], LANES), align=8)

    return types.none(array, types.intp, _lanes), generate


@intrinsic
def load_pairs(typing: Any, array: Any, starts: Any, offset: Any) -> Any:
    """Lane i of the two results holds the two values from flat index `starts[i] + offset` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        indices = [builder.add(start, values[2]) for start in cgutils.unpack_tuple(builder, values[1])]
        pairs = [builder.load(_address(context, builder, array, values[0], index, 2), align=8) for index in indices]

        def join(parts: list[Any]) -> Any:
            halves = [_shuffle(builder, parts[at], parts[at + 1], list(range(4))) for at in (0, 2)]
            return _shuffle(builder, halves[0], halves[1], list(range(LANES)))

        # In this arrangement one unpack instruction per register sorts the values out.
        even, odd = join(pairs[0::2]), join(pairs[1::2])
        orders = [[lane - lane % 2 + lane % 2 * LANES + item for lane in range(LANES)] for item in (0, 1)]
        return context.make_tuple(builder, signature.return_type, [_shuffle(builder, even, odd, o) for o in orders])

    return types.UniTuple(_lanes, 2)(array, starts, types.intp), generate


@intrinsic
def first_lanes(typing: Any, count: Any, chosen: Any, others: Any) -> Any:
    """The first `count` lanes of `chosen`, and the rest of `others`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers = ir.Constant(_VECTOR, [float(lane) for lane in range(LANES)])
        return builder.select(builder.fcmp_ordered("<", numbers, _spread(builder, values[0])), *values[1:])

    return _lanes(types.float64, _lanes, _lanes), generate


@intrinsic
def larger(typing: Any, a: Any, b: Any) -> Any:
    """`max(a, b)` in one instruction, with no care for NaN."""
    return arithmetic(lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y), a, b)


@intrinsic
def plus(typing: Any, a: Any, b: Any) -> Any:
    return arithmetic(lambda builder, x, y: builder.fadd(x, y), a, b)


@intrinsic
def minus(typing: Any, a: Any, b: Any) -> Any:
    return arithmetic(lambda builder, x, y: builder.fsub(x, y), a, b)


@intrinsic
def magnitude(typing: Any, a: Any) -> Any:
    return arithmetic(partial(_call, "fabs"), a)


@intrinsic
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, fused where the machine can."""
    return arithmetic(partial(_call, "fmuladd"), a, b, c)


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring the value at a flat `index` into the cache."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data, number = context.make_array(array)(context, builder, values[0]).data, ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, number(0), number(3), number(1)])  # data to read, and to keep near

    return types.none(array, types.intp), generate


@helper
def block_starts(first: int, last: int) -> range:
    """The first rows of the blocks of lanes that begin from row `first` to before `last`.

    A thread takes such a block whole, so however rows are shared, only a batch's last block has spare lanes.
    """
    return range(first + -first % LANES, last, LANES)
