"""The shop's rules, operation by operation. Every back end and the plan's page are held to this file.

It is plain Python that Numba can compile, which pays for large shops. Ties are exact comparisons, so whoever restates
the rules must keep the order of the arithmetic.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.problem.hours import WorkingHours
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.validation import Flags, Floats, Integers

ROUNDING = 1e-12  # relative differences below this come from the order of arithmetic, not from the schedule
COLUMNS = 6
START, COMPLETION, MACHINE, SETUP, SETUP_START, SETUP_END = range(COLUMNS)

_NO_FAMILY = -1
_TRIALS_WORTH_COMPILING = 200_000  # of a job on a machine; interpreted, so many take about as long as compiling


class Shop(NamedTuple):
    """The arrays that an `Instance` has under the same names."""

    times: Floats
    rates: Floats
    release: Floats
    origin: Floats
    skips: Flags
    first_unit: Integers
    families: Integers
    setups: Floats
    first_setups: Floats
    fixed_setups: Floats
    lags: Floats
    machine_times: Floats
    max_deterioration: Floats
    available: Floats
    current_families: Integers

    @classmethod
    def of(cls, instance: Instance) -> "Shop":
        return cls(*(getattr(instance, key).numpy() for key in cls._fields))


def operations_of(instance: Instance, trials: int) -> Callable[[Integers], Floats]:
    """A function from a sequence [n] to its operations [m, n, COLUMNS], by stage and job, for `trials` calls."""
    shop, hours, is_hybrid = Shop.of(instance), instance.working_hours, "parallel" in instance.features
    work = _chosen_stage(trials * instance.n_jobs * int(shop.first_unit[-1]))

    def operations(sequence: Integers) -> Floats:
        table = np.empty((instance.n_machines, instance.n_jobs, COLUMNS))
        arrival = shop.release
        for stage, rule in enumerate(instance.queues):
            units = slice(*shop.first_unit[stage : stage + 2])
            free, last = shop.available[units].copy(), shop.current_families[units].copy()
            by_arrival = is_hybrid and stage > 0 and rule == "arrival"
            queue = sequence[arrival[sequence].argsort(kind="stable")] if by_arrival else np.ascontiguousarray(sequence)
            work(shop, hours, stage, queue, arrival, free, last, table[stage])
            arrival = table[stage, :, COMPLETION] + (shop.lags[:, stage] if stage < shop.lags.shape[1] else 0.0)
        return table

    return operations


def complete(start: Any, growth: Any, time: Any) -> Any:
    """When an operation of a plain shop ends, with `growth` one plus its rate. For numbers or arrays."""
    return growth * start + time


def _work_stage(
    shop: Shop,
    hours: WorkingHours,
    stage: int,
    queue: Integers,
    arrival: Floats,
    free: Floats,
    last: Integers,
    table: Floats,
) -> None:
    """Put each job of the `queue` on the machine where it ends first, and on a tie on the one that is free longest.

    `free` and `last` say, for each machine of the stage, when it ends its last job and of what family that is.
    """
    for job in queue:
        family, row = shop.families[job], table[job]
        if shop.skips[job, stage]:
            _note(row, arrival[job], arrival[job], -1, 0.0, arrival[job], arrival[job])
            continue
        chosen, soonest = 0, np.inf
        for machine in range(len(free)):
            unit, previous = shop.first_unit[stage] + machine, last[machine]
            if shop.machine_times[job, unit] == np.inf:
                continue
            setup = shop.first_setups[stage, family] if previous == _NO_FAMILY else shop.setups[stage, previous, family]
            setup += shop.fixed_setups[job, stage]
            setup_start = _opening(hours, unit, free[machine])
            ready = _after(hours, unit, setup_start, setup) if setup > 0 else free[machine]
            start = _opening(hours, unit, max(arrival[job], ready))
            added = min(shop.rates[job, stage] * (start - shop.origin[job]), shop.max_deterioration[job, stage])
            work = shop.machine_times[job, unit] + added
            end = _after(hours, unit, start, work)
            if end < soonest or (end == soonest and free[machine] < free[chosen]):
                chosen, soonest = machine, end
                _note(row, start, end, machine, setup, setup_start if setup else start, ready if setup else start)
        free[chosen], last[chosen] = soonest, family


def _note(
    row: Floats, start: float, end: float, machine: int, setup: float, setup_start: float, setup_end: float
) -> None:
    row[START], row[COMPLETION], row[MACHINE] = start, end, machine
    row[SETUP], row[SETUP_START], row[SETUP_END] = setup, setup_start, setup_end


def _opening(hours: WorkingHours, unit: int, time: float) -> float:
    """The first moment from `time` on at which `unit` works."""
    row, laps = _window(hours, unit, time)
    return max(time, hours.opens[row] + laps * hours.period)


def _after(hours: WorkingHours, unit: int, start: float, work: float) -> float:
    """When so much `work` ends that pauses over downtime. What passes a close by rounding alone still fits."""
    row, laps = _window(hours, unit, start)
    end = start + work
    over, slack = end - (hours.closes[row] + laps * hours.period), end * ROUNDING
    if over <= slack:
        return end
    low, high = hours.rows[unit, 0], hours.rows[unit, 1]
    target = _worked_by_close(hours, row) + over
    more = max(0.0, np.ceil((target - slack - _worked_by_close(hours, high)) / hours.period_work))
    target -= more * hours.period_work
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if hours.before[middle] < target - slack else (low, middle - 1)
    return max(end, hours.opens[low] + (target - hours.before[low]) + (laps + more) * hours.period)


def _window(hours: WorkingHours, unit: int, time: float) -> tuple[int, float]:
    """The row of the first window that closes after `time`, and how many periods later than in the table it does."""
    time *= 1 + ROUNDING
    repeat_from, low, high = hours.repeat_from[unit], hours.rows[unit, 0], hours.rows[unit, 1]
    laps = np.floor((time - repeat_from) / hours.period) if time > repeat_from else 0.0
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if hours.closes[middle] > time - laps * hours.period else (middle + 1, high)
    return low, laps


def _worked_by_close(hours: WorkingHours, row: int) -> float:
    return hours.before[row] + (hours.closes[row] - hours.opens[row])


def _chosen_stage(trials: int) -> Callable[..., None]:
    is_compiled = _compiled_stage.cache_info().currsize > 0
    return _compiled_stage() if is_compiled or trials > _TRIALS_WORTH_COMPILING else _work_stage


@cache
def _compiled_stage() -> Callable[..., None]:
    from numba import njit
    from numba.extending import register_jitable

    for function in (_note, _opening, _after, _window, _worked_by_close):
        register_jitable(_nrt=False)(function)  # counting references to the arrays would take most of the time
    return njit(_work_stage)
