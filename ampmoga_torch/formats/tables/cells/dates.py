"""Calendar dates as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.grid import Cell, as_cell, text_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.cells.vocabulary import MONTHS
from ampmoga_torch.problem.calendar import Calendar

_LONGEST_DATE = 60
_ORDERS = ("dmy", "mdy")
_CLOCK = re.compile(r"[T ,]+(\d\d?)(?::(\d\d)(?::(\d\d))?\s*([ap]m)?|\s*([ap]m))$", re.IGNORECASE)
_DOTTED = re.compile(r"(?:[^\W\d]+\W+)?\d\d?\. ?\d\d?\. ?\d")
_TWO_NUMBERS = re.compile(r"\d\D+\d")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_NOT_OF_THE_DATE = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]* |\b(st|nd|rd|th|of|de)\b|[年月日]")
_MONTH_STARTS = {start: number for number, starts in enumerate(MONTHS, 1) for start in starts.split()}


def is_date(cell: Cell) -> bool:
    return bool(_readings(cell))


def is_dotted(cell: Cell) -> bool:
    """Whether the cell is like 01.03.2027, which has the day first wherever it is written so."""
    return isinstance(cell, str) and bool(_DOTTED.match(cell))


def spells_a_time(cell: Cell) -> bool:
    """Whether the text of a date has a time of day, be it midnight."""
    return isinstance(cell, str) and (":" in cell or bool(_CLOCK.search(cell)))


def evident_order(cells: Iterable[Cell]) -> str | None:
    """The order of day and month, if some dates such as 25/03/2025 allow only one, and none the other."""
    orders = {order for readings in map(_readings, cells) if len(readings) == 1 for order in readings}
    return orders.pop() if len(orders) == 1 else None


def read_date(cell: Cell, order: str | None) -> datetime:
    """The moment in a cell; the start of the day if it has no time."""
    readings = _readings(cell)
    if order in readings:
        return readings[order]
    if order is None and "dmy" in readings and is_dotted(cell):
        return readings["dmy"]
    if not readings or order:
        raise InputError(f"{text_of(cell)!r:.60} is not a date{f' in the order {order}' if readings else ''}")
    if len(set(readings.values())) > 1:
        either = " or ".join(f"{moment.day} {moment:%B}" for moment in readings.values())
        raise InputError(f"{text_of(cell)!r} may mean {either}; {advise('date_order=dmy')} or mdy")
    return next(iter(readings.values()))


def zone_named(name: object) -> ZoneInfo:
    try:
        return ZoneInfo(text_of(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"there is no time zone {text_of(name)!r:.60}; write it like Europe/Berlin") from None


def calendar_of(start: object, unit: str | None, order: str | None, zone: ZoneInfo | None = None) -> Calendar:
    """The calendar of the options `start`, `unit` and `time_zone`."""
    try:
        moment = read_date(as_cell(start), order)
    except InputError as error:
        raise InputError(f"the plan start must be like 2025-03-03T06:00, but {error}") from None
    if unit is None:
        raise InputError(f"a plan start needs a time unit. If the times count minutes, {advise('unit=minutes')}")
    if zone is not None:
        with suppress(OverflowError):
            moment = moment.astimezone(zone) if moment.tzinfo else moment
        moment = moment.replace(tzinfo=zone)
    return Calendar(moment, unit)


def plan_time(moment: datetime, calendar: Calendar) -> float:
    """The plan time of `moment`. A moment without a time zone is in that of the start."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=calendar.start.tzinfo)
    elif calendar.start.tzinfo is None:
        advice = advise("time_zone=Europe/Berlin")
        raise InputError(f"the date has a time zone, so the plan needs the shop's own; for one in Berlin, {advice}")
    return calendar.to_time(moment)


def _readings(cell: Cell) -> dict[str, datetime]:
    """The moment that a cell means under each order of day and month in which it is a date."""
    if isinstance(cell, datetime):
        plain = datetime.combine(cell.date(), cell.timetz())  # not pandas' subclass, with its narrow range
        return dict.fromkeys(_ORDERS, plain)
    may_be_date = isinstance(cell, str) and 6 <= len(cell) <= _LONGEST_DATE and _TWO_NUMBERS.search(cell)
    return _parse(cell) if may_be_date else {}


@lru_cache(maxsize=2**14)
def _parse(text: str) -> dict[str, datetime]:
    if _ISO.match(text := " ".join(text.split())):
        with suppress(ValueError):
            return dict.fromkeys(_ORDERS, datetime.fromisoformat(text))
    clock = _CLOCK.search(text)
    day = text[: clock.start()] if clock else text
    parts = _NOT_OF_THE_DATE.sub(" ", normal(day)).split()
    readings = {}
    if len(parts) == 3 and not re.fullmatch(r"[\d ,]+|[\d,]+\.\d+|[\d.]+,\d+", day):
        for order in _ORDERS:
            with suppress(ValueError, OverflowError):
                readings[order] = datetime.combine(_day(parts, order), _time(clock))
    return readings


def _day(parts: list[str], order: str) -> datetime:
    first, second, last = parts
    if len(first) == 4 and first.isdecimal():
        year, month, day = parts
    elif not first.isdecimal() or (order == "mdy" and second.isdecimal()):
        year, month, day = last, first, second
    else:
        year, month, day = last, second, first
    if len(year) not in (2, 4):
        raise ValueError(year)
    number = int(month) if month.isdecimal() else _MONTH_STARTS.get(month[:4]) or _MONTH_STARTS.get(month[:3], 0)
    return datetime(int(year) + (2000 if len(year) == 2 else 0), number, int(day))


def _time(clock: re.Match[str] | None) -> time:
    if clock is None:
        return time()
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if half := clock[4] or clock[5]:
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    return time(hour, minute, second)
