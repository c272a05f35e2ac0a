"""The shop's step on Triton, fed from its tables. Jobs, stages and machines are numbers or tiles, and are int32.

Kernels must call the rules by these plain names. Triton follows such names when it makes a kernel's cache key.
"""

from typing import Any, NamedTuple

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.tables import Sizes
from ampmoga_torch.problem import step as rules
from ampmoga_torch.problem import tables as layout

COST_FROM, RELEASE, FAMILY = map(tl.constexpr, (layout.COST_FROM, layout.RELEASE, layout.FAMILY))
_RATE, _FREE, _LAST_FAMILY = map(tl.constexpr, (layout.RATE, layout.FREE, layout.LAST_FAMILY))
_WINDOW_COLUMNS = tl.constexpr(rules.WORKED + 1)


@triton.jit
def maximum(a: tl.tensor, b: tl.tensor) -> tl.tensor:
    # In float64, `tl.maximum` would spend instructions on NaN.
    return tl.where(b > a, b, a) if a.dtype == tl.float64 else tl.maximum(a, b)


@triton.jit
def minimum(a: tl.tensor, b: tl.tensor) -> tl.tensor:
    return tl.where(b < a, b, a) if a.dtype == tl.float64 else tl.minimum(a, b)


@triton.jit
def complete(start: tl.tensor, growth: tl.tensor, time: tl.tensor) -> tl.tensor:
    return tl.fma(growth, start, time)


@triton.jit
def _where(condition: tl.tensor, chosen: tl.tensor, other: tl.tensor) -> tl.tensor:
    return tl.where(condition, chosen, other)


@triton.jit
def _floor(value: tl.tensor) -> tl.tensor:
    return tl.floor(value)


@triton.jit
def _entry(windows: tl.tensor, row: tl.tensor, column: tl.constexpr) -> tl.tensor:
    return tl.load(windows + row * _WINDOW_COLUMNS + column)


@triton.jit
def _first_reaching(
    windows: tl.tensor, column: tl.constexpr, first: tl.tensor, last: tl.tensor, value: tl.tensor
) -> tl.tensor:
    row, count = first + tl.zeros(value.shape, tl.int32), last - first + 1
    if len(count.shape) > 0:  # all lanes halve as often as the one with the most windows
        count = tl.max(count)
    while count > 1:
        half = count >> 1
        row = tl.where(_entry(windows, tl.minimum(row + half - 1, last), column) < value, row + half, row)
        count -= half
    return tl.minimum(row, last)


_PRIMITIVES = {"maximum": maximum, "minimum": minimum, "where": _where, "floor": _floor, "entry": _entry}
# Triton looks up the names in annotations, and its interpreter looks for `tl`.
_rules = rules.bound(
    triton.jit, tl.constexpr, **_PRIMITIVES, complete=complete, first_reaching=_first_reaching, Any=tl.tensor, tl=tl
)
step, departure, unless_skipped = _rules.step, _rules.departure, _rules.unless_skipped
deterioration, working_time = _rules.deterioration, _rules.working_time
is_preferred, with_cost = _rules.is_preferred, _rules.with_cost


class Shop(NamedTuple):
    """Inside a kernel, which begins with `Shop(tables, read_sizes(sizes))`."""

    tables: Any
    sizes: Any


@triton.jit
def read_sizes(sizes: tl.tensor) -> Sizes:
    return Sizes(
        tl.load(sizes), tl.load(sizes + 1), tl.load(sizes + 2), tl.load(sizes + 3), tl.load(sizes + 4),
        tl.load(sizes + 5), tl.load(sizes + 6), tl.load(sizes + 7), tl.load(sizes + 8),
    )  # fmt: skip


