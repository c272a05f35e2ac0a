import pytest

from ampmoga_torch import InputError
from ampmoga_torch.formats.best_known_csv import read_best_known


def rows(tmp_path, text, name="best_known.csv", encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding=encoding)
    return [(row.name, row.objective, row.value, row.jobs, row.machines) for row in read_best_known(tmp_path / name)]


@pytest.mark.parametrize(
    "text",
    [
        "file,jobs,machines,best_known\n7.txt,4,2,31\n",
        "file,jobs,machines,best_known,best_cp_run\n7.txt,4,2,31,35\n",
        "instance,jobs,machines,seed,best_known,set\n7.txt,4,2,99,31,A10\n8.txt,4,2,99,,A10\n",
        "Records\n\nn;m;Instance;LB;UB\n4;2;7.txt;30;31,0\n",
    ],
)
def test_layouts(tmp_path, text):
    assert rows(tmp_path, text, encoding="utf-16") == [("7.txt", None, 31, 4, 2)]


def test_a_heading_or_else_the_files_name_gives_the_objective(tmp_path):
    assert rows(tmp_path, "name,best\na,5\n", "best_known_flow_time.csv") == [("a", "flow_time", 5, None, None)]
    both = rows(tmp_path, "name,Best-known Cmax,makespan LB,Total tardiness\na,5,4,0\n", "flow_time.csv")
    assert [row[1:3] for row in both] == [("makespan", 5), ("tardiness", 0)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,5\nb,6\n", "need a column headed instance or file"),
        ("file,jobs,best_known\na,5,\n", "no values"),
        ("file,best_known\na,5\nb,soon\n", "row 3, column B: 'soon' is not a number"),
        ("file,best_known\na,5\n,6\n", "row 3, column A: the value has no instance"),
    ],
)
def test_faults_name_the_file_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"best_known.csv: .*{message}"):
        rows(tmp_path, text)
