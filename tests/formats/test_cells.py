import pytest

from ampmoga_torch.formats.cells import csv_cell


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " \t=1", "\r=1"])
def test_a_formula_becomes_text(text):
    assert csv_cell(text) == f"'{text}"


@pytest.mark.parametrize("value", ["A-1", "Größe", "", -1.5, 3, None])
def test_anything_else_is_left_alone(value):
    assert csv_cell(value) == value
