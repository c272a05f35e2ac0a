"""Times of day, days of the week, and yes and no, as people write them."""

import re
from datetime import datetime, timedelta

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.spelling import normal, word_set
from ampmoga_torch.problem.shifts import DAY

_CLOCK = r"(\d\d?)(?:[:.h]?([0-5]\d)(?::([0-5]\d))?)? ?(?:([ap])\.?m\.?|h|uhr)?"
_UNTIL = r"\s*(?:[-\u2013\u2014~]|\.\.+|\b(?:to|through|thru|bis|[aà]|au)\b)\s*"
_YES, _NO = word_set(vocabulary.YES, "1"), word_set(vocabulary.NO, "0")
_WEEKDAYS = {word: day for day, listing in enumerate(vocabulary.WEEKDAYS) for word in word_set(listing)}
_DAY_GROUPS = {word: days for days, listing in vocabulary.DAY_GROUPS.items() for word in word_set(listing)}


def is_clock(cell: Cell) -> bool:
    """Whether the cell is plainly a time of day, unlike a bare 6."""
    if isinstance(cell, datetime):
        return cell.year <= 1900  # how a spreadsheet keeps 24:00
    is_written = isinstance(cell, str) and bool(re.search(r":|[ap]\.?m|\dh\d", cell, re.IGNORECASE))
    return isinstance(cell, timedelta) or (is_written and bool(re.fullmatch(_CLOCK, text_of(cell), re.IGNORECASE)))


def has_date(cell: Cell) -> bool:
    """Whether the cell names a day, unlike a time of day that a spreadsheet keeps as a date in 1900."""
    return is_date(cell) and not is_clock(cell)


def is_moment(cell: Cell) -> bool:
    """Whether the cell holds a date, a time of day, or spans such as `06:00-14:00`."""
    return is_date(cell) or is_clock(cell) or bool(spans_in(cell))


def read_clock(cell: Cell) -> int:
    """The seconds since midnight, up to a whole day."""
    seconds = -1.0
    if isinstance(cell, datetime) and is_clock(cell):
        seconds = 3600 * cell.hour + 60 * cell.minute + cell.second
    elif isinstance(cell, timedelta):
        seconds = cell.total_seconds()
    elif isinstance(cell, float) and 0 <= cell <= 24:
        seconds = cell * (DAY if cell < 1 else 3600)  # a time that has lost its format is a part of the day
    elif clock := re.fullmatch(_CLOCK, text_of(cell), re.IGNORECASE):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        seconds = 3600 * (hour % 12 + 12 * (clock[4].lower() == "p") if clock[4] else hour) + 60 * minute + second
    if not 0 <= seconds <= DAY:
        raise InputError(f"{text_of(cell)!r:.60} is not a time of day such as 06:00")
    return round(seconds)


def spans_in(cell: Cell) -> list[tuple[str, str]]:
    """The starts and ends in a text such as `06:00-12:00, 12:30-14:00`; none if it is anything else."""
    parts = re.split(r"\s*[,;&+]\s*", cell) if isinstance(cell, str) and len(cell) < 200 else []
    ends = [re.split(_UNTIL, part, flags=re.IGNORECASE) for part in parts]
    fits = all(len(pair) == 2 and all(re.fullmatch(_CLOCK, end, re.IGNORECASE) for end in pair) for pair in ends)
    return [(start, end) for start, end in ends] if fits else []


def answer_in(cell: Cell) -> bool | None:
    """The yes or no of a cell, also as 1 or 0; `None` for anything else."""
    word = "x" if cell in ("\N{CHECK MARK}", "\N{HEAVY CHECK MARK}") else normal(cell)
    return True if word in _YES else False if word in _NO else None


def weekdays_in(cell: Cell) -> list[int]:
    """The days, from Monday as 0, of a text such as `Mon-Fri` or `Sat, Sun`; none if it is anything else."""
    text = text_of(cell)[:200].lower()
    if group := _DAY_GROUPS.get(normal(text).replace(" ", "")):
        return list(group)
    days: list[int] = []
    for part in re.findall(r"[\w-]+", re.sub(r"\.(?!\.)|\b(and|und|et|y)\b", " ", re.sub(rf"\.?{_UNTIL}", "-", text))):
        ends = [_WEEKDAYS.get(normal(end), -1) for end in part.split("-")]
        if min(ends) < 0:
            return []
        days += ends if len(ends) != 2 else [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
    return days
