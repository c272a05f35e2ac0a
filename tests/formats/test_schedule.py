import csv
from datetime import UTC, datetime

import openpyxl
import pytest

from ampmoga_torch import Calendar, InputError, Instance
from ampmoga_torch.formats.schedule import write_schedule
from ampmoga_torch.problem.schedule import Schedule
from tests.small_plans import MILL, MONDAY, ODD_NAMES

TWO = Instance([[10, 20], [30, 5]], [[0.5, 0], [0, 0]], [60, None], jobs=["007", "B"], machines=["Saw", "Oven"])
ROWS = [
    ("job", "machine", "start", "end", "lateness", "due", "deterioration"),
    ("B", "Saw", 0, 30, 0, None, 0),
    ("B", "Oven", 30, 35, 0, None, 0),
    ("007", "Saw", 30, 55, 15, 60, 15),
    ("007", "Oven", 55, 75, 15, 60, 0),
]


def written(instance, path):
    write_schedule(Schedule(instance, range(instance.n_jobs)[::-1]), path)
    if path.suffix == ".xlsx":
        return openpyxl.load_workbook(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_csv_has_a_row_per_operation_in_order(tmp_path):
    headings, *rows = written(TWO, tmp_path / "s.csv")
    assert [tuple(headings), *((*row[:2], *(float(x) if x else None for x in row[2:])) for row in rows)] == ROWS


def test_the_workbook_has_operations_and_jobs(tmp_path):
    workbook = written(TWO, tmp_path / "s.xlsx")
    assert list(workbook["Operations"].values) == ROWS
    assert list(workbook["Jobs"].values)[1:] == [(1, "B", 0, 35, 0, None, 0), (2, "007", 30, 75, 15, 60, 15)]


@pytest.mark.parametrize("calendar", [MONDAY, Calendar(MONDAY.start.replace(tzinfo=UTC), "minutes")])
def test_a_calendar_adds_dates(tmp_path, calendar):
    dates = [datetime(2027, 3, 1, *clock) for clock in ((6, 55), (7, 15), (7, 0))]
    assert written(TWO.replace(calendar=calendar), tmp_path / "s.csv")[-1][-3:] == list(map(str, dates))
    assert list(written(TWO.replace(calendar=calendar), tmp_path / "s.xlsx").active.values)[-1][-3:] == tuple(dates)


def test_a_time_beyond_any_calendar_has_no_date(tmp_path):
    row = written(Instance([[1e38]], calendar=MONDAY), tmp_path / "s.csv")[1]
    assert (float(row[3]), row[-2]) == (1e38, "")


def test_names_stay_text(tmp_path):
    instance = MILL.replace(jobs=ODD_NAMES, machines=["@a", "+b", "-c"])
    rows = written(instance, tmp_path / "s.csv")
    assert [row[0] for row in rows[:0:-3]] == ["'=1+1", *ODD_NAMES[1:]]
    assert [row[1] for row in rows[1:4]] == ["'@a", "'+b", "'-c"]
    assert (tmp_path / "s.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    cells = written(instance, tmp_path / "s.xlsx")["Jobs"]["B"][:0:-1]
    assert [cell.value for cell in cells] == [*ODD_NAMES[:-1], r"{{ 7 }}\x1b"]
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize(("name", "message"), [("s.pdf", "csv or .xlsx"), ("gone/s.xlsx", "cannot write")])
def test_a_bad_path_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        written(TWO, tmp_path / name)
