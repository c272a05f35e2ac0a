import json
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from ampmoga_torch import Calendar, InputError, Instance, read, timetable, write_instance

MONDAY = datetime(2027, 3, 1)


def downtime(until, *arguments, start=MONDAY, stops=None, **keywords):
    instance = Instance([[1]], calendar=Calendar(start, "hours", *arguments, **keywords), downtime=stops)
    return instance.working_hours.downtime(0, until).tolist()


@pytest.mark.parametrize("days", ["sat-mon", "Saturday, sun,MON", [5, 6, 0], ("mon", "sat \N{EN DASH} sun")])
def test_days_and_times_can_be_written_in_several_ways(days):
    shifts = Calendar(MONDAY, "hours", [(days, time(6), "0:00")]).shifts
    assert shifts == tuple((day, "06:00", "24:00") for day in ("mon", "sat", "sun"))
    assert Calendar(MONDAY, "hours", shifts).shifts == shifts


def test_sundays_night_shift_reaches_into_the_first_monday():
    assert downtime(400, [("sun", "22:00", "06:00")]) == [[6, 166], [174, 334], [342, 502]]


def test_overlapping_shifts_merge_and_a_full_week_is_no_downtime():
    assert downtime(24, [("daily", "06:00", "14:00"), ("mon", "13:00", "15:30")]) == [[0, 6], [15.5, 30]]
    assert Instance([[1]], calendar=Calendar(MONDAY, "days", [("daily", "06:00", "06:00")])).is_plain


def test_a_holiday_cuts_a_night_shift_at_midnight_and_joins_other_downtime():
    found = downtime(60, [("daily", "22:00", "06:00")], [date(2027, 3, 2)], stops=[[(47, 50)]])
    assert found == [[6, 22], [24, 50], [54, 70]]


@pytest.mark.parametrize("year", [2028, 2400, 2828, 9996])
def test_yearly_holidays_never_run_out(year):
    calendar = Calendar(MONDAY, "days", holidays=["02-29", "03-01"])
    instance = Instance([[2]], release=[calendar.to_time(datetime(year, 2, 28))], calendar=calendar)
    assert calendar.to_moment(timetable(instance, [0]).finish.item()) == datetime(year, 3, 3)


def test_clock_changes_are_not_counted():
    start = datetime(2027, 3, 27, tzinfo=ZoneInfo("Europe/Berlin"))  # the night after next is an hour short
    assert downtime(40, [("daily", "06:00", "24:00")], start=start) == [[0, 6], [24, 30]]
    assert Calendar(start, "hours").to_moment(30).hour == 6


def test_many_dates_at_once_equal_one_at_a_time():
    calendar, times = Calendar(MONDAY, "weeks"), [0, 1 / 3, -2.5, 4e5, 5e5, -2e5, 1e308, np.inf]
    assert calendar.to_moments(np.array(times)).tolist() == list(map(calendar.to_moment, times))


def test_the_listed_downtime_is_cut_short_however_long_the_plan():
    assert len(downtime(1e300, [("daily", "06:00", "14:00")])) == 10_000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"shifts": []}, "no working time"),
        ({"holidays": [f"{date(2028, 1, 1) + timedelta(day):%m-%d}" for day in range(366)]}, "no working time"),
        ({"shifts": ("mon", "06:00", "14:00")}, "a shift must be a list"),
        ({"shifts": [("06:00", "14:00")]}, r"a shift is \(days, start, end\)"),
        ({"shifts": [("month", "06:00", "14:00")]}, "not 'month'"),
        ({"shifts": [([], "06:00", "14:00")]}, "days are like"),
        ({"shifts": [("mon", 6, 14)]}, "time of day"),
        ({"shifts": [("mon", "06:00", "24:01")]}, "time of day"),
        ({"shifts": [("mon", "24:00", "06:00")]}, "cannot start at 24:00"),
        ({"holidays": "2027-12-24"}, "list of dates"),
        ({"holidays": ["02-30"]}, "a holiday is a date"),
        ({"holidays": [datetime(2027, 12, 24, 12)]}, "whole day"),
        ({"shifts": [("mon", "06:00", "14:00")], "stops": [[(0, 1e299)]]}, "far future"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        downtime(1, **arguments)


def test_a_shift_on_one_date_adds_hours_even_on_a_holiday(tmp_path):
    shifts = [("mon", "06:00", "08:00"), (date(2027, 3, 6), "22:00", "01:00"), ("2027-03-08", "07:00", "09:00")]
    shop = Instance([[9]], calendar=Calendar(datetime(2027, 3, 1, 6), "hours", shifts, ["2027-03-08"]))
    assert shop.calendar.to_moment(timetable(shop, [0]).finish.item()) == datetime(2027, 3, 15, 8)  # 2 + 3 + 2 + 2
    write_instance(shop, path := tmp_path / "shop.json")
    assert read(path) == shop and json.loads(path.read_text())["format"] == 3
    with pytest.raises(InputError, match="no shift in its week"):
        Calendar(datetime(2027, 3, 1), "hours", shifts[1:])


def test_one_instant_has_one_plan_time_in_a_named_zone():
    calendar = Calendar(datetime(2027, 3, 27, 6, tzinfo=ZoneInfo("Europe/Berlin")), "hours")
    noon = calendar.start.replace(day=29, hour=12)
    assert calendar.to_time(noon) == calendar.to_time(noon.astimezone(UTC)) == 54
    assert (calendar.clock_change(12), calendar.clock_change(54)) == (None, date(2027, 3, 28))


@pytest.mark.parametrize(
    "downtime", [np.broadcast_to([0.0, 1.0], (1, 10**9, 2)), [np.broadcast_to([0.0, 1.0], (10**9, 2))]]
)
def test_too_many_downtime_intervals_are_refused_before_they_are_listed(downtime):
    with pytest.raises(InputError, match="downtime intervals is 1,000,000,000, past the limit"):
        Instance([[1]], downtime=downtime)
