"""Holidays and maintenance: the dated times in which the shop, a stage or one machine stands still."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time
from itertools import chain
from typing import NamedTuple

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import Cell, filled, text_of
from ampmoga_torch.formats.tables.cells.hours import has_date, is_clock, is_moment, read_clock, spans_in
from ampmoga_torch.formats.tables.cells.spelling import normal, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import (
    OF_HOURS,
    Kind,
    end_columns,
    headed,
    kinds_named,
    stage_columns,
)
from ampmoga_torch.formats.tables.shop.conversion import ValueReader, Values
from ampmoga_torch.formats.tables.shop.job_data import JobData, Place
from ampmoga_torch.formats.tables.shop.matching import no_such_machine, stage_of
from ampmoga_torch.problem.calendar import UNIT_SECONDS, Calendar
from ampmoga_torch.problem.shifts import DAY

_ALL = word_set(vocabulary.ALL, vocabulary.MACHINE, vocabulary.STEP)
_DURATION, _DATE = word_set(vocabulary.DURATION), word_set(vocabulary.DATE, "day")
_LONGEST_HOLIDAYS = 366


class Closure(NamedTuple):
    """A time without work, in plan time. A `stage` or a `machine` of `None` stands for all."""

    start: float
    end: float
    stage: int | None = None
    machine: int | None = None

    def days(self, calendar: Calendar | None) -> list[date]:
        """The days of a closure that stops the whole shop from midnight to midnight; else none."""
        ends = [calendar.to_moment(moment) for moment in self[:2] if moment is not None] if calendar else []
        days = [moment.toordinal() for moment in ends if moment and moment.time() == time()]
        is_holidays = self.stage is None and len(days) == 2 and days[1] - days[0] <= _LONGEST_HOLIDAYS
        return [date.fromordinal(day) for day in range(*days)] if is_holidays else []


def needs_calendar(table: Table) -> bool:
    return any(
        is_date(cell) or is_clock(cell) for column in _moment_columns(table) for cell in table.body.column(column)
    )


def read_closures(data: JobData, table: Table, kind: Kind, places: list[Place]) -> Iterator[Closure]:
    """A closure for each row: from a start to an end, for a duration, or for whole days.

    It holds for the machine that the row names, or else for the `places` of the title, or else for the whole shop.
    """
    body, calendar = table.body, data.clock.calendar
    if not body.height:
        return
    moments = _moment_columns(table)
    clocks = [column for column in moments if any(is_clock(c) or spans_in(c) for c in body.column(column))]
    end_clocks = [column for column in end_columns(table)[1] if column in clocks]
    dated = [column for column in moments if column not in clocks][:2]
    if not dated:
        cause = "a time of day needs a date. A stop that repeats is not modelled, but the shifts can leave it out"
        raise body.fault(0, next(iter(clocks), 0), cause)
    lasting = [column for column in _duration_columns(table) if column not in moments]
    reader = ValueReader(table, dated + lasting, replace(data.clock, whole_days=set()), data.options)
    blank: Values = [None] * body.height
    firsts, lasts = [*(reader.column(column, Role.AVAILABLE) for column in dated), blank][:2]
    durations = reader.column(lasting[0], Role.SETUP) if lasting else blank
    day = DAY / UNIT_SECONDS[calendar.unit] if calendar else 0

    def is_midnight(moment: float | None) -> bool:
        found = None if moment is None or calendar is None else calendar.to_moment(moment)
        return moment is None or (found is not None and found.time() == time())

    of_places = stage_columns(table) or _columns_of_stages(data, table)
    data.ledger.use(table, [*dated, *clocks, *lasting[:1], *of_places])
    has_whole_days = needs_calendar(table) and (kind is Kind.HOLIDAYS or all(map(is_midnight, firsts + lasts)))
    for row, (first, last, duration) in enumerate(zip(firsts, lasts, durations, strict=True)):
        if first is None:
            raise body.fault(row, dated[0], "the start is blank")
        hours = [day * seconds / DAY for seconds in _times_of_day(table, row, clocks)]
        if len(hours) == 1 and any(body.cells[row][column] is not None for column in end_clocks):
            if last is None:
                raise body.fault(row, end_clocks[0], "this end needs its date, or a start such as 08:00 beside it")
            hours.insert(0, 0)
        start = first + sum(hours[:1])
        if hours[1:]:
            spans = [
                (first + begin, first + end + day * (end <= begin) if last is None else last + end)
                for begin, end in zip(hours[::2], hours[1::2], strict=False)
            ]
        elif last is not None:
            spans = [(start, last + day * (is_midnight(last) and (has_whole_days or last == first)))]
        elif duration is not None:
            spans = [(start, start + duration)]
        elif day and is_midnight(start):
            spans = [(start, start + day)]
        else:
            raise body.fault(row, dated[0], "this start has no end; add a column 'End' or 'Duration'")
        for start, end in spans:
            if end < start:
                raise body.fault(row, dated[-1], "the end lies before the start")
            if end > start:
                stopped = [named] if (named := _place_in_row(data, table, row, of_places)) else places
                yield from [Closure(start, end, *place) for place in stopped] or [Closure(start, end)]


def _duration_columns(table: Table) -> list[int]:
    return [c for c in headed(table, _DURATION, OF_HOURS) if not any(map(spans_in, table.body.column(c)))]


def _moment_columns(table: Table) -> list[int]:
    """The columns of starts and then of ends, be they dates, times of day or plan times."""
    body = table.body
    starts, ends = end_columns(table)
    timed = [c for c in range(body.width) if any(map(is_moment, body.column(c)))]
    timed = [column for column in timed if column not in (*starts, *ends, *_duration_columns(table))]
    if any(has_date(cell) for column in starts for cell in body.column(column)):
        timed = [column for column in timed if any(map(is_clock, body.column(column)))]
    named = [c for c in timed if c in headed(table, _DATE, OF_HOURS) or kinds_named(table.headings[c])]
    days = (named or timed)[:1] if table.has_headings else timed
    others = [column for column in timed if column not in days and not any(map(is_date, body.column(column)))]
    return [c for c in [*days, *starts, *others, *ends] if filled(body.column(c))]


def _times_of_day(table: Table, row: int, columns: list[int]) -> list[int]:
    """The seconds since midnight of a row's starts and ends, in turn."""

    def read(cell: Cell) -> list[int]:
        return [read_clock(end) for end in list(chain(*spans_in(cell))) or filled([cell])]

    return [seconds for column in columns for seconds in table.body.parse(row, column, read)]


