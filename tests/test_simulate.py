"""`simulate` against `evaluate`, the plain rules and the laws of its distributions."""

import numpy as np
import pytest
import torch

from ampmoga_torch import (
    InputError,
    Instance,
    Uncertainty,
    draw_scenarios,
    evaluate,
    generate,
    simulate,
    simulate_finish,
    timetable,
)

RISK = Uncertainty(time_cv=0.3, rework=0.1, mtbf=60, mttr=9)
PLAIN = generate(7, 3, release_range=0.3)
SHOPS = {
    "plain": PLAIN,
    "line": generate(7, 3, skip_share=0.2, max_setup=5, families=3, downtime_share=0.1, objective="flow_time"),
    "heaps": generate(7, 3, parallel=[2, 1, 3], release_range=0.3, deteriorates_from="release"),
    "hybrid": generate(7, 3, parallel=2, skip_share=0.2, max_setup=5, downtime_share=0.1),
}
ORDERS = torch.rand(3, 7, generator=torch.Generator().manual_seed(0)).argsort()


def check_against_timetables(shop, **where):
    """Each scenario must be the shop with other numbers."""
    objectives, finish = (each(shop, ORDERS, RISK, 11, **where) for each in (simulate, simulate_finish))
    for scenario, factors in enumerate(torch.from_numpy(draw_scenarios(shop, RISK, 11))):
        other = shop.replace(times=shop.times * factors, rates=shop.rates * factors)
        ends = torch.stack([timetable(other, order).finish for order in ORDERS])
        cost = (shop.weights * (ends - shop.cost_from).clamp(min=0)).sum(-1)
        assert torch.allclose(finish[:, scenario], ends, rtol=1e-12, atol=0)
        assert torch.allclose(objectives[:, scenario], torch.stack([ends.amax(-1), cost], -1), rtol=1e-11, atol=0)


@pytest.mark.parametrize("backend", ["torch", "numba"])
@pytest.mark.parametrize("kind", SHOPS)
class TestEveryShop:
    def test_a_scenario_is_the_shop_with_other_numbers(self, kind, backend):
        check_against_timetables(SHOPS[kind], backend=backend)

    def test_without_uncertainty_it_equals_evaluate(self, kind, backend):
        found = simulate(SHOPS[kind], ORDERS, Uncertainty(), 3, backend=backend)
        assert found.equal(evaluate(SHOPS[kind], ORDERS, backend=backend)[:, None].expand(-1, 3, -1))

    def test_the_memory_budget_changes_nothing(self, kind, backend):
        whole, split = (simulate(SHOPS[kind], ORDERS, RISK, 9, backend=backend, memory_mb=mb) for mb in (256, 0.002))
        assert whole.equal(split)


def test_shapes_seeds_and_given_scenarios():
    found = simulate(PLAIN, ORDERS, RISK, 2000, seed=5)
    assert simulate(PLAIN, ORDERS[0].tolist(), RISK).shape == (1000, 2)
    assert simulate(PLAIN, ORDERS[:0], RISK, 4).shape == (0, 4, 2)
    assert simulate(PLAIN, ORDERS[None], RISK, 10, seed=5)[0].equal(found[:, :10])
    assert not simulate(PLAIN, ORDERS, RISK, 10, seed=6).equal(found[:, :10])
    assert len(found[0, :, 0].unique()) == 2000
    assert simulate(PLAIN, ORDERS, draw_scenarios(PLAIN, RISK, 2000, 5)).equal(found)
    assert simulate(PLAIN.replace(uncertainty=RISK), ORDERS, scenarios=2000, seed=5).equal(found)


@pytest.mark.parametrize(
    ("settings", "mean", "variance"),
    [
        ({"time_cv": 0.5}, 1, 0.25),
        ({"rework": 0.2}, 1.25, 0.2 / 0.8**2),
        ({"time_cv": 0.5, "rework": 0.2}, 1.25, 1.25 * 0.25 + 0.2 / 0.8**2),
        ({"mtbf": 20, "mttr": 5}, 1.25, 0.5 * 2 * 5**2 / 10**2),
    ],
)
def test_factors_have_the_moments_of_their_laws(settings, mean, variance):
    factors = draw_scenarios(Instance(np.full((100, 2), 10)), Uncertainty(**settings), 1000)
    assert (factors.mean(), factors.var()) == (pytest.approx(mean, rel=0.005), pytest.approx(variance, rel=0.03))


def test_each_stage_and_operation_has_its_own_settings():
    shop = Instance([[5, 5, 5], [5, 5, 0]], rates=0.1)
    risk = Uncertainty(time_cv=[[0.2, 0, 0], [0, 0, 0]], rework=[0, 0, 0], mtbf=[None, None, 10], mttr=2)
    factors = draw_scenarios(shop, risk, 500)
    assert (np.ptp(factors, axis=0) > 0).tolist() == [[True, False, True], [False, False, True]]
    assert factors[0, 1, :2].tolist() == [1, 1]


def test_a_seed_still_names_the_same_scenarios():
    """Checkpoints hold only the seed of their sample."""
    assert draw_scenarios(PLAIN, RISK, 2000)[[0, -1]].sum((1, 2)).tolist() == pytest.approx([24.9675435, 34.3438999])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Uncertainty(time_cv=20), "time_cv is 20, but it must be from 0 to 10"),
        (lambda: Uncertainty(time_cv=[0.1, float("nan")]), r"time_cv\[1\] is nan"),
        (lambda: Uncertainty(time_cv="0.2"), "time_cv must hold numbers"),
        (lambda: Uncertainty(rework=1), "rework is 1, but"),
        (lambda: Uncertainty(mtbf=100), "mtbf needs mttr"),
        (lambda: Uncertainty(mttr=10), "mttr has no effect without mtbf"),
        (lambda: Uncertainty(mtbf=0, mttr=1), "mtbf is 0, but it must be above 0"),
        (lambda: Uncertainty(mtbf=[9, 9], mttr=[1, 1, 1]), "mtbf is for 2 stages, but mttr for 3"),
        (lambda: Uncertainty(worst_share=0), "worst_share must be a number above 0"),
        (lambda: Uncertainty(factors=[[[1]]], rework=0.1), "rework has no effect"),
        (lambda: Uncertainty(factors=[[[1, -1]]]), r"factors\[0, 0, 1\] is -1"),
        (lambda: Uncertainty(factors=np.broadcast_to(1.0, (10**5, 10**5, 10))), "past the limit"),
        (lambda: PLAIN.replace(uncertainty=Uncertainty(time_cv=[0.1, 0.2])), r"shape \[3\] or \[7, 3\]"),
        (lambda: simulate(PLAIN, ORDERS), "states no uncertainty"),
        (lambda: simulate(PLAIN, ORDERS, 0.2), "must be an Uncertainty or an array"),
        (lambda: simulate(PLAIN, ORDERS, np.ones((4, 3, 7))), r"shape \[S, 7, 3\]"),
        (lambda: simulate(PLAIN, ORDERS, np.ones((4, 7, 3)), 5), "scenarios must be a whole number from 1 to 4"),
        (lambda: simulate(PLAIN, ORDERS, np.ones((4, 7, 3)), seed=1), "a seed has no effect"),
        (lambda: simulate(PLAIN, ORDERS, RISK, 0), "scenarios must be a whole number from 1"),
        (lambda: simulate(PLAIN, ORDERS.repeat(100, 1), RISK, 10**6), "the size of the answer"),
        (lambda: simulate(PLAIN, [0] * 7, RISK), "no permutation"),
        (lambda: simulate(PLAIN, ORDERS, np.full((1, 7, 3), 1e308)), "could overflow"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
