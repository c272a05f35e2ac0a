"""A table of shifts or breaks: a row for each, with its days in one column, in a column each, or as a date."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_placeholder
from ampmoga_torch.formats.tables.cells.dates import evident_order, is_date, read_date
from ampmoga_torch.formats.tables.cells.grid import Cell, filled, text_of
from ampmoga_torch.formats.tables.cells.hours import answer_in, has_date, is_clock, read_clock, spans_in, weekdays_in
from ampmoga_torch.formats.tables.cells.spelling import normal, says, says_only, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import (
    BREAKS,
    EXTRA_HOURS,
    FROM,
    OF_HOURS,
    TO,
    end_columns,
    headed,
    kinds_named,
    stage_columns,
)
from ampmoga_torch.formats.tables.shop.hours.week import Day, Period, Span, describe_periods
from ampmoga_torch.formats.tables.shop.job_data import JobData, Place
from ampmoga_torch.problem.shifts import DAY

Hours = list[tuple[int, ...]]  # columns: a start and an end, or one with cells like 06:00-14:00

_DAYS, _ALL = word_set(vocabulary.DAYS, vocabulary.DATE), word_set(vocabulary.ALL)
_OF_A_BREAK = word_set(vocabulary.TIME, "morning afternoon evening night coffee tea meal first second name 1 2 3")
_OF_SHIFTS = OF_HOURS | EXTRA_HOURS


def read_shifts(data: JobData, table: Table, places: list[Place]) -> list[Period]:
    """The periods of a table whose title names `places`."""
    body, headings = table.body, table.headings
    marks = {
        c: named for c, heading in enumerate(headings) if not says(heading, _DAYS) and (named := weekdays_in(heading))
    }
    title = next(filter(None, table.titles), "")
    has_only_breaks = any(says_only(text, BREAKS, _OF_A_BREAK) for text in (title, headings[0]))
    hours, pauses = _hour_columns(table, [c for c in range(body.width) if c not in marks], has_only_breaks)
    day_column = _day_column(table, [c for c in range(body.width) if c not in (*marks, *stage_columns(table))], hours)
    order = data.options.date_order or evident_order(cell for cells in body.cells for cell in cells)
    read_days, read_spans = partial(_days, order=order), partial(_spans, table, order=order)
    by_stage: dict[str, list[Period]] = defaultdict(list)
    days: Sequence[Day] = range(7)
    for row, cells in enumerate(body.cells):
        if day_column is not None and (cells[day_column] is not None or not row):  # a blank repeats the days above
            days = body.parse(row, day_column, read_days)
        spans = read_spans(row, hours)
        found = [] if marks else [(day, span) for day in days for span in spans]
        for column in (column for column in marks if not _is_off(cells[column])):
            if not (own := spans if spans and not spans_in(cells[column]) else read_spans(row, [(column,)])):
                raise body.fault(row, column, f"{text_of(cells[column])!r:.60} is not like 06:00-14:00")
            found += [(day, span) for day in marks[column] for span in own]
        is_break = has_only_breaks or any(says_only(cell, BREAKS, _OF_A_BREAK) for cell in cells)
        stage = next((text_of(cells[c]) for c in stage_columns(table) if cells[c] and not says(cells[c], _ALL)), "")
        source, breaks = body.locate(body.name_row(row)), tuple(read_spans(row, pauses))
        by_stage[stage] += [Period(day, span, source, is_break, breaks) for day, span in found]
    periods = _common_periods(data, table, by_stage, places)
    names = [0] if kinds_named(headings[0]) and not any(map(is_date, body.column(0))) else []
    data.ledger.use(
        table, [*marks, day_column, *stage_columns(table), *names, *(c for own in hours + pauses for c in own)]
    )
    for what, is_break in (("shifts", False), ("breaks", True)):
        if own_periods := [period for period in periods if period.is_break is is_break]:
            data.ledger.say(table, f"{what} {describe_periods(own_periods)}")
    if day_column is None and not marks and not has_only_breaks:
        advice = "For fewer, add a column 'Days'"
        data.notes.warn(f"The shifts in {table.place} name no days, so they hold on all seven. {advice}.")
    return periods


def _hour_columns(table: Table, columns: list[int], has_only_breaks: bool) -> tuple[Hours, Hours]:
    """The columns of a row's own hours, and those of the breaks within them."""
    of_breaks = [] if has_only_breaks else headed(table, BREAKS, _OF_SHIFTS | _OF_A_BREAK | FROM | TO)
    spanned = [column for column in columns if any(map(spans_in, table.body.column(column)))]
    ends = end_columns(table, BREAKS | _OF_A_BREAK | EXTRA_HOURS)
    pauses: Hours = list(zip(*([c for c in side if c in of_breaks] for side in ends), strict=False))
    pauses += [(column,) for column in spanned if column in of_breaks]
    hours: Hours = list(zip(*([c for c in side if c not in of_breaks] for side in ends), strict=False))
    spanned = [column for column in spanned if has_only_breaks or not says(table.headings[column], BREAKS)]
    named = [column for column in spanned if column in headed(table, _OF_SHIFTS, _OF_SHIFTS)]
    clocks = [c for c in columns if c not in of_breaks and any(map(is_clock, table.body.column(c)))]
    return hours or [(column,) for column in named or spanned] or [tuple(clocks)] * (len(clocks) == 2), pauses


