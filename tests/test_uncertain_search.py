"""`solve` under uncertainty."""

from dataclasses import replace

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
    load_results,
    read,
    resume,
    save_results,
    simulate,
    solve,
    solve_many,
    write_instance,
)
from ampmoga_torch.formats.results import read_front
from ampmoga_torch.kernels.simulation import worst_terms
from ampmoga_torch.problem.scenarios import Scenarios
from tests.oracle import HEURISTICS
from tests.test_checkpoint import interrupt_after

SHOP = generate(12, 3, seed=1, max_rate=0.1)
RISK = Uncertainty(time_cv=0.3, rework=0.05, mtbf=[90, None, 60], mttr=8, search_scenarios=16, report_scenarios=200)


def assert_same(one, other):
    assert all(getattr(one, key).equal(getattr(other, key)) for key in ("sequences", "objectives", "standard_errors"))
    assert (one.evaluations, one.stopped_by, one.uncertainty) == (
        other.evaluations,
        other.stopped_by,
        other.uncertainty,
    )


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_a_run_is_the_same_alone_in_a_batch_and_resumed(algorithm, tmp_path):
    options = {"uncertainty": RISK, "evaluations": 1000}
    resumed = solve_many(SHOP, algorithm, [4, 5], **options, checkpoint=tmp_path, observers=interrupt_after(1))
    assert resumed[0].stopped_by == "interrupt"
    while resumed[0].stopped_by == "interrupt":
        resumed = resume(tmp_path, observers=interrupt_after(33 if algorithm == "bmsa" else 7))
    assert resumed[1].evaluations == 1000
    assert_same(resumed[1], solve(SHOP, algorithm, 5, **options))


@pytest.mark.parametrize("shop", [SHOP, generate(8, 2, parallel=2, max_setup=4, objective="flow_time")], ids=str)
def test_the_figures_are_means_on_fresh_scenarios(shop):
    risk = replace(RISK, mtbf=90)
    result = solve(shop, uncertainty=risk, evaluations=500)
    outcomes = simulate(shop, result.sequences, risk, 200)
    assert torch.allclose(result.objectives, outcomes.mean(1))
    assert torch.allclose(result.standard_errors, outcomes.std(1) / 200**0.5)
    assert result.nominal.equal(evaluate(shop, result.sequences))
    assert (result.objectives.diff(dim=0) * torch.tensor([1, -1]) > 0).all()
    assert result.lower_bound <= result.nominal[:, 0].min() and not result.gaps() and not result.proven
    assert " +- " in result.summary() and "Means over 200 fresh scenarios" in result.summary()


def test_the_sample_is_apart_from_the_fresh_scenarios_and_has_the_true_means():
    sample = next(Scenarios.for_search(SHOP, RISK).parts(16))
    assert abs(np.corrcoef(sample.ravel(), draw_scenarios(SHOP, RISK, 16).ravel())[0, 1]) < 0.2
    assert np.allclose(sample.mean(0), (1 + 8 / np.array([90, np.inf, 60])) / 0.95)


def test_a_worst_share_is_the_mean_of_the_worst_scenarios_with_an_honest_error():
    risk = replace(RISK, worst_share=0.1)
    result = solve(SHOP, "nsga2", uncertainty=risk, evaluations=200)
    repeats = simulate(SHOP, result.sequences[0], risk, 300 * 200).T.unflatten(1, (300, 200))
    means, errors = repeats.topk(20).values.mean(-1), worst_terms(repeats, 0.1).std(-1) / 200**0.5
    assert torch.allclose(result.objectives[0], means[:, 0])
    assert torch.allclose(result.standard_errors[0], errors[:, 0])
    assert torch.allclose(errors.square().mean(1).sqrt(), means.std(1), rtol=0.12)


def test_it_matches_talwars_rule():
    """With exponential times on two machines, falling 1 / first time - 1 / second gives the least mean makespan."""
    shop, risk = generate(10, 2, seed=3, max_rate=0).replace(due=None), Uncertainty(time_cv=1, search_scenarios=2048)
    talwar = (1 / shop.times).diff()[:, 0].argsort()
    on_paper, found = (solve(shop, uncertainty=each, evaluations=3000).sequences[0] for each in (None, risk))
    best, paper, ours = simulate(shop, torch.stack([talwar, on_paper, found]), risk, 40_000)[..., 0].mean(1).tolist()
    assert ours == pytest.approx(best, rel=0.002)
    assert ours < paper


