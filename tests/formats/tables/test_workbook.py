import io
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

from ampmoga_torch import InputError, limits
from ampmoga_torch.formats.tables.sources.workbook import read_workbook

TIMES = [("Job", "Saw", "Drill"), (101, 5, 8), (102, 7, 3)]
XLS = Path(__file__).parents[2] / "data" / "orders.xls"  # TIMES with due dates, and a hidden sheet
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
    assert "from sheet 'Plan'" in notes and "Warning: Not used: sheet 'Staff'" in notes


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


def test_a_row_beyond_any_sheet_is_refused(reading, file, monkeypatch):
    monkeypatch.setattr("ampmoga_torch.formats.tables.sources.xlsx._LAST_ROW", 1000)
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


def test_a_table_beside_the_times_is_named_by_its_columns(reading):
    _, notes = reading({"Plan": [(*row, None, *row) for row in TIMES]})
    assert "Warning: Not used: sheet 'Plan', columns E to G, rows 1 to 3" in notes


def ods(*rows):
    """A workbook of one sheet, with an empty row above `rows`, and padded with empty cells as offices do."""

    def cell(value):
        if str(value).startswith("<"):
            return value
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        if isinstance(value, datetime):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    pad = '<table:table-cell table:number-columns-repeated="1000"/>'
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}{pad}</table:table-row>" for row in [(), *rows])
    body += f'<table:table-row table:number-rows-repeated="1048000">{pad}</table:table-row>'
    spaces = " ".join(f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table", "text"))
    sheet = f'<office:spreadsheet><table:table table:name="Plan">{body}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        content = f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>"
        archive.writestr("content.xml", content)
    return target.getvalue()


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_ods_and_xls_are_read_like_xlsx(reading, kind):
    rows = [(*TIMES[0], "Due"), (*TIMES[1], datetime(2025, 3, 3, 7)), (*TIMES[2], datetime(2025, 3, 3, 9))]
    content = ods(*rows) if kind == "ods" else XLS.read_bytes()
    instance, notes = reading(content, start="2025-03-03T06:00", unit="hours")
    assert (instance.jobs, instance.times.tolist(), instance.due.tolist()) == (("101", "102"), [[5, 8], [7, 3]], [1, 3])
    assert ("the hidden sheet 'Old'" in notes) == (kind == "xls")
    with pytest.raises(InputError, match="damaged"):
        reading(content[:700])


def test_an_ods_file_names_its_faulty_cell(reading):
    with pytest.raises(InputError, match="sheet 'Plan', row 4, column C: 'x' is not a number"):
        reading(ods(*TIMES[:2], (102, 7, "x")))


def test_a_merged_cell_stands_for_each_of_its_jobs(reading, file):
    rows = [("Job", "Times", None, "Due"), (None, "Saw", "Drill"), ("a", 1, 2, 10), ("b", 2, 5), ("c", 3, 4, 30)]
    workbook = openpyxl.load_workbook(file({"Plan": rows}, "a.xlsx"))
    for cells in ("A1:A2", "B1:C1", "D1:D2", "D3:D4"):
        workbook.active.merge_cells(cells)
    workbook.save(content := io.BytesIO())
    instance, _ = reading(content.getvalue())
    assert (instance.machines, instance.due.tolist()) == (("Saw", "Drill"), [10, 10, 30])


def test_an_unusually_written_sheet_gives_the_same_cells(file):
    row = ("007", 1.5, True, "#N/A", "=B1", datetime(2025, 3, 3, 6), time(1, 30), timedelta(hours=26), None, 0.05)
    workbook = openpyxl.load_workbook(file({"Plan": [(), row]}, "a.xlsx"))
    workbook.active["J2"].number_format = "0.0%"
    workbook.save(path := file(b"", "a.xlsx"))
    (usual,), (unusual,) = map(read_workbook, [path.read_bytes(), edited(path, b"<sheetData>", b"<sheetData><!-- -->")])
    assert usual == unusual and list(map(type, usual.cells[0])) == list(map(type, unusual.cells[0]))


def test_an_ignored_sheet_is_not_loaded(reading, file):
    broken = edited(file({"Notes": [("text",)], "Plan": TIMES}), b"</sheetData>", b"<!")
    assert reading(broken, ignore_sheets=["Notes"])[0].n_jobs == 2
    with pytest.raises(InputError, match="damaged"):
        reading(broken)


def test_ods_durations_percentages_and_merged_cells(reading):
    hours = '<table:table-cell office:value-type="time" office:time-value="PT{}H30M00S"/>'.format
    share = '<table:table-cell table:number-rows-spanned="2" office:value-type="percentage" office:value="0.05"/>'
    rows = ("Job", "Oven", "Rate %"), ("a", hours(36), share), ("b", hours(1), "<table:covered-table-cell/>")
    instance, notes = reading(ods(*rows), unit="hours")
    assert (instance.times.tolist(), instance.rates.tolist()) == (
        [[36.5], [1.5]],
        [[0.05]] * 2,
    ) and "Warning" not in notes


@pytest.mark.parametrize(
    ("cells", "what"),
    [
        (
            '<table:table-cell table:number-columns-repeated="25000000" office:value-type="float" office:value="5"/>',
            "repeat",
        ),
        ('<table:table-cell table:number-columns-repeated="900000000"/>', "span"),
        (
            f'<table:table-cell table:number-columns-repeated="90000" office:string-value="{"a" * 30000}"/>',
            "size",
        ),
        ('<table:table-cell office:value-type="string"><text:s text:c="2000000000"/></table:table-cell>', "size"),
    ],
    ids=["copies", "far cell", "copied text", "spaces"],
)
def test_a_small_ods_file_that_claims_much_is_refused(reading, cells, what):
    with pytest.raises(InputError, match=f"{what}.* past the limit of"):
        reading(ods((cells, 1)))


def test_a_small_xls_file_that_claims_much_is_refused(reading):
    with pytest.raises(InputError, match="past the limit of"):
        reading(XLS.with_name("far_corners.xls").read_bytes())
