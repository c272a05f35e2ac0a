"""Turning the cells of a table into the numbers of an instance."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from functools import partial

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.amounts import NumberReader, is_placeholder, rough_value
from ampmoga_torch.formats.tables.cells.dates import evident_order, is_date, plan_time, read_date
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.labels import JOB_FACTS, Role, says_deterioration, unit_in
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.problem.calendar import UNIT_SECONDS, Calendar

BLANK_MEANS = {Role.DUE: math.inf, Role.RELEASE: 0.0, Role.WEIGHT: 1.0, Role.RATE: 0.0}
_COMPACT_DATE = re.compile(r"(20\d\d)([01]\d)([0-3]\d)")
_DAY_ZERO = datetime(1899, 12, 30)
_SERIAL_REACH_DAYS = 730


@dataclass
class Clock:
    """How all tables of a reading count time. It gathers the calendar `dates` read, and `notes` on them."""

    unit: str | None
    calendar: Calendar | None
    dates: list[datetime] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def has_whole_days(self) -> bool:
        return any(moment.time() == time() for moment in self.dates)


class ValueReader:
    """Reads the cells of one table."""

    def __init__(self, columns: Columns, clock: Clock, options: ReadOptions) -> None:
        self._columns, self._clock = columns, clock
        body = columns.table.body
        cells = [cell for role in (Role.TIME, *JOB_FACTS) for c in columns.having(role) for cell in body.column(c)]
        self._numbers = NumberReader(cells, body.separator, options.decimal)
        self._date_order = options.date_order or evident_order(set(cells))

    def column(self, column: int, role: Role, table: Table | None = None) -> list[float | None]:
        """The values of a column in `role`; `None` for a blank, which a time must not be."""
        table = table or self._columns.table
        heading = table.headings[column]
        if role is Role.TIME:
            parser = partial(self._time, unit=unit_in(heading))
        elif role is Role.RATE:
            context = [heading, *table.titles, *(text_of(cells[0]) for cells in table.body.cells[:1])]
            is_certain = column in self._columns.chosen or any(map(says_deterioration, context))
            parser = partial(read_rate, self._numbers, context=" ".join(context), is_certain=is_certain)
        elif role is Role.WEIGHT:
            parser = partial(self._numbers.fraction)
        else:
            are_serials = not unit_in(heading) and self._are_serials(table, column)
            parser = partial(self._moment, unit=unit_in(heading), role=role, is_serial=are_serials)
        return [
            None
            if role is not Role.TIME and is_placeholder(cells[column])
            else table.body.parse(row, column, parser, heading)
            for row, cells in enumerate(table.body.cells)
        ]

    def _time(self, cell: Cell, unit: str | None) -> float:
        return self._numbers.duration(cell, unit, self._clock.unit)

    def _are_serials(self, table: Table, column: int) -> bool:
        """Whether the column's dates have lost their format, and show as a spreadsheet's count of days."""
        if self._clock.calendar is None:
            return False
        start = self._clock.calendar.start.toordinal() - _DAY_ZERO.toordinal()
        days = [rough_value(cell) for cell in table.body.column(column) if not is_placeholder(cell)]
        if found := bool(days) and all(abs(day - start) <= _SERIAL_REACH_DAYS for day in days):
            self._clock.notes.append(
                f"The numbers in {table.label(column)} are read as a spreadsheet's dates. If they count "
                f"{self._clock.unit}, add '({self._clock.unit})' to the heading."
            )
        return found

    def _moment(self, cell: Cell, unit: str | None, role: Role, is_serial: bool) -> float:
        calendar = self._clock.calendar
        if is_serial:
            cell = _DAY_ZERO + timedelta(seconds=round(self._numbers.amount(cell) * UNIT_SECONDS["days"]))
        elif calendar and calendar.unit != "seconds" and (compact := _COMPACT_DATE.fullmatch(text_of(cell))):
            cell = "-".join(compact.groups())
        if not is_date(cell):
            may_be_overdue = role is Role.DUE and calendar is not None
            return self._numbers.duration(cell, unit, self._clock.unit, signed=may_be_overdue)
        if calendar is None:
            settings = ["start=2025-03-03T06:00"] + ([] if self._clock.unit else ["unit=minutes"])
            raise InputError(f"{text_of(cell)} is a calendar date, so the plan needs its start; {advise(*settings)}")
        self._clock.dates.append(moment := read_date(cell, self._date_order))
        return plan_time(moment, calendar) if role is Role.DUE else max(plan_time(moment, calendar), 0.0)


def read_rate(numbers: NumberReader, cell: Cell, *, context: str, is_certain: bool) -> float:
    """A deterioration rate. One above 1 that is just called a rate is more likely a price or a speed."""
    rate = numbers.fraction(cell, in_percent="%" in context or "percent" in context.lower())
    if rate > 1 and not is_certain:
        raise InputError(
            f"{text_of(cell)} is very high for a deterioration rate. If it is one, call it 'deterioration rate'; "
            f"to leave the file's rates out, {advise('rate=0')}"
        )
    return rate
