"""Shifts less their breaks."""

from collections import defaultdict
from datetime import date, time, timedelta
from typing import NamedTuple

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import Notes, shortlist
from ampmoga_torch.problem.shifts import DAY, DAYS

Day = int | date  # a day of every week, from Monday as 0, or a single date
Span = tuple[int, int]  # seconds from a day's midnight; the end may lie on the next day


class Period(NamedTuple):
    """A shift or a break, and the row that gives it. `breaks` are those of this shift alone."""

    day: Day
    span: Span
    source: str
    is_break: bool = False
    breaks: tuple[Span, ...] = ()


def working_periods(periods: list[Period], holidays: list[date], notes: Notes) -> list[tuple[Day, time, time]]:
    """The shifts for a `Calendar`. Breaks without any shift interrupt a shop that works round the clock."""
    shifts, breaks = ([period for period in periods if period.is_break is kind] for kind in (False, True))
    if periods and not any(isinstance(shift.day, int) for shift in shifts):
        if shifts:
            cause = (
                "The hours on single dates are not used, as the shop has no weekly shifts and so works round the clock"
            )
            notes.warn(f"{cause}: {shortlist(dict.fromkeys(shift.source for shift in shifts), 5)}. Add those.")
        shifts = [Period(day, (0, DAY), "") for day in range(7) if breaks]
    by_day = defaultdict(list)
    for period in (*shifts, *breaks):
        by_day[period.day, period.is_break].append(period)
    worked, useful = [], set()
    for shift in shifts:
        cuts = [(_later(pause, days), shift.source) for pause in shift.breaks for days in (0, 1)]
        # A night shift's break may be listed under either day.
        for day, days in ((shift.day, 0), (shift.day, 1), (_after(shift.day), 1)):
            for pause in (pause for each in _as_listed(day) for pause in by_day[each, True]):
                cuts.append((_later(pause.span, days), pause.source))
        spans = [shift.span]
        for cut, source in cuts:
            useful |= {source} if _without([shift.span], cut) != [shift.span] else set()
            spans = _without(spans, cut)
        worked += [(_after(shift.day) if start >= DAY else shift.day, _time(start), _time(end)) for start, end in spans]
        others = (
            other for day in _as_listed(shift.day) for other in by_day[day, False] if other.source != shift.source
        )
        is_within = any(_covers(other, shift) for other in others)
        useful |= {shift.source} if shift.day in holidays or not is_within else set()
    if idle := dict.fromkeys(period.source for period in (*shifts, *breaks) if period.source not in useful):
        advice = "Call a break 'Break', and give hours that are lost on a date as maintenance"
        notes.warn(f"These rows change no working hours: {shortlist(idle, 8)}. {advice}.")
    if shifts and not any(isinstance(day, int) for day, *_ in worked):
        raise InputError("the breaks leave the shifts no working time")
    return worked


def describe_periods(periods: list[Period]) -> str:
    """Such as `Mon-Fri 06:00-14:00 less 12:00-12:30`."""
    days = defaultdict(list)
    for period in periods:
        spans = (f"{_time(start):%H:%M}-{_time(end):%H:%M}" for start, end in (period.span, *period.breaks))
        days[" less ".join(spans)].append(period.day)
    return shortlist((f"{_named(own)} {hours}" for hours, own in days.items()), 8)


def _covers(other: Period, shift: Period) -> bool:
    is_longer = other.span != shift.span or other.day != shift.day
    return is_longer and not other.breaks and other.span[0] <= shift.span[0] and shift.span[1] <= other.span[1]


def _as_listed(day: Day) -> list[Day]:
    return [day] if isinstance(day, int) else [day, day.weekday()]


def _after(day: Day) -> Day:
    return (day + 1) % 7 if isinstance(day, int) else min(day, date.max - timedelta(1)) + timedelta(1)


def _later(span: Span, days: int) -> Span:
    return span[0] + DAY * days, span[1] + DAY * days


def _without(spans: list[Span], cut: Span) -> list[Span]:
    parts = [part for start, end in spans for part in ((start, min(end, cut[0])), (max(start, cut[1]), end))]
    return [(start, end) for start, end in parts if start < end]


def _time(seconds: int) -> time:
    seconds %= DAY
    return time(seconds // 3600, seconds // 60 % 60, seconds % 60)


def _named(days: list[Day]) -> str:
    weekly = sorted({day for day in days if isinstance(day, int)})
    names = [DAYS[day].title() for day in weekly]
    if len(weekly) > 2 and weekly[-1] - weekly[0] == len(weekly) - 1:
        names = [f"{names[0]}-{names[-1]}"]
    return "/".join(names + [str(day) for day in days if isinstance(day, date)][:3])
