"""Machines per stage, setups, changeovers and working hours."""

from datetime import datetime, time

import pytest

from ampmoga_torch import Calendar, InputError
from tests.formats.samples import lines

TIMES = [[5, 8], [7, 3], [4, 6]]
JOBS = "Job,Colour,Saw,Paint / a,red,5,8 / b,blue,7,3 / c,Red,4,6"
LONG = "a,Saw,5,{} / a,Paint,8,{} / b,Saw,7,{} / b,Paint,3,{} / c,Saw,4,{} / c,Paint,6,{}"
MATRIX = "From/To,red,blue / red,0,10 / blue,25,0"
NONE, CHANGES = [[0, 0], [0, 0]], [[0, 10], [25, 0]]
START = {"start": "2027-03-01T06:00", "unit": "hours"}


@pytest.fixture
def shop(reading):
    """Reads the jobs with more tables below them, which must change no time and raise no doubt."""

    def read_shop(*tables, jobs=JOBS, **options):
        instance, notes = reading(lines(" /  / ".join([jobs, *tables])), **options)
        assert instance.times.tolist() == TIMES and "Warning" not in notes
        return instance

    return read_shop


@pytest.mark.parametrize(
    ("jobs", "tables"),
    [
        (JOBS, ["Stage,Machines / Paint,3 / Saw,1"]),
        (JOBS, ["Hall,Machines / Paint,3"]),
        (JOBS, ["Work center,Number of machines / Paint,3"]),
        (JOBS, ["Machine,Count,Remark / Saw,1,old / Paint,3,"]),
        (JOBS, ["Step,Name,Parallel machines / 1,Saw,1 / 2,Paint,3"]),
        (JOBS, ["Machine,Stage / Big saw,Saw / North,Paint / South,Paint / West,Paint"]),
        (JOBS + " / Machines,,1,3", []),
        ("Part,Saw,Paint / Machines,1,3 / a,5,8 / b,7,3 / c,4,6", []),
        ("Stage,Machines,J1,J2,J3 / Saw,1,5,7,4 / Paint,3,8,3,6", []),
        ("Job,Stage,Time,Machines / " + LONG.format(1, 3, 1, 3, "", ""), []),
        ("Job,Saw,Paint (3 machines) / a,5,8 / b,7,3 / c,4,6", []),
    ],
)
def test_machines_per_stage(shop, jobs, tables):
    assert shop(*tables, jobs=jobs).parallel.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("jobs", "tables", "setups"),
    [
        ("Job,Machine,Time,Setup / " + LONG.format(1, 2, 3, 4, 5, ""), [], [[1, 2], [3, 4], [5, 0]]),
        ("Job,Saw,Paint,Paint set-up / a,5,8,2 / b,7,3,4 / c,4,6,0", [], [[0, 2], [0, 4], [0, 0]]),
        ("Job,Saw,,Paint, / ,Setup,Run,Setup,Run / a,1,5,2,8 / b,3,7,4,3 / c,5,4,0,6", [], [[1, 2], [3, 4], [5, 0]]),
        ("Job,Saw (min),Paint (min),Setup time (h) / a,5,8,1 / b,7,3,0 / c,4,6,2", [], [[60, 60], [0, 0], [120, 120]]),
        (JOBS, ["Setup times / Job,Paint,Saw / a,2,1 / c,0,5 / b,4,3"], [[1, 2], [3, 4], [5, 0]]),
        (JOBS + " / Setup,,1,2", [], [[1, 2]] * 3),
        (JOBS, ["Machine,Setup time / Saw,1 / Paint,2"], [[1, 2]] * 3),
        (JOBS, ["Setup time,3"], [[3, 3]] * 3),
    ],
)
def test_fixed_setups(shop, jobs, tables, setups):
    assert shop(*tables, jobs=jobs).fixed_setups.tolist() == setups


@pytest.mark.parametrize(
    ("tables", "setups"),
    [
        ([MATRIX], [CHANGES, CHANGES]),
        (["Changeovers / ,blue,green,red / blue,-,1,25 / green,2,,3 / red,10,4,-"], [CHANGES, CHANGES]),
        (["To \\ From,red,blue / red,0,25 / blue,10,0"], [CHANGES, CHANGES]),
        ([f"Changeover times at Paint / {MATRIX}"], [NONE, CHANGES]),
        ([f"Paint / {MATRIX}", "Setups / ,red,blue / red,0,1 / blue,2,0"], [[[0, 1], [2, 0]], CHANGES]),
        (["Stage,From,red,blue / Paint,red,0,10 / ,blue,25,0"], [NONE, CHANGES]),
        (["From/To,red,blue,clean white / red,0,10,1 / blue,25,0,2 / clean white,3,4,0"], [CHANGES, CHANGES]),
        (["From,To,Minutes / red,blue,10 / blue,red,25"], [CHANGES, CHANGES]),
        (["Machine,From colour,To colour,Setup / Paint,red,blue,10 / Paint,blue,red,25"], [NONE, CHANGES]),
        (["Previous,Next,Saw,Paint / red,blue,0,10 / blue,red,0,25"], [NONE, CHANGES]),
        (["From,To,Time / any,any,10 / blue,red,25"], [CHANGES, CHANGES]),
        (["Stage,Changeover / Saw,0 / Paint,10"], [NONE, [[0, 10], [10, 0]]]),
    ],
)
def test_changeovers_between_families(shop, tables, setups):
    instance = shop(*tables, unit="minutes")
    assert (instance.setups.tolist(), instance.families.tolist()) == (setups, [0, 1, 0])
    assert instance.family_names == ("red", "blue") and not instance.first_setups.any()


