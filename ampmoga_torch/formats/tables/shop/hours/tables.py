"""The calendar and the downtime, from the tables of shifts, breaks, holidays and maintenance."""

from dataclasses import replace
from datetime import date
from typing import Any

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, shortlist
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_placeholder
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.hours import answer_in, is_clock, spans_in
from ampmoga_torch.formats.tables.cells.spelling import says_only, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import (
    BREAKS,
    EXTRA_HOURS,
    OF_HOURS,
    WORKING,
    Kind,
    ShopTable,
    headed,
    kinds_named,
)
from ampmoga_torch.formats.tables.shop.hours.closures import needs_calendar, read_closures
from ampmoga_torch.formats.tables.shop.hours.shifts import read_shifts
from ampmoga_torch.formats.tables.shop.hours.week import Period, working_periods
from ampmoga_torch.formats.tables.shop.job_data import JobData, Place
from ampmoga_torch.formats.tables.shop.titles import read_title

_ACTIVE = word_set(vocabulary.ACTIVE)
_OF_A_TITLE = OF_HOURS | BREAKS | EXTRA_HOURS | word_set("public bank company weekly week preventive scheduled windows")


def read_working_hours(data: JobData, tables: list[ShopTable]) -> dict[str, Any]:
    """The arguments `calendar` and `downtime` of `Instance`."""
    calendar = data.clock.calendar
    periods: list[Period] = []
    holidays: list[date] = []
    working_days: list[date] = []
    downtime: list[list[tuple[float, ...]]] = [[] for _ in range(data.shop.stage_count)]
    for kind, whole in tables:
        if calendar is None and (kind is Kind.SHIFTS or needs_calendar(whole)):
            data.ledger.reject(whole, f"The plan has no start, so it ignores the {kind}; {data.clock.advise_start()}")
            continue
        places, table = _places_in_title(data, whole), _active_rows(data, whole, kind)
        if kind is Kind.SHIFTS:
            periods += read_shifts(data, table, places)
            continue
        table, with_hours, without_hours = _split_working_days(data, table, kind)
        periods += read_shifts(data, with_hours, places) if with_hours.body.height else []
        working_days += [day for each in read_closures(data, without_hours, kind, []) for day in each.days(calendar)]
        closures = list(read_closures(data, table, kind, places))
        for closure in closures:
            holidays += (days := closure.days(calendar) if kind is Kind.HOLIDAYS else [])
            span = closure[:2] if closure.machine is None else (*closure[:2], closure.machine)
            for stage in [] if days else range(len(downtime)) if closure.stage is None else [closure.stage]:
                downtime[stage].append(span)
        data.ledger.say(table, f"{count(len(closures), 'period')} of {kind}")
    shifts = working_periods(periods, holidays, data.notes)
    weekdays = {day for day, *_ in shifts}
    if idle := [str(day) for day in working_days if shifts and day.weekday() not in weekdays and day not in weekdays]:
        data.notes.warn(f"These working days have no shift, and are not worked: {shortlist(idle, 8)}. Add their hours.")
    return {"calendar": calendar and replace(calendar, shifts=shifts or None, holidays=holidays), "downtime": downtime}


def _places_in_title(data: JobData, table: Table) -> list[Place]:
    """The stages or machines that the nearest title names. Its other words are understood, or get a warning."""
    lone_heading = table.headings if table.body.width == 1 else []  # over a bare list, it is the title
    for text in [*lone_heading, *table.titles]:
        places, unknown = read_title(data, text, _OF_A_TITLE)
        if kinds_named(text) and unknown:
            data.notes.warn(
                f"Of the title {text!r:.80}, {shortlist(unknown)} is not understood: its table holds throughout."
            )
        if places and (kinds_named(text) or not unknown):
            return places
    return []


def _active_rows(data: JobData, table: Table, kind: Kind) -> Table:
    """The table without the rows that a column such as `Active` switches off."""
    columns = headed(table, _ACTIVE | WORKING if kind is Kind.SHIFTS else _ACTIVE, OF_HOURS | {"is"})[:1]
    if not columns or any(map(spans_in, table.body.column(columns[0]))):
        return table
    data.ledger.use(table, columns)
    off = {row for row, answer in enumerate(table.body.parse_column(columns[0], _answer)) if answer is False}
    if off:
        data.ledger.say(table, f"{count(len(off), 'row')} switched off by {table.label(columns[0])}")
    return table.without(off)


def _split_working_days(data: JobData, table: Table, kind: Kind) -> tuple[Table, Table, Table]:
    """A list of holidays may mark days as worked: the closures, the working days with hours, and those without."""
    body, rows = table.body, set(range(table.body.height))
    columns = headed(table, WORKING, OF_HOURS | {"is"})[:1] if kind is Kind.HOLIDAYS else []
    columns = [column for column in columns if not any(map(spans_in, body.column(column)))]
    data.ledger.use(table, columns)
    worked = {row for row in rows if any(body.parse(row, column, _answer) for column in columns)}
    if kind is Kind.HOLIDAYS:
        worked |= {
            row for row in rows if any(says_only(cell, WORKING | EXTRA_HOURS, OF_HOURS) for cell in body.cells[row])
        }
    timed = {row for row in worked if any(is_clock(cell) or spans_in(cell) for cell in body.cells[row])}
    return table.without(worked), table.without(rows - timed), table.without(rows - (worked - timed))


def _answer(cell: Cell) -> bool | None:
    if answer_in(cell) is None and not is_placeholder(cell):
        raise InputError(f"{text_of(cell)!r:.60} should be yes or no")
    return answer_in(cell)
