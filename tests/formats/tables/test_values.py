"""Numbers, units, dates and encodings."""

from datetime import datetime

import pytest

from ampmoga_torch import Calendar, InputError

START = {"start": "2025-03-03T06:00", "unit": "hours"}


def column(*cells, heading="M1", separator=";"):
    return "\n".join(f"{job}{separator}{cell}" for job, cell in zip(["Job", *"abc"], [heading, *cells], strict=False))


def due_dates(*cells):
    return column(*(f"1;{cell}" for cell in cells), heading="M1;Due")


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        (column("1,5", "1.250", "1.250,5"), {}, [1.5, 1250, 1250.5]),
        (column("1.5", "1,250", "1,250.5"), {}, [1.5, 1250, 1250.5]),
        (column("1\u202f250", "1'250.5", "0,125"), {}, [1250, 1250.5, 0.125]),
        (column("1.250", '"2,5"', separator=","), {"decimal": None}, [1250, 2.5]),
        (column("1.250", "2", separator=","), {}, [1.25, 2]),
        (column("1,250", "2"), {"decimal": "comma"}, [1.25, 2]),
        (column("1,250", "2"), {"decimal": "point"}, [1250, 2]),
        (column("+5", "1E+01", ".5"), {}, [5, 10, 0.5]),
        (column("１２", "٣", "'7"), {}, [12, 3, 7]),
        (column("90 min", "2 h", "30"), {}, [90, 120, 30]),
        (column("1:30", "00:00:30"), {"unit": "minutes"}, [90, 0.5]),
        (column("90", "30", heading="Saw [min]"), {"unit": "hours"}, [1.5, 0.5]),
    ],
)
def test_numbers_as_people_write_them(reading, text, options, times):
    assert reading(text, **options)[0].times.flatten().tolist() == times


def test_columns_in_different_units_are_brought_to_one(reading):
    instance, notes = reading("Job,Saw (min),Oven (h),Due (days)\na,10,2,1\nb,20,1.5,2")
    assert (instance.times.tolist(), instance.due.tolist()) == ([[10, 120], [20, 90]], [1440, 2880])
    assert "times in minutes" in notes


@pytest.mark.parametrize(
    ("cells", "options", "hours"),
    [
        (("2025-03-04 08:30", "2025-03-04T06:00:00", "2025/03/04"), {}, [26.5, 24, 18]),
        (("04.03.2025", "13.03.2025 06:00"), {}, [18, 240]),
        (("3/4/25 2:00 PM", "3/13/25 12:00 AM"), {}, [32, 234]),
        (("03/04/2025",), {"date_order": "mdy"}, [18]),
        (("4 Mar 2025", "March 4th, 2025", "04-Mrz-25"), {}, [18, 18, 18]),
        (("Tue 4 March 2025 8am", "4. März 2025", "2025年3月4日"), {}, [26, 18, 18]),
        (("45720", "45720,5"), {}, [18, 30]),
        (("20250304",), {}, [18]),
        (("2025-03-01", "12"), {}, [-54, 12]),
        (("2025-03-03T08:00Z",), {"start": "2025-03-03T06:00+01:00"}, [3]),
    ],
)
def test_calendar_dates_become_plan_times(reading, cells, options, hours):
    assert reading(due_dates(*cells), **START | options)[0].due.tolist() == hours


def test_a_job_may_be_overdue_without_a_calendar(reading):
    assert reading(due_dates("-4", "5", "inf"))[0].due.tolist() == [-4, 5, float("inf")]


def test_dates_with_dots_have_the_day_first_unless_told_otherwise(reading):
    instance, notes = reading(due_dates("04.03.2025 08:00"), **START)
    assert instance.due.tolist() == [26] and "day first" in notes
    assert reading(due_dates("03.04.2025 08:00"), **START, date_order="mdy")[0].due.tolist() == [26]


def test_the_sheet_may_give_the_calendar_and_an_early_release_is_the_start(reading):
    instance, _ = reading(
        "Plan start:,2025-03-03 06:00\nTime unit:,Hours\nJob,M1,Release\na,1,2025-03-01\nb,2,2025-03-04"
    )
    assert instance.calendar == Calendar(datetime(2025, 3, 3, 6), "hours")
    assert instance.release.tolist() == [0, 18]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (column("1,250", "2"), {}, "row 2, column B: '1,250' may mean 1.25 or 1250.*decimal="),
        (column("1.250", "2"), {}, "may mean 1.25 or 1250"),
        (column("1,5", "2"), {"decimal": "point"}, "not a number with a decimal point"),
        (column("1:30", "2:00"), {}, "unit=minutes"),
        (due_dates("03/04/2025"), START, "row 2, column C: '03/04/2025' may mean 3 April or 4 March.*date_order="),
        (due_dates("13/04/2025", "04/13/2025", "05/04/2025"), START, "row 4, column C.*may mean"),
        (due_dates("13/04/2025"), START | {"date_order": "mdy"}, "not a date in the order mdy"),
        (due_dates("2025-02-30"), START, "row 2, column C"),
        (due_dates("2025-03-04"), {}, "calendar date.*instance.start=.*instance.unit="),
        (due_dates("2025-03-04"), {"start": "2025-03-03"}, "needs a time unit"),
        (due_dates("2025-03-04"), START | {"start": "Monday"}, "plan start must be like"),
        (due_dates("2025-03-04T00:00Z"), START, "time zone"),
        ("Job,M1,Due (days)\na,90,2", {}, "needs the unit of the times"),
        (column("1;-3", heading="M1;Release"), {}, "negative"),
    ],
)
def test_what_could_mean_two_things_is_not_guessed(reading, text, options, message):
    with pytest.raises(InputError, match=message):
        reading(text, **options)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((encoding, ("Größe", "鋼板")) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", ("Größe", "Pièce à façon")),
        ("cp1250", ("Wałek długi", "Koło zębate")),
        ("cp1251", ("Вал приводной", "Шестерня большая")),
        ("cp932", ("ステンレスの板", "大きな歯車")),
    ],
)
def test_names_survive_any_common_encoding(reading, encoding, names, line_end):
    text = line_end.join(["Job;M1;M2", *(f"{name};1;2" for name in names)])
    instance, notes = reading(text.encode(encoding))
    assert instance.jobs == names
    assert ("encoding=" in notes) == encoding.startswith("cp")


