"""Vectors for Numba: eight float64 or sixteen float32 values that move as one, with the usual operators.

The recurrence carries a dependency through every loop, so LLVM will not vectorise it unasked. These intrinsics spell
out its portable vector instructions, which it lowers to AVX, NEON or whatever the machine has. They take plain numbers
too, and round them the same way. `memory.py` loads and stores them.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic
from numba.extending import lower_builtin, models, register_model, type_callable

from ampmoga_torch.compiling.jit import helper

VECTOR_BITS = 512
LANES = 8  # of float64

intrinsic: Callable[[Callable[..., Any]], Any] = numba_intrinsic  # callers do not pass the first argument

INDEX = ir.IntType(32)


class Lanes(types.Type):
    """So many values of a `dtype`. Comparisons give lanes of booleans."""

    def __init__(self, dtype: Any, count: int = 0) -> None:
        self.dtype, self.count = dtype, count or VECTOR_BITS // dtype.bitwidth
        super().__init__(name=f"Lanes({dtype}, {self.count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager[lanes.dtype].get_value_type(), lanes.count))


def shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(INDEX, len(order)), order))


def broadcast(builder: Any, value: Any, count: int) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, count)(ir.Undefined), value, INDEX(0))
    return shuffle(builder, vector, vector, [0] * count)


def _common(*operands: Any) -> Any:
    """The type of arithmetic on these: lanes if any is, and float32 unless one is float64."""
    vectors = (each for each in operands if isinstance(each, Lanes))
    return next(
        vectors, types.float32 if types.float32 in operands and types.float64 not in operands else types.float64
    )


def _as(kind: Any, context: Any, builder: Any, value: Any, given: Any) -> Any:
    if isinstance(given, Lanes):
        return value
    if isinstance(kind, Lanes):
        return broadcast(builder, context.cast(builder, value, given, kind.dtype), kind.count)
    return context.cast(builder, value, given, kind)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _common(*signature.args)
        return emit(builder, *(_as(kind, context, builder, *each) for each in zip(values, signature.args, strict=True)))

    return generate


def _arithmetic(emit: Callable[..., Any], *operands: Any) -> tuple[Any, Any]:
    return _common(*operands)(*operands), _lowering(emit)


def _teach(symbol: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    """Let an operator take lanes."""

    @type_callable(symbol)
    def _(context: Any) -> Any:
        def answer(a: Any, b: Any) -> Any:
            kind = _common(a, b)
            return None if not isinstance(kind, Lanes) else Lanes(types.boolean, kind.count) if compares else kind

        return answer

    for operands in (Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes), (Lanes, types.Boolean):
        lower_builtin(symbol, *operands)(_lowering(emit))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


_teach(operator.add, ir.IRBuilder.fadd)
_teach(operator.sub, ir.IRBuilder.fsub)
_teach(operator.mul, ir.IRBuilder.fmul)
_teach(operator.truediv, ir.IRBuilder.fdiv)
_teach(operator.and_, ir.IRBuilder.and_)
_teach(operator.or_, ir.IRBuilder.or_)
_teach(operator.lt, _comparison("<"), compares=True)
_teach(operator.le, _comparison("<="), compares=True)
_teach(operator.gt, _comparison(">"), compares=True)
_teach(operator.eq, _comparison("=="), compares=True)


def _call(name: str, builder: Any, *values: Any) -> Any:
    kind = values[0].type
    suffix = f"v{kind.count}{kind.element.intrinsic_name}" if isinstance(kind, ir.VectorType) else kind.intrinsic_name
    signature = ir.FunctionType(kind, [kind] * len(values))
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}"), values)


@intrinsic
def maximum(typing: Any, a: Any, b: Any) -> Any:
    """In one instruction, with no care for NaN."""
    return _arithmetic(lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y), a, b)


@intrinsic
def minimum(typing: Any, a: Any, b: Any) -> Any:
    return _arithmetic(lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y), a, b)


@intrinsic
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, fused where the machine can."""
    return _arithmetic(partial(_call, "fmuladd"), a, b, c)


@intrinsic
def magnitude(typing: Any, a: Any) -> Any:
    return _arithmetic(partial(_call, "fabs"), a)


@intrinsic
def floor(typing: Any, a: Any) -> Any:
    return _arithmetic(partial(_call, "floor"), a)


@intrinsic
def square_root(typing: Any, a: Any) -> Any:
    return _arithmetic(partial(_call, "sqrt"), a)


@intrinsic
def where(typing: Any, condition: Any, chosen: Any, other: Any) -> Any:
    """A choice without a branch. Where there is nothing to choose, because a feature is off, it gives None."""
    if types.none in (chosen, other):
        return types.none(condition, chosen, other), lambda context, *_: context.get_dummy_value()
    kind = _common(chosen, other)
    if isinstance(condition, Lanes) and not isinstance(kind, Lanes):
        kind = Lanes(types.float64 if condition.count == LANES else types.float32)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = (_as(kind, context, builder, *each) for each in zip(values[1:], (chosen, other), strict=True))
        return builder.select(values[0], *choices)

    return kind(condition, chosen, other), generate


@intrinsic
def any_lane(typing: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(getattr(condition, "count", 1)))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(condition), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """`value` in every lane; None stays None."""
    if value == types.none or isinstance(value, Lanes):
        return value(value), lambda context, builder, signature, values: values[0]
    kind = Lanes(value)
    return kind(value), lambda context, builder, signature, values: broadcast(builder, values[0], kind.count)


@intrinsic
def like(typing: Any, model: Any, value: Any) -> Any:
    """`value` with the type of `model`: a number of its precision, lanes, or None."""
    if model == types.none:
        return model(model, value), lambda context, *_: context.get_dummy_value()
    return model(model, value), lambda context, builder, signature, values: _as(
        model, context, builder, values[1], value
    )


@intrinsic
def first_lanes(typing: Any, model: Any, count: Any) -> Any:
    """True in the first `count` of as many lanes as `model` has. `count` is below 64."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # As bits, since a comparison would be made anew inside the loop that uses it.
        whole = values[1].type
        count = builder.select(builder.icmp_signed("<", values[1], whole(0)), whole(0), values[1])
        bits = builder.trunc(builder.sub(builder.shl(whole(1), count), whole(1)), ir.IntType(model.count))
        return builder.bitcast(bits, ir.VectorType(ir.IntType(1), model.count))

    return Lanes(types.boolean, model.count)(model, types.intp), generate


@intrinsic
def outer_lanes(typing: Any, lanes: Any) -> Any:
    """The values in the first lane and in the last."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        ends = [builder.extract_element(values[0], INDEX(lane)) for lane in (0, lanes.count - 1)]
        return context.make_tuple(builder, signature.return_type, ends)

    return types.UniTuple(lanes.dtype, 2)(lanes), generate


@helper
def block_starts(first: int, last: int) -> range:
    """The first rows of the blocks of lanes that begin from row `first` to before `last`.

    A thread takes such a block whole, so however rows are shared, only a batch's last block has spare lanes.
    """
    return range(first + -first % LANES, last, LANES)
