"""Sweeps: the outlook against exact answers, and Numba against torch."""

import pytest
import torch

from ampmoga_torch import evaluate
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.sweep import SOFT_SHARE, Sweep
from ampmoga_torch.kernels.torch_backend.shop import scan
from ampmoga_torch.kernels.torch_backend.shop.insertion import moved
from ampmoga_torch.kernels.torch_backend.shop.outlook import look_ahead
from tests.oracle import non_dominated, objectives_of, random_orders, random_shop

CPU = torch.device("cpu")


def swept(shop, backend, plan, temperature=0.05, passes=2, **options):
    jobs, random = shop.n_jobs, torch.Generator().manual_seed(1)
    archive, start = Archive.empty(2, 500, jobs, CPU), random_orders(2, 3, jobs)
    weights, draws = (torch.rand(2, 3, *shape, generator=random).double() for shape in ((2,), (passes, jobs + 1)))
    heat = torch.full((2, 3), temperature).double()
    kernels = select_kernels(shop, "cpu", backend, **options)
    return start, weights, archive, *kernels.sweep(archive, start, weights, heat, draws, plan)


@pytest.mark.parametrize(
    ("shop", "plan"),
    [
        (random_shop(1, 1, 0), Sweep(1, range(1))),
        (random_shop(11, 3, 1), Sweep(11, range(11))),
        (random_shop(11, 3, 2), Sweep(11, range(4, 7))),
        (random_shop(13, 4, 3, rates=False, due=False), Sweep(13, range(13))),
        (random_shop(30, 4, 4), Sweep(13, range(30))),
        (random_shop(30, 1, 5), Sweep(2, range(30))),
        (random_shop(30, 5, 6, due=False), Sweep(8, range(22, 30))),
        (random_shop(50, 3, 7), Sweep(6, range(50), 4)),
        (random_shop(50, 3, 8, rates=False, due=False), Sweep(5, range(9, 41), 3)),
    ],
    ids=str,
)
def test_numba_makes_the_same_moves_as_torch(shop, plan):
    *_, archive, sequences, objectives = swept(shop, "numba", plan)
    assert torch.equal(sequences, swept(shop, "torch", plan, memory_mb=0.2)[3])
    torch.testing.assert_close(objectives.flatten(0, 1), objectives_of(shop, sequences.flatten(0, 1)))
    torch.testing.assert_close(archive.front(1)[0], objectives_of(shop, archive.front(1)[1]))


@pytest.mark.parametrize("backend", ["torch", "numba"])
def test_a_cold_exact_move_takes_the_best_place_and_offers_all(backend):
    shop = random_shop(12, 3, 0, rates=False)
    start, weights, archive, _, objectives = swept(shop, backend, Sweep(12, range(5, 6)), temperature=0, passes=1)
    tried = evaluate(shop, moved(start, torch.full((2, 3), 5), torch.arange(12)))
    torch.testing.assert_close((objectives * weights).sum(-1), (tried * weights[:, :, None]).sum(-1).amin(-1))
    assert list(map(tuple, archive.front(0)[0].tolist())) == non_dominated(tried[0].flatten(0, 1).tolist())


def test_cold_windows_improve_every_walker():
    shop = random_shop(120, 6, 0)
    start, weights, _, _, objectives = swept(shop, "numba", Sweep(16, range(120)), temperature=0)
    assert ((objectives * weights).sum(-1) < 0.9 * (evaluate(shop, start) * weights).sum(-1)).all()


@pytest.mark.parametrize("rates", [False, True])
def test_the_outlook_knows_the_makespan_after_a_change(rates):
    instance, sequence = random_shop(40, 4, 3, rates=rates), random_orders(1, 40)
    shop = scan.Shop.of(instance, CPU)
    here = look_ahead(shop, sequence, torch.tensor([[1.0, 0.0]]).double()).at(torch.tensor([[20]]))
    changed = torch.cat([sequence[0, random_orders(50, 20)], sequence[:, 20:].expand(50, -1)], 1)
    clocks = torch.stack([ends[:, 19] for ends in scan.completions(shop, changed)], -1)
    estimate = ((clocks - here.latest[0]) * here.slope[0]).amax(-1).maximum(here.floor[0, 0]) / (1 - SOFT_SHARE)
    true = evaluate(instance, changed)[:, 0] - evaluate(instance, sequence)[0, 0]
    assert true.std() > 5
    torch.testing.assert_close(estimate, true, rtol=0.1 * rates, atol=1e-9)


def test_very_wide_moves_come_in_short_calls():
    kernels = select_kernels(random_shop(1000, 5, 0), "cpu", "numba")
    assert kernels.sweep_size(32, 1000)[1] < 10
    assert kernels.sweep_size(32, 32)[1] >= 1000
