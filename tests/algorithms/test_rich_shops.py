"""The heuristics on shops with skips, parallel machines, setups, downtime and deterioration from release."""

from itertools import permutations

import pytest
import torch

from ampmoga_torch import evaluate, resume, solve, solve_many
from ampmoga_torch.algorithms import AmpMogaLs
from ampmoga_torch.algorithms.ampmoga_ls.generations import breed, first_generation, next_generation
from ampmoga_torch.analysis.indicators import coverage
from ampmoga_torch.kernels.select import kernels_class, select_kernels
from ampmoga_torch.problem.timetable import objectives_in_order
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.stopping import Stop
from scripts.count_operations import META, backends
from tests.algorithms.test_device_discipline import traffic_in_steps
from tests.kernels.rich_checks import KINDS
from tests.oracle import HEURISTICS, rich_shop
from tests.test_checkpoint import interrupt_after

CASES = [*((name, rich_shop(12, 3, 2)) for name in HEURISTICS), *(("ampmoga_ls", shop(12)) for shop in KINDS.values())]


@pytest.mark.parametrize(("algorithm", "shop"), CASES, ids=[*HEURISTICS, *KINDS])
def test_a_run_is_the_same_alone_in_a_batch_and_resumed(algorithm, shop, tmp_path):
    budget = {"ampmoga_ls": 20_000, "bmsa": 300}.get(algorithm, 1000)
    alone = solve(shop, algorithm, seed=5, evaluations=budget)
    both = solve_many(shop, algorithm, [4, 5], evaluations=budget, checkpoint=tmp_path, observers=interrupt_after(2))
    assert both[1].stopped_by == "interrupt"
    assert torch.equal(resume(tmp_path)[1].sequences, alone.sequences)
    assert torch.equal(alone.objectives, objectives_in_order(shop, alone.sequences))
    assert alone.evaluations == budget


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_search_finds_the_whole_front_of_a_small_shop(kind):
    shop = KINDS[kind](7)
    assert coverage(solve(shop, evaluations=30_000).objectives, evaluate(shop, list(permutations(range(7))))) == 1


@pytest.mark.parametrize(("kind", "expected"), [("line", [4, 10, 4, 32]), ("hybrid", [32, 800, 32, 8192])])
def test_a_front_gets_the_walkers_that_the_budget_feeds(kind, expected):
    kernels = select_kernels(KINDS[kind](10), "cpu")
    stops = Stop(evaluations=100), Stop(evaluations=80_000), Stop(seconds=1e-3), Stop(seconds=60)
    assert [AmpMogaLs().fitted(kernels, stop).walkers for stop in stops] == expected


def test_a_hybrid_front_is_bred_and_one_objective_annealed():
    shop = KINDS["hybrid"](7)
    assert "temperature" in AmpMogaLs().idle_settings(shop)
    assert "temperature" not in AmpMogaLs(focus="makespan").idle_settings(shop)
    best = evaluate(shop, list(permutations(range(7))))[:, 0].min()
    assert solve(shop, focus="makespan", evaluations=10_000).objectives[0, 0] == best


@pytest.mark.parametrize(
    ("draws", "child"),
    [
        ([0.0, 0.5, 0.0, 0.9, 0.0, 0.0, 0.0, 0.0], [2, 3, 1, 4, 5, 0]),  # jobs 0 to 2 go where the other has them
        ([0.0, 0.5, 0.95, 0.9, 0.2, 0.7, 0.0, 0.9], [0, 2, 3, 4, 1, 5]),  # job 1 moves three places on
        ([0.0, 0.5, 0.95, 0.9, 0.7, 0.7, 0.9, 0.9], [0, 4, 1, 2, 3, 5]),  # job 4 moves three places back
        ([0.0, 0.5, 0.95, 0.9, 0.2, 0.7, 0.0, 0.0], [0, 4, 2, 3, 1, 5]),  # the two swap
    ],
)
def test_a_child_follows_its_draws(draws, child):
    assert breed(torch.arange(6), torch.tensor([2, 5, 4, 1, 3, 0]), torch.tensor(draws).double()).tolist() == child


@pytest.mark.parametrize(
    ("stop", "spent", "children"),
    [(Stop(seconds=1), 0.001, 200), (Stop(seconds=1), 1 / 32, 64), (Stop(evaluations=6400, seconds=1), 1 / 32, 200)],
)
def test_fewer_breed_only_where_the_clock_runs_out_first(stop, spent, children):
    batch = Batch(select_kernels(KINDS["hybrid"](10), "cpu"), [0, 1], 10, stop, torch.empty(0, 10).long())
    walkers = next_generation(batch, first_generation(batch, 200, construct=False), spent)
    assert (len(walkers), batch.evaluations) == (200, 200 + children)
    assert torch.equal(walkers.objectives, batch.kernels.evaluate(walkers.sequences))


def test_the_default_budget_of_a_tiny_shop_allows_for_its_many_calls():
    """With two jobs a call makes about 300 tries, and takes about a millisecond. The clock stops a run after 4 s."""
    assert AmpMogaLs().default_stop(KINDS["tails"](2)).evaluations < 300 * 2000


def test_the_torch_back_end_searches_too():
    shop = rich_shop(5, 2, 1)
    found, expected = (solve(shop, evaluations=600, backend=each).objectives for each in ("torch", "numba"))
    assert torch.equal(found, expected)


@pytest.mark.parametrize("backend", [backend.name for backend in backends()])
@pytest.mark.parametrize(
    ("features", "focus"),
    [({"skips", "setups"}, None), ({"parallel", "setups", "downtime"}, "makespan"), ({"parallel", "setups"}, None)],
    ids=["line", "hybrid", "bred"],
)
def test_steps_stay_on_the_device(backend, features, focus):
    shop = rich_shop(2, 1 + ("skips" in features), 0, features)
    kernels = kernels_class(backend, shop)(shop, META)
    kernels.sweep_size = lambda walkers, width: (1, 1)  # more moves in a call would only repeat the first
    assert traffic_in_steps(kernels, AmpMogaLs(walkers=2, focus=focus)) == []
