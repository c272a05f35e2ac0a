"""Breaks, extra hours, and rows that are switched off."""

import pytest

from ampmoga_torch import InputError, timetable
from tests.formats.samples import lines

JOBS = "Job,Saw,Oven / a,3,2 / b,4,1"
HEAD = "Shift,Days,Start,End"
MORNING = f"{HEAD} / Day,Mon-Fri,08:00,12:00"
MONDAY = {"start": "2027-03-01T08:00", "unit": "hours"}


@pytest.mark.parametrize(
    ("tables", "ends"),
    [
        (f"{HEAD} / Day,Mon-Fri,08:00,17:00 / Lunch break,Mon-Fri,12:00,13:00", [6, 9]),
        (f"{HEAD},Lunch / Day,Mon-Fri,08:00,17:00,12:00-13:00", [6, 9]),
        (f"{HEAD},Break start,Break end / Day,Mon-Fri,08:00,17:00,12:00,13:00", [6, 9]),
        (f"{HEAD} / Day,Mon-Fri,08:00,17:00 /  / Breaks / From,To / 12:00,13:00", [6, 9]),
        ("Breaks / From,To / 12:00,13:00", [6, 9]),
        (f"{HEAD} / Before lunch,daily,08:00,12:00 / After lunch,daily,13:00,17:00", [6, 9]),
        (f"{HEAD} / Night,Mon-Fri,22:00,08:00 / Pause,Mon-Fri,02:00,03:00", [20, 23]),
        (f"{HEAD},Active / Day,Mon-Fri,08:00,12:00,yes / Late,Mon-Fri,12:00,22:00,no", [25, 28]),
        (f"{MORNING} /  / Overtime / Date,Start,End / 2027-03-01,14:00,20:00", [7, 10]),
        (f"{MORNING} /  / Extra shifts / Start,End / 2027-03-01 14:00,2027-03-01 20:00", [7, 10]),
        (f"{MORNING} / Extra,2027-03-01,14:00,20:00", [7, 10]),
        (f"{HEAD} / Day,Tue,08:00,12:00 / Extra,2027-03-06,08:00,12:00", [121, 124]),
        (f"{MORNING} /  / Holidays / Date,Working / 2027-03-01,yes / 2027-03-02,no", [49, 52]),
        (f"{MORNING} /  / Calendar / Date,Working,From,To / 2027-03-01,yes,14:00,20:00 / 2027-03-02,no,,", [7, 10]),
        (f"{MORNING} /  / Holidays of Oven / Date / 2027-03-02", [49, 50]),
        ("Maintenance of Saw / Start,End / 50,60 /  / Maintenance of Oven / Start,End / 2,5", [7, 8]),
        ("Maintenance of Oven / Start,End / 50,60 /  / Page 2 / Start,End / 2,5", [7, 8]),
        ("Shifts / Days,From,To / daily,08:00,17:00 /  / Breaks / Days,From,To / Mon,12:00,13:00", [6, 9]),
        ("Maintenance of Oven / Start,End,Active / 2,5,yes / 6,99,no", [7, 8]),
    ],
)
def test_the_hours_that_are_worked(reading, tables, ends):
    instance, notes = reading(lines(f"{JOBS} /  / {tables}"), **MONDAY)
    assert timetable(instance, [0, 1]).finish.tolist() == ends and "Warning" not in notes


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (f"{MORNING} / Jause,Mon-Fri,10:00,10:30", "change no working hours: row 7"),
        (f"{MORNING} / Break,Mon-Fri,15:00,15:30", "change no working hours: row 7"),
        (
            f"{HEAD},Break (min),Valid from / Day,Mon,08:00,17:00,30,2027-04-01",
            "'Break (min)' (numbers), 'Valid from' (dates)",
        ),
        (f"{MORNING} /  / Holidays / Date,Working / 2027-03-06,yes", "have no shift, and are not worked: 2027-03-06"),
        (f"Summer shifts / {MORNING}", "summer is not understood"),
        ("Overtime / Date,Start,End / 2027-03-01,14:00,20:00", "no weekly shifts"),
        ("Maintenance / Machine,Start,End,Repeat / Saw,2,5,weekly", "stops that repeat"),
    ],
)
def test_what_has_no_effect_gets_a_warning(reading, tables, words):
    notes = reading(lines(f"{JOBS} /  / {tables}"), **MONDAY)[1].splitlines()
    assert any(note.startswith("Warning: ") and words in note for note in notes)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (f"Shifts of Oven / {MORNING}", "shifts of single stages are not modelled"),
        (f"{HEAD},Active / Day,Mon,08:00,12:00,maybe", "row 6, column E: 'maybe' should be yes or no"),
        (f"{MORNING} / Break,daily,07:00,13:00", "no working time"),
    ],
)
def test_faults_are_named(reading, tables, message):
    with pytest.raises(InputError, match=message):
        reading(lines(f"{JOBS} /  / {tables}"), **MONDAY)


@pytest.mark.parametrize(
    ("table", "stops"),
    [
        ("Start,Hours / 2027-03-01 09:00,2", [(60, 180)]),
        ("Start,Hours / 2027-03-01 09:00,1:30", [(60, 150)]),
        ("Start,Hours / 2027-03-01 09:00,45 min", [(60, 105)]),
        ("Start date,End date,End time / 2027-03-02,2027-03-03,10:00", [(960, 3000)]),
        ("Start,End date,End time / 2027-03-01 09:00,2027-03-01,10:00", [(60, 120)]),
        ("Date,Time / 2027-03-01,09:00-10:00 + 12:00-13:00", [(60, 120), (240, 300)]),
    ],
)
def test_the_stops_of_a_row(reading, table, stops):
    instance, _ = reading(lines(f"{JOBS} /  / Maintenance / {table}"), **MONDAY | {"unit": "minutes"})
    assert instance.downtime == (tuple(stops),) * 2


@pytest.mark.parametrize(("order", "day"), [("dmy", "2027-03-06"), ("mdy", "2027-06-03")])
def test_extra_hours_follow_the_order_of_day_and_month(reading, order, day):
    tables = f"{JOBS} /  / {MORNING} /  / Extra shifts / Start,End / 06/03/2027 14:00,06/03/2027 20:00"
    assert reading(lines(tables), date_order=order, **MONDAY)[0].calendar.shifts[-1] == (day, "14:00", "20:00")


def test_midnight_as_12_am_is_a_time_of_day(reading):
    instance, _ = reading(lines("Job,Saw,Due / a,3,3/25/2027 12 am / b,4,3/25/2027"), due_time="17:00", **MONDAY)
    assert instance.due.tolist() == [568, 585]
