"""The heuristics on shops with further features."""

from itertools import permutations

import pytest
import torch

from ampmoga_torch import evaluate, generate, resume, solve, solve_many
from ampmoga_torch.algorithms import AmpMogaLs, as_algorithm
from ampmoga_torch.analysis.indicators import coverage
from ampmoga_torch.checkpoint import save_checkpoint
from ampmoga_torch.kernels.select import kernels_class, select_kernels
from ampmoga_torch.problem.timetable import objectives_in_order
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from scripts.count_operations import META, backends
from tests.algorithms.test_device_discipline import traffic_in_steps
from tests.kernels.shop_checks import KINDS
from tests.oracle import HEURISTICS, general_shop, random_orders
from tests.test_checkpoint import interrupt_after

CASES = [
    *((name, general_shop(12, 3, 2)) for name in HEURISTICS),
    *(("ampmoga_ls", shop(12)) for shop in KINDS.values()),
]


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


def test_a_hybrid_front_gets_the_chains_that_the_budget_feeds():
    kernels = select_kernels(KINDS["hybrid"](10), "cpu")
    stops = Stop(evaluations=100), Stop(evaluations=10**8), Stop(seconds=1e-3), Stop(seconds=6000)
    assert [AmpMogaLs().fitted(kernels, stop).walkers for stop in stops] == [8, 32, 8, 32]


@pytest.mark.parametrize("kind", KINDS)
def test_the_width_has_an_effect_in_every_shop(kind):
    shop = KINDS[kind](20)
    assert "width" not in AmpMogaLs().idle_settings(shop)
    assert not torch.equal(
        *(
            solve(shop, AmpMogaLs(width=width), evaluations=20_000).objectives
            for width in (20, None if kind != "line" else 7)
        )
    )


@pytest.mark.parametrize("shop", [generate(600, 4, max_rate=0.001), *(kind(90) for kind in KINDS.values())], ids=repr)
def test_even_the_shortest_run_is_no_worse_than_the_rules_of_thumb(shop):
    rules = evaluate(shop, torch.stack([shop.due.argsort(stable=True), torch.arange(shop.n_jobs)]))
    assert coverage(solve(shop, evaluations=2).objectives, rules) == 1


@pytest.mark.parametrize(
    ("algorithm", "shop"), [*CASES, ("ampmoga_ls", generate(12, 3)), ("ampmoga_ls", generate(90, 3, max_rate=0.03))]
)
@pytest.mark.parametrize("pinned", [3, -1, None])
def test_every_sequence_begins_with_the_pinned_jobs(algorithm, shop, pinned, tmp_path):
    first = random_orders(shop.n_jobs)[:pinned]
    budget = Stop(300_000 if shop.n_jobs > 12 and pinned == 3 else 8000 if algorithm == "ampmoga_ls" else 200)
    shop = shop.replace(first=[shop.jobs[job] for job in first])
    search = Search(select_kernels(shop, "cpu"), as_algorithm(algorithm), [0], budget)
    save_checkpoint(search, tmp_path)
    (result,) = resume(tmp_path)
    assert (result.sequences[:, : len(first)] == first).all()


def test_the_torch_back_end_searches_too():
    shop = general_shop(5, 2, 1)
    found, expected = (solve(shop, evaluations=600, backend=each).objectives for each in ("torch", "numba"))
    assert torch.equal(found, expected)


@pytest.mark.parametrize("backend", [backend.name for backend in backends()])
@pytest.mark.parametrize(
    ("features", "focus"),
    [({"skips", "setups"}, None), ({"parallel", "setups", "downtime"}, "makespan"), ({"parallel", "setups"}, None)],
    ids=["line", "hybrid", "front"],
)
def test_steps_stay_on_the_device(backend, features, focus):
    shop = general_shop(2, 1 + ("skips" in features), 0, features)
    kernels = kernels_class(backend)(shop, META)
    kernels.sweep_size = lambda walkers, width: (1, 1)  # more moves in a call would only repeat the first
    assert traffic_in_steps(kernels, AmpMogaLs(walkers=2, beam=0, focus=focus)) == []


@pytest.mark.parametrize(
    ("shop", "evaluations"),
    [
        (generate(100, 8, 3, max_rate=0, max_setup=10, families=6, tightness=0.6), 3_000_000),
        (
            generate(40, 4, 3, max_rate=0, max_setup=20, families=6, parallel=2, tightness=0.6, queues="sequence"),
            400_000,
        ),
    ],
    ids=["line", "hybrid"],
)
def test_the_temperature_lies_between_a_descent_and_a_random_walk(shop, evaluations):
    def tardiness(factor):
        settings = AmpMogaLs(temperature=factor * AmpMogaLs.temperature, focus="tardiness")
        return sum(run.objectives[-1, 1] for run in solve_many(shop, settings, [0, 1], evaluations=evaluations))

    assert tardiness(1) < 0.98 * min(tardiness(0), tardiness(1000))
