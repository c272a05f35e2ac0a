import io
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from ampmoga_torch import InputError, limits

TIMES = [("Job", "Saw", "Drill"), (101, 5, 8), (102, 7, 3)]
SHEET = "xl/worksheets/sheet1.xml"


def edited(path, old, new):
    """The workbook's bytes with a change in the XML of its first sheet."""
    target = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        assert old in source.read(SHEET)
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new) if name == SHEET else source.read(name))
    return target.getvalue()


def test_sheets_add_to_the_one_with_the_times(reading):
    instance, notes = reading(
        {
            "Read me": [("Kept by Anna",)],
            "hidden Old": [("Job", "M1", "M2"), (101, 1, 1), (102, 1, 1)],
            "Rates": [("Job", "Drill", "Saw"), (102, 0.4, 0.3), (101, 0.2, 0.1)],
            "Due dates": [("Job", "Date"), ("102", datetime(2025, 3, 3, 9)), ("101", datetime(2025, 3, 3, 7))],
            "Plan": TIMES,
            "Staff": [("Name", "Age"), ("Al", 40), ("Bo", 50)],
        },
        start=datetime(2025, 3, 3, 6),
        unit="hours",
    )
    assert (instance.jobs, instance.times.tolist(), instance.due.tolist()) == (("101", "102"), [[5, 8], [7, 3]], [1, 3])
    assert instance.rates.tolist() == [[0.1, 0.2], [0.3, 0.4]]
    assert "from sheet 'Plan'" in notes and "Ignored: sheet 'Staff'" in notes


def test_of_several_plans_the_first_is_read_unless_another_is_chosen(reading):
    sheets = {"Week 1": TIMES, "Week 2": [(*TIMES[0], "Due"), (101, 1, 2, 9), (102, 3, 4, 9)]}
    first, notes = reading(sheets)
    assert first.times.tolist() == [[5, 8], [7, 3]] and not first.has_due_dates
    assert "Week 2" in notes and "sheet=NAME" in notes
    assert reading(sheets, sheet="week 2")[0] == reading(sheets, sheet=2)[0] != first
    with pytest.raises(InputError, match="no sheet 'Week 3'; the file has 2 sheets: Week 1, Week 2"):
        reading(sheets, sheet="Week 3")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(None, "blank"), ("#DIV/0!", "not a number"), (True, "not a number"), ("=B2*2", "formula has no saved value")],
)
def test_a_fault_names_sheet_row_and_column(reading, cell, cause):
    with pytest.raises(InputError, match=f"sheet 'Plan', row 5, column C: .*{cause}"):
        reading({"Plan": [("Title",), (), *TIMES[:2], (102, 7, cell)]})


def test_a_formula_gives_its_saved_value(reading, file):
    path = file({"Plan": [*TIMES[:2], (102, 7, "=B2*2")]})
    assert reading(edited(path, b"</f><v />", b"</f><v>10</v>"))[0].times.tolist() == [[5, 8], [7, 10]]


def test_due_dates_from_unsaved_formulas_are_not_taken_for_blanks(reading):
    with pytest.raises(InputError, match="no saved value"):
        reading({"Plan": [(*TIMES[0], "Due"), (*TIMES[1], "=B2*9"), (*TIMES[2], "=B3*9")]})


def test_cells_formatted_as_durations_and_percentages(reading, file):
    path = file({"Plan": [("Job", "Saw", "Rate %"), ("a", time(1, 30), 0.05), ("b", timedelta(hours=26), 5)]}, "a.xlsx")
    workbook = openpyxl.load_workbook(path)
    workbook.active["C2"].number_format = "0%"
    workbook.save(path)
    instance, _ = reading(path.read_bytes(), unit="hours")
    assert (instance.times.tolist(), instance.rates.tolist()) == ([[1.5], [26]], [[0.05], [0.05]])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'ref="A1:C3"', b'ref="A1:XFD1048576"'),
        (b'ref="A1:C3"', b'ref="A1:A1"'),
        (b"</sheetData>", b'<row r="90000"><c r="XFD90000" t="n"><v>1</v></c></row></sheetData>'),
    ],
)
def test_neither_the_claimed_size_nor_a_far_cell_matters(reading, file, old, new):
    assert reading(edited(file({"Plan": TIMES}), old, new))[0].times.tolist() == [[5, 8], [7, 3]]


def test_a_row_beyond_any_sheet_is_refused(reading, file):
    row = b'<row r="2000000000"><c r="A2000000000"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="last row's number"):
        reading(edited(file({"Plan": TIMES}), b"</sheetData>", row))


def test_a_few_cells_that_span_a_huge_table_are_refused(reading):
    with pytest.raises(InputError, match="scattered over 1,100 x 1,100"):
        reading({"Plan": [{number: 1} for number in range(1, 1101)]})


def test_a_workbook_that_unpacks_too_large_is_refused(reading, file, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacked size"):
        reading(edited(file({"Plan": TIMES}), b"</sheetData>", b" " * 2**20 + b"</sheetData>"))


def test_xml_entities_are_not_expanded(reading, file):
    with pytest.raises(InputError, match="damaged"):
        reading(edited(file({"Plan": TIMES}), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'))


def test_an_old_workbook_gets_advice(reading):
    with pytest.raises(InputError, match="save it as a plain xlsx"):
        reading(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100))
