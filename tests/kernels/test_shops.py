"""The torch and Numba kernels of shops with further features."""

from datetime import datetime

import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from ampmoga_torch import Calendar, InputError, Instance, evaluate, generate, timetable
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.numba_backend import threads
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.torch_backend.insertion import moved
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.kernels.shop_checks import CASES, KINDS, assert_follows_the_rules
from tests.oracle import SHOP_FEATURES, general_shop, random_orders

BACKENDS = ["torch", "numba"]
on_both = pytest.mark.parametrize("backend", BACKENDS)


@on_both
def test_every_mix_follows_the_rules_to_the_last_bit(backend):
    for mix, seed in CASES if backend == "numba" else CASES[::2]:
        kernels = select_kernels(general_shop(7, 3, seed, mix), "cpu", backend)
        assert_follows_the_rules(kernels, 9 if backend == "numba" else 3)


@on_both
@pytest.mark.parametrize("parallel", [1, 2])
def test_work_that_fills_its_shift_or_lasts_for_weeks(backend, parallel):
    calendar = Calendar(datetime(2027, 3, 1), "hours", [("mon-fri", "06:00", "08:00")])
    times = [[0.1, 0.0]] * 40 + [[0.0, 2.0], [1.0, 1e4]]
    kernels = select_kernels(Instance(times, calendar=calendar, parallel=parallel), "cpu", backend)
    assert_follows_the_rules(kernels, 2)


def test_many_jobs_that_skip_the_first_stage_queue_by_their_releases():
    shop = generate(150, 3, max_rate=0, parallel=2, skip_share=0.5, release_range=0.5)
    assert_follows_the_rules(select_kernels(shop.replace(release=shop.release.floor() // 20 * 20), "cpu"), 2)


@pytest.mark.parametrize("rate", [0, 0.002])
def test_lanes_pause_over_many_shifts_and_stops(rate):
    """Whole times end right at a pause, long ones reach past the next, and the weeks repeat."""
    calendar = Calendar(datetime(2027, 3, 1), "hours", [("mon-sat", "06:00", "22:00")])
    shop = generate(60, 3, max_rate=rate, parallel=[2, 3, 2], skip_share=0.2, max_setup=4, downtime_share=0.1)
    for each in shop, shop.replace(calendar=calendar):
        assert_follows_the_rules(select_kernels(each, "cpu"), 9)


def test_partial_sequences_in_one_vector_may_hold_different_jobs():
    kernels, parts = select_kernels(general_shop(12, 3, 0), "cpu"), random_orders(8, 12)[:, :5]
    assert torch.equal(kernels.evaluate(parts), torch.stack([kernels.evaluate(part) for part in parts]))


@pytest.mark.parametrize("kind", ["plain", "line", "hybrid"])
def test_threads_whose_parts_cut_through_vectors_evaluate_every_row(kind, monkeypatch):
    shop, orders = KINDS[kind](6) if kind in KINDS else generate(6, 2), random_orders(21, 6)
    monkeypatch.setattr(threads, "STEPS_PER_THREAD", 1)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 2)
    torch.testing.assert_close(select_kernels(shop, "cpu").evaluate(orders), objectives_in_order(shop, orders))


@on_both
def test_batches_have_any_shape_and_rows_are_checked(backend):
    shop, orders = general_shop(5, 2, 0), random_orders(2, 3, 5)
    expected = objectives_in_order(shop, orders.flatten(0, 1)).view(2, 3, 2)
    torch.testing.assert_close(select_kernels(shop, "cpu", backend, memory_mb=0.002).evaluate(orders), expected)
    assert evaluate(shop, orders[:0], backend=backend).shape == (0, 3, 2)
    with pytest.raises(InputError, match="permutation"):
        evaluate(shop, [0, 1, 2, 3, 9], backend=backend)


@on_both
@pytest.mark.parametrize("features", [{"skips", "setups"}, SHOP_FEATURES], ids=["line", "hybrid"])
def test_insertions_leave_out_the_jobs_that_a_partial_sequence_lacks(backend, features):
    shop = general_shop(6, 2, 1, features)
    names = (
        "times",
        "due",
        "release",
        "weights",
        "rates",
        "skips",
        "families",
        "fixed_setups",
        "lags",
        "max_deterioration",
    )
    fewer = shop.replace(**{name: getattr(shop, name)[:4] for name in names}, jobs=None)
    order, origin = torch.tensor([2, 0, 3, 1]), torch.tensor(2)
    expected = objectives_in_order(fewer, moved(order, origin, torch.arange(4)))
    torch.testing.assert_close(select_kernels(shop, "cpu", backend).insertions(order, origin), expected)


@on_both
def test_reinsert_takes_the_best_place(backend):
    shop, orders, origins = general_shop(6, 2, 3), random_orders(1, 1, 6), torch.tensor([[4]])
    kernels, archive = select_kernels(shop, "cpu", backend), Archive.empty(1, 10, 6, torch.device("cpu"))
    tried = objectives_in_order(shop, moved(orders, origins, torch.arange(6).view(1, 1, 6))[0, 0])
    _, objectives = kernels.reinsert(archive, orders, orders[..., 4:5], torch.ones(1, 1, 2).double(), 6, 6)
    torch.testing.assert_close(objectives[0, 0], tried[tried.sum(1).argmin()])


def test_times_that_vanish_in_rounding_keep_the_rules():
    shop = Instance([[1e20, 1, 1]] * 6, rates=[[0, 0, job / 10] for job in range(6)], parallel=[3, 2, 1])
    assert_follows_the_rules(select_kernels(shop, "cpu"), 9)


def test_a_queue_that_long_lags_have_shuffled_is_sorted():
    shop = generate(70, 3, max_rate=0, parallel=2).replace(lags=1000 * random_orders(2, 70).T)
    assert_follows_the_rules(select_kernels(shop, "cpu"), 9)


@on_both
def test_deterioration_from_release_loses_no_digits(backend):
    shop = Instance([[5, 5]] * 300, rates=0.15, release=20 * torch.arange(300), deteriorates_from="release")
    assert evaluate(shop, range(300), backend=backend)[0] == 5990.75


@settings(max_examples=25, deadline=None)
@given(
    jobs=st.sampled_from([1, 40, 300]),
    seed=st.integers(0, 1000),
    rate=st.sampled_from([0, 1e-12, 0.01, 0.15, 0.9]),
    scale=st.sampled_from([1e-9, 1, 1e9]),
    decades=st.sampled_from([0, 12]),
    features=st.sets(st.sampled_from(["from_release", "setups", "skips", "lags", "cap"])),
)
def test_long_steep_and_badly_scaled_lines(jobs, seed, rate, scale, decades, features):
    shop, random = general_shop(jobs, 2, seed, features), torch.Generator().manual_seed(seed)
    spread = 10 ** (decades * torch.rand(jobs, 2, generator=random).double())
    shop = shop.replace(times=scale * spread * shop.times, rates=rate, release=20 * scale * torch.arange(jobs).double())
    orders = torch.stack([torch.arange(jobs), random_orders(jobs, seed=seed)])
    for backend in BACKENDS:
        finish = select_kernels(shop, "cpu", backend).evaluate_with_finish(orders)[1]
        torch.testing.assert_close(finish, timetable(shop, orders).finish, rtol=1e-12, atol=0)
