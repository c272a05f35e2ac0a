import csv
from datetime import UTC, datetime

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from ampmoga_torch import Calendar, InputError, Instance
from ampmoga_torch.formats.schedule import write_schedule
from ampmoga_torch.problem.schedule import Schedule
from tests.small_plans import MILL, MONDAY, NOTES, ODD_NAMES, PAINT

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
    assert written(TWO.replace(calendar=calendar), tmp_path / "s.csv")[-1][2:5] == list(map(str, dates))
    assert list(written(TWO.replace(calendar=calendar), tmp_path / "s.xlsx").active.values)[-1][2:5] == tuple(dates)


def test_a_real_shop_adds_the_machine_and_the_setup_and_has_no_row_for_a_skip(tmp_path):
    for name in ("s.csv", "s.xlsx"):
        write_schedule(Schedule(PAINT, [0, 1, 2]), tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    keys = ("job", "stage", "machine", "family", "setup", "setup_start", "setup_end_date", "end_date")
    assert [[row[key] for key in keys] for row in rows] == [
        ["A", "Saw", "Saw", "red", "0.0", "", "", "2027-03-01 06:20:00"],
        ["A", "Oven", "Oven 1", "red", "0.0", "", "", "2027-03-01 06:50:00"],
        ["B", "Saw", "Saw", "blue", "10.0", "20.0", "2027-03-01 06:30:00", "2027-03-01 06:50:00"],
        ["C", "Saw", "Saw", "red", "5.0", "50.0", "2027-03-01 06:55:00", "2027-03-02 06:05:00"],
        ["C", "Oven", "Oven 2", "red", "0.0", "", "", "2027-03-02 06:35:00"],
    ]
    workbook = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert [row[1] for row in workbook["Operations"].values] == ["machine", *(row["machine"] for row in rows)]
    assert dict(zip(*list(workbook["Jobs"].values)[::2], strict=True)).items() >= {("end", 50), ("setup", 10)}


def test_a_work_list_is_in_time_order_and_prints_on_pages_of_its_own(tmp_path):
    shop = Instance([[2, 1], [5, 1]], parallel=[2, 1], fixed_setups=[0, 1], jobs=["quick", "slow"])  # quick overtakes
    sheet = written(shop, tmp_path / "s.xlsx")["Work lists"]
    assert list(sheet.values) == [
        ("machine", "job", "setup_start", "setup", "start", "end"),
        ("M1 1", "slow", None, 0, 0, 5),
        ("M1 2", "quick", None, 0, 0, 2),
        ("M2", "quick", 0, 1, 2, 3),
        ("M2", "slow", 3, 1, 5, 6),
    ]
    assert ([each.id for each in sheet.row_breaks.brk], sheet.print_title_rows) == ([2, 3], "$1:$1")


def test_details_stay_text_under_headings_of_their_own(tmp_path):
    details = {"Qty": ["0050", "=1"], "Due": ["soon", None], **{f"Maß {i}": ["x", "y"] for i in range(30)}}
    shop = TWO.replace(details=details)
    rows = written(shop, tmp_path / "s.csv")
    assert [row[2:4] for row in rows[::2]] == [["Qty", "Due (order)"], ["'=1", ""], ["0050", "soon"]]
    assert (tmp_path / "s.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    for sheet in written(shop, tmp_path / "s.xlsx"):
        headings, *_, last = sheet.values
        assert dict(zip(headings, last, strict=True)).items() >= {("Qty", "0050"), ("Maß 29", "x"), ("end", 75)}


def test_a_job_starts_at_its_first_real_operation_and_flow_time_has_its_name(tmp_path):
    shop = TWO.replace(skips=[[1, 0], [0, 0]], release=[4, 0], objective="flow_time")
    headings, _, row = written(shop, tmp_path / "s.xlsx")["Jobs"].values
    assert dict(zip(headings, row, strict=True)).items() >= {("start", 35), ("end", 55), ("flow_time", 51)}


def test_a_long_csv_keeps_every_row_and_digit(tmp_path, monkeypatch):
    monkeypatch.setattr("ampmoga_torch.formats.export.csv_file._ROWS_AT_ONCE", 4)
    table = Schedule(MILL, range(6)[::-1]).timetable
    assert [float(row[3]) for row in written(MILL, tmp_path / "s.csv")[1:]] == table.completion.flip(0).ravel().tolist()


def test_the_workbook_rounds_only_for_show_and_carries_warnings(tmp_path):
    workbook = written(MILL.replace(notes=NOTES), tmp_path / "s.xlsx")
    end = workbook["Jobs"]["D7"]
    assert (end.value, end.number_format) == (Schedule(MILL, range(6)[::-1]).makespan, "#,##0.00")
    assert (workbook["Jobs"].freeze_panes, workbook["Jobs"].auto_filter.ref) == ("C2", "A1:G7")
    assert list(workbook["Warnings"].values) == [("warning",), NOTES[2:]]


def test_awkward_texts_come_back_whole(tmp_path):
    names = ["a_x0041_", "two\r\nlines", 'say "null"', "<&>", "],[", "T"]
    assert [row[0] for row in written(MILL.replace(jobs=names), tmp_path / "s.csv")[:0:-3]] == names
    written(MILL.replace(jobs=names), tmp_path / "s.xlsx")
    sheet = CalamineWorkbook.from_path(tmp_path / "s.xlsx").get_sheet_by_name("Jobs")
    assert [row[1] for row in sheet.to_python()[:0:-1]] == names


def test_a_time_beyond_any_calendar_has_no_date(tmp_path):
    row = written(Instance([[1e38]], calendar=MONDAY), tmp_path / "s.csv")[1]
    assert (float(row[6]), row[3]) == (1e38, "")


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
