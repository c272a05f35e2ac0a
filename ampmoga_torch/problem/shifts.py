"""Weekly shifts and holidays: as people write them, and as seconds."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time
from numbers import Integral
from typing import Any

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.intervals import complement, union
from ampmoga_torch.problem.validation import Floats, as_list

Shift = tuple[str, str, str]

DAY = 86_400
WEEK = 7 * DAY
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAYS = tuple(name[:3] for name in _FULL_NAMES)
_LEAP_YEAR = 2000


def checked_shifts(shifts: Any) -> tuple[Shift, ...]:
    """Each shift of each day, such as ("mon", "06:00", "14:00"), through the week, and then those on single dates."""
    found, dated = set(), set()
    for shift in as_list("shifts", shifts, "(days, start, end)"):
        if len(parts := as_list("a shift", shift, 'days, start and end, such as ("mon-fri", "06:00", "14:00")')) != 3:
            raise InputError(f'a shift is (days, start, end), such as ("mon-fri", "06:00", "14:00"), not {shift!r:.60}')
        if (start := _seconds(parts[1])) == DAY:
            raise InputError("a shift cannot start at 24:00; write 00:00 on the next day")
        end = _seconds(parts[2]) or DAY
        if is_dated(parts[0]):
            dated.add((_date_text(parts[0]), start, end))
        else:
            found |= {(day, start, end) for day in _days(parts[0])}
    if not found:
        raise InputError(
            "the calendar has no working time, as it has no shift in its week; leave shifts out to work all day"
        )
    listed = [(DAYS[day], start, end) for day, start, end in sorted(found)] + sorted(dated)
    return tuple((day, _clock_text(start), _clock_text(end)) for day, start, end in listed)


def is_dated(days: Any) -> bool:
    """Whether a shift's `days` are one date, and not days of every week."""
    return isinstance(days, date) or (isinstance(days, str) and days.strip()[:4].isdecimal())


def checked_holidays(holidays: Any) -> tuple[str, ...]:
    """Sorted texts: "2027-12-24" for one day, and "12-25" for that day of every year."""
    found = {_holiday_text(holiday) for holiday in as_list("holidays", holidays, "dates")}
    if sum(map(is_yearly, found)) == 366:
        raise InputError("the calendar has no working time, as every day of the year is a holiday")
    return tuple(sorted(found))


def is_yearly(holiday: str) -> bool:
    return len(holiday) == len("12-25")


def weekly_breaks(shifts: Iterable[Shift]) -> Floats:
    """[k, 2] the seconds of a week, from Monday 00:00, that lie in no shift."""
    worked = np.array([_span(DAYS.index(day), *hours) for day, *hours in shifts if not is_dated(day)], float)
    return union(complement(union(worked, worked - WEEK)).clip(max=WEEK))  # Sunday night reaches into Monday


def dated_spans(shifts: Iterable[Shift], first_day: date) -> Floats:
    """[k, 2] the seconds of the shifts on single dates, from the start of `first_day`."""
    spans = [_span((date.fromisoformat(day) - first_day).days, *hours) for day, *hours in shifts if is_dated(day)]
    return union(np.array(spans, float))


def holiday_spans(holiday: str, first_day: date, years: int) -> Floats:
    """[k, 2] a holiday's seconds from the start of `first_day`; for a yearly one, in so many `years`."""
    if is_yearly(holiday):
        month, day = map(int, holiday.split("-"))
        months = np.datetime64(f"{first_day.year:04}-{month:02}") + 12 * np.arange(years)
        days = months.astype("datetime64[D]") + (day - 1)
        days = days[days.astype("datetime64[M]") == months]  # not every year has 29 February
    else:
        days = np.array([holiday], "datetime64[D]")
    return DAY * ((days - np.datetime64(first_day)).astype(float)[:, None] + [0, 1])


def _span(day: int, start_text: str, end_text: str) -> tuple[int, int]:
    start, end = _seconds(start_text), _seconds(end_text)
    return day * DAY + start, day * DAY + end + DAY * (end <= start)


def _date_text(day: date | str) -> str:
    try:
        return date.fromisoformat(str(day).strip().removesuffix(" 00:00:00")).isoformat()
    except ValueError:
        raise InputError(f'a shift on one day has a date such as "2027-03-06", not {day!r:.40}') from None


def _days(days: Any) -> list[int]:
    if isinstance(days, list | tuple | range) and len(days):
        return [day for part in days for day in _days(part)]
    if not isinstance(days, str):
        return [_day(days)]
    if "," in days:
        return _days(days.split(","))
    ends = re.split("[-\N{EN DASH}]", "mon-sun" if days.strip().lower() == "daily" else days, maxsplit=1)
    first, last = _day(ends[0]), _day(ends[-1])
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _day(day: Any) -> int:
    if isinstance(day, Integral) and not isinstance(day, bool) and int(day) in range(7):
        return int(day)
    text = day.strip().lower() if isinstance(day, str) else ""
    if text[:3] in DAYS and _FULL_NAMES[DAYS.index(text[:3])].startswith(text):
        return DAYS.index(text[:3])
    raise InputError(f'a shift\'s days are like "mon", "mon-fri", "sat,sun" or "daily", not {day!r:.40}')


def _seconds(clock: Any) -> int:
    text = clock.isoformat("seconds") if isinstance(clock, time) else clock
    if isinstance(text, str) and (match := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text.strip())):
        hours, minutes, seconds = map(int, match.groups("0"))
        if (total := 3600 * hours + 60 * minutes + seconds) <= DAY:
            return total
    raise InputError(f'a shift starts and ends at a time of day such as "06:00", not {clock!r:.40}')


def _clock_text(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def _holiday_text(holiday: Any) -> str:
    if isinstance(holiday, datetime):
        if holiday.time() != time():
            raise InputError(f"a holiday is a whole day, not {holiday}; give a part of a day as downtime")
        return holiday.date().isoformat()
    text = str(holiday).strip() if isinstance(holiday, str | date) else ""
    try:
        day = date.fromisoformat(f"{_LEAP_YEAR}-{text}" if is_yearly(text) else text)
    except ValueError:
        raise InputError(
            f'a holiday is a date such as "2027-12-24", or "12-25" for every year, not {holiday!r:.40}'
        ) from None
    return f"{day:%m-%d}" if is_yearly(text) else day.isoformat()