@pytest.mark.parametrize(
    ("jobs", "tables", "options"),
    [
        (JOBS.replace("Colour", "Foo"), [MATRIX], {}),
        (
            "Rate,Job,Colour,Saw,Paint / 0,a,ｒｅｄ,5,8 / 0,b,blue,7,3 / 0,c,red,4,6",
            [MATRIX],
            {},
        ),
        ("Job,Saw,Paint / a,5,8 / b,7,3 / c,4,6", ["Job,Family / b,blue / a,red / c,red", MATRIX], {}),
        ("Job,Family,Saw,Paint / a,10,5,8 / b,20,7,3 / c,10,4,6", ["From/To,10,20 / 10,0,10 / 20,25,0"], {}),
        (
            "Job,Die,Saw,Paint / a,1,5,8 / b,2,7,3 / c,1,4,6",
            ["From/To,1,2 / 1,0,10 / 2,25,0"],
            {"family_column": "Die"},
        ),
        ("Job,Machine,Time,Colour / " + LONG.format("red", "", "blue", "blue", "", "red"), [MATRIX], {}),
        ("Job,Saw,Paint / a,5,8 / b,7,3 / c,4,6", ["Setups / Job,a,b,c / a,0,10,0 / b,25,0,25 / c,0,10,0"], {}),
    ],
)
def test_the_families_are_found_by_their_values(shop, jobs, tables, options):
    instance = shop(*tables, jobs=jobs, **options)
    families = instance.families
    assert instance.setups[1][families][:, families].tolist() == [[0, 10, 0], [25, 0, 25], [0, 10, 0]]


@pytest.mark.parametrize(
    "table",
    [
        "Shift,Days,Start,End / Day,Mon-Fri,06:00,14:00 / Night,Sun,22:00,06:00",
        "Shifts / Days,From,To / Monday to Friday,6,14 / Saturday,closed, / Sunday,10 PM,6 AM",
        "Day,Hours / weekdays,06:00 - 14:00 / Sun,22:00-06:00",
        "Schicht,Tage,Beginn,Ende / Früh,Mo.-Fr.,6.00,14.00 / Nacht,So,22.00,6.00",
        "Shift,Start,End,Mon,Tue,Wed,Thu,Fri,Sat,Sun / Day,6:00,14:00,x,x,x,yes,1,0, / Night,22:00,6:00,,,,no,,,x",
        "Shift,Mon-Fri,Sat,Sun / Day,6-14,off,- / Night,,,22-6",
    ],
)
def test_shifts(shop, table):
    shifts = [("mon-fri", "06:00", "14:00"), ("sun", "22:00", "06:00")]
    assert shop(table, **START).calendar == Calendar(datetime(2027, 3, 1, 6), "hours", shifts)


@pytest.mark.parametrize(
    "table",
    [
        "Holidays / 2027-03-03 / 2027-03-04",
        "Holiday,Date / Fair,3 March 2027 / Fair,04.03.2027",
        "Public holidays / 2027-03-03,Fair / 2027-03-04,Fair",
        "Shutdown / From,To / 2027-03-03,2027-03-04",
    ],
)
def test_holidays(shop, table):
    assert shop(table, **START).calendar.holidays == ("2027-03-03", "2027-03-04")


@pytest.mark.parametrize(
    ("table", "downtime"),
    [
        ("Machine,Start,End / Saw,2027-03-01 08:00,2027-03-01 10:30", (((2, 4.5),), ())),
        ("Downtime / Stage,From,To / all,2,4", (((2, 4),), ((2, 4),))),
        ("Maintenance / Machine,Start,Duration (min) / Paint 2,2027-03-01 08:00,30", ((), ((2, 2.5, 1),))),
        ("Maintenance / Stage,Machine,Date,From,To / Paint,1,2027-03-01,22:00,02:00", ((), ((16, 20, 0),))),
        ("Maintenance / Where,Date / Saw,2027-03-02", (((18, 42),), ())),
        ("Wartung / Maschine,Von,Bis / Saw,02.03.2027,03.03.2027", (((18, 66),), ())),
    ],
)
def test_maintenance(shop, table, downtime):
    assert shop(table, jobs=JOBS + " / Machines,,1,2", **START).downtime == downtime


