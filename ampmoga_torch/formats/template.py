"""An example workbook for users to fill with their own orders."""

from datetime import datetime, time
from typing import Any

from ampmoga_torch.formats.atomic import replacing
from ampmoga_torch.formats.files import PathLike
from ampmoga_torch.formats.template_full import full_shop

_START = datetime(2025, 3, 3, 6)
_MACHINES = ("Roughing", "Finishing", "Coiling")
_ORDERS = (  # name, customer, minutes on each machine, due (hour, minute), release, weight
    ("Slab 101", "Shipyard", (14, 22, 8), (7, 10), None, 2),
    ("Slab 102", "Pipe works", (25, 12, 11), (8, 0), None, 1),
    ("Slab 103", "Car plant", (9, 27, 6), (9, 0), None, 1),
    ("Slab 104", "Shipyard", (21, 10, 14), (7, 30), None, 3),
    ("Slab 105", "Stockist", (12, 24, 9), None, None, 1),
    ("Slab 106", "Car plant", (28, 15, 7), (8, 15), (6, 30), 2),
    ("Slab 107", "Pipe works", (7, 19, 13), (9, 45), None, 1),
    ("Slab 108", "Stockist", (18, 8, 16), (8, 40), (7, 0), 1),
)
_RATES = (0.02, 0.015, 0)
_HELP = (
    "All data in this workbook are made up. Put your own in their place, save, and run: ampmoga FILE.xlsx",
    "Orders: a row for each job. Each machine has a column of processing times, in the order that jobs pass them.",
    "Rename, add or delete machines as you like, and do the same on the sheet Rates. A dash or 0 skips a machine.",
    "Due date: a date and time, or a number of time units after the plan start. Leave it blank if there is none.",
    "Release: the earliest start; blank means the plan start. Weight: what being late by one time unit costs.",
    "Rates: an operation takes its time plus its rate times the time from the plan start to its own start.",
    "Settings: when the plan starts, and whether times count seconds, minutes, hours, days or weeks.",
    "Only the job names and the times are required. Text, such as the customer, goes into the exports.",
    "For quantities, parallel machines, changeovers, shifts and more, start from: ampmoga-template --full",
)


def write_template(path: PathLike, *, full: bool = False) -> None:
    """Write made-up data that `read` understands as they are: a rolling mill, or a `full` shop with every table."""
    from openpyxl import Workbook

    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, rows in (full_shop() if full else _rolling_mill()).items():
        _fill(workbook.create_sheet(title), rows)
    with replacing(path) as file:
        workbook.save(file)


def _rolling_mill() -> dict[str, list[Any]]:
    orders = [
        (name, customer, *times, _moment(due), _moment(release), weight)
        for name, customer, times, due, release, weight in _ORDERS
    ]
    return {
        "Orders": [("Job", "Customer", *_MACHINES, "Due date", "Release", "Weight"), *orders],
        "Rates": [("Machine", "Deterioration rate"), *zip(_MACHINES, _RATES, strict=True)],
        "Settings": [("Setting", "Value"), ("Plan start", _START), ("Time unit", "minutes")],
        "Help": [("How to use this workbook",), *zip(_HELP)],
    }


def _moment(clock: tuple[int, int] | None) -> datetime | None:
    return None if clock is None else _START.replace(hour=clock[0], minute=clock[1])


def _fill(sheet: Any, rows: list[Any]) -> None:
    from openpyxl.styles import Font

    for row in rows:
        sheet.append(row)
    sheet.freeze_panes = "A2"
    for heading, *cells in sheet.columns:
        heading.font = Font(bold=True)
        sheet.column_dimensions[heading.column_letter].width = 3 + max(len(str(c.value)) for c in (heading, *cells))
        for cell in cells:
            if isinstance(cell.value, datetime):
                cell.number_format = "yyyy-mm-dd hh:mm"
            elif isinstance(cell.value, time):
                cell.number_format = "hh:mm"
