"""The shop's rules as a loop over the `step`, one operation after another. Every back end and the page are held to it.

It is plain Python, which Numba compiles where that pays.
"""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ampmoga_torch.problem.step import bound, complete
from ampmoga_torch.problem.support import EVERY_SHOP
from ampmoga_torch.problem.tables import FAMILY, FREE, LAST_FAMILY, RATE, RELEASE, TIME, TOO_LATE, Tables
from ampmoga_torch.problem.validation import Floats, Integers

if TYPE_CHECKING:
    from ampmoga_torch.problem.instance import Instance

COLUMNS = 6
START, COMPLETION, MACHINE, SETUP, SETUP_START, SETUP_END = range(COLUMNS)

_TRIALS_WORTH_COMPILING = 5000  # of a job on a machine; interpreted, so many take as long as loading the compiled loop


def stage_by_stage(
    instance: "Instance", sequences: Integers, table: Floats | None = None, queues: tuple[str, ...] | None = None
) -> Floats:
    """When the jobs of `sequences` [k, L] are complete: [k, L]. Fills the `table` [COLUMNS, k, n, m], if given.

    The `queues` are by default the instance's.
    """
    shop, pauses = Tables.of(instance, also=EVERY_SHOP), "downtime" in instance.features
    serve = _chosen_loop(sequences.size * len(shop.machines))
    sequences, table = np.array(sequences), np.empty((COLUMNS, 0, 0, 0)) if table is None else table
    clocks, in_sequence = shop.jobs[sequences, RELEASE], np.indices(sequences.shape)[1]
    for stage, rule in enumerate(queues or instance.queues):
        by_arrival = stage and rule == "arrival" and "parallel" in instance.features
        serve(
            shop, pauses, stage, sequences, clocks.argsort(kind="stable") if by_arrival else in_sequence, clocks, table
        )
    return clocks


def _serve(
    shop: Tables, pauses: bool, stage: int, sequences: Integers, queues: Integers, clocks: Floats, table: Floats
) -> None:
    """Take the places in the `queues` [k, L] through a stage, and replace their `clocks` [k, L] by their departures."""
    for nth in range(len(sequences)):
        machines = shop.machines.copy()
        for place in queues[nth]:
            job, arrival = sequences[nth, place], clocks[nth, place]
            operation: tuple[float, ...] = arrival, arrival, -1.0, 0.0, arrival, arrival
            if shop.jobs[job, TIME + 2 * stage] >= 0:
                operation = _assign(shop, pauses, stage, job, arrival, machines)
                clocks[nth, place] = _departure(arrival, operation[COMPLETION], _of(shop.lags, job, stage), None)
            for column in range(COLUMNS if table.size else 0):
                table[column, nth, job, stage] = operation[column]


def _assign(shop: Tables, pauses: bool, stage: int, job: int, arrival: float, machines: Floats) -> tuple[float, ...]:
    """Put the `job` on the one of the `machines` that it prefers, and return the operation's `COLUMNS`."""
    family, first = shop.jobs[job, FAMILY], shop.first_unit[stage]
    rate, origin, cap = shop.jobs[job, RATE + 2 * stage], _of(shop.origins, job, 0), _of(shop.caps, job, stage)
    chosen, best = first, (0.0, TOO_LATE, 0.0, 0.0, 0.0, 0.0)
    for unit in range(first, shop.first_unit[stage + 1]):
        free, previous = machines[unit, FREE], machines[unit, LAST_FAMILY]
        setup = shop.setups[int(previous), int(family), stage] + _of(shop.fixed_setups, job, stage)
        time, begins = max(shop.jobs[job, TIME + 2 * stage], _of(shop.machine_times, job, unit)), free
        if pauses:
            rows, periods = shop.window_rows[unit], shop.periods
            hours = shop.windows, rows[0], rows[1], periods[0], periods[1], periods[2]
            ready, start, end, _ = _step(arrival, free, setup, time, None, rate, origin, cap, hours)
            begins = _work(free, setup, None, None, None, None, hours)[0] if setup else free
        else:
            ready, start, end, _ = _step(arrival, free, setup, time, None, rate, origin, cap, None)
        if _is_preferred(end, free, best[COMPLETION], machines[chosen, FREE]):
            chosen = unit
            best = start, end, float(unit - first), setup, begins if setup else start, ready if setup else start
    machines[chosen, FREE], machines[chosen, LAST_FAMILY] = best[COMPLETION], family
    return best


def _of(table: Floats, job: int, column: int) -> float:
    return table[job if len(table) > 1 else 0, column]


def _where(condition: bool, chosen: float, other: float) -> float:
    return chosen if condition else other


def _entry(windows: Floats, row: int, column: int) -> float:
    return windows[row, column]


def _first_reaching(windows: Floats, column: int, first: int, last: int, value: float) -> int:
    while first < last:
        middle = (first + last) // 2
        first, last = (middle + 1, last) if windows[middle, column] < value else (first, middle)
    return first


_rules = bound(maximum=max, minimum=min, where=_where, entry=_entry, first_reaching=_first_reaching)
_step, _work, _departure, _is_preferred = _rules.step, _rules.work, _rules.departure, _rules.is_preferred


def _chosen_loop(trials: int) -> Callable[..., None]:
    is_compiled = _compiled_loop.cache_info().currsize > 0
    return _compiled_loop() if is_compiled or trials > _TRIALS_WORTH_COMPILING else _serve


@cache
def _compiled_loop() -> Callable[..., None]:
    from ampmoga_torch.compiling.jit import helper, kernel

    for function in _assign, _of, _where, _entry, _first_reaching, complete, *vars(_rules).values():
        helper(function)
    return kernel(_serve)
