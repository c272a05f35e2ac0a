"""Numbers and durations as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import timedelta
from functools import lru_cache
from typing import NamedTuple

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.grid import Cell, Label, Percentage, UnsavedFormula, text_of
from ampmoga_torch.formats.tables.cells.units import HOURS_AND_MINUTES, MINUTES_AND_SECONDS, unit_named
from ampmoga_torch.problem.calendar import UNIT_SECONDS

_LONGEST_NUMBER = 400
_AMOUNT = re.compile(r"'?([+-]?)([\d.,' ]*\d[.,]?)([eE][+-]?\d+)? ?(%|[^\W\d]+\.?)?", re.ASCII)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_DIGITS = {  # with each decimal mark
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,(\d+))?"),
}
_SAME_MEANING = str.maketrans("\u2212\u2019", "-'")
_DASHES = {"-", "--", "---", "\u2013", "\u2014", "\u2212"}
_INFINITE = {"inf", "+inf", "infinity", "\u221e"}
_PLACEHOLDERS = _DASHES | _INFINITE | {"n/a", "n.a.", "na", "nan", "none", "null", "\\n"}


class _Written(NamedTuple):
    values: dict[str, float]  # by the decimal marks under which the text is a number
    suffix: str  # a percent sign, a time unit or nothing


def is_amount(cell: Cell) -> bool:
    """Whether the cell holds a number or a duration."""
    if isinstance(cell, str):
        if cell[:1].isalpha():
            return False
        return isinstance(cell, UnsavedFormula) or (not isinstance(cell, Label) and _parse(cell) is not None)
    return isinstance(cell, float | timedelta)


def is_placeholder(cell: Cell) -> bool:
    """Whether the cell is blank, or says that it has no value."""
    return cell is None or (isinstance(cell, str) and cell.lower() in _PLACEHOLDERS)


def is_percentage(cell: Cell) -> bool:
    return isinstance(cell, Percentage) or (isinstance(cell, str) and cell.endswith("%") and is_amount(cell))


def is_dash(cell: Cell) -> bool:
    return cell in _DASHES


def is_infinite(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _INFINITE


def rough_value(cell: Cell) -> float:
    """The cell's likeliest number, or NaN. Good enough to tell what a row or column is."""
    if isinstance(cell, str) and not cell[:1].isalpha() and (written := _parse(cell)):
        return next(iter(written.values.values())) * UNIT_SECONDS.get(written.suffix, 1)
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    return cell if isinstance(cell, float) else math.nan


def unit_of(cell: Cell) -> str | None:
    """The time unit written in a cell such as `12 min`."""
    written = _parse(cell) if isinstance(cell, str) and ":" not in cell else None
    return written.suffix if written and written.suffix in UNIT_SECONDS else None


@lru_cache(maxsize=2**16)
def _parse(text: str) -> _Written | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_SAME_MEANING)
        text = "".join(str(unicodedata.decimal(c, c)) for c in text)
    text = text.removeprefix('="').removesuffix('"')
    if clock := _CLOCK.fullmatch(text):
        seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3] or 0)
        return _Written(dict.fromkeys(_DIGITS, seconds), "seconds")
    if not (amount := _AMOUNT.fullmatch(text)):
        return None
    sign, digits, exponent, suffix = amount.groups("")
    if suffix not in ("", "%") and not (suffix := "" if suffix in "DHS" else unit_named(suffix) or ""):
        return None
    values = {
        mark: float(f"{sign}0{re.sub(r'[^0-9]', '', parts[1])}.{parts[2] or 0}{exponent}")
        for mark, pattern in _DIGITS.items()
        if (parts := pattern.fullmatch(digits))
    }
    return _Written(values, suffix) if values else None


def _clock_seconds(cell: Cell, seconds: float, column_unit: str | None) -> float:
    """The length of a cell such as `1:30`, which is `seconds` if that means an hour and a half."""
    if column_unit == MINUTES_AND_SECONDS and isinstance(cell, timedelta) and seconds >= 3600 and not seconds % 60:
        raise InputError(f"the cell holds {cell} as hours, minutes and seconds; type 1:30 as 0:01:30, or as text")
    if not (isinstance(cell, str) and cell.count(":") == 1):
        return seconds
    if column_unit in ("minutes", "seconds") and seconds:
        raise InputError(f"{cell!r} may count hours or minutes; write (h:mm) or (min:sec) in the heading")
    return seconds / 60 if column_unit == MINUTES_AND_SECONDS else seconds


