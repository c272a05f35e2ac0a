"""The torch and Numba kernels of rich shops."""

from datetime import datetime

import pytest
import torch

from ampmoga_torch import Calendar, InputError, Instance, evaluate, generate
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.numba_backend import threads
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.torch_backend.rich.kinds import Kind
from ampmoga_torch.kernels.torch_backend.shop.insertion import moved
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.kernels.rich_checks import CASES, KINDS, assert_follows_the_rules, swept
from tests.oracle import SHOP_FEATURES, random_orders, rich_shop

ROUNDING = {"torch": 1e-12, "numba": 0}
on_both = pytest.mark.parametrize("backend", ROUNDING)


@on_both
def test_every_mix_follows_the_rules(backend):
    for mix, seed in CASES if backend == "numba" else CASES[::2]:
        kernels = select_kernels(rich_shop(7, 3, seed, mix), "cpu", backend)
        assert_follows_the_rules(kernels, 9 if backend == "numba" else 3, ROUNDING[backend])


@on_both
@pytest.mark.parametrize("parallel", [1, 2])
def test_work_that_fills_its_shift_or_lasts_for_weeks(backend, parallel):
    calendar = Calendar(datetime(2027, 3, 1), "hours", [("mon-fri", "06:00", "08:00")])
    times = [[0.1, 0.0]] * 40 + [[0.0, 2.0], [1.0, 1e4]]
    kernels = select_kernels(Instance(times, calendar=calendar, parallel=parallel), "cpu", backend)
    assert_follows_the_rules(kernels, 2, ROUNDING[backend])


