"""More operations on lanes, for rules in which each lane goes its own way through choices and tables."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import (
    CACHED,
    LANES,
    LanesType,
    arithmetic,
    as_tuple,
    intrinsic,
    load,
    prefetch,
    store,
)
from ampmoga_torch.kernels.torch_backend.rich.tables import FIELDS

_lanes = LanesType()
# A tag holds a job's place, which breaks ties, above its offset in the table. With this bit set, tags compare as
# floats as they do as whole numbers.
_TAGGED, _PLACE_BIT, _OFFSET = 2**62, 32, 2**32 - 1


@kernel
def new_lanes(rows: int) -> Floats:
    """Flat room for so many rows of lanes, none of which straddles two cache lines."""
    room = np.empty((rows + 1) * LANES)
    first = -np.int64(room.ctypes.data) // room.itemsize % LANES
    return room[first : first + rows * LANES]


@helper
def fill_lanes(sequences: Integers, jobs: Integers) -> None:
    """Put each of `sequences` [B, L] into a lane of `jobs` [L, LANES]. Spare lanes repeat the last."""
    for lane in range(LANES):
        sequence = sequences[min(lane, len(sequences) - 1)]
        for place in range(len(sequence)):
            jobs[place, lane] = sequence[place]


@helper
def copy_lanes(source: Any, target: Any) -> None:
    for index in range(0, source.size, LANES):
        store(target, index, load(source, index))


@intrinsic
def product(typing: Any, a: Any, b: Any) -> Any:
    """`a * b`, never fused with a sum."""
    return arithmetic(lambda builder, x, y: builder.fmul(x, y), a, b)


@intrinsic
def where_less(typing: Any, a: Any, b: Any, chosen: Any, other: Any) -> Any:
    """`chosen` where `a < b`, and elsewhere `other`."""

    def emit(builder: Any, x: Any, y: Any, *choices: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", x, y), *choices)

    return arithmetic(emit, a, b, chosen, other)


@intrinsic
def where_sooner(typing: Any, time: Any, tag: Any, rival_time: Any, rival_tag: Any, chosen: Any, other: Any) -> Any:
    """`chosen` where `(time, tag) < (rival_time, rival_tag)`, and elsewhere `other`."""

    def emit(builder: Any, a: Any, a_tag: Any, b: Any, b_tag: Any, *choices: Any) -> Any:
        on_tie = builder.and_(builder.fcmp_ordered("==", a, b), builder.fcmp_ordered("<", a_tag, b_tag))
        return builder.select(builder.or_(builder.fcmp_ordered("<", a, b), on_tie), *choices)

    return arithmetic(emit, time, tag, rival_time, rival_tag, chosen, other)


@intrinsic
def any_less(typing: Any, a: Any, b: Any) -> Any:
    """Whether `a < b` in some lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        marks = builder.bitcast(builder.fcmp_ordered("<", *values), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", marks, marks.type(0))

    return types.boolean(_lanes, _lanes), generate


@intrinsic
def gather(typing: Any, array: Any, indices: Any) -> Any:
    """The values of a contiguous array at the flat `indices`, which are whole numbers below 2**31."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data, index = context.make_array(array)(context, builder, values[0]).data, ir.IntType(32)
        whole, found = builder.fptosi(values[1], ir.VectorType(index, LANES)), values[1]
        for lane in map(index, range(LANES)):
            value = builder.load(builder.gep(data, [builder.extract_element(whole, lane)]))
            found = builder.insert_element(found, value, lane)
        return found

    return _lanes(array, _lanes), generate


@helper
def prefetch_rows(table: Floats, jobs: Integers, place: int) -> None:
    """The rows of the `jobs` [L, LANES] at `place`, if there is one, from a `table` that is too large for the cache."""
    width = table[0].size
    for lane in range(LANES if table.size > CACHED and place < len(jobs) else 0):
        for offset in range(0, width, LANES):
            prefetch(table, jobs[np.uint64(place), lane] * width + offset)


@helper
def prefetch_tagged(table: Floats, tags: Integers, stage: int) -> None:
    """Likewise, for the jobs with the `tags` [LANES], their operations at `stage` and their own numbers."""
    for lane in range(LANES if table.size > CACHED else 0):
        prefetch(table, offset_of(tags[lane]) + stage * FIELDS)
        prefetch(table, offset_of(tags[lane]) + table[0].size - FIELDS)


@helper
def row_starts(table: Floats, jobs: Integers) -> tuple[int, ...]:
    """The offsets in the `table` of the `jobs` [LANES]."""
    (a, b, c, d, e, f, g, h), width = as_tuple(jobs, LANES), table[0].size
    return a * width, b * width, c * width, d * width, e * width, f * width, g * width, h * width


@helper
def tag_of(table: Floats, place: int, job: int) -> int:
    """The `place` may be -1, for what comes before all jobs."""
    return _TAGGED + ((place + 1) << _PLACE_BIT) + job * table[0].size


@helper
def place_of(tag: int) -> int:
    return ((tag - _TAGGED) >> _PLACE_BIT) - 1


@helper
def offset_of(tag: int) -> int:
    return tag & _OFFSET


@helper
def offsets_of(tags: Integers) -> tuple[int, ...]:
    a, b, c, d, e, f, g, h = as_tuple(tags, LANES)
    return a & _OFFSET, b & _OFFSET, c & _OFFSET, d & _OFFSET, e & _OFFSET, f & _OFFSET, g & _OFFSET, h & _OFFSET
