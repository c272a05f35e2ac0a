import pickle
from datetime import datetime

import numpy as np
import pytest
import torch

from ampmoga_torch import Calendar, InputError, Instance, timetable
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.oracle import objectives_of, random_orders, random_shop

TIMES = [[1, 2], [3, 4]]


@pytest.mark.parametrize("convert", [list, np.array, torch.tensor, lambda rows: torch.tensor(rows).bfloat16()])
def test_lists_arrays_and_tensors_give_the_same_instance(convert):
    instance = Instance(convert(TIMES))
    assert instance == Instance(TIMES, rates=0, due=[None, None], release=[0, 0], weights=[1, 1])
    assert (instance.times.tolist(), instance.times.dtype) == (TIMES, torch.float64)
    assert (instance.jobs, instance.machines) == (("J1", "J2"), ("M1", "M2"))


def test_nothing_can_change_an_instance():
    times = np.array(TIMES, dtype=float)
    instance = Instance(times)
    times[0, 0] = instance.times[0, 1] = 9
    with pytest.raises(AttributeError, match="immutable"):
        instance.times = times
    assert instance.times.tolist() == TIMES
    assert pickle.loads(pickle.dumps(instance)) == instance


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"times": [[1, -2]]}, r"times\[0, 1\] is -2, but times must not be negative"),
        ({"times": [[1, float("nan")]]}, "must be finite"),
        ({"times": [[1, 2], [3]]}, "row 1 has 1 values, but row 0 has 2"),
        ({"times": [[1, "2"]]}, "must hold numbers, but holds '2'"),
        ({"times": [[1, None]]}, "must hold numbers"),
        ({"times": [[10**400]]}, "too large"),
        ({"times": []}, "at least one job"),
        ({"times": [1, 2]}, "must be a table"),
        ({"times": np.broadcast_to(1.0, (10**6, 10**6))}, "past the limit"),
        ({"rates": [0.1, 0.2]}, r"rates must have shape \[2, 2\]"),
        ({"rates": float("inf")}, "rates must be finite"),
        ({"due": [1, float("nan")]}, r"due\[1\]"),
        ({"release": [0, -1]}, r"release\[1\]"),
        ({"weights": [1, 2, 3]}, "weights must have shape"),
        ({"jobs": ["a", "a"]}, "'a' is given to 2 jobs"),
        ({"machines": ["a"]}, "2 machines, but 1 names"),
        ({"times": np.ones((5000, 2)), "rates": 0.3}, "could overflow float64"),
        ({"times": [[1e308, 1e308]]}, "could overflow float64"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Instance(**{"times": TIMES, **arguments})


def test_a_job_may_be_overdue_from_the_start():
    calendar = Calendar(datetime(2030, 1, 2), "hours")
    instance = Instance([[2]], due=[calendar.to_time(datetime(2030, 1, 1))], calendar=calendar)
    assert timetable(instance, [0]).lateness.tolist() == [26]
    assert timetable(Instance([[2]], due=[-3]), [0]).lateness.tolist() == [5]
    assert (calendar.to_moment(1.5), calendar.to_moment(1e38)) == (datetime(2030, 1, 2, 1, 30), None)


def test_the_fingerprint_follows_the_numbers_and_not_the_names():
    instance = Instance(TIMES, best_known=7)
    assert instance.replace(name="other", jobs=["a", "b"]).fingerprint == instance.fingerprint
    assert instance.replace(due=[1, 2]).fingerprint != instance.fingerprint
    assert (instance.replace(due=[1, 2]).best_known, instance.replace(rates=0.1).best_known) == (7, None)


def test_a_timetable_is_indexed_by_job():
    instance = Instance([[3, 4], [2, 1]], [[1, 0], [0, 0.5]], due=[10, None], release=[0, 1])
    times = timetable(instance, [1, 0])
    assert times.start.tolist() == [[3, 9], [1, 3]]
    assert times.completion.tolist() == [[9, 13], [3, 5.5]]
    assert times.lateness.tolist() == [3, 0]


@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (2, 7), (13, 4)])
def test_evaluation_in_order_rounds_as_the_double_loop(jobs, machines):
    shop, sequences = random_shop(jobs, machines, 3), random_orders(5, jobs)
    assert torch.equal(objectives_in_order(shop, sequences), objectives_of(shop, sequences))
    assert torch.equal(timetable(shop, sequences).completion.amax((1, 2)), objectives_of(shop, sequences)[:, 0])
