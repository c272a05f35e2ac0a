import subprocess
import sys

import openpyxl
import pytest
import torch

from ampmoga_torch import InputError
from ampmoga_torch.report.plan_files import write_plan
from tests.oracle import DATA
from tests.small_plans import MILL, REPLANNED, result_of, solved

RESULT = solved(MILL)


def test_the_files_hold_the_chosen_schedule(tmp_path):
    plan = write_plan(RESULT, tmp_path / "new", choose="least_late")
    assert sorted((tmp_path / "new").iterdir()) == [plan.report, plan.csv, plan.xlsx]
    assert plan.schedule.sequence.equal(RESULT.sequences[-1])
    assert [line[0] for line in plan.csv.read_text().splitlines()[1::3]] == plan.schedule.order
    assert [line.split(":")[0] for line in plan.summary().splitlines()] == [
        "least late",
        "order",
        "against file order",
        "against earliest due date",
    ]


@pytest.mark.parametrize("limit", [1, "2027-03-01T06:00"])
def test_an_impossible_limit_costs_no_file(tmp_path, limit):
    plan = write_plan(RESULT, tmp_path, max_makespan=limit)
    assert plan.schedule.sequence.equal(RESULT.sequences[0])
    assert "The shortest schedule was chosen" in plan.summary()
    assert "The shortest schedule was chosen" in plan.report.read_text(encoding="utf-8")


def test_a_schedule_that_a_rule_of_thumb_beats_says_so(tmp_path):
    plan = write_plan(result_of(MILL, torch.tensor([[5, 2, 0, 4, 3, 1]])), tmp_path)
    assert "file order gives a better schedule" in plan.summary()


def test_a_large_workbook_keeps_to_the_jobs(tmp_path, monkeypatch):
    monkeypatch.setattr("ampmoga_torch.formats.schedule.WORKBOOK_OPERATIONS", 17)
    plan = write_plan(RESULT, tmp_path)
    assert openpyxl.load_workbook(plan.xlsx).sheetnames == ["Jobs"]
    assert len(plan.csv.read_text().splitlines()) == 1 + 18
    assert "only the jobs" in plan.summary()


def test_a_file_in_the_folders_place_is_refused(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="cannot make the folder"):
        write_plan(RESULT, tmp_path / "taken")


def test_neither_a_plan_nor_importing_the_plots_loads_matplotlib(tmp_path):
    script = (
        "import sys, ampmoga_torch.report.plots\n"
        "from ampmoga_torch.report.plan_files import write_plan\n"
        "from tests.small_plans import MILL, solved\n"
        "write_plan(solved(MILL), sys.argv[1])\n"
        "sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], cwd=DATA.parents[1], check=False).returncode == 0


def test_a_plan_says_what_changed_against_carrying_on(tmp_path):
    plan = write_plan(REPLANNED, tmp_path)
    assert plan.gains[-1] == "against carrying on: makespan the same, tardiness 33.3% lower"
    assert plan.changes == (
        "3 of the 3 earlier jobs change their place, half by at most 1 and none by more than 2",
        "now late: 'A'",
        "no longer late: 'C'",
    )
    assert write_plan(REPLANNED, tmp_path, choose="carry_on").schedule.order == ["N", "A", "B", "C"]
