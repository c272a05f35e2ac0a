"""When each machine works: a shop's downtime and its calendar's, in one flat form."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError, check_whole
from ampmoga_torch.problem.calendar import NEVER_CLOSED, Calendar
from ampmoga_torch.problem.intervals import complement, union
from ampmoga_torch.problem.validation import Floats, Integers, as_list, shape_of

Downtime = tuple[tuple[tuple[float, ...], ...], ...]

_LATEST = 1e300


class WorkingHours(NamedTuple):
    """The windows [open, close) in which each of the U single machines, or units, works.

    Attributes:
        opens: [W], with `closes` [W]; rising within a unit.
        before: [W] the unit's working time before the window.
        rows: [U, 2] a unit's first and last row. Units with the same hours share their rows.
        repeat_from: [U] from here on the windows repeat, and the last row closes one period later. If nothing repeats,
            this and the last close are infinite.
        period: The time after which they repeat, of which `period_work` is working time; both 1 if nothing repeats.
    """

    opens: Floats
    closes: Floats
    before: Floats
    rows: Integers
    repeat_from: Floats
    period: float
    period_work: float

    @classmethod
    def of(cls, parallel: Integers, downtime: Downtime, calendar: Calendar | None) -> "WorkingHours":
        """The hours of stages with `parallel` [m] machines each."""
        horizon = max((stop[1] for stops in downtime for stop in stops), default=0.0)
        closed = calendar.closed(horizon) if calendar else NEVER_CLOSED
        tables: dict[tuple[Any, ...], int] = {}  # a number for each distinct list of stops
        table_of_unit = []
        for count, stops in zip(parallel.tolist(), downtime, strict=True):
            own = _by_machine(stops)
            shared = tables.setdefault((tuple(own[None]), ()), len(tables))
            table_of_unit += [
                tables.setdefault((tuple(own[None]), tuple(own[unit])), len(tables)) if unit in own else shared
                for unit in range(count)
            ]
        size = sum(len(closed.gaps) + len(common) + len(own) for common, own in tables)
        limits.check_limit("the number of working windows of all machines", size, limits.WORKING_WINDOWS)
        windows = [complement(union(closed.gaps, np.array(common + own, float))) for common, own in tables]
        before = [np.append(0, (each[:-1, 1] - each[:-1, 0]).cumsum()) for each in windows]
        edges = np.cumsum([0, *map(len, windows)])
        rows = np.stack([edges[:-1], edges[1:] - 1], axis=1)[table_of_unit]
        opens, closes = np.concatenate(windows).T.copy()
        repeat_from = np.full(len(rows), closed.repeat_from)
        return cls(opens, closes, np.concatenate(before), rows, repeat_from, closed.period, closed.period_work)

    def downtime(self, unit: int, until: float, most: int = 10_000) -> Floats:
        """[k, 2] the first `most` spans, of those that begin before `until`, in which `unit` does not work."""
        rows = slice(self.rows[unit, 0], self.rows[unit, 1] + 1)
        gaps = np.stack([np.append(0, self.closes[rows][:-1]), self.opens[rows]], axis=1)
        if len(repeated := gaps[gaps[:, 0] >= self.repeat_from[unit]]):
            laps = np.arange(1, min((until - self.repeat_from[unit]) / self.period, most / len(repeated)) + 1)
            gaps = np.concatenate([gaps, (repeated + self.period * laps[:, None, None]).reshape(-1, 2)])
        return gaps[(gaps[:, 0] < gaps[:, 1]) & (gaps[:, 0] < until)][:most]


def checked_downtime(downtime: Any, parallel: Integers) -> Downtime:
    """For each stage its (start, end) and then its (start, end, machine), with overlaps merged."""
    if downtime is None:
        return ((),) * len(parallel)
    _check_intervals(math.prod(shape_of(downtime)[:2]) if hasattr(downtime, "shape") else 0)
    stages = as_list("downtime", downtime, "(start, end) pairs for each stage")
    if len(stages) != len(parallel):
        raise InputError(f"downtime must have a list for each of the {len(parallel)} stages, but has {len(stages)}")
    stages = [
        list(islice(stops, limits.WORKING_WINDOWS + 1)) if isinstance(stops, Iterator) else stops for stops in stages
    ]
    _check_intervals(sum(sum(shape_of(stops)[:1]) for stops in stages))
    return tuple(_checked_stage(f"downtime[{k}]", stops, int(parallel[k])) for k, stops in enumerate(stages))


def _check_intervals(count: int) -> None:
    limits.check_limit("the number of downtime intervals", count, limits.WORKING_WINDOWS)


def _checked_stage(name: str, stops: Any, machines: int) -> tuple[tuple[float, ...], ...]:
    listed = [] if stops is None else as_list(name, stops, "(start, end) pairs")
    own = _by_machine([_checked_stop(f"{name}[{index}]", stop, machines) for index, stop in enumerate(listed)])
    return tuple(
        (start, end) if machine is None else (start, end, machine)
        for machine in sorted(own, key=lambda machine: -1 if machine is None else machine)
        for start, end in union(np.array(own[machine])).tolist()
    )


def _checked_stop(name: str, stop: Any, machines: int) -> tuple[float, ...]:
    parts = as_list(name, stop, "start and end, within its stage's own list")
    if len(parts) not in (2, 3):
        raise InputError(f"{name} must be (start, end) or (start, end, machine), not {stop!r:.60}")
    for time in parts[:2]:
        if isinstance(time, bool) or not isinstance(time, Real) or not abs(time) < _LATEST:  # type: ignore[operator]
            raise InputError(f"{name} must start and end at finite plan times, not at {time!r:.60}")
    start, end = float(parts[0]), float(parts[1])
    if end < start:
        raise InputError(f"{name} ends at {end:g}, before its start at {start:g}")
    if len(parts) == 2 or parts[2] is None:
        return start, end
    return start, end, check_whole(f"the machine of {name}", parts[2], 0, machines - 1)


def _by_machine(stops: Any) -> dict[int | None, list[tuple[float, float]]]:
    """A stage's stops by machine, with those of the whole stage under None."""
    own = defaultdict(list)
    for start, end, *machine in stops:
        own[machine[0] if machine else None].append((start, end))
    return own
