import pytest
import torch

from ampmoga_torch import AmpMogaLs, Instance, Stop, evaluate, generate, read, solve, taillard
from ampmoga_torch.algorithms.ampmoga_ls.rounds import destroy, send_scouts
from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.analysis.indicators import coverage
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.search.search import Search
from tests.oracle import DATA, exact_front, random_orders

SHOP = generate(20, 4, seed=2, max_rate=0.05)


def searched(shop, evaluations, **settings):
    return Search(select_kernels(shop, "cpu"), AmpMogaLs(**settings), [0], Stop(evaluations))


@pytest.mark.parametrize("name", ["10x2", "10x5", "10x10"])
def test_finds_the_whole_exact_front(name):
    assert coverage(solve(read(DATA / f"{name}.json"), evaluations=2_000_000).objectives, exact_front(name)) == 1


def test_finds_the_optimum_of_a_classic_shop():
    assert solve(taillard(1), evaluations=1_000_000).objectives.tolist() == [[1278, 0]]


def test_the_order_for_the_makespan_is_optimal_on_one_machine():
    shop, every_order = generate(7, 1, seed=1), random_orders(100_000, 7)
    shortest, by_due_date = priority_orders(shop, torch.tensor([0.0, 1.0]))
    assert evaluate(shop, shortest)[0] <= evaluate(shop, every_order)[:, 0].min() * (1 + 1e-12)
    assert torch.equal(by_due_date, shop.due.argsort())


def test_without_rates_the_longest_job_comes_first():
    assert priority_orders(Instance([[1, 1], [5, 4], [2, 3]]), torch.zeros(1)).tolist() == [[1, 2, 0]]


def test_each_place_tried_counts_as_one_evaluation():
    search = searched(SHOP, 10**6, walkers=3)
    search.algorithm.step(search.batch, search.state)
    assert search.state.round.done
    assert search.batch.evaluations == 100 + 3 * sum(range(1, 21))


@pytest.mark.parametrize("together", [False, True])
def test_destruction_keeps_the_other_jobs_in_order(together):
    wrecked = destroy(searched(SHOP, 1000).batch, torch.arange(20).expand(1, 50, 20), 4, together)
    assert (wrecked.sort().values == torch.arange(20)).all()
    assert (wrecked[..., :16].diff() > 0).all()
    assert len(wrecked[..., 16:].unique()) > 10


def test_scouts_visit_each_point_of_the_archive_once():
    search = searched(SHOP, 50_000, scout_every=0)
    search.run()
    visited, idle = [], torch.arange(20).expand(1, 8, 20)
    while (scouts := send_scouts(search.batch, idle, 2))[1].any():
        visited += scouts[0][scouts[1]].tolist()
    assert sorted(visited) == sorted(search.batch.archive.front(0)[1].tolist())
    assert len(visited) > 8


def test_a_large_shop_has_a_better_front_than_the_genetic_search_before_construction_ends():
    shop = generate(600, 5, max_rate=0.005)
    assert coverage(*(solve(shop, name, evaluations=2000).objectives for name in ("ampmoga_ls", "ampmoga"))) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"walkers": 1},
        {"construct": False},
        {"destroy": 0},
        {"passes": 0.01},
        {"width": 5},
        {"temperature": 0},
        {"cooling": 8},
        {"episode": 1},
        {"band": 0},
        {"scout_every": 1},
        {"population": 2},
    ],
    ids=str,
)
def test_each_setting_has_an_effect(change):
    shop = generate(30, 5, max_rate=0.05)
    default, changed = (solve(shop, settings, evaluations=600_000) for settings in (AmpMogaLs(), AmpMogaLs(**change)))
    assert not torch.equal(default.objectives, changed.objectives)
    torch.testing.assert_close(evaluate(shop, changed.sequences), changed.objectives)
