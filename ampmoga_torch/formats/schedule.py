"""A schedule as a CSV file or a workbook, under the user's own names."""

import csv
import io
import math
import os
import re
from datetime import datetime
from pathlib import Path
from typing import Any

from torch import Tensor

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import replacing, write_text
from ampmoga_torch.formats.cells import csv_cell
from ampmoga_torch.problem.calendar import Calendar
from ampmoga_torch.problem.schedule import Schedule

WORKBOOK_OPERATIONS = 10_000  # more rows than this would take longer to write than many searches take

Columns = dict[str, list[Any]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_COLUMN_WIDTHS = 15, 40


def write_schedule(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    """Write `schedule` to a `.csv` file, with a row per operation, or to an `.xlsx` workbook.

    The workbook has the sheets Operations and Jobs. Past `WORKBOOK_OPERATIONS` operations it has Jobs alone.
    """
    writers = {".csv": _write_csv, ".xlsx": _write_workbook}
    if (suffix := Path(path).suffix.lower()) not in writers:
        raise InputError(f"a schedule is written as .csv or .xlsx, not as {Path(path).name!r}")
    writers[suffix](schedule, Path(path))


def fits_workbook(schedule: Schedule) -> bool:
    """Whether the workbook lists the operations."""
    return schedule.instance.n_jobs * schedule.instance.n_machines <= WORKBOOK_OPERATIONS


def _operation_columns(schedule: Schedule) -> Columns:
    instance, table = schedule.instance, schedule.timetable
    names = {
        "job": [name for name in schedule.order for _ in instance.machines],
        "machine": list(instance.machines) * instance.n_jobs,
    }
    lateness, due = (values[:, None].expand_as(table.start) for values in (schedule.lateness, instance.due))
    return names | _time_columns(schedule, table.start, table.completion, lateness, due, schedule.deterioration)


def _job_columns(schedule: Schedule) -> Columns:
    start, end = schedule.timetable.start[:, 0], schedule.timetable.completion[:, -1]
    times = _time_columns(schedule, start, end, schedule.lateness, schedule.instance.due, schedule.deterioration.sum(1))
    return {"position": list(range(1, len(start) + 1)), "job": schedule.order, **times}


def _time_columns(schedule: Schedule, *by_job: Tensor) -> Columns:
    """The columns that both tables have, from five tensors [n, ...] in the order of their headings."""
    headings = ("start", "end", "lateness", "due", "deterioration")
    columns: Columns = {
        heading: values[schedule.sequence].flatten().tolist() for heading, values in zip(headings, by_job, strict=True)
    }
    if calendar := schedule.instance.calendar:
        columns |= {f"{key}_date": [_date(calendar, time) for time in columns[key]] for key in ("start", "end", "due")}
    columns["due"] = [due if math.isfinite(due) else None for due in columns["due"]]
    return columns


def _date(calendar: Calendar, time: float) -> datetime | None:
    moment = calendar.to_moment(time)
    return moment and moment.replace(tzinfo=None, microsecond=0)  # spreadsheets know no time zones


def _write_csv(schedule: Schedule, path: Path) -> None:
    columns = _operation_columns(schedule)
    for key in ("job", "machine"):
        columns[key] = list(map(csv_cell, columns[key]))
    buffer = io.StringIO()
    csv.writer(buffer).writerows([columns, *zip(*columns.values(), strict=True)])
    text = buffer.getvalue()
    write_text(path, text if text.isascii() else f"\ufeff{text}")  # Excel reads UTF-8 only after this mark


def _write_workbook(schedule: Schedule, path: Path) -> None:
    from openpyxl import Workbook

    with replacing(path) as file:
        workbook = Workbook(write_only=True)
        if fits_workbook(schedule):
            _fill_sheet(workbook.create_sheet("Operations"), _operation_columns(schedule))
        _fill_sheet(workbook.create_sheet("Jobs"), _job_columns(schedule))
        workbook.save(file)


def _fill_sheet(sheet: Any, columns: Columns) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any, font: Any = None) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], value))
        text.data_type = "s"  # or a name such as =A1 or #N/A would be stored as a formula or an error
        if font:
            text.font = font
        return text

    for number, values in enumerate(columns.values(), 1):
        sheet.column_dimensions[get_column_letter(number)].width = _column_width(values)
    sheet.freeze_panes = "C2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(columns['job']) + 1}"
    sheet.append([cell(heading, Font(bold=True)) for heading in columns])
    for row in zip(*columns.values(), strict=True):
        sheet.append([cell(value) for value in row])


def _column_width(values: list[Any]) -> int:
    narrowest, widest = _COLUMN_WIDTHS
    longest = max((len(str(value)) for value in values if isinstance(value, str | datetime)), default=0)
    return min(max(longest + 2, narrowest), widest)
