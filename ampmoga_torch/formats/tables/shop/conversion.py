"""Turning the cells of a table into the numbers of an instance."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from datetime import datetime, time, timedelta
from functools import lru_cache, partial

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.amounts import (
    NumberReader,
    is_dash,
    is_infinite,
    is_percentage,
    is_placeholder,
    rough_value,
)
from ampmoga_torch.formats.tables.cells.dates import evident_order, is_date
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, UNCERTAIN_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, filled, text_of
from ampmoga_torch.formats.tables.cells.hours import is_clock
from ampmoga_torch.formats.tables.cells.labels import role_beside_stages, says_deterioration, topic_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.cells.uncertain import says_percent
from ampmoga_torch.formats.tables.cells.units import (
    BULK,
    HOURS_AND_MINUTES,
    PIECES,
    Basis,
    Measure,
    rate_factor,
    unit_as_heading,
    unit_in,
    unit_named,
)
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.shop.clock import Clock
from ampmoga_torch.problem.calendar import UNIT_SECONDS
from ampmoga_torch.problem.uncertainty import MOST_CV, MOST_REWORK

Values = list[float | None]

_COMPACT_DATE = re.compile(r"(20\d\d)([01]\d)([0-3]\d)")
_WITH_GOODS = re.compile(r"(.*\d) ?([^\W\d]+)\.?")
_DAY_ZERO = datetime(1899, 12, 30)
_SERIAL_REACH_DAYS = 730
_FASTEST = 10  # times the usual speed


class ValueReader:
    """Reads the cells of one table, whose `sample` columns show its decimal mark and its order of day and month."""

    def __init__(
        self, table: Table, sample: Iterable[int], clock: Clock, options: ReadOptions, chosen: Collection[int] = ()
    ) -> None:
        self._table, self._clock, self._options, self._chosen = table, clock, options, chosen
        cells = {cell for column in sample for cell in table.body.column(column)}
        self._numbers = NumberReader(cells, table.body.separator, options.decimal)
        self._date_order = options.date_order or evident_order(cell for cell in cells if isinstance(cell, str))
        self._closed: Collection[int] = ()  # the rows whose times are not read
        self._unread: Collection[int] = ()  # those of which nothing is

    @classmethod
    def of(cls, columns: Columns, clock: Clock, options: ReadOptions) -> "ValueReader":
        sample = [column for role in (Role.TIME, *JOB_FACTS) for column in columns.having(role)]
        reader = cls(columns.table, sample, clock, options, columns.chosen)
        reader._closed, reader._unread = columns.closed_rows, () if columns.is_long else columns.closed_rows
        return reader

    def column(self, column: int, role: Role, table: Table | None = None) -> Values:
        """The values of a column in `role`, with `None` for a blank. `table` may be a row that was taken out."""
        table = table or self._table
        parser = lru_cache(maxsize=None, typed=True)(self._parser(table, column, role))
        unread = self._unread if table is self._table else ()

        def is_blank(cell: Cell) -> bool:
            return is_placeholder(cell) and (role in (Role.DUE, Role.CAP) or not is_infinite(cell))

        return [
            None if row in unread or is_blank(cell) else table.body.parse(row, column, parser, table.headings[column])
            for row, cell in enumerate(table.body.column(column))
        ]

    def times(self, column: int, *, may_be_blank: bool = False) -> Values:
        """The processing times of a column, with `None` for a skip. A speed gives the time of one piece."""
        table, cells = self._table, self._table.body.column(column)
        rows = range(1 if table.unit_column is None else table.body.height)
        headed = self._unit_as_heading(table, column)
        kinds = [(headed or table.unit(column, row), self.measure(column, row)) for row in rows]
        are_plain = set(kinds) <= {(None, None), (self._clock.unit, None)}
        parsers = [
            partial(self._time, unit=unit, measure=measure, may_be_blank=may_be_blank) for unit, measure in kinds
        ]
        return [
            None
            if row in self._closed
            else cell
            if are_plain and type(cell) is float and 0 <= cell < math.inf
            else table.body.parse(row, column, parsers[row % len(rows)], table.headings[column])
            for row, cell in enumerate(cells)
        ]

    def measure(self, column: int, row: int) -> Measure | None:
        return self._table.measure(column, row) or self._clock.measure

    def _parser(self, table: Table, column: int, role: Role) -> Callable[[Cell], float]:
        heading = table.headings[column]
        label = "" if table is self._table else text_of(table.body.cells[0][0])
        match role:
            case Role.RATE | Role.SPREAD | Role.REWORK:
                titles = [title for title in table.titles if topic_of(title) is role]
                self._doubt_percent(table, column, context := " ".join(filter(None, [heading, label, *titles])))
                if role is Role.RATE:
                    is_certain = column in self._chosen or says_deterioration(context)
                    return partial(read_rate, self._numbers, context=context, is_certain=is_certain)
                return partial(read_share, self._numbers, role=role, context=context)
            case Role.SETUP | Role.CHANGEOVER | Role.LAG | Role.CAP | Role.MTBF | Role.MTTR:
                own = label or heading * (role_beside_stages(heading) is role)  # the H of `MTBF (H)` names no machine
                around = table.unit(column) if table.unit_column is None else unit_in(heading)
                unit = self._unit_as_heading(table, column) or unit_in(own.lower()) or around
                if not unit:
                    self._doubt_row_units(table, column)
                return partial(read_length, self._numbers, role=role, given_unit=unit, unit=self._clock.unit)
            case Role.WEIGHT:
                return self._numbers.fraction
            case Role.QUANTITY:
                return self._quantity
            case Role.SPEED | Role.TIME_FACTOR:
                return partial(self._factor, in_percent=says_percent(heading))
            case Role.PARALLEL:
                return self._machine_count
        unit = self._unit_as_heading(table, column) or unit_in(heading)
        if self._clock.unit and "(H)" in heading:  # over due dates and the like it names no machine
            unit = "hours"
        return partial(self._moment, unit=unit, role=role, is_serial=not unit and self._are_serials(table, column))

    def _unit_as_heading(self, table: Table, column: int) -> str | None:
        """A plan without a unit takes a column `Hours` to count as all others do."""
        return self._clock.unit and unit_as_heading(table.headings[column])

    def _doubt_row_units(self, table: Table, column: int) -> None:
        """A column of units speaks of the processing times, and may or may not be meant for a setup beside them."""
        cells = [] if table.unit_column is None else filled(table.body.column(table.unit_column))
        if set(map(unit_named, cells)) - {self._clock.unit}:
            cause = f"{table.label(column)} is taken to count {self._clock.unit}, whatever the column of units says"
            self._clock.notes.warn(f"{cause}. Name its unit in its heading.")

    def _doubt_percent(self, table: Table, column: int, context: str) -> None:
        cells = [cell for cell in table.body.column(column) if isinstance(cell, float)]
        if not table.body.has_formats and "%" in context and cells and 0 < max(cells) < 1:
            self._clock.notes.warn(
                f"{max(cells):g} in {table.label(column)} is read as {max(cells):g}%. If the cell shows "
                f"{100 * max(cells):g}%, take the % out of the heading or save the workbook as xlsx."
            )

    def _time(self, cell: Cell, unit: str | None, measure: Measure | None, may_be_blank: bool) -> float | None:
        if is_placeholder(cell) and not is_infinite(cell):
            if is_dash(cell) or may_be_blank or self._options.blank == "skip":
                return None
            cause = "the cell is blank" if cell is None else f"{cell!r} is not a number"
            raise InputError(f"{cause}. If the job skips this machine, write a dash or {advise('blank=skip')}")
        if measure is None:
            return self._numbers.duration(cell, unit, self._clock.unit)
        if measure.basis is Basis.SPEED:
            speed = self._numbers.amount(cell)
            return speed and self._numbers.duration(1 / speed, measure.unit, self._clock.unit)
        return self._numbers.duration(cell, unit or measure.unit, self._clock.unit) / measure.pieces

    def _factor(self, cell: Cell, in_percent: bool) -> float:
        if not 1 / _FASTEST**2 <= (factor := self._numbers.fraction(cell, in_percent=in_percent)) <= _FASTEST:
            raise InputError(f"{text_of(cell)} should be a factor on the table of times, such as 0.5, 1 or 120%")
        return factor

    def _quantity(self, cell: Cell) -> float:
        written = _WITH_GOODS.fullmatch(cell) if isinstance(cell, str) else None
        return self._numbers.amount(written[1] if written and normal(written[2]) in PIECES | BULK else cell)

    def _machine_count(self, cell: Cell) -> float:
        number = self._numbers.amount(cell)
        if not number.is_integer() or not 1 <= number <= limits.PARALLEL_MACHINES:
            raise InputError(f"a stage has from 1 to {limits.PARALLEL_MACHINES:,} whole machines, not {text_of(cell)}")
        return number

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
        if is_date(cell):
            return self._clock.plan_time(cell, self._date_order, role)
        if calendar and calendar.start.time() != time() and is_clock(cell) and unit != HOURS_AND_MINUTES:
            cause = "A time such as 14:00 without a date counts from the plan's start, and is no time of day"
            self._clock.notes.warn(f"{cause}, in {self._table.place}. Add the date.")
        may_be_past = role is not Role.RELEASE or self._clock.ages_from_release
        return self._numbers.duration(cell, unit, self._clock.unit, signed=may_be_past)


def read_rate(numbers: NumberReader, cell: Cell, *, context: str, is_certain: bool) -> float:
    """A deterioration rate. One above 1 that is just called a rate is more likely a price or a speed."""
    rate = numbers.fraction(cell, in_percent=says_percent(context)) * (rate_factor(context) or 1)
    if rate > 1 and not is_certain:
        raise InputError(
            f"{text_of(cell)} is very high for a deterioration rate. If it is one, call it 'deterioration rate'; if it "
            f"is a speed, add its unit, such as (pcs/h); to leave the file's rates out, {advise('rate=0')}"
        )
    return rate


def read_share(numbers: NumberReader, cell: Cell, *, role: Role, context: str) -> float:
    """A spread of the times or a chance of rework. A plain number above 1 has more likely lost its percent sign."""
    share = numbers.fraction(cell, in_percent=says_percent(context))
    if share > 1 and not (says_percent(context) or is_percentage(cell)):
        raise InputError(f"{text_of(cell)} would be {share:.0%}; write {text_of(cell)}% or {share:.0%}, as you mean it")
    if share > (most := MOST_REWORK if role is Role.REWORK else MOST_CV):
        raise InputError(f"the {UNCERTAIN_FACTS[role]} must be at most {most:.0%}, not {100 * share:g}%")
    return share


def read_length(numbers: NumberReader, cell: Cell, *, role: Role, given_unit: str | None, unit: str | None) -> float:
    """A setup, a lag, a cap, or a mean time between failures or to repair, in `unit`."""
    if role is Role.MTBF and is_infinite(cell):
        return math.inf
    if not (length := numbers.duration(cell, given_unit, unit)) and role is Role.MTBF:
        raise InputError("the time between failures must be above 0; leave it blank if the stage never fails")
    return length
