"""Triton's evaluators and moves against the double loop or the torch back end, at sizes across the edges of a tile."""

from fractions import Fraction

import pytest
import torch
import triton.language as tl

from ampmoga_torch import Instance, generate
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.triton_backend.shop import kernels as backend
from ampmoga_torch.kernels.triton_backend.shop import scan
from ampmoga_torch.kernels.triton_backend.shop.kernels import TritonKernels
from tests.kernels.gpu.checks import CPU, TILE, assert_same_objectives, draws, on_device
from tests.kernels.triton_setup import DEVICE
from tests.oracle import double_loop, objectives_of, random_orders, random_shop


def test_composing_maps_is_associative(monkeypatch):
    """Each GPU brackets a scan as it likes. Fractions do not round."""
    monkeypatch.setattr(tl, "maximum", max)
    compose = scan.compose.fn
    for maps in (draws(200, 3, 3) * 9).tolist():
        one, two, three = ([Fraction(value) for value in triple] for triple in maps)
        a, b, c = compose(*compose(*one, *two), *three)
        assert (a, b, c) == compose(*one, *compose(*two, *three))
        for start in (0, 1, 50):
            clock = start
            for growth, time, floor in (one, two, three):
                clock = max(growth * clock + time, floor)
            assert max(a * start + b, c) == clock


@pytest.mark.parametrize("memory_mb", [256, 1e-6])
@pytest.mark.parametrize(
    ("jobs", "machines", "count"),
    [(1, 2, 1), (64, 10, 32), (65, 19, 33), (TILE, 2, 2), (TILE + 1, 19, 2), (2 * TILE + 1, 2, 3), (TILE + 1, 30, 5)],
)
def test_objectives_and_finish_equal_the_double_loop(jobs, machines, count, memory_mb, monkeypatch):
    monkeypatch.setattr(backend, "MANY_SEQUENCES", 5)
    shop, sequences = random_shop(jobs, machines, jobs), random_orders(count, jobs)
    objectives, finish = TritonKernels(shop, DEVICE, memory_mb).evaluate_with_finish(sequences.to(DEVICE))
    assert_same_objectives(objectives, objectives_of(shop, sequences))
    expected = torch.tensor([double_loop(shop, row)[2] for row in sequences], dtype=torch.float64)
    torch.testing.assert_close(finish.cpu(), expected, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    "shop", [Instance([[0, 0]] * 3, 0.2, [0] * 3), Instance([[1, 2]] * 9, 1e6, [5] * 9), generate(2, 10)], ids=repr
)
def test_zero_times_makespans_past_float32_and_more_machines_than_jobs(shop):
    sequences = random_orders(1, shop.n_jobs)
    assert_same_objectives(TritonKernels(shop, DEVICE).evaluate(sequences.to(DEVICE)), objectives_of(shop, sequences))


def test_a_run_rounds_alike_alone_and_in_a_batch(monkeypatch):
    monkeypatch.setattr(backend, "MANY_SEQUENCES", 4)
    kernels, sequences = TritonKernels(random_shop(TILE + 1, 2, 0), DEVICE), random_orders(3, 3, TILE + 1).to(DEVICE)
    assert torch.equal(kernels.evaluate(sequences)[:1], kernels.evaluate(sequences[:1]))


def test_leading_axes_views_and_empty_batches():
    shop, sequences = random_shop(3, 2, 0), random_orders(3, 2, 3).transpose(0, 1)
    kernels = TritonKernels(shop, DEVICE)
    assert_same_objectives(kernels.evaluate(sequences.to(DEVICE)), Kernels(shop, CPU).evaluate(sequences))
    assert kernels.evaluate(sequences[:0].to(DEVICE)).shape == (0, 3, 2)


@pytest.mark.parametrize(("length", "width"), [(1, None), (TILE, 3), (TILE + 1, None), (2 * TILE + 1, 2)])
def test_insertions_equal_the_double_loop_on_each_neighbour(length, width):
    shop, origins = random_shop(2 * TILE + 1, 2, 1), torch.tensor([0, length // 2, length - 1])
    sequences = random_orders(3, shop.n_jobs)[:, :length]
    found = TritonKernels(shop, DEVICE).insertions(sequences.to(DEVICE), origins.to(DEVICE), width)
    width = width or length
    for others, origin, objectives in zip(sequences.tolist(), origins.tolist(), found, strict=True):
        job, low = others.pop(origin), min(max(origin - width // 2, 0), length - width)
        neighbours = [[*others[:place], job, *others[place:]] for place in range(low, low + width)]
        assert_same_objectives(objectives, objectives_of(shop, neighbours))


def test_wide_insertions_in_a_classic_shop_are_left_to_torch(monkeypatch):
    monkeypatch.setattr(backend, "WIDEST_CLASSIC", 4)
    monkeypatch.delattr(backend.threads, "evaluate")
    shop, arguments = random_shop(5, 2, 0, rates=False, due=False), (random_orders(2, 5), torch.tensor([0, 3]))
    found = TritonKernels(shop, DEVICE).insertions(*map(on_device, arguments))
    assert_same_objectives(found, Kernels(shop, CPU).insertions(*arguments))
