import pytest

from ampmoga_torch import Instance, generate, taillard
from ampmoga_torch.analysis.records import assign_records
from ampmoga_torch.problem.best_known import BestKnown, look_up
from tests.made_up_runs import SHOP, run

NAMED = SHOP.replace(name="ta007")


def listed(value, objective=None, name="ta007", **size):
    return BestKnown(value, objective, "list.csv", name, **size)


def assigned(rows, *instances):
    """The values for the first instance, and all notes, after runs that found a makespan of 100 above a bound of 80."""
    runs = {instance: [run([[100, 900]], instance=instance, lower_bound=80)] for instance in instances or [NAMED]}
    found, notes = assign_records(runs, rows)
    return {name: known.value for name, known in next(iter(found.values())).items()}, " ".join(notes)


def test_taillards_values_follow_the_numbers_and_not_the_name():
    last = Instance(taillard(120).times, due=9, name="mine")
    assert [look_up(taillard(1), name).value for name in ("makespan", "flow_time")] == [1278, 14033]
    assert look_up(last, "makespan").value == 26457
    assert look_up(last, "tardiness") is None
    assert look_up(taillard(1).replace(weights=2), "flow_time") is None
    for changes in ({"rates": 0.1}, {"release": 1}, {"parallel": 2}):
        assert look_up(taillard(1).replace(**changes), "makespan") is None
    assert look_up(NAMED, "makespan") is None


def test_a_list_comes_before_what_is_built_in():
    assert look_up(taillard(7), "makespan", [listed(1300), listed(1250), listed(9, "flow_time")]).value == 1250


@pytest.mark.parametrize("name", ["Ta7", "set/ta07.txt", "set\\TA007.TXT"])
def test_a_row_names_an_instance_or_its_file(name):
    assert listed(1, name=name, jobs=4, machines=2).is_for(NAMED)
    assert not listed(1, name=name, jobs=5).is_for(NAMED)
    assert not listed(1, name=name.replace("7", "70")).is_for(NAMED)


@pytest.mark.parametrize(("value", "objective"), [(90, "makespan"), (50, "tardiness"), (700, "tardiness")])
def test_values_without_an_objective_are_told_by_their_size(value, objective):
    values, notes = assigned([listed(value)])
    assert values == {objective: value}
    assert f"taken for {objective}" in notes


@pytest.mark.parametrize(
    ("rows", "instances", "words"),
    [
        ([listed(700)], [NAMED.replace(due=None)], "do not look like makespans"),
        ([listed(0, "tardiness")], [NAMED], "0 has no percentage"),
        ([listed(90)], [NAMED, NAMED.replace(rates=0)], "several different instances"),
        ([listed(90)], [generate(5, 2), NAMED], "name and size of: 5x2-seed0"),
    ],
)
def test_what_is_left_out_is_named(rows, instances, words):
    values, notes = assigned(rows, *instances)
    assert values == {}
    assert words in notes


def test_a_beaten_record_is_pointed_out():
    assert "beat the best-known value" in assigned([listed(101, "makespan")])[1]
    assert assigned([listed(100, "makespan")]) == ({"makespan": 100}, "")