def test_a_sheet_may_hold_shifts_and_holidays_side_by_side(reading):
    hours = [
        ("Shift", "Days", "Start", "End", None, "Holidays"),
        ("Day", "daily", time(6), time(0), None, datetime(2027, 3, 3)),
    ]
    sheets = {"Calendar": hours, "Jobs": [row.split(",") for row in JOBS.split(" / ")]}
    calendar = Calendar(datetime(2027, 3, 1, 6), "hours", [("daily", "06:00", "24:00")], ["2027-03-03"])
    assert reading(sheets, **START)[0].calendar == calendar
    assert reading(sheets, **START, ignore_sheets="calendar")[0].is_plain


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Job,Saw,Paint,Transport,Batch size / a,5,8,1,2 / b,7,3,1,2 / c,4,6,1,2",
            "'Transport' (numbers), 'Batch size' (batches: not modelled)",
        ),
        (f"{JOBS} /  / Transport times / From,To,Time / Saw,Yard,3", "cannot tell which machine 'yard' is"),
        (f"{JOBS} /  / From,To,Lag / Paint,Saw,3", "no time from a stage to a later one"),
        (f"{JOBS} /  / From,To,Lag / Saw,Paint,0 / Saw,Paint,3", "several times from one stage to another"),
        (f"Changeover,5 /  / {JOBS} /  / {MATRIX}", "Every stage has one time under 'Changeover'"),
        (f"{JOBS} /  / Machine,Count / Saw,1 / Paint,3 / Lathe,2", "row 9 (Lathe)"),
        (f"{JOBS} /  / Stage,Buffer / Saw,2 / Paint,3", "limited buffers"),
        (f"{JOBS} /  / Stage,Capacity / Saw,2 / Paint,3", "'Capacity' (numbers)"),
        (f"{JOBS} /  / Shift,Days,Start,End / Day,Mon,6:00,14:00", "no start, so it ignores the shifts"),
        (f"{JOBS} /  / Shift,Hours / Early,8 / Late,8", "may hold shifts, but was not understood"),
        (f"{JOBS} /  / From/To,x,y / x,0,1 / y,1,0", "no column of the jobs has their families"),
        (f"{JOBS} /  / From,To,Time / red,blue,10", "no time for 1 pair of families, such as 'blue' to 'red'"),
        (f"{JOBS} /  / Changeover Painting / {MATRIX}", "name no stage and are not understood: painting"),
    ],
)
def test_what_is_not_in_the_plan_gets_a_warning(reading, text, words):
    instance, notes = reading(lines(text))
    assert instance.times.tolist() == TIMES
    assert any(note.startswith("Warning: ") and words in note for note in notes.splitlines())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Stage,Machines / Saw,1.5", "row 7, column B: a stage has from 1 to 1,000 whole machines"),
        ("Stage,Machines / Saw,1 / Pain,2", "row 8, column A: cannot tell which machine 'Pain' is"),
        ("From/To,red,green / red,0,1 / green,1,0", "no changeovers for the family 'blue'"),
        (MATRIX.replace("25", "-25"), "row 8, column B: -25 is negative"),
        (f"{MATRIX} /  / {MATRIX.replace('25', '26')}", "is both 25 and 26"),
        ("Shift,Days,Start,End / Day,Mon-Fry,6:00,14:00", "row 7, column B: 'Mon-Fry' names no days"),
        ("Shift,Days,Start,End / Day,Mon,6:00,", "row 7, column D: .* is not a time of day"),
        ("Shift,Days,Start,End / Day,Mon,-,-", "no working time"),
        ("Stage,Days,Start,End / Saw,Mon,6:00,14:00", "shifts of single stages are not modelled"),
        ("Maintenance / Machine,Start,End / Saw,9,3", "row 8, column C: the end lies before the start"),
        ("Maintenance / Machine,Start,End / Saw 2,3,9", "cannot tell which machine 'Saw 2' is"),
        ("Maintenance / Machine,Start,End / Saw,12:00,13:00", "a time of day needs a date"),
        ("Maintenance / Date,From,To,Duration / 2027-03-02,,10:00,1", "row 8, column C: this end needs its date"),
        ("Deteriorates from,casting", "'casting' should be release or zero"),
    ],
)
def test_faults_are_named(reading, table, message):
    with pytest.raises(InputError, match=message):
        reading(lines(f"{JOBS} /  / {table}"), **START)
