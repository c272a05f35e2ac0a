import numpy as np
import pytest

from ampmoga_torch import Instance, generate, taillard
from ampmoga_torch.problem.bounds import makespan_lower_bound
from ampmoga_torch.problem.simple_bounds import simple_bounds
from tests.brute_force import all_objectives
from tests.oracle import FURTHER_MIXES, MIXES, double_loop, general_shop, random_shop


def shortest(instance):
    return all_objectives(instance)[:, 0].min().item()


def uneven_shop(seed):
    """Times and rates over several orders of magnitude, so that each of the bounds is at times the largest."""
    random = np.random.default_rng(seed)
    shape = 1 + seed % 5, 1 + seed % 4
    times = random.lognormal(0, 1, shape) * random.lognormal(0, 2, (shape[0], 1)) * (random.random(shape) < 0.9)
    rates = random.lognormal(-3, 1, shape) * random.lognormal(0, 1, (shape[0], 1)) * (random.random(shape) < 0.8)
    return Instance(times, rates, release=random.lognormal(0, 2, shape[0]) * (seed % 3 == 0))


def test_no_order_beats_the_bound():
    for seed in range(300):
        for instance in (uneven_shop(seed), random_shop(1 + seed % 6, 1 + seed % 5, seed, rates=seed % 7 > 1)):
            assert 0 <= makespan_lower_bound(instance) <= shortest(instance), seed


def test_no_order_beats_the_bound_in_any_mix():
    for seed in range(160):
        instance = general_shop(1 + seed % 4, 1 + seed % 3, seed // 3, MIXES[seed % 32])
        assert 0 <= makespan_lower_bound(instance) <= shortest(instance), seed


def test_no_order_beats_either_kind_of_bound_under_the_further_rules():
    for seed, mix in enumerate(FURTHER_MIXES * 8):
        instance = general_shop(1 + seed % 4, 1 + seed % 3, seed, mix)
        least = all_objectives(instance).amin(0).numpy()
        assert 0 <= makespan_lower_bound(instance) <= least[0], seed
        assert (simple_bounds(instance) <= least + 1e-9).all(), seed


@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        ({"times": [[4]] * 4, "parallel": 2, "setups": 5 - 5 * np.eye(4)}, 13),  # no setup before either first job
        ({"times": [[4]] * 6, "parallel": 3, "fixed_setups": 5, "release": 5}, 18),
        ({"times": [[4]] * 4, "rates": 1, "max_deterioration": 1, "release": 1}, 21),
        ({"times": [[4, 6]] * 4, "lags": 7}, 35),
        ({"times": [[4, 6]] * 4, "available": [0, 50]}, 74),
        ({"machine_times": [[4, 90], [90, 4]] * 2, "parallel": 2}, 8),
    ],
)
def test_the_bound_meets_the_optimum_and_does_not_pass_it(arguments, optimum):
    instance = Instance(**arguments)
    assert optimum * (1 - 1e-12) <= makespan_lower_bound(instance) <= shortest(instance) == optimum
    assert simple_bounds(instance)[0] <= optimum


@pytest.mark.parametrize(
    ("arguments", "bound"),
    [
        ({"skips": [[0, 0], [1, 0], [0, 1], [0, 1]]}, 12),
        ({"parallel": 2}, 14),
        ({"setups": 5 - 5 * np.eye(4)}, 43),
        ({"rates": 1, "release": 10, "deteriorates_from": "release", "parallel": 4}, 24),
    ],
)
def test_each_feature_counts_in_the_bound(arguments, bound):
    instance = Instance([[4, 6]] * 4, **arguments)
    assert bound * (1 - 1e-12) <= makespan_lower_bound(instance) <= shortest(instance)


@pytest.mark.parametrize("seed", range(5))
def test_it_is_the_optimum_for_one_machine_and_for_one_job(seed):
    for instance in (random_shop(6, 1, seed).replace(release=None), random_shop(1, 6, seed)):
        assert makespan_lower_bound(instance) == pytest.approx(shortest(instance), rel=1e-12)


def test_late_releases_count():
    assert makespan_lower_bound(Instance([[5], [5], [5], [5]], release=[0, 0, 100, 100])) == 110


@pytest.mark.parametrize("rate", [0, 0.01])
def test_a_long_job_and_those_around_it_count(rate):
    instance = Instance([[1, 1, 1], [50, 50, 50], [1, 1, 1]], rate)
    assert makespan_lower_bound(instance) == pytest.approx(shortest(instance), rel=1e-12)


def test_it_reaches_taillards_own_bound_on_his_first_instance():
    assert 1232 <= makespan_lower_bound(taillard(1)) <= 1278


def test_it_stays_finite_where_times_grow_huge():
    instance = generate(1500, 20)
    assert 1e80 < makespan_lower_bound(instance) <= double_loop(instance, range(1500))[0]


def test_no_work_takes_no_time():
    assert makespan_lower_bound(Instance(np.zeros((3, 2)), 0.5)) == 0
