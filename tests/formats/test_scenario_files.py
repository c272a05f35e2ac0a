import numpy as np
import pytest

from ampmoga_torch import InputError, Instance
from ampmoga_torch.formats.scenario_files import read_factors

SHOP = Instance([[5, 8], [7, 3]], jobs=["a", "007"], machines=["Saw", "Oven"])
FACTORS = [[[1, 1.5], [1, 1]], [[1, 1], [0.5, 2]]]


@pytest.mark.parametrize(
    "content",
    [
        "Last month\nScenario;Job;oven;Saw\nMon;a;1,5;\nTue;007;200%;0,5\n",
        {"Log": [["job", "Saw", "Oven", "scenario"], ["A", 1, 1.5, 1], [7, 0.5, 2, 2]]},
    ],
)
def test_a_table_is_matched_by_names_and_what_it_leaves_out_stays(file, content):
    assert read_factors(file(content), SHOP).tolist() == FACTORS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n3,4\n", "headings scenario, job, Saw, Oven"),
        ("scenario,job,Mill\n1,a,2\n", "row 1, column C: there is no stage 'Mill'"),
        ("scenario,job,Saw\n1,c,2\n", "row 2, column B: there is no job 'c'"),
        ("scenario,job,Saw\n1,a,2\n1,a,3\n", "row 3, column B: .* in row 2 too"),
        ("scenario,job,Saw\n1,a,-2\n", "row 2, column C: -2 is negative"),
    ],
)
def test_a_fault_names_its_cell(file, content, message):
    with pytest.raises(InputError, match=message):
        read_factors(file(content), SHOP)


def test_an_array_holds_numbers_and_no_objects(tmp_path):
    np.save(path := tmp_path / "mine.npy", FACTORS)
    assert read_factors(path, SHOP).tolist() == FACTORS
    np.save(path, np.array([{}]))
    with pytest.raises(InputError, match=r"mine\.npy: this is not one array of numbers"):
        read_factors(path, SHOP)
