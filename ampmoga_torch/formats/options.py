"""The settings that override what a reader would guess."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date, time
from typing import Any

from ampmoga_torch.errors import InputError, check_choice, check_number, check_whole
from ampmoga_torch.problem.calendar import UNIT_SECONDS

SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}  # the first wins a tie
_CHOICES: dict[str, Iterable[object]] = {
    "use_weights": (True, False),
    "layout": ("rows", "columns", "long"),
    "zero": ("skip", "time"),
    "blank": ("skip",),
    "times_per": ("piece", "order"),
    "unit": UNIT_SECONDS,
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "separator": SEPARATORS,
}
_NOT_ONLY_FOR_TABLES = {
    "instance",
    "use_weights",
    "layout",
    "zero",
    "rate",
    "deteriorates_from",
    "start",
    "unit",
    "time_zone",
    "date_order",
    "encoding",
}
_LISTS = ("time_columns", "setup_column", "ignore_columns", "ignore_rows", "ignore_sheets")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file. `None` leaves a matter to the reader.

    A column is given by its heading, its letter or its number from 1. With `layout="columns"`, rows and columns
    change places in these settings too.

    Attributes:
        instance: The name, or number from 1, of one instance in a benchmark file of several.
        use_weights: Whether the file's weights count. By default they do, except in Minella's layout.
        sheet: The name, or number from 1, of the sheet with the processing times.
        second_file: Another file (in Python also a DataFrame) or a list of them, with orders, routings or other tables.
        layout: `rows` (a row per job), `columns` (a column per job) or `long` (a row per job and machine).
        header_row: The number of the row of headings; 0 if there is none.
        job_column: The jobs' names.
        machine_column: The machines' names, in the long layout.
        time_columns: The processing times, in the order that jobs pass the machines.
        due_column: The due dates.
        release_column: The earliest starts.
        weight_column: The costs of a unit of lateness.
        rate_column: The deterioration rates.
        setup_column: The fixed setups; in a table with a row per job, one column or one for each machine.
        quantity_column: The numbers of pieces.
        product_column: The orders' products, whose times stand in another table.
        family_column: The families that a table of changeovers speaks of.
        ignore_sheets: Sheets to leave out.
        ignore_columns: Columns to leave out.
        ignore_rows: Rows to leave out, by number or by the job's name.
        zero: What a time of 0 is: a `skip`, as by default in tables, or a `time`, as in the other formats.
        blank: `skip` makes a blank time a skip; by default it is a fault.
        times_per: `piece` multiplies the times by the quantities, and `order` does not.
        rate: One deterioration rate for every operation, in place of the file's.
        deteriorates_from: As for `Instance`, in place of the file's. `release` may lie before time 0.
        start: The date and time of the plan's time zero, such as `2025-03-03T06:00`.
        unit: What the times count: `seconds`, `minutes`, `hours`, `days` or `weeks`.
        due_time: The time of day of a due date that has none, such as `17:00`; by default 00:00.
        time_zone: The shop's, such as `Europe/Berlin`, for dates that have an offset.
        date_order: `dmy` or `mdy`, for dates such as 03/04/2025.
        decimal: `point` or `comma`, for numbers such as 1,250.
        separator: `comma`, `semicolon`, `tab`, `pipe` or `space`.
        encoding: The text encoding, such as `cp1250`.
    """

    instance: str | int | None = None
    use_weights: bool | None = None
    sheet: str | int | None = None
    second_file: Any = None
    layout: str | None = None
    header_row: int | None = None
    job_column: str | int | None = None
    machine_column: str | int | None = None
    time_columns: Sequence[str | int] | None = None
    due_column: str | int | None = None
    release_column: str | int | None = None
    weight_column: str | int | None = None
    rate_column: str | int | None = None
    setup_column: Sequence[str | int] | str | int | None = None
    quantity_column: str | int | None = None
    product_column: str | int | None = None
    family_column: str | int | None = None
    ignore_sheets: Sequence[str | int] | None = None
    ignore_columns: Sequence[str | int] | None = None
    ignore_rows: Sequence[str | int] | None = None
    zero: str | None = None
    blank: str | None = None
    times_per: str | None = None
    rate: float | None = None
    deteriorates_from: Any = None
    start: str | date | None = None
    unit: str | None = None
    due_time: str | time | None = None
    time_zone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            if name in _CHOICES:
                check_choice(name, value, list(_CHOICES[name]))
            elif name in _LISTS:
                several = isinstance(value, Iterable) and not isinstance(value, str)
                object.__setattr__(self, name, tuple(value) if several else (value,))
        if self.header_row is not None:
            check_whole("header_row", self.header_row, 0)
        if self.rate is not None:
            check_number("rate", self.rate, 0)

    @classmethod
    def of(cls, options: dict[str, Any]) -> "ReadOptions":
        """The options in a dictionary, whose keys may be mistyped."""
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise InputError(f"there is no reading option {name!r}; the options are {', '.join(known)}")
        return cls(**options)

    def given(self) -> dict[str, Any]:
        """The options that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def further_files(self) -> list[Any]:
        """`second_file` as a list."""
        given = self.second_file
        return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]

    def for_tables(self) -> list[str]:
        """The names of the options that are set, and mean something for a table alone."""
        return sorted(self.given().keys() - _NOT_ONLY_FOR_TABLES)


def advise(*settings: str) -> str:
    """Words that recommend settings such as `sheet=NAME` to users of the command and of the library alike."""
    return f"set {' '.join(f'instance.{setting}' for setting in settings)} (in Python without 'instance.')"