def _place_in_row(data: JobData, table: Table, row: int, columns: list[int]) -> Place | None:
    """What a row names, as `Oven`, as `Oven 2`, or as `Oven` and `2` in two columns."""
    names = [text_of(table.body.cells[row][column]) for column in columns]
    if not (names := [name for name in names if not set(normal(name).split()) <= _ALL]):
        return None
    places, counts = data.places, data.counts
    for name in map(normal, [" ".join(names), " ".join(names[::-1]), *names]):
        if name in places and (len(names) == 1 or places[name].machine is not None):
            return places[name]
    found = [stage for name in names if (stage := stage_of(data.shop, name)) is not None]
    if found and (len(names) == 1 or counts[found[0]] == 1):
        return Place(found[0])
    cause = no_such_machine(data.shop, " ".join(names))
    several = next((name for stage, name in enumerate(data.shop.stage_names) if counts[stage] > 1), None)
    raise table.body.fault(
        row, columns[0], f"{cause}. One of several is written like '{several} 2'" if several else cause
    )


def _columns_of_stages(data: JobData, table: Table) -> list[int]:
    """The first column that names a stage, under whatever heading."""
    known = data.places
    for column in range(table.body.width):
        names = [normal(cell) for cell in filled(table.body.column(column))]
        if any(name in known or name.rpartition(" ")[0] in known for name in names):
            return [column]
    return []