@triton.jit
def row_of(shop: Shop, job: tl.tensor) -> tl.tensor:
    """Points to the job's row. The factor 2 tells the compiler that pairs can be loaded at once."""
    return shop.tables.jobs + 2 * (job * (shop.sizes.columns + _RATE // 2))


@triton.jit
def cell_of(shop: Shop, job: tl.tensor, stage: tl.tensor) -> tl.tensor:
    """Points to an operation's rate or growth, and its time. The job's next operation is two further on."""
    return row_of(shop, job) + 2 * stage + _RATE


@triton.jit
def load_pair(first: tl.tensor) -> tuple[tl.tensor, tl.tensor]:
    """What `first` points to, and the next number."""
    if len(first.shape) == 0:
        return tl.load(first), tl.load(first + 1)
    else:
        return tl.split(tl.load(first[:, None] + tl.arange(0, 2)[None, :]))


@triton.jit
def value_of(table: tl.tensor, stride: tl.tensor, job: tl.tensor, column: tl.tensor) -> Any:
    """`table[job, column]`, or None without the table."""
    return None if table is None else tl.load(table + job * stride + column)


@triton.jit
def machine_at_start(shop: Shop, unit: tl.tensor) -> tuple[tl.tensor, tl.tensor]:
    """When it is free, and its last family."""
    return tl.load(shop.tables.machines + 2 * unit + _FREE), tl.load(shop.tables.machines + 2 * unit + _LAST_FAMILY)


@triton.jit
def hours_of(shop: Shop, unit: tl.tensor) -> Any:
    """As `step` takes them."""
    if shop.tables.windows is None:
        return None
    else:
        rows, periods = shop.tables.window_rows + 2 * unit, shop.tables.periods
        first, last = tl.load(rows), tl.load(rows + 1)
        return shop.tables.windows, first, last, tl.load(periods), tl.load(periods + 1), tl.load(periods + 2)


@triton.jit
def skips_at(shop: Shop, time: tl.tensor) -> Any:
    """Whether an operation of this `time` is skipped, or None in a shop without skips."""
    return None if shop.tables.skips is None else time < 0


@triton.jit
def operate(
    shop: Shop,
    job: tl.tensor,
    stage: tl.tensor,
    unit: tl.tensor,
    rate: tl.tensor,
    time: tl.tensor,
    arrival: tl.tensor,
    free: tl.tensor,
    last: tl.tensor,
) -> tuple[tl.tensor, tl.tensor, tl.tensor, tl.tensor]:
    """The `step` of a job, with the `rate` and `time` of its cell, on a machine whose `last` family is given."""
    tables, sizes = shop.tables, shop.sizes
    setup = value_of(tables.fixed_setups, sizes.fixed_setups, job, stage)
    if tables.setups is not None:
        pair = last.to(tl.int32) * sizes.families + tl.load(row_of(shop, job) + FAMILY).to(tl.int32)
        setup = tl.load(tables.setups + pair * sizes.stages + stage) + setup
    if tables.machine_times is not None:
        time = maximum(time, value_of(tables.machine_times, sizes.machine_times, job, unit))
    if tables.origins is None:
        return step(arrival, free, setup, time, rate, None, None, None, hours_of(shop, unit))
    else:
        origin, cap = value_of(tables.origins, sizes.origins, job, 0), value_of(tables.caps, sizes.caps, job, stage)
        return step(arrival, free, setup, time, None, rate, origin, cap, hours_of(shop, unit))


@triton.jit
def leave(
    shop: Shop,
    job: tl.tensor,
    stage: tl.tensor,
    time: tl.tensor,
    arrival: tl.tensor,
    end: tl.tensor,
    free: tl.tensor,
    last: tl.tensor,
) -> tuple[tl.tensor, tl.tensor, tl.tensor]:
    """After an operation that has this `end`: when the job reaches the next stage, and the machine's new state."""
    skips = skips_at(shop, time)
    if shop.tables.setups is not None:
        last = unless_skipped(skips, tl.load(row_of(shop, job) + FAMILY), last)
    leaves = departure(arrival, end, value_of(shop.tables.lags, shop.sizes.lags, job, stage), skips)
    return leaves, unless_skipped(skips, end, free), last


@triton.jit
def visit(
    shop: Shop, cell: tl.tensor, job: tl.tensor, stage: tl.tensor, arrival: tl.tensor, free: tl.tensor, last: tl.tensor
) -> tuple[tl.tensor, tl.tensor, tl.tensor]:
    """`operate` and `leave` in a line."""
    rate, time = load_pair(cell)
    end = operate(shop, job, stage, stage, rate, time, arrival, free, last)[2]
    return leave(shop, job, stage, time, arrival, end, free, last)


@triton.jit
def plain_end(arrival: tl.tensor, free: tl.tensor, growth: tl.tensor, time: tl.tensor) -> tl.tensor:
    """The `step` with every feature off."""
    return step(arrival, free, None, time, growth, None, None, None, None)[2]


@triton.jit
def cost_after(shop: Shop, job: tl.tensor, cost: tl.tensor, finish: tl.tensor) -> tl.tensor:
    """The second objective with one more job."""
    cost_from, weight = load_pair(row_of(shop, job) + COST_FROM)
    return with_cost(cost, finish, cost_from, weight)