def _day_column(table: Table, columns: list[int], hours: Hours) -> int | None:
    """The column of weekdays or dates. A start that has a date serves too."""
    open_columns = [c for c in columns if filled(table.body.column(c)) and not any(c in own for own in hours)]
    named = [c for c in open_columns if c in headed(table, _DAYS, _OF_SHIFTS)]
    dated = [c for c in (*named, *(own[0] for own in hours)) if any(map(has_date, table.body.column(c)))]
    dated += [c for c in open_columns if not table.has_headings and any(map(has_date, table.body.column(c)))]
    weekly = [column for column in open_columns if all(map(weekdays_in, filled(table.body.column(column))))]
    return next(iter(dated or weekly or named), None)


def _days(cell: Cell, order: str | None) -> Sequence[Day]:
    if has_date(cell):
        return [read_date(cell, order).date()]
    if not (days := weekdays_in(cell)):
        raise InputError(
            f"{text_of(cell)!r:.60} names no days; write them like Mon-Fri, or Sat, Sun, or daily, or as a date"
        )
    return days


def _is_off(cell: Cell) -> bool:
    return is_placeholder(cell) or answer_in(cell) is False


def _spans(table: Table, row: int, hours: Hours, order: str | None) -> list[Span]:
    body, cells = table.body, table.body.cells[row]
    ends: list[Sequence[int]] = []
    for columns in hours:
        if len(columns) == 2 and not all(_is_off(cells[c]) and normal(cells[c]) != "0" for c in columns):
            ends.append([body.parse(row, column, partial(_time_of_day, order=order)) for column in columns])
            if all(has_date(cells[column]) for column in columns):
                first, last = (read_date(cells[column], order).replace(tzinfo=None) for column in columns)
                if not 0 < (last - first).total_seconds() <= DAY:
                    raise body.fault(row, columns[1], "a shift ends within a day of its start; give each day a row")
        elif len(columns) == 1 and not _is_off(cells[columns[0]]):
            ends += body.parse(row, columns[0], _spans_in)
    return [(start % DAY, end % DAY + DAY * (end % DAY <= start % DAY)) for start, end in ends]


def _time_of_day(cell: Cell, order: str | None) -> int:
    return read_clock(f"{read_date(cell, order):%H:%M:%S}" if has_date(cell) else cell)


def _spans_in(cell: Cell) -> list[list[int]]:
    if not (spans := spans_in(cell)):
        raise InputError(f"{text_of(cell)!r:.60} is not like 06:00-14:00")
    return [[read_clock(end) for end in span] for span in spans]


def _common_periods(
    data: JobData, table: Table, by_stage: dict[str, list[Period]], places: list[Place]
) -> list[Period]:
    common = by_stage.pop("", [])
    own = [{period._replace(source="") for period in periods} for periods in by_stage.values()]
    differ = own and (len(own) < data.shop.stage_count or any(periods != own[0] for periods in own))
    way_out = f"To plan without shifts, {advise('ignore_sheets=[NAME]')}" if table.body.sheet else "Or delete the table"
    if differ or (places and set(places) != set(map(Place, range(data.shop.stage_count)))):
        raise InputError(
            f"{table.source.area}: shifts of single stages are not modelled. Give the whole shop's hours, and list "
            f"a stage's other idle hours as maintenance. {way_out}"
        )
    if not (periods := common + next(iter(by_stage.values()), [])) and table.body.height:
        raise InputError(f"{table.source.area}: the shifts have no working time. Give a start and an end. {way_out}")
    return periods