class NumberReader:
    """Reads the numbers of one table. Whether `1,250` is large or small is told by the table's other `cells`."""

    def __init__(self, cells: Iterable[Cell], separator: str, decimal: str | None = None) -> None:
        parsed = (_parse(cell) for cell in set(cells) if isinstance(cell, str))
        evident = {mark for written in parsed if written and len(written.values) == 1 for mark in written.values}
        self._is_set = decimal is not None
        self._decimal = decimal or (evident.pop() if len(evident) == 1 else None)
        self._points_are_decimal = separator in (",", " ")

    def amount(self, cell: Cell) -> float:
        """A plain number that is not negative."""
        number, suffix = self._read(cell)
        if suffix:
            raise InputError(f"{text_of(cell)!r} should be a plain number")
        return number

    def fraction(self, cell: Cell, *, in_percent: bool = False) -> float:
        """A number that may be given in percent, by its own sign or by its column's heading."""
        number, suffix = self._read(cell)
        if suffix not in ("", "%"):
            raise InputError(f"{text_of(cell)!r} should be a number or a percentage")
        return number / 100 if suffix or (in_percent and not isinstance(cell, Percentage)) else number

    def duration(self, cell: Cell, column_unit: str | None, unit: str | None, *, signed: bool = False) -> float:
        """A length of time in `unit`. A plain number counts in `column_unit`, if there is one."""
        number, suffix = self._read(cell, signed=signed)
        if suffix == "%":
            raise InputError(f"{text_of(cell)!r} is not a time")
        is_clock = isinstance(cell, timedelta) or ":" in str(cell)
        number = _clock_seconds(cell, number, column_unit) if is_clock else number
        if not (given := suffix or column_unit) or given == unit or not number:
            return number
        if given not in UNIT_SECONDS:
            is_format = given in (MINUTES_AND_SECONDS, HOURS_AND_MINUTES)
            cause = f"{text_of(cell)} is not written as {given}" if is_format else f"{given!r:.40} cannot be converted"
            raise InputError(
                f"{cause}; give the column in one of {', '.join(UNIT_SECONDS)}, and name that in its heading"
            )
        if unit is None:
            likely = "minutes" if is_clock else given
            raise InputError(
                f"{text_of(cell)!r} needs the unit of the times. If they count {likely}, {advise(f'unit={likely}')}"
            )
        return number * UNIT_SECONDS[given] / UNIT_SECONDS[unit]

    def _read(self, cell: Cell, *, signed: bool = False) -> tuple[float, str]:
        if cell is None:
            raise InputError("the cell is blank; write 0 if that is meant")
        if isinstance(cell, UnsavedFormula):
            raise InputError("the formula has no saved value; open the workbook in a spreadsheet program and save it")
        if isinstance(cell, str) and (written := _parse(cell)):
            number, suffix = self._decide(cell, written.values), written.suffix
        else:
            number, suffix = rough_value(cell), "seconds" if isinstance(cell, timedelta) else ""
        if not math.isfinite(number):
            raise InputError(f"{text_of(cell)!r:.60} is not a number")
        if number < 0 and not signed:
            raise InputError(f"{text_of(cell)} is negative")
        return number, suffix

    def _decide(self, text: str, values: dict[str, float]) -> float:
        if self._decimal in values:
            return values[self._decimal]
        if self._is_set:
            raise InputError(f"{text!r} is not a number with a decimal {self._decimal}")
        if len(set(values.values())) == 1 or (self._points_are_decimal and "," not in text):
            return next(iter(values.values()))
        raise InputError(
            f"{text!r} may mean {min(values.values()):g} or {max(values.values()):g}; "
            f"for the decimal mark, {advise('decimal=point')} or comma"
        )