def test_a_stray_byte_spoils_no_other_name(reading):
    assert reading("Job,M1,M2\nGrößtes Stück,1,2\n".encode() + b"a\xff,3,4")[0].jobs == ("Größtes Stück", "a\ufffd")


def test_names_stay_text(reading):
    assert reading("Job,M1,M2\n007,1,2\n=A1,3,4\n1e3,5,6\nNA,7,8")[0].jobs == ("007", "=A1", "1e3", "NA")


@pytest.mark.parametrize(
    ("heading", "cells", "options", "times"),
    [
        ("Saw (min:sec)", ("1:30", "0:45"), {}, [90, 45]),
        ("Saw [mm:ss]", ("1:30", "0:00:45"), {"unit": "minutes"}, [1.5, 0.75]),
        ("Saw (h:mm)", ("1:30", "26:00"), {}, [1.5, 26]),
        ("Saw (hh:mm:ss)", ("01:30:00",), {"unit": "minutes"}, [90]),
    ],
)
def test_a_heading_says_how_a_colon_is_read(reading, heading, cells, options, times):
    assert reading(column(*cells, heading=heading), **options)[0].times.flatten().tolist() == times


@pytest.mark.parametrize(
    ("heading", "cell"), [("Deterioration (min/h)", 0.12), ("Rate (s per min)", 0.12), ("Rate (%)", 0.2)]
)
def test_the_unit_of_a_rate_is_converted(reading, heading, cell):
    assert reading(column(f"60;{cell}", heading=f"Oven;{heading}"))[0].rates.item() == pytest.approx(0.002)


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("Saw (ms)", "5", "'ms' cannot be converted"),
        ("Saw (1/100 h)", "5", "'1/100 h' cannot be converted"),
        ("Saw (min);Due (working days)", "5;2", "'working days' cannot be converted"),
        ("Saw;Deterioration (% per day)", "5;2", "cannot be converted"),
        ("Saw (min)", "1:30", "may count hours or minutes"),
        ("Saw (min:sec)", "1.3", "is not written as min:sec"),
        ("Saw;Due (h)", "0,5;4", "instance.unit=hours"),
    ],
)
def test_a_unit_is_never_dropped(reading, heading, cell, message):
    with pytest.raises(InputError, match=message):
        reading(column(cell, heading=heading))


def test_a_due_date_alone_gets_the_time_of_day_that_is_set(reading):
    text = due_dates("2025-03-04", "2025-03-04 00:00", "2025-03-04 09:00")
    assert (
        "means 00:00 that day (for another, add a cell 'Due time' or set instance.due_time="
        in reading(text, **START)[1]
    )
    instance, notes = reading(f"Due time;17:00\n\n{text}", **START)
    assert instance.due.tolist() == [35, 18, 27] and "means 17:00 that day" in notes
    assert reading(f"Due time;17:00\n\n{text}", **START, due_time="24:00")[0].due.tolist() == [42, 18, 27]
    two_columns = column("1;2025-03-04;09:00", "1;2025-03-04;", heading="M1;Due date;Due time")
    assert reading(two_columns, **START, due_time="17:00")[0].due.tolist() == [27, 35]
    assert reading(two_columns, **START, due_time="24:00")[0].due.tolist() == [27, 42]


@pytest.mark.parametrize(
    ("zone", "due", "words"),
    [(None, 53, "another offset than the start"), ("Europe/Berlin", 54, "change on 2027-03-28")],
)
def test_one_instant_has_one_plan_time(reading, zone, due, words):
    text = due_dates("2027-03-29T12:00+02:00", "2027-03-29T10:00Z", "2027-03-29T11:00+01:00")
    instance, notes = reading(text, start="2027-03-27T06:00+01:00", unit="hours", time_zone=zone)
    assert instance.due.tolist() == [due] * 3 and words in notes.splitlines()[-1]


def test_only_a_plan_that_reaches_a_clock_change_says_so(reading):
    text = "Time zone;Europe/Berlin\n\nJob;M1\na;{}"
    assert "Warning" not in reading(text.format(5), start="2027-03-27T06:00", unit="hours")[1]
    assert "Warning: The clocks" in reading(text.format(50), start="2027-03-27T06:00", unit="hours")[1]


@pytest.mark.parametrize("text", ["Job;M1\na;5", '{"times": [[5]]}'])
def test_a_time_zone_needs_a_start(reading, text):
    with pytest.raises(InputError, match="for a plan with dates"):
        reading(text, time_zone="Europe/Berlin")
