"""One operation of the shop, stated once for the timetable, torch, Numba and Triton.

An argument that is None switches its feature off. Numba and Triton see that while they compile, so a shop pays only
for what it has. The code has no other branches, and so takes numbers, arrays and vector lanes alike. As it stands it
runs on NumPy; `bound` puts another back end's primitives in.

Ties between machines and in queues are exact comparisons, so whoever restates this must keep the order of arithmetic.
"""

from collections.abc import Callable
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

ROUNDING = 1e-12  # relative differences below this come from the order of arithmetic, not from the schedule

# The columns of the working windows. A machine has worked for `BEFORE` when one opens, and for `WORKED` when it closes.
OPENS, CLOSES, LAST_MOMENT, BEFORE, WORKED = range(5)

maximum, minimum, where, floor = np.maximum, np.minimum, np.where, np.floor


def complete(start: Any, growth: Any, time: Any) -> Any:
    """When an operation of a plain shop ends. The compiled back ends fuse this, as rounding decides nothing there."""
    return growth * start + time


def entry(windows: Any, row: Any, column: int) -> Any:
    return windows[row, column]


def first_reaching(windows: Any, column: int, first: Any, last: Any, value: Any) -> Any:
    """The first row from `first` on in which the rising `column` is at least `value`, or else `last`."""
    return first + np.searchsorted(windows[first:last, column], value)


def step(
    arrival: Any, free: Any, setup: Any, time: Any, growth: Any, rate: Any, origin: Any, cap: Any, hours: Any
) -> tuple[Any, Any, Any, Any]:
    """A job that comes at `arrival` to a machine that is `free` from then on. The setup does not wait for the job.

    Returns when the machine is set up, and the three times of `work`.
    """
    ready = free
    if setup is not None:
        ready = free + setup
        if hours is not None:
            ready = where(setup > 0, work(free, setup, None, None, None, None, hours)[1], free)
    start, end, pause = work(maximum(arrival, ready), time, growth, rate, origin, cap, hours)
    return ready, start, end, pause


def work(earliest: Any, time: Any, growth: Any, rate: Any, origin: Any, cap: Any, hours: Any) -> tuple[Any, Any, Any]:
    """When work starts that may do so from `earliest` on, when it ends, and until when the machine then works on.

    Deterioration is given as a `rate` from an `origin`, up to a `cap`, or in short as the `growth` 1 + rate. `hours`
    are the machine's `(windows, first row, last row, repeat_from, period, period_work)`, as in `WorkingHours`.
    """
    start = earliest
    if hours is not None:
        row, laps = window_at(earliest, hours)
        start = maximum(earliest, entry(hours[0], row, OPENS) + laps * hours[4])
    end = start + time
    if growth is not None:
        end = complete(start, growth, time)
    if rate is not None:
        end = start + (time + deterioration(start, rate, origin, cap))
    pause = end
    if hours is not None:
        end, pause = over_pauses(end, row, laps, hours)
    return start, end, pause


def deterioration(start: Any, rate: Any, origin: Any, cap: Any) -> Any:
    """How much longer than its time an operation takes."""
    age = start
    if origin is not None:
        age = start - origin
    extra = rate * age
    if cap is not None:
        extra = minimum(extra, cap)
    return extra


def window_at(moment: Any, hours: Any) -> tuple[Any, Any]:
    """The row of the first window that closes after the `moment`, and by how many periods it is put off."""
    windows, first, last, repeat_from, period, _ = hours
    moment = moment * (1 + ROUNDING)
    laps = maximum(floor((moment - repeat_from) / period), 0.0)
    return first_reaching(windows, LAST_MOMENT, first, last, moment - laps * period), laps


def over_pauses(end: Any, row: Any, laps: Any, hours: Any) -> tuple[Any, Any]:
    """The true end of work that began in a window and without pauses would `end` then; and its last window's close.

    What passes a close by rounding alone still fits.
    """
    windows, first, last, _, period, period_work = hours
    close, slack = entry(windows, row, CLOSES) + laps * period, end * ROUNDING
    over = end - close
    worked = entry(windows, row, WORKED) + over
    more_laps = maximum(0.0 - floor((entry(windows, last, WORKED) - (worked - slack)) / period_work), 0.0)
    worked = worked - more_laps * period_work
    final, later = first_reaching(windows, WORKED, first, last, worked - slack), (laps + more_laps) * period
    resumed = entry(windows, final, OPENS) + (worked - entry(windows, final, BEFORE)) + later
    pauses = over > slack
    return where(pauses, maximum(end, resumed), end), where(pauses, entry(windows, final, CLOSES) + later, close)


def working_time(moment: Any, hours: Any) -> Any:
    """How long the machine has been open by the `moment`."""
    worked = moment
    if hours is not None:
        row, laps = window_at(moment, hours)
        within = maximum(moment - (entry(hours[0], row, OPENS) + laps * hours[4]), 0.0)
        worked = entry(hours[0], row, BEFORE) + within + laps * hours[5]
    return worked


def departure(arrival: Any, end: Any, lag: Any, skips: Any) -> Any:
    """When the job reaches the next stage."""
    leaves = end
    if lag is not None:
        leaves = end + lag
    return unless_skipped(skips, leaves, arrival)


def unless_skipped(skips: Any, changed: Any, kept: Any) -> Any:
    """A job that skips a stage changes nothing there."""
    value = changed
    if skips is not None:
        value = where(skips, kept, changed)
    return value


def is_preferred(end: Any, free: Any, rival_end: Any, rival_free: Any) -> Any:
    """A job goes to the machine where it ends first, and on a tie to the one that is free longest."""
    return (end < rival_end) | ((end == rival_end) & (free < rival_free))


def with_cost(cost: Any, finish: Any, cost_from: Any, weight: Any) -> Any:
    """The second objective after one more job."""
    return cost + weight * maximum(finish - cost_from, 0.0)


_RULES = (
    step, work, deterioration, window_at, over_pauses, working_time, departure, unless_skipped, is_preferred, with_cost,
)  # fmt: skip
_CONSTANTS = "ROUNDING", "OPENS", "CLOSES", "LAST_MOMENT", "BEFORE", "WORKED"


def bound(
    compiled: Callable[[Any], Any] = lambda rule: rule,
    constant: Callable[[Any], Any] = lambda value: value,
    **primitives: Any,
) -> Any:
    """Copies of the rules that call other `primitives` and each other, each `compiled` by that decorator."""
    names = globals() | {name: constant(globals()[name]) for name in _CONSTANTS} | primitives
    names |= {rule.__name__: compiled(FunctionType(rule.__code__, names)) for rule in _RULES}
    return SimpleNamespace(**{rule.__name__: names[rule.__name__] for rule in _RULES})
