import pytest

from ampmoga_torch import InputError, Instance
from ampmoga_torch.analysis.orders import baselines, beats, compare, score
from ampmoga_torch.problem.schedule import Schedule
from tests.small_plans import MILL


def shop(*names):
    return Instance([[1]] * len(names), jobs=names)


@pytest.mark.parametrize(
    "order", ["C,A,B", "c, a, b,", "C; A; B", "C A  B", "C\tA\tB", "C\r\nA\r\nB\r\n", "C,\nA,\nB", ["C", " a", "B"]]
)
def test_an_order_reads_however_it_is_typed(order):
    assert score(shop("A", "B", "C"), order).sequence.tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("names", "order"),
    [
        (("Slab 1", "Slab 2"), "Slab 2, slab  1"),
        (("Roe, J", "Doe, J"), "Doe, J; Roe, J"),
        (("Roe, J", "Doe, J"), '"Doe, J", "Roe, J"'),
        (("a", "A"), "A a"),
        (("1", "1 1"), "1 1\n1"),
        (("é", "ß"), "SS e\u0301"),
        ((1, 0), [0, 1]),  # numbers are names too, never positions
    ],
)
def test_names_may_be_awkward(names, order):
    assert score(shop(*names), order).sequence.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ("Slab 1, Slap 2", "no job 'Slap 2'; did you mean 'Slab 2'"),
        ("0 1", "the jobs are 'Slab 1', 'Slab 2'"),
        ("Slab 1, Slab 1", "repeats 'Slab 1'"),
        ("Slab 1", "lacks 'Slab 2'"),
        ("", "lacks 'Slab 1', 'Slab 2'"),
        (None, "list of job names"),
    ],
)
def test_a_wrong_order_names_the_job(order, message):
    with pytest.raises(InputError, match=message):
        score(shop("Slab 1", "Slab 2"), order)


def test_baselines_put_jobs_without_a_due_date_last():
    found = {schedule.label: "".join(schedule.order) for schedule in baselines(MILL)}
    assert found == {"file order": "ABCDEF", "earliest due date": "ACEFBD"}
    assert [schedule.label for schedule in baselines(shop("A"))] == ["file order"]


def test_gains_and_losses_are_told_apart():
    two = Instance([[1, 4], [4, 1]], due=[5, 9])
    good, bad = Schedule(two, [0, 1], "good"), Schedule(two, [1, 0], "bad")
    assert compare(good, bad) == "against bad: makespan 33.3% lower, tardiness 100.0% lower"
    assert compare(bad, good) == "against good: makespan 50.0% higher, tardiness up from 0"
    assert compare(good, good) == "against good: makespan the same, tardiness the same"
    assert [beats(good, bad), beats(bad, good), beats(good, good)] == [True, False, False]


def test_flow_time_has_its_own_baseline_and_name():
    found = baselines(Instance([[4], [1]], objective="flow_time"))
    assert compare(*found) == "against least work first: makespan the same, flow time 50.0% higher"
    assert beats(*found[::-1])
