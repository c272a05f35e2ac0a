"""One operation, as `problem/rules.py` states it. The evaluators and all moves ask here.

A machine remembers until when it works without a pause, and only what ends later looks up its hours.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from ampmoga_torch.kernels.numba_backend.jit import helper
from ampmoga_torch.kernels.numba_backend.lanes import larger, minus, plus
from ampmoga_torch.kernels.numba_backend.rich.vectors import product
from ampmoga_torch.kernels.torch_backend.rich.tables import FAMILY, FIXED_SETUP, ORIGIN, RATE, TIME, Tables
from ampmoga_torch.problem.timetable import ROUNDING

CLEAR_OF_PAUSE = 1 + 4 * ROUNDING  # an end that is before a pause even times this is not near it


def routine(function: Callable[..., Any]) -> Any:
    """Compile a `helper` that is too long to be compiled anew wherever it is called."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True}
    return numba.njit(error_model="numpy", **options)(function)


@helper
def stage_count(shop: Tables) -> int:
    return shop.setups.shape[2]


@helper
def family_of(shop: Tables, job: int) -> int:
    return int(shop.jobs[np.uint64(job), np.uint64(stage_count(shop)), FAMILY])


@helper
def setup_between(shop: Tables, previous: int, following: int, stage: int) -> float:
    return shop.setups[np.uint64(previous), np.uint64(following), np.uint64(stage)]


@helper
def working_time(start: Any, time: Any, rate: Any, origin: Any) -> Any:
    return plus(time, product(rate, minus(start, origin)))


@helper
def steady_end(arrival: Any, ready: Any, time: Any, rate: Any, origin: Any) -> Any:
    """When an operation ends on a machine that is `ready`, set up, and does not pause. For floats or lanes."""
    start = larger(arrival, ready)
    return plus(start, working_time(start, time, rate, origin))


@helper
def with_cost(cost: Any, finish: Any, cost_from: Any, weight: Any) -> Any:
    return plus(cost, product(weight, larger(minus(finish, cost_from), 0.0)))


@helper
def pausing_end(
    shop: Tables, job: int, stage: int, unit: int, arrival: float, free: float, last: int, pause: float
) -> tuple[float, float]:
    """When the operation ends on a `unit` that works from `free` to `pause`, and when that pauses next."""
    operation = shop.jobs[job, stage]
    setup = setup_between(shop, last, family_of(shop, job), stage) + operation[FIXED_SETUP]
    ready = free + setup
    if setup > 0 and pause < ready * CLEAR_OF_PAUSE:
        ready, _ = _work(shop, unit, free, setup, 0.0, 0.0)
    return _work(shop, unit, max(arrival, ready), operation[TIME], operation[RATE], operation[ORIGIN])


@helper
def _work(shop: Tables, unit: int, earliest: float, time: float, rate: float, origin: float) -> tuple[float, float]:
    """When work that may start from `earliest` on ends, and when the window closes in which it does."""
    low, high, period = shop.rows[unit, 0], shop.rows[unit, 1], shop.period[0]
    row, laps = window_after(shop, unit, earliest * (1 + ROUNDING))
    start = max(earliest, shop.opens[row] + laps * period)
    end, close = start + working_time(start, time, rate, origin), shop.closes[row] + laps * period
    over, slack = end - close, end * ROUNDING
    if over <= slack:
        return end, close
    target = worked_by_close(shop, row) + over
    more = max(0.0, np.ceil((target - slack - worked_by_close(shop, high)) / shop.period[1]))
    target -= more * shop.period[1]
    row = _first_above(shop.before, low + 1, high + 1, np.nextafter(target - slack, -np.inf)) - 1
    later = (laps + more) * period
    return max(end, shop.opens[row] + (target - shop.before[row]) + later), shop.closes[row] + later


@helper
def window_after(shop: Tables, unit: int, moment: float) -> tuple[int, float]:
    """The row of the unit's first window that closes after the `moment`, and by how many periods it is put off."""
    laps = np.floor((moment - shop.repeat_from[unit]) / shop.period[0]) if moment > shop.repeat_from[unit] else 0.0
    return _first_above(shop.closes, shop.rows[unit, 0], shop.rows[unit, 1], moment - laps * shop.period[0]), laps


@helper
def _first_above(column: Any, low: int, high: int, value: float) -> int:
    """The first row from `low` on in which the rising `column` is above `value`, or else `high`."""
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if column[np.uint64(middle)] > value else (middle + 1, high)
    return low


@helper
def worked_by_close(shop: Tables, row: int) -> float:
    return shop.before[row] + (shop.closes[row] - shop.opens[row])
