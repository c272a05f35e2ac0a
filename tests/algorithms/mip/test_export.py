import highspy
import pytest

from ampmoga_torch import InputError, Instance, generate
from ampmoga_torch.algorithms import write_mip
from tests.brute_force import enumerated_front
from tests.oracle import random_shop


@pytest.mark.parametrize("name", ["model.lp", "modèle 1.MPS"])
def test_the_file_gives_both_ends_of_the_front(name, tmp_path):
    instance = random_shop(5, 5, 4)
    front = enumerated_front(instance).tolist()
    write_mip(instance, tmp_path / name)
    path = (tmp_path / name).rename(tmp_path / f"read.{name.split('.')[1].lower()}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    for makespan, tardiness in (front[0], front[-1]):
        highs.changeColBounds(highs.getColByName("tardiness")[1], 0, tardiness + 1e-4)
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(makespan, rel=1e-4)


@pytest.mark.parametrize(
    ("jobs", "name", "reason"),
    [(3, "model.txt", "must end in"), (3, "missing/model.lp", "cannot write"), (60, "model.lp", "not safe")],
)
def test_a_refused_export_leaves_nothing(jobs, name, reason, tmp_path):
    with pytest.raises(InputError, match=reason):
        write_mip(generate(jobs, 5), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("unit", [1e-12, 1e18])
def test_numbers_that_highs_would_drop_are_refused(unit, tmp_path):
    with pytest.raises(InputError, match="other units"):
        write_mip(Instance([[unit], [2 * unit]]), tmp_path / "model.lp")


def test_a_machine_without_work_is_no_obstacle(tmp_path):
    write_mip(Instance([[0, 1], [0, 2]]), tmp_path / "model.lp")
    assert "wait_0_1_0" in (tmp_path / "model.lp").read_text()
