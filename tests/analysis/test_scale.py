from itertools import permutations

import numpy as np
import pytest
import torch

from ampmoga_torch import Instance, generate, taillard
from ampmoga_torch.analysis.scale import Scale
from ampmoga_torch.problem.simple_bounds import simple_bounds
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.oracle import MIXES, general_shop, objectives_of, random_orders, random_shop


@pytest.mark.parametrize("seed", range(12))
def test_no_order_is_below_the_scale(seed):
    instance = random_shop(5, 1 + seed % 3, seed) if seed % 2 else generate(5, 1 + seed % 3, seed)
    scale = Scale.of(instance)
    best = objectives_of(instance, permutations(range(5))).numpy().min(axis=0)
    assert (np.log(best + scale.offset) >= scale.low - 1e-12).all()


@pytest.mark.parametrize("objective", ["tardiness", "flow_time"])
def test_no_order_is_below_the_scale_in_any_kind_of_shop(objective):
    orders = torch.tensor(list(permutations(range(4))))
    for seed, features in enumerate(MIXES):
        instance = general_shop(4, 1 + seed % 3, seed, features).replace(objective=objective)
        best = objectives_in_order(instance, orders).numpy().min(axis=0)
        assert (simple_bounds(instance) <= best * (1 + 1e-12)).all(), features


def test_the_bound_on_flow_time_is_exact_on_one_machine():
    instance = Instance([[3], [1], [2]], weights=[4, 1, 1], objective="flow_time")
    assert simple_bounds(instance).tolist() == [6, 4 * 3 + 4 + 6]


@pytest.mark.parametrize(
    "instance",
    [
        taillard(51).replace(objective="flow_time"),
        generate(30, 3, parallel=3, max_setup=9),
        generate(10, 2),
        generate(50, 10),
        generate(500, 20),
        taillard(51),
        random_shop(30, 4, 0),
    ],
    ids=repr,
)
def test_a_first_generation_has_volume_and_room_to_gain(instance):
    scale = Scale.of(instance)
    first = objectives_in_order(instance, random_orders(100, instance.n_jobs, seed=1))
    assert 0.005 < scale.hypervolume(first) < scale.hypervolume(first * 0.98) < 1


@pytest.mark.parametrize(
    "instance",
    [Instance([[3, 4]], 0.1, due=[2]), Instance([[0], [0]], due=[0, 0]), Instance([[1], [2]], due=0, weights=0)],
    ids=["one job", "no work", "no weight"],
)
def test_a_shop_where_order_does_not_matter_scores_one(instance):
    objectives = objectives_of(instance, [range(instance.n_jobs)])
    assert Scale.of(instance).hypervolume(objectives) == pytest.approx(1)


def test_the_unit_of_time_does_not_matter():
    hours = generate(12, 3)
    seconds = hours.replace(times=hours.times * 3600, due=hours.due * 3600)
    front = objectives_in_order(hours, random_orders(9, 12))
    assert Scale.of(seconds).normalise(front * 3600) == pytest.approx(Scale.of(hours).normalise(front))


def test_the_scale_never_changes_because_stored_curves_rest_on_it():
    instance = generate(20, 5)
    objectives = objectives_in_order(instance, torch.arange(20)[None])
    assert Scale.of(instance).hypervolume(objectives / 2) == pytest.approx(0.24092769143, rel=1e-9)