def test_many_jobs_that_skip_the_first_stage_queue_by_their_releases():
    shop = generate(150, 3, max_rate=0, parallel=2, skip_share=0.5, release_range=0.5)
    assert_follows_the_rules(select_kernels(shop.replace(release=shop.release.floor() // 20 * 20), "cpu"), 2, 0)


@pytest.mark.parametrize("rate", [0, 0.002])
def test_lanes_pause_over_many_shifts_and_stops(rate):
    """Whole times end right at a pause, long ones reach past the next, and the weeks repeat."""
    calendar = Calendar(datetime(2027, 3, 1), "hours", [("mon-sat", "06:00", "22:00")])
    shop = generate(60, 3, max_rate=rate, parallel=[2, 3, 2], skip_share=0.2, max_setup=4, downtime_share=0.1)
    for each in shop, shop.replace(calendar=calendar):
        assert_follows_the_rules(select_kernels(each, "cpu"), 9, 0)


def test_partial_sequences_in_one_vector_may_hold_different_jobs():
    kernels, parts = select_kernels(rich_shop(12, 3, 0), "cpu"), random_orders(8, 12)[:, :5]
    assert torch.equal(kernels.evaluate(parts), torch.stack([kernels.evaluate(part) for part in parts]))


@pytest.mark.parametrize("kind", ["plain", "line", "hybrid", "heaps"])
def test_threads_whose_parts_cut_through_vectors_evaluate_every_row(kind, monkeypatch):
    shop, orders = KINDS[kind](6) if kind in KINDS else generate(6, 2), random_orders(21, 6)
    monkeypatch.setattr(threads, "STEPS_PER_THREAD", 1)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 2)
    torch.testing.assert_close(select_kernels(shop, "cpu").evaluate(orders), objectives_in_order(shop, orders))


@on_both
def test_batches_have_any_shape_and_rows_are_checked(backend):
    shop, orders = rich_shop(5, 2, 0), random_orders(2, 3, 5)
    expected = objectives_in_order(shop, orders.flatten(0, 1)).view(2, 3, 2)
    torch.testing.assert_close(select_kernels(shop, "cpu", backend, memory_mb=0.002).evaluate(orders), expected)
    assert evaluate(shop, orders[:0], backend=backend).shape == (0, 3, 2)
    with pytest.raises(InputError, match="permutation"):
        evaluate(shop, [0, 1, 2, 3, 9], backend=backend)


@on_both
@pytest.mark.parametrize("features", [{"skips", "setups"}, SHOP_FEATURES], ids=["line", "hybrid"])
def test_insertions_leave_out_the_jobs_that_a_partial_sequence_lacks(backend, features):
    shop = rich_shop(6, 2, 1, features)
    names = "times", "due", "release", "weights", "rates", "skips", "families", "fixed_setups"
    fewer = shop.replace(**{name: getattr(shop, name)[:4] for name in names}, jobs=None)
    order, origin = torch.tensor([2, 0, 3, 1]), torch.tensor(2)
    expected = objectives_in_order(fewer, moved(order, origin, torch.arange(4)))
    torch.testing.assert_close(select_kernels(shop, "cpu", backend).insertions(order, origin), expected)


@on_both
def test_reinsert_takes_the_best_place(backend):
    shop, orders, origins = rich_shop(6, 2, 3), random_orders(1, 1, 6), torch.tensor([[4]])
    kernels, archive = select_kernels(shop, "cpu", backend), Archive.empty(1, 10, 6, torch.device("cpu"))
    tried = objectives_in_order(shop, moved(orders, origins, torch.arange(6).view(1, 1, 6))[0, 0])
    _, objectives = kernels.reinsert(archive, orders, orders[..., 4:5], torch.ones(1, 1, 2).double(), 6, 6)
    torch.testing.assert_close(objectives[0, 0], tried[tried.sum(1).argmin()])


def test_each_kind_of_shop_is_tested():
    assert [Kind.of(shop(8)).name.lower() for shop in KINDS.values()] == list(KINDS)
    assert len(KINDS) == len(Kind)


def test_times_that_vanish_in_rounding_keep_the_rules():
    shop = Instance([[1e20, 1, 1]] * 6, rates=[[0, 0, job / 10] for job in range(6)], parallel=[3, 2, 1])
    assert_follows_the_rules(select_kernels(shop, "cpu"), 9, 0)


@pytest.mark.parametrize("kind", ["line", "hybrid", "heaps"])
def test_numba_walks_a_small_shop_as_torch_does(kind):
    shop = KINDS[kind](8)
    (*found, archive), (*expected, wanted) = (swept(select_kernels(shop, "cpu", each), 80) for each in ROUNDING)
    assert all(map(torch.equal, found, expected))
    assert torch.equal(archive.objectives, wanted.objectives)


@pytest.mark.parametrize("seed", range(6))
def test_heaps_follow_the_rules(seed):
    shop = rich_shop(20, 4, seed, {"parallel", "from_release"} if seed < 2 else {"parallel"})
    assert_follows_the_rules(select_kernels(shop.replace(times=shop.times // 5 + 1), "cpu"), 9, 0)


def test_heaps_deteriorate_from_release():
    shop = rich_shop(8, 3, 2, {"parallel", "from_release"})
    shop = shop.replace(times=shop.times + 1)
    found, expected = (swept(select_kernels(shop, "cpu", each), 80)[0] for each in ROUNDING)
    assert torch.equal(found, expected)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("jobs", [1, 2, 3, 120])
def test_a_sweep_reports_and_offers_true_objectives(kind, jobs):
    shop = KINDS[kind](jobs)
    sequences, objectives, archive = swept(select_kernels(shop, "cpu"), 1200)
    assert torch.equal(objectives, evaluate(shop, sequences))
    for run in range(2):
        front, members = archive.front(run)
        assert torch.equal(front, evaluate(shop, members))
        assert (front[:, None] <= objectives[run]).all(-1).any(0).all()


@pytest.mark.parametrize("seed", range(1, 12, 2))
def test_heads_and_tails_are_exact(seed):
    """A cold walker never gets worse, and ends where no job has a better place. A wrong tail would spoil either."""
    shop = rich_shop(9, 4, seed, {"skips", "setups"}).replace(due=None, objective="tardiness")
    kernels = select_kernels(shop, "cpu")
    makespans = torch.stack([swept(kernels, tries, temperature=0.0)[1][..., 0] for tries in range(0, 180, 9)])
    assert (makespans.diff(dim=0) <= 0).all()
    sequences, objectives, _ = swept(kernels, 16000, temperature=0.0)
    tried = kernels.insertions(sequences[..., None, :].expand(-1, -1, 9, -1), torch.arange(9).expand(2, 3, -1))
    assert torch.equal(tried[..., 0].amin((-1, -2)), objectives[..., 0])


@pytest.mark.parametrize("weights", [(1.0, 0.0), (0.0, 1.0)])
def test_the_outlook_leads_a_long_line_nearly_as_well_as_exact_tries_do(weights, monkeypatch):
    from ampmoga_torch.kernels.numba_backend.rich import kernels as module

    kernels = select_kernels(generate(200, 5, max_rate=0.01, skip_share=0.2, max_setup=5, families=8), "cpu")
    start, priced = (swept(kernels, tries, weights, 0.0)[1] @ torch.tensor(weights).double() for tries in (0, 16000))
    monkeypatch.setattr(module, "HORIZON", module.HORIZON._replace(rest=200))
    exact = swept(kernels, 16000, weights, 0.0)[1] @ torch.tensor(weights).double()
    assert (start - priced).sum() > 0.95 * (start - exact).sum() > 0


@pytest.mark.parametrize("kind", KINDS)
def test_neither_threads_nor_other_runs_change_a_sweep(kind, monkeypatch):
    kernels = select_kernels(KINDS[kind](70), "cpu")
    monkeypatch.setattr(threads, "STEPS_PER_THREAD", 1)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 1)
    alone = swept(kernels, 800, runs=1)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 3)
    together = swept(kernels, 800)
    assert torch.equal(alone[0], together[0][:1])
    assert all(map(torch.equal, alone[2].front(0), together[2].front(0)))
