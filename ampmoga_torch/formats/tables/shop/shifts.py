"""The shop's weekly shifts."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import time

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import shortlist, warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_placeholder
from ampmoga_torch.formats.tables.cells.grid import Cell, filled, text_of
from ampmoga_torch.formats.tables.cells.hours import is_clock, read_clock, spans_in, weekdays_in
from ampmoga_torch.formats.tables.cells.labels import lacking_feature
from ampmoga_torch.formats.tables.cells.spelling import normal, says, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import FROM, TO, headed, stage_columns
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.problem.shifts import DAY, DAYS

Shift = tuple[int, time, time]  # the weekday from Monday as 0, the start and the end

_DAYS, _NO, _ALL = word_set(vocabulary.DAYS), word_set(vocabulary.NO, "0"), word_set(vocabulary.ALL)


def read_shifts(data: JobData, table: Table) -> list[Shift]:
    """The shifts of a table with a row for each shift or day, and its days in one column or in a column each."""
    body, columns = table.body, range(table.body.width)
    weekdays = {
        c: days for c in columns if not says(table.headings[c], _DAYS) and (days := weekdays_in(table.headings[c]))
    }
    lacking = [column for column in columns if lacking_feature(table.headings[column])]
    day_column = _day_column(table, [c for c in columns if c not in (*weekdays, *stage_columns(table))])
    others = [column for column in columns if column not in (*weekdays, *lacking, day_column)]
    by_stage: dict[str, set[Shift]] = defaultdict(set)
    days = list(range(7))
    for row, cells in enumerate(body.cells):
        hours = list(_hours(table, row, others))
        if day_column is not None and (cells[day_column] is not None or not row):  # a blank repeats the days above
            days = body.parse(row, day_column, _days)
        stage = next((text_of(cells[c]) for c in stage_columns(table) if cells[c] and not says(cells[c], _ALL)), "")
        own = by_stage[stage]
        own.update((day, *span) for day in days for span in hours if not weekdays)
        for column, marked in weekdays.items():
            if not _is_off(cells[column]):
                spans = list(_hours(table, row, [column])) or hours
                if not spans:
                    raise body.fault(row, column, f"{text_of(cells[column])!r:.60} is not like 06:00-14:00")
                own.update((day, *span) for day in marked for span in spans)
    shifts = _common_shifts(data, table, by_stage)
    for column in lacking:
        feature = lacking_feature(table.headings[column])
        advice = " Give the hours before and after a break a row each." * ("break" in str(feature))
        data.notes.append(warning(f"Not modelled, and so not in the plan: {table.label(column)}, {feature}.{advice}"))
    if day_column is None and not weekdays:
        data.notes.append(
            warning(
                f"The shifts in {table.place} name no days, so they hold on all seven. For fewer, add a column 'Days'."
            )
        )
    return shifts


def describe_shifts(shifts: list[Shift]) -> str:
    days = defaultdict(list)
    for day, start, end in sorted(set(shifts)):
        days[f"{start:%H:%M}-{end:%H:%M}"].append(day)
    return shortlist((f"{_named(own)} {hours}" for hours, own in days.items()), 8)


def _named(days: list[int]) -> str:
    names = [DAYS[day].title() for day in days]
    return f"{names[0]}-{names[-1]}" if len(days) > 2 and days[-1] - days[0] == len(days) - 1 else "/".join(names)


def _day_column(table: Table, columns: list[int]) -> int | None:
    for column in columns:
        cells = filled(table.body.column(column))
        if cells and (
            all(map(weekdays_in, cells)) or (column in headed(table, _DAYS) and column not in headed(table, FROM | TO))
        ):
            return column
    return None


def _days(cell: Cell) -> list[int]:
    if not (days := weekdays_in(cell)):
        raise InputError(f"{text_of(cell)!r:.60} names no days; write them like Mon-Fri, or Sat, Sun, or daily")
    return days


def _is_off(cell: Cell) -> bool:
    return is_placeholder(cell) or normal(cell) in _NO


def _hours(table: Table, row: int, columns: list[int]) -> Iterator[tuple[time, time]]:
    """The starts and ends in a row: under such headings, in cells like `06:00-14:00`, or else in two times of day."""
    body, cells = table.body, table.body.cells[row]
    starts, ends = (
        [c for c in headed(table, words - other) if c in columns] for words, other in ((FROM, TO), (TO, FROM))
    )
    spanned = [column for column in columns if spans_in(cells[column])]
    if not (starts and ends) and len(clocks := [column for column in columns if is_clock(cells[column])]) == 2:
        starts, ends = clocks[:1], clocks[1:]
    for pair in zip(starts, ends, strict=False):
        if not all(
            is_placeholder(cells[column]) or (isinstance(cells[column], str) and normal(cells[column]) in _NO - {"0"})
            for column in pair
        ):
            start, end = (body.parse(row, column, read_clock) for column in pair)
            yield _time(start), _time(end)
    for column in [] if starts and ends else spanned:
        yield from body.parse(
            row, column, lambda cell: [(_time(read_clock(a)), _time(read_clock(b))) for a, b in spans_in(cell)]
        )
    for column in [] if spanned or (starts and ends) else columns:
        if any(map(spans_in, body.column(column))) and not _is_off(cells[column]) and len(columns) > 1:
            raise body.fault(row, column, f"{text_of(cells[column])!r:.60} is not like 06:00-14:00")


def _time(seconds: int) -> time:
    seconds %= DAY
    return time(seconds // 3600, seconds // 60 % 60, seconds % 60)


def _common_shifts(data: JobData, table: Table, by_stage: dict[str, set[Shift]]) -> list[Shift]:
    common = by_stage.pop("", set())
    own = list(by_stage.values())
    way_out = f"To plan without shifts, {advise('ignore_sheets=[NAME]')}" if table.body.sheet else "Or delete the table"
    if own and (len(own) < data.shop.machine_count or any(shifts != own[0] for shifts in own)):
        raise InputError(
            f"{table.source.area}: shifts of single stages are not modelled. Give the whole shop's hours, and list "
            f"a stage's other idle hours as maintenance. {way_out}"
        )
    if not (shifts := sorted(common.union(*own))):
        raise InputError(f"{table.source.area}: the shifts have no working time. Give a start and an end. {way_out}")
    return shifts
