"""Sweeps: the tails against exact answers, and Numba against torch."""

import pytest
import torch

from ampmoga_torch import Instance, evaluate, generate
from ampmoga_torch.kernels.numba_backend import threads
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.sweep import SOFT_SHARE, Means, Sweep, fits_float32
from ampmoga_torch.kernels.torch_backend import line
from ampmoga_torch.kernels.torch_backend.insertion import moved
from ampmoga_torch.kernels.torch_backend.tails import pass_backwards
from ampmoga_torch.problem.tables import FREE, Tables
from tests.kernels.shop_checks import KINDS, swept
from tests.oracle import general_shop, non_dominated, random_orders, random_shop


def on(backend, shop, **options):
    return select_kernels(shop, "cpu", backend, **options)


@pytest.mark.parametrize(
    ("shop", "plan"),
    [
        (random_shop(1, 1, 0), Sweep(1, range(1))),
        (random_shop(11, 3, 1), Sweep(11, range(11))),
        (random_shop(11, 3, 2), Sweep(11, range(4, 7), head=2)),
        (random_shop(13, 4, 3, rates=False, due=False), Sweep(13, range(13))),
        (random_shop(30, 4, 4), Sweep(13, range(30))),
        (random_shop(30, 1, 5), Sweep(2, range(30))),
        (random_shop(30, 5, 6, due=False), Sweep(8, range(22, 30))),
        (random_shop(50, 3, 7), Sweep(6, range(50), 4)),
        (random_shop(50, 3, 8, rates=False, due=False), Sweep(5, range(9, 41), 3, head=9)),
        (general_shop(19, 3, 21, {"setups"}).replace(due=None), Sweep(19, range(19))),
        (general_shop(19, 3, 1, {"setups"}), Sweep(7, range(19))),
        (KINDS["line"](10), Sweep(10, range(1, 10), head=1)),
        (KINDS["line"](20), Sweep(5, range(20), 2)),
        (KINDS["hybrid"](9), Sweep(8, range(9))),
        (KINDS["changeovers"](16), Sweep(11, range(3, 16), head=2)),
        (general_shop(14, 3, 4, {"parallel", "lags"}), Sweep(8, range(14))),
        (KINDS["changeovers"](1), Sweep(8, range(1))),
        (KINDS["changeovers"](20), Sweep(8, range(7, 14), horizon=14)),
        (KINDS["hybrid"](12), Sweep(8, range(2, 6), horizon=8)),
    ],
    ids=str,
)
def test_numba_makes_the_same_moves_as_torch(shop, plan):
    start, _, archive, sequences, objectives = swept(on("numba", shop), plan)
    *_, expected_archive, expected, _ = swept(on("torch", shop, memory_mb=0.2), plan)
    assert torch.equal(sequences, expected)
    assert torch.equal(sequences[..., : plan.head], start[..., : plan.head])
    assert torch.equal(sequences[..., plan.horizon or shop.n_jobs :], start[..., plan.horizon or shop.n_jobs :])
    assert torch.equal(objectives, evaluate(shop, sequences))
    assert torch.equal(archive.front(1)[0], evaluate(shop, archive.front(1)[1]))
    torch.testing.assert_close(archive.objectives[:, 0], expected_archive.objectives[:, 0])


@pytest.mark.parametrize("backend", ["torch", "numba"])
def test_a_cold_exact_move_takes_the_best_place_and_offers_all(backend):
    shop = random_shop(12, 3, 0, rates=False)
    start, weights, archive, _, objectives = swept(on(backend, shop), Sweep(12, range(5, 6)), temperature=0, passes=1)
    tried = evaluate(shop, moved(start, torch.full((2, 3), 5), torch.arange(12)))
    torch.testing.assert_close((objectives * weights).sum(-1), (tried * weights[:, :, None]).sum(-1).amin(-1))
    assert list(map(tuple, archive.front(0)[0].tolist())) == non_dominated(tried[0].flatten(0, 1).tolist())


@pytest.mark.parametrize("shop", [random_shop(120, 6, 0), *(kind(120) for kind in KINDS.values())], ids=repr)
def test_cold_sweeps_improve_every_chain(shop):
    start, weights, _, _, objectives = swept(on("numba", shop), Sweep(16, range(120)), temperature=0)
    assert ((objectives * weights).sum(-1) < 0.93 * (evaluate(shop, start) * weights).sum(-1)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_neither_threads_nor_other_runs_change_a_sweep(kind, monkeypatch):
    kernels, plan = on("numba", KINDS[kind](70)), Sweep(8, range(70))
    monkeypatch.setattr(threads, "STEPS_PER_THREAD", 1)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 1)
    alone = swept(kernels, plan, runs=1)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 3)
    together = swept(kernels, plan)
    assert torch.equal(alone[3], together[3][:1])
    assert all(map(torch.equal, alone[2].front(0), together[2].front(0)))


@pytest.mark.parametrize("features", [set(), {"rates"}, {"skips", "lags"}])
def test_the_tails_know_the_makespan_after_a_change(features):
    instance, sequence = general_shop(40, 4, 2 if "rates" in features else 3, features), random_orders(1, 40)
    shop, weights = Tables.of(instance).converted(torch.from_numpy), torch.tensor([[1.0, 0.0]]).double()
    tails = pass_backwards(shop, Means.of(instance), sequence, line.schedule(shop, sequence, shop.machines), weights)
    here = tails.at(torch.tensor([[20]]))
    changed = torch.cat([sequence[0, random_orders(50, 20)], sequence[:, 20:].expand(50, -1)], 1)
    delays = line.schedule(shop, changed, shop.machines).machines[:, 20, :, FREE] - here.clocks[0]
    estimate = ((delays - here.slack[0]) * here.slope[0]).amax(-1).maximum(here.floor[0, 0]) / (1 - SOFT_SHARE)
    true = evaluate(instance, changed)[:, 0] - evaluate(instance, sequence)[0, 0]
    assert true.std() > 5
    torch.testing.assert_close(estimate, true, rtol=0.1 * ("rates" in features), atol=1e-9)


@pytest.mark.parametrize(
    ("shop", "fits"),
    [
        (generate(10_000, 2, max_rate=3e-4), True),
        (generate(500, 2, max_rate=0.3), False),  # its times outgrow the range
        (Instance([[3, 4]] * 5, release=1.8e9), False),  # a clock cannot tell one operation from the next
        (Instance([[3e-20, 4e-20]] * 5), False),
    ],
    ids=repr,
)
def test_only_shops_that_fit_are_steered_in_float32(shop, fits):
    assert fits_float32(shop) == fits


def test_a_shop_that_does_not_fit_float32_is_swept_as_well_as_one_that_does():
    shop, plan = random_shop(80, 4, 1, rates=False), Sweep(16, range(80))
    late = shop.replace(release=shop.release + 2.0**32, due=shop.due + 2.0**32)
    assert torch.equal(swept(on("numba", late), plan)[3], swept(on("numba", shop), plan)[3])


def test_very_wide_moves_come_in_short_calls():
    kernels = select_kernels(random_shop(1000, 5, 0), "cpu", "numba")
    assert kernels.sweep_size(32, 1000)[1] < 10
    assert kernels.sweep_size(32, 32)[1] >= 1000
