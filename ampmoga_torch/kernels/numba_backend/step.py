"""The shop's step on Numba, fed from its tables. `jobs` is one job's number, or a tuple with one for each lane."""

from typing import Any, NamedTuple

from ampmoga_torch.compiling.jit import allocating, helper, optional, routine
from ampmoga_torch.kernels.numba_backend.lanes import any_lane, floor, like, maximum, minimum, multiply_add, where
from ampmoga_torch.kernels.numba_backend.memory import (
    gather,
    item,
    load,
    new_lanes,
    pair_of,
    store,
    value_of,
    with_table,
    without_table,
)
from ampmoga_torch.problem.step import ROUNDING, bound
from ampmoga_torch.problem.tables import FREE, LAST_FAMILY, RATE, Tables

_CLEAR_OF_PAUSE = 1 + 4 * ROUNDING  # an end that is before a pause even times this is not near it
_FEW_WINDOWS = 16  # are sooner counted through than halved


@helper
def _complete(start: Any, growth: Any, time: Any) -> Any:
    return multiply_add(start, growth, time)


@helper
def _first_reaching(windows: Any, column: int, first: int, last: int, value: Any) -> Any:
    row, count = like(value, first), last - first + 1
    if count <= _FEW_WINDOWS:
        for passed in range(first, last):
            row = row + where(gather(windows, passed, column) < value, like(value, 1), like(value, 0))
        return row
    while count > 1:
        half = count >> 1
        row, count = where(gather(windows, row + (half - 1), column) < value, row + half, row), count - half
    return row


_PRIMITIVES = {"maximum": maximum, "minimum": minimum, "where": where, "floor": floor, "entry": gather}
_rules = bound(helper, **_PRIMITIVES, complete=_complete, first_reaching=_first_reaching)
step = _rules.step
departure = _rules.departure
unless_skipped = _rules.unless_skipped
is_preferred = _rules.is_preferred
deterioration, with_cost, working_time = _rules.deterioration, _rules.with_cost, _rules.working_time
window_at = _rules.window_at


@helper
def plain_end(arrival: Any, free: Any, growth: Any, time: Any) -> Any:
    """The `step` with every feature off."""
    return step(arrival, free, None, time, growth, None, None, None, None)[2]


class Machines(NamedTuple):
    """Flat arrays with the states of machines. A state is one value of each, or lanes of them, and None without it.

    Attributes:
        free: When the machine ends its last job.
        families: The family of that job.
        pauses: Until when the machine is known to work on.
    """

    free: Any
    families: Any
    pauses: Any


@allocating
def new_machines(jobs: Any, setups: Any, windows: Any, rows: int) -> Machines:
    """Room for so many rows of lanes, in a shop with these tables."""
    families, pauses = with_table(setups, new_lanes(jobs, rows)), with_table(windows, new_lanes(jobs, rows))
    return Machines(new_lanes(jobs, rows), families, pauses)


@helper
def load_machine(machines: Machines, index: int) -> tuple[Any, Any, Any]:
    return load(machines.free, index), load(machines.families, index), load(machines.pauses, index)


@helper
def read_machine(machines: Machines, index: int) -> tuple[Any, Any, Any]:
    return item(machines.free, index), item(machines.families, index), item(machines.pauses, index)


@helper
def store_machine(machines: Machines, index: int, machine: tuple[Any, Any, Any]) -> None:
    store(machines.free, index, machine[0])
    store(machines.families, index, machine[1])
    store(machines.pauses, index, machine[2])


@helper
def choose_machine(condition: Any, chosen: tuple[Any, Any, Any], other: tuple[Any, Any, Any]) -> tuple[Any, Any, Any]:
    free, family = where(condition, chosen[0], other[0]), where(condition, chosen[1], other[1])
    return free, family, where(condition, chosen[2], other[2])


@helper
def at_start(shop: Tables, unit: int, model: Any) -> tuple[Any, Any, Any]:
    """The state of a machine before its first job, in lanes if the `model` is."""
    return like(model, shop.machines[unit, FREE]), like(model, shop.machines[unit, LAST_FAMILY]), like(model, -1)


@helper
def stage_count(shop: Tables) -> int:
    return (shop.jobs.shape[1] - RATE) >> 1


@helper
def operation_of(shop: Tables, jobs: Any, stage: int) -> tuple[Any, Any]:
    """The time, growth, rate, origin and cap that `step` takes; and whether the job skips the stage."""
    rate, time = pair_of(shop.jobs, jobs, RATE + 2 * stage)
    growth, origin = without_table(shop.origins, rate), value_of(shop.origins, jobs, 0)
    operation = time, growth, with_table(shop.origins, rate), origin, value_of(shop.caps, jobs, stage)
    return operation, with_table(shop.skips, time < 0)


@helper
def setup_row(setups: Any, previous: Any, family: Any) -> Any:
    return multiply_add(previous, len(setups), family)


@optional
def setup_of(setups: Any, changeovers: Any, fixed: Any, previous: Any, family: Any, stage: int) -> Any:
    """The setup between two families, with the `fixed` one; None in a shop without `setups`."""
    if not item(changeovers, stage):
        return like(previous, fixed)
    return like(previous, gather(setups, setup_row(setups, previous, family), stage) + fixed)


@optional
def hours_of(windows: Any, rows: Any, periods: Any, unit: int) -> Any:
    """As `step` takes them."""
    return windows, rows[unit, 0], rows[unit, 1], periods[0], periods[1], periods[2]


@helper
def meets_pause(pause: Any, end: Any) -> bool:
    """Whether in some lane a machine that is known to work until `pause` may not work until `end`."""
    meets = False
    if pause is not None:
        meets = any_lane(pause < end * like(end, _CLEAR_OF_PAUSE))
    return meets


@helper
def serve(shop: Tables, unit: int, arrival: Any, free: Any, pause: Any, setup: Any, operation: Any, rival: Any) -> Any:
    """When a machine is set up, ends the `operation`, and pauses next.

    It is known to work from `free` until `pause`, so only what ends later looks up its hours, and only if it could
    still end by `rival`.
    """
    time, growth, rate, origin, cap = operation
    ready, _, end, _ = step(arrival, free, setup, time, growth, rate, origin, cap, None)
    if pause is not None and any_lane((pause < end * like(end, _CLEAR_OF_PAUSE)) & (end <= like(end, rival))):
        hours = hours_of(shop.windows, shop.window_rows, shop.periods, unit)
        if setup is not None and meets_pause(pause, ready):
            ready = _set_up_over_pauses(free, setup, hours)
        end, pause = _work_over_pauses(arrival, ready, operation, hours)
    return ready, end, pause


@routine
def _set_up_over_pauses(free: Any, setup: Any, hours: Any) -> Any:
    return like(free, step(free, free, setup, setup, None, None, None, None, hours)[0])


@routine
def _work_over_pauses(arrival: Any, ready: Any, operation: Any, hours: Any) -> Any:
    time, growth, rate, origin, cap = operation
    _, _, end, pause = step(arrival, ready, None, time, growth, rate, origin, cap, hours)
    return like(ready, end), like(ready, pause)
