"""All that a file holds is used, known to be harmless, or named in a warning."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ampmoga_torch import InputError
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.grid import Grid, as_cell
from ampmoga_torch.formats.tables.pipeline import read_tables
from ampmoga_torch.formats.template_full import full_shop
from tests.formats.samples import lines

JOBS = "Job,Colour,Saw (min),Oven (min) / a,red,3,2 / b,blue,4,1"
MATRIX = "From/To,red,blue / red,0,9 / blue,5,0"
SHEETS = {name: [(*row, *[None] * (len(rows[0]) - len(row))) for row in rows] for name, rows in full_shop().items()}
del SHEETS["Help"]
CELLS = st.sampled_from(
    [
        lambda row: 17 + 3 * row,
        lambda row: 0.25 + row / 50,
        lambda row: date(2027, 4, 1 + row),
        lambda row: ("yes", "no")[row % 2],
        lambda row: bool(row % 2),
    ]
)


def read_sheets(sheets):
    grids = []
    for name, rows in sheets.items():
        cells = [{c: as_cell(value) for c, value in enumerate(row, 1) if value is not None} for row in rows]
        grids.append(Grid.of(dict(enumerate(cells, 1)), sheet=name))
    return read_tables(grids, None, "shop", ReadOptions())


GOOD = read_sheets(SHEETS).instance


def check_accounted_for(sheets):
    instance, notes = read_sheets(sheets)
    if "Zork" in instance.machines:
        assert "Zork" in notes[0]
    else:
        assert instance == GOOD
        assert any(note.startswith("Warning: ") and "Zork" in note for note in notes)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.sampled_from(list(SHEETS)), st.integers(1, 14), CELLS)
def test_an_unknown_column_is_named_or_used(name, place, cell):
    place = 2 if name == "Settings" else place  # a value stands next to its label
    rows = [(*row[:place], cell(number) if number else "Zork", *row[place:]) for number, row in enumerate(SHEETS[name])]
    check_accounted_for(SHEETS | {name: rows})


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.sampled_from(list(SHEETS)),
    st.sampled_from(["before", "below", "beside"]),
    st.lists(CELLS, min_size=1, max_size=3),
)
def test_an_unknown_table_is_named(name, where, cells):
    table = [("Zork", "Quux", "Frob", "Nitz")[: len(cells) + 1]]
    table += [(label, *(cell(row) for cell in cells)) for row, label in enumerate(["ab", "cd", "ef"])]
    rows, gap = SHEETS[name], (None,) * len(SHEETS[name][0])
    if where == "before":
        sheets = {
            key: value for own in SHEETS for key, value in [("New", table)] * (own == name) + [(own, SHEETS[own])]
        }
    elif where == "below":
        sheets = SHEETS | {name: [*rows, (), *table]}
    else:
        padded = [*rows, *[gap] * len(table)]
        sheets = SHEETS | {
            name: [(*row, None, *more) for row, more in zip(padded, table + [()] * len(rows), strict=True)]
        }
    check_accounted_for(sheets)


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "Defect rate",
            "Yield rate",
            "Run rate",
            "Weibull alpha",
            "Saw reject rate",
            "Rate (defects)",
            "Material due",
        ),
        *("Stock quantity", "Tool setup time", "Setup cost", "Setup (min/pc)", "Price variability", "Start date"),
        *("Priority", "Sequence", "Batch size", "Transport", "Remaining time", "Humidity (%)", "Quantity (1000 pcs)"),
    ],
)
def test_a_heading_that_is_not_wholly_understood_changes_nothing(reading, heading):
    instance, notes = reading(lines(f"Job,Saw,Oven,{heading} / a,3,2,0.5 / b,4,1,0.25"))
    assert instance == reading(lines("Job,Saw,Oven / a,3,2 / b,4,1"))[0]
    assert f"Warning: Not used in rows 1 to 3: {heading!r}" in notes
    assert "Warning" not in reading(lines(f"Job,Saw,{heading} / a,3,0.5"), ignore_columns=[heading])[1]


@pytest.mark.parametrize("heading", ["Unit price", "Customer no.", "Weight (kg)", "Order date", "Cost (EUR/h)"])
def test_a_harmless_column_is_carried_along(reading, heading):
    instance, notes = reading(lines(f"Job,Saw,Oven,{heading},Foo / a,3,2,17,=A1 / b,4,1,12,"))
    assert instance.details == {heading: ("17", "12"), "Foo": ("=A1", "")} and "Warning" not in notes


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (f"Changeover cost at Oven (EUR) / {MATRIX}", "speaks of something other than times"),
        (f"Changeover emissions / {MATRIX}", "not understood: emissions"),
        (f"Stage,Machines / Oven,2 /  / Changeover at Oven 2 / {MATRIX}", "a single machine are not modelled"),
        ("From,To,Distance / red,blue,9 / blue,red,5", "one column that is headed as a time"),
        ("Defect rates / Job,Saw,Oven / a,0.1,0.2 / b,0.3,0.1", "(Defect rates, Job, Saw, Oven)"),
        ("Stage,Scrap rate / Saw,0.1 / Oven,0.2", "'Scrap rate'"),
        ("Availability / Machine,From,To / Saw,2,9", "(Availability, Machine"),
        ("Machine,Stage,Speed (pcs/h) / S1,Saw,3 / S2,Saw,2", "'Speed (pcs/h)'"),
        ("Job,After / b,a", "(Job, After)"),
        ("Machine,Last colour / Saw,blue", "'Last colour' (last families)"),
        ("All times in seconds", "row 5 (All times in seconds)"),
        ("Time zone,Europe/Berlin", "'Time zone' in row 5"),
    ],
)
def test_what_is_not_understood_changes_nothing(reading, more, words):
    instance, notes = reading(lines(f"{JOBS} /  / {more}"))
    assert instance.features <= {"parallel"} and instance.times.tolist() == [[3, 2], [4, 1]]
    assert any(note.startswith("Warning: Not used") and words in note for note in notes.splitlines())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"Efficiency,85% / {JOBS}", "row 1 (Efficiency, 85%)"),
        (f"Objective,flow time / {JOBS}", "row 1 (Objective)"),
        (f"Plan start,2027-03-01 / {JOBS.replace(' (min)', '')}", "needs both a plan start and a time unit"),
        ("Job,Saw (min),Oven (min),Energy / a,3,2,7 / b,4,1,9", "'Energy' is taken as a machine"),
        ("Job,Saw,,Oven / ,S1,S2,O1 / a,3,5,2 / b,4,6,1", "under 'Saw' are passed in turn"),
        ("Product,Gross,Net / bolt,400,150 / nut,250,100", "Nothing says that the numbers"),
        ("Job,Saw,Oven / a,3,2 /  / Cancelled orders / Job,Saw,Oven / c,1,2", "row 4 (Cancelled orders)"),
        ("Job,Saw (min),Oven (ZE) / a,3,2", "'Oven (ZE)' is taken as a machine, though it has no unit"),
        ("Job,Machine,Time,Unit,Setup / a,Saw,3,h,1 / a,Oven,20,min,5", "'Setup' is taken to count hours"),
        ("Energy (kWh) / Job,Saw,Oven / a,9,9 / b,8,8 /  / Job,Saw,Oven / a,3,2 / b,4,1", "rows 1 to 4 (Energy"),
        ("5 8 3 9 4 / 2 6 7 1 8", "layout=columns"),
    ],
)
def test_a_doubt_is_a_warning_and_comes_last(reading, text, words):
    last = reading(lines(text))[1].splitlines()[-1]
    assert last.startswith("Warning: ") and words in last


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Job,Machine 1,Time 1,Machine 2,Time 2 / a,1,5,2,7 / b,2,4,1,9", "routes, and they differ"),
        ("Job,Saw,Oven,Route / a,3,2,Saw > Oven / b,4,1,Oven > Saw", "routes, and they differ"),
        ("Job,O1,O2,O3 / a,1,2,3 / b,3,1,2 /  / Job,O1,O2,O3 / a,14,25,9 / b,31,8,17", "routes, and they differ"),
        ("Job,O1,O2 / a,14,25 / b,31,8 /  / Route / Job,O1,O2 / a,M1,M2 / b,M2,M1", "routes, and they differ"),
        ("Job,Step,Machine,Time / a,1,M1,3 / a,1,M2,5 / b,1,M1,6 / b,2,M2,1", "in two steps"),
        (
            "op_id,machine_id,process_time / a_1,M1,11 / a_1,M2,8 / a_2,M3,15",
            "'machine_id', but no column names the jobs",
        ),
        ("Product,Opening stock,Max. inventory / bolt,400,900 / nut,250,700", "no processing times"),
    ],
)
def test_what_is_no_flow_shop_is_refused_as_that(reading, text, message):
    with pytest.raises(InputError, match=message) as fault:
        reading(lines(text))
    assert "flow shop" in str(fault.value)


@pytest.mark.parametrize(
    "text", ["[JOBS=2] / [PT= 3,4 ; 2,1]", "n=2 / m=2 / p= 3 4 2 1", "<shop> / <job>3 4</job> / </shop>"]
)
def test_tagged_values_are_refused(reading, text):
    with pytest.raises(InputError, match="a layout that is not read"):
        reading(lines(text))


@pytest.mark.parametrize("table", ["Due dates / Job,Value / a,10 / b,12", "Rates / Machine,Value / Saw,0.1 / Oven,0"])
def test_a_harmless_heading_under_a_title_that_matters_gets_a_warning(reading, table):
    assert "Warning: Not used" in reading(lines(f"{JOBS} /  / {table}"))[1]