def test_planning_for_it_beats_the_nominal_front():
    shop = generate(20, 4, seed=2, max_rate=0.15)
    risk = Uncertainty(time_cv=0.3, rework=0.1, search_scenarios=64, report_scenarios=400)
    nominal = simulate(shop, solve(shop, evaluations=300_000).sequences, risk, 400).mean(1)
    assert solve(shop, uncertainty=risk, evaluations=2000).objectives[-1, 1] < 0.97 * nominal[:, 1].min()


@pytest.mark.parametrize("stop", [{"evaluations": 1}, {"evaluations": 70}, {"patience": 150}, {"seconds": 0.02}])
@pytest.mark.parametrize("jobs", [1, 5])
def test_any_stop_gives_a_front(stop, jobs):
    result = solve(generate(jobs, 3), uncertainty=RISK, **stop)
    assert len(result) and result.stopped_by in stop
    assert result.evaluations == stop.get("evaluations", result.evaluations)


@pytest.mark.parametrize(("given", "searched", "reported"), [(3, 3, slice(0, 3)), (600, 256, slice(256, 600))])
def test_given_scenarios_are_split_if_there_are_enough(given, searched, reported, tmp_path):
    factors = draw_scenarios(SHOP, RISK, given)
    result = solve(SHOP, "nsga2", uncertainty=factors, evaluations=200, checkpoint=tmp_path)
    assert result.uncertainty.search_scenarios == searched
    assert torch.allclose(result.objectives, simulate(SHOP, result.sequences, factors[reported]).mean(1))
    assert ("that the search used too" in result.summary()) == (given == 3)
    assert_same(resume(tmp_path)[0], result)


def test_an_instance_carries_its_uncertainty(tmp_path):
    shop = SHOP.replace(uncertainty=RISK)
    write_instance(shop, tmp_path / "shop.json")
    assert read(tmp_path / "shop.json") == shop != SHOP and shop.fingerprint == SHOP.fingerprint
    assert solve(shop, "nsga2", evaluations=100).uncertainty == RISK
    assert solve(shop, "nsga2", evaluations=100, uncertainty=Uncertainty()).standard_errors is None


@pytest.mark.parametrize("risk", [RISK, np.full((2, 12, 3), 1.5)], ids=["drawn", "given"])
def test_results_are_stored_whole(risk, tmp_path):
    result = solve(SHOP, "nsga2", uncertainty=risk, evaluations=200)
    save_results(result, tmp_path)
    assert_same(loaded := load_results(tmp_path)[0], result)
    assert loaded.nominal.equal(result.nominal)
    assert "tardiness_error,nominal_makespan" in (tmp_path / "front.csv").read_text()
    assert read_front(tmp_path / "front.csv").objectives.equal(result.objectives)
    with pytest.raises(InputError, match="the same uncertainty"):
        save_results([result, solve(SHOP, "nsga2", evaluations=100)], tmp_path)


@pytest.mark.parametrize(
    ("shop", "algorithm", "risk", "message"),
    [
        (SHOP, "exact", RISK, "exact cannot handle uncertainty"),
        (SHOP, "mip", RISK, "mip cannot handle uncertainty"),
        (SHOP, "nsga2", Uncertainty(worst_share=0.1), "worst_share has no effect, since nothing varies"),
        (SHOP, "nsga2", Uncertainty(time_cv=1, search_scenarios=10**6), "search_scenarios x jobs x machines"),
        (SHOP, "nsga2", Uncertainty(factors=np.ones((4, 12, 3)), search_scenarios=5), "factors holds 4"),
        (Instance(np.ones((300, 1)), rates=5), "nsga2", Uncertainty(rework=0.9), "could overflow"),
    ],
)
def test_what_cannot_be_searched_is_refused_before_the_search(shop, algorithm, risk, message):
    with pytest.raises(InputError, match=message):
        solve(shop, algorithm, uncertainty=risk, observers=[pytest.fail])


def test_chains_that_anneal_on_the_sample_get_better():
    gains = []

    def note(search):
        state, before = search.state, search.annex.get("chains")
        if before and before[0] is state.problems:
            gains.append(state.problems.values(before[1]) - state.problems.values(state.chains.objectives))
        search.annex["chains"] = state.problems, state.chains.objectives

    solve(generate(30, 3, seed=2, max_rate=0.1), uncertainty=RISK, evaluations=3000, observers=[note])
    assert len(gains) > 20
    assert torch.stack(gains).sum() > 0
