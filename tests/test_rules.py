"""Every statement of the shop's rules agrees with the reference, `problem/timetable.py`, on seeded random shops.

All mixes of the features are in `kernels/test_shops.py` and `report/test_plan_numbers.py`.
"""

import pytest
import torch

from ampmoga_torch import solve, timetable
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.brute_force import assert_proven, enumerated_front
from tests.kernels.triton_setup import DEVICE, needs_triton
from tests.oracle import general_shop, random_orders, random_shop
from tests.page_rules import page_timetables

SHOPS = [random_shop(1 + seed % 5, 1 + seed % 3, seed, rates=seed % 4 > 0, due=seed % 7 > 0) for seed in range(8)]
SHOPS[5] = SHOPS[5].replace(objective="flow_time")
SHOPS[6] = SHOPS[6].replace(due=SHOPS[6].due - 20)


def assert_same(found, expected):
    # The second objective is a difference of times, so its rounding is on the scale of the makespan.
    assert ((found.cpu() - expected).abs() <= 1e-12 * expected.amax(-1, keepdim=True)).all()


def kernels_of(shop, backend):
    if backend != "triton":
        return select_kernels(shop, "cpu", backend)
    from ampmoga_torch.kernels.triton_backend.kernels import TritonKernels

    return TritonKernels(shop, DEVICE)  # without the trial of all its kernels


@pytest.mark.parametrize("backend", ["torch", "numba", pytest.param("triton", marks=needs_triton)])
def test_evaluators_and_moves(backend):
    for shop in SHOPS:
        kernels, sequences = kernels_of(shop, backend), random_orders(2, shop.n_jobs)
        objectives, finish = kernels.evaluate_with_finish(sequences.to(kernels.device))
        assert_same(objectives, objectives_in_order(shop, sequences))
        assert_same(finish, timetable(shop, sequences).finish)
        job, *others = sequences[0].tolist()
        neighbours = torch.tensor([[*others[:place], job, *others[place:]] for place in range(shop.n_jobs)])
        moved = kernels.insertions(sequences[:1].to(kernels.device), torch.tensor([0], device=kernels.device))
        assert_same(moved[0], objectives_in_order(shop, neighbours))


@pytest.mark.parametrize("backend", ["torch", "numba"])  # tests/kernels/gpu holds Triton's sweeps to these
def test_sweeps(backend):
    for shop in SHOPS:
        jobs, kernels = shop.n_jobs, kernels_of(shop, backend)
        archive, ones = Archive.empty(1, 200, jobs, kernels.device), torch.ones(1, 2, 2, dtype=torch.float64)
        draws = torch.rand(1, 2, 2, jobs + 1, generator=torch.Generator().manual_seed(0)).double()
        swept = kernels.sweep(archive, random_orders(1, 2, jobs), ones, ones[..., 0], draws, Sweep(jobs, range(jobs)))
        for objectives, sequences in ((swept[1][0], swept[0][0]), archive.front(0)):
            assert_same(objectives, objectives_in_order(shop, sequences))


@pytest.mark.parametrize("algorithm", ["exact", "mip"])
def test_proofs(algorithm):
    for shop in [*SHOPS, general_shop(5, 3, 2, {"skips"})]:
        assert_proven(solve(shop, algorithm), enumerated_front(shop))


def test_the_page():
    cases = [(shop, random_orders(shop.n_jobs)) for shop in SHOPS]
    for (shop, sequence), found in zip(cases, page_timetables(cases), strict=True):
        expected = timetable(shop, sequence)
        assert torch.equal(found.start, expected.start)
        assert torch.equal(found.completion, expected.completion)
        assert_same(found.objectives, objectives_in_order(shop, sequence[None])[0])
