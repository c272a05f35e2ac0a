"""The link between a plan's numbers and real dates."""

import math
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError, check_choice
from ampmoga_torch.problem import shifts as weekly
from ampmoga_torch.problem.intervals import complement, union
from ampmoga_torch.problem.shifts import DAY, WEEK
from ampmoga_torch.problem.validation import Floats

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}

_CYCLE = 146_097 * DAY  # after 400 years, all dates fall on the same weekdays again
_DAYS_TO_ANY_CHANGE = 366


class Closed(NamedTuple):
    """A calendar's downtime in plan time.

    Attributes:
        gaps: [k, 2]. If they repeat, the last begins one period after `repeat_from`, and stands for all that follows.
        repeat_from: The start of a gap from which all repeats every `period`, with `period_work` of working time.
    """

    gaps: Floats
    repeat_from: float = math.inf
    period: float = 1.0
    period_work: float = 1.0


NEVER_CLOSED = Closed(np.empty((0, 2)))


@dataclass(frozen=True)
class Calendar:
    """Time zero is `start`, and one time step is one `unit`. Every day has 24 hours: clock changes are not counted.

    Attributes:
        shifts: When the shop works in every week, as a list such as `[("mon-fri", "06:00", "14:00")]`; by default round
            the clock. An end at or before the start lies on the next day. It reads back with an entry for each day.
            One with a date, such as `("2027-03-06", "06:00", "12:00")`, adds hours on that day, even on a holiday.
        holidays: Days without work from midnight to midnight: dates, "2027-12-24", or "12-25" for every year.
    """

    start: datetime
    unit: str
    shifts: Any = None
    holidays: Any = ()

    def __post_init__(self) -> None:
        if not isinstance(self.start, datetime):
            raise InputError(f"the plan start must be a date and time, not {self.start!r}")
        check_choice("the time unit", self.unit, UNIT_SECONDS)
        if self.shifts is not None:
            object.__setattr__(self, "shifts", weekly.checked_shifts(self.shifts))
        object.__setattr__(self, "holidays", weekly.checked_holidays(() if self.holidays is None else self.holidays))

    def to_time(self, moment: datetime) -> float:
        """The plan time of `moment`, as the clocks of the start's time zone show it; negative before the start."""
        if moment.tzinfo and self.start.tzinfo:
            with suppress(OverflowError):  # at the ends of the calendar, the plain difference has to do
                moment = moment.astimezone(self.start.tzinfo)
        return (moment - self.start).total_seconds() / UNIT_SECONDS[self.unit]

    def to_moment(self, time: float) -> datetime | None:
        """The date of plan time `time`, to the second; None where no calendar reaches."""
        try:
            return self.start + timedelta(seconds=round(time * UNIT_SECONDS[self.unit]))
        except OverflowError:
            return None

    def to_moments(self, times: Floats) -> NDArray[np.datetime64]:
        """As `to_moment` for an array, in whole seconds and without a time zone; NaT where no calendar reaches."""
        start = np.datetime64(self.start.replace(tzinfo=None), "s")
        earliest, latest = (np.array([datetime.min, datetime.max], "datetime64[s]") - start).astype(float)
        with np.errstate(over="ignore"):
            seconds = np.rint(np.asarray(times, float) * UNIT_SECONDS[self.unit])
        is_reached = (seconds >= earliest) & (seconds <= latest)
        return np.where(
            is_reached, start + np.where(is_reached, seconds, 0).astype(np.int64), np.datetime64("NaT", "s")
        )

    def clock_change(self, until: float) -> date | None:
        """The first day up to plan time `until` on which the start's time zone changes its clocks."""
        days = min(until * UNIT_SECONDS[self.unit] / DAY, _DAYS_TO_ANY_CHANGE)
        for hour in range(math.ceil(24 * days) + 1) if self.start.tzinfo else ():
            moment = self.to_moment(hour * UNIT_SECONDS["hours"] / UNIT_SECONDS[self.unit])
            if moment and moment.utcoffset() != self.start.utcoffset():
                return moment.date()
        return None

    def closed(self, horizon: float = 0.0) -> Closed:
        """The time outside shifts and on holidays. It is listed at least to plan time `horizon` before it repeats."""
        # Whole seconds from the first Monday keep the repeats exact.
        monday, unit = self.start.date() - timedelta(self.start.weekday()), UNIT_SECONDS[self.unit]
        zero = (self.start.replace(tzinfo=None) - datetime.combine(monday, time())).total_seconds()
        breaks = weekly.weekly_breaks(self.shifts) if self.shifts else NEVER_CLOSED.gaps
        yearly = [holiday for holiday in self.holidays if weekly.is_yearly(holiday)]
        once = union(NEVER_CLOSED.gaps, *(weekly.holiday_spans(day, monday, 1) for day in {*self.holidays} - {*yearly}))
        extra = weekly.dated_spans(self.shifts or (), monday)
        if not yearly and not len(breaks):
            return Closed((_without(once, extra) - zero) / unit)
        period = _CYCLE if yearly else WEEK
        settled = max(zero + horizon * unit, once.max(initial=0), extra.max(initial=0)) + 1
        weeks, years = (settled + 2 * period) / WEEK + 1, (settled + 2 * period) / (365 * DAY) + 2
        if not weeks * len(breaks) + years * len(yearly) <= limits.WORKING_WINDOWS:
            raise InputError(
                f"the calendar would list more than {limits.WORKING_WINDOWS:,} working windows before it repeats; "
                "leave out downtime and holidays in the far future, or use fewer shifts"
            )
        mondays = WEEK * np.arange(int(weeks) if len(breaks) else 0)[:, None, None]
        gaps = union(once, mondays + breaks, *(weekly.holiday_spans(day, monday, int(years)) for day in yearly))
        gaps = _without(gaps, extra)
        first = gaps[:, 0].searchsorted(settled)
        last = gaps[:, 0].searchsorted(gaps[first, 0] + period)
        work = period - np.diff(gaps[first:last]).sum()
        gaps[last, 1] = np.inf
        gaps = (gaps[: last + 1] - zero) / unit
        return Closed(gaps, float(gaps[first, 0]), period / unit, float(work / unit))


def _without(gaps: Floats, extra: Floats) -> Floats:
    return complement(union(complement(gaps), extra))
