from datetime import datetime

import numpy as np
import pytest
import torch

from ampmoga_torch import InputError, Instance, Result
from ampmoga_torch.analysis.choice import Candidates, Preference, choose, knee, limit_for
from tests.small_plans import MILL, MONDAY, result_of, solved

RESULT = solved(MILL)
FRONT = RESULT.objectives.tolist()


def point(schedule):
    return [schedule.makespan, schedule.tardiness]


@pytest.mark.parametrize(
    ("front", "index"),
    [
        ([[5, 5]], 0),
        ([[1, 9], [2, 0]], 0),
        ([[0, 100], [1, 20], [4, 10], [10, 0]], 1),
        ([[0, 1e38], [1e-3, 2e37], [4e-3, 1e37], [1e-2, 0]], 1),  # units do not matter
        ([[0, 10], [4, 9], [7, 7], [9, 4], [10, 0]], 2),  # bent the other way
        ([[0, 4], [1, 3], [2, 2], [3, 1], [4, 0]], 2),
    ],
)
def test_knee(front, index):
    assert knee(np.array(front, dtype=float)) == index


def test_each_rule_picks_its_point():
    middle = knee(RESULT.objectives.numpy())
    assert 0 < middle < len(FRONT) - 1
    assert point(choose(RESULT)) == point(choose(RESULT, weights=(2, 2))) == FRONT[middle]
    assert point(choose(RESULT, "shortest")) == point(choose(RESULT, weights=np.array([1, 0]))) == FRONT[0]
    assert point(choose(RESULT, "Least-late")) == point(choose(RESULT, "weights", weights=[0, 1])) == FRONT[-1]


def test_a_limit_gives_the_least_late_schedule_within_it():
    for row, (makespan, _) in enumerate(FRONT[1:], 1):
        assert point(choose(RESULT, max_makespan=f"{makespan:.14g}")) == FRONT[row]
        assert point(choose(RESULT, max_makespan=makespan - 1e-6)) == FRONT[row - 1]


def test_weights_choose_within_a_limit():
    assert point(choose(RESULT, weights=(0, 1), max_makespan=FRONT[1][0])) == FRONT[1]
    assert point(choose(RESULT, weights=(1, 0), max_makespan=FRONT[1][0])) == FRONT[0]


def test_a_limit_may_be_a_date():
    dated = Result(MILL.replace(calendar=MONDAY), RESULT.objectives, RESULT.sequences)
    limit = MONDAY.to_moment(FRONT[2][0] + 1 / 60)
    assert point(choose(dated, max_makespan=limit)) == point(choose(dated, max_makespan=str(limit))) == FRONT[2]
    with pytest.raises(InputError, match="no plan start"):
        choose(RESULT, max_makespan=limit)


def test_an_impossible_limit_names_the_shortest():
    with pytest.raises(InputError, match=r"at most 10: the shortest takes \d{3}\.\d{1,3}$") as caught:
        choose(RESULT, max_makespan=10)
    assert point(choose(RESULT, max_makespan=str(caught.value).split()[-1])) == FRONT[0]


def test_a_limit_has_only_the_digits_that_tell_its_point_from_the_next():
    front = np.array([[0, 5], [0.1 + 0.2, 4], [327.5234567, 3], [327.5234777, 2], [1234567, 1], [1234568, 0]])
    assert [limit_for(front, row) for row in range(6)] == ["0", "0.3", "327.52346", "327.524", "1234567", "1234570"]


@pytest.mark.parametrize("rule", ["least_flow_time", "least_late"])
def test_flow_time_is_chosen_under_its_own_name(rule):
    result = solved(MILL.replace(objective="flow_time"))
    schedule = choose(result, rule)
    assert (schedule.label, schedule.flow_time) == ("least flow time", result.objectives[-1, 1])
    assert choose(result, max_makespan=900).label == "least flow time with makespan at most 900"


def test_several_runs_offer_their_joint_front():
    parts = [RESULT.sequences[::2], RESULT.sequences[1::2], RESULT.sequences[:1], RESULT.sequences[:1].flip(1)]
    joint = Candidates.of([result_of(MILL, part) for part in parts])
    assert joint.objectives.tolist() == FRONT
    assert [sequence.tolist() for sequence in joint.sequences] == RESULT.sequences.tolist()


@pytest.mark.parametrize(
    "results", [[], MILL, "outputs/run", [RESULT, result_of(MILL.replace(rates=0), RESULT.sequences)]]
)
def test_only_results_of_one_instance_have_a_front(results):
    with pytest.raises(InputError, match=r"expected a Result|different instances"):
        choose(results)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"choose": "best"}, "one of recommended, knee"),
        ({"choose": "weights"}, "needs two weights"),
        ({"choose": "shortest", "weights": (1, 1)}, "not both"),
        ({"weights": 0.5}, "two numbers"),
        ({"weights": "11"}, "two numbers"),
        ({"weights": (0, 0)}, "above 0"),
        ({"weights": (1, -1)}, "at least 0"),
        ({"max_makespan": -1}, "at least 0"),
        ({"max_makespan": "nan"}, "a number"),
        ({"max_makespan": "2027-03-01"}, "date and time"),
        ({"max_makespan": datetime.fromisoformat("2027-03-01T06:00Z")}, "time zone"),
    ],
)
def test_a_bad_preference_is_refused_without_a_result(options, message):
    with pytest.raises(InputError, match=message):
        Preference(**options)


def recommended_of(points, due_date_tardiness):
    """Which of the made-up `points` is recommended in a shop whose earliest due date order is so late."""
    shop = Instance(torch.ones(len(points), 1), due=[1 - due_date_tardiness] + [None] * (len(points) - 1))
    sequences = torch.stack([torch.arange(len(points)).roll(row) for row in range(len(points))])
    schedule = choose(Result(shop, torch.tensor(points, dtype=torch.float64), sequences), "recommended")
    return schedule.label if schedule.label != "recommended" else sequences.tolist().index(schedule.sequence.tolist())


def test_the_recommended_schedule_weighs_relative_gains_and_is_never_later_than_due_dates_first():
    points = [[1000, 5000], [1007, 1500], [1100, 1400], [1300, 1390]]
    assert [recommended_of(points, rule) for rule in (9000, 1450, 1390, 100)] == [1, 2, 3, "earliest due date"]
    assert recommended_of([[1000, 1], [1100, 0]], 50) == 0  # the last minute is not worth a tenth of the plan
