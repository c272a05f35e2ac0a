"""Triton's evaluators and moves against the double loop or the torch back end, at sizes across the edges of a tile."""

from fractions import Fraction

import pytest
import torch

from ampmoga_torch import Instance, generate, timetable
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.triton_backend import kernels as backend
from ampmoga_torch.kernels.triton_backend import tails
from ampmoga_torch.kernels.triton_backend.accelerations import scan
from ampmoga_torch.kernels.triton_backend.kernels import TritonKernels
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.kernels.gpu.checks import CPU, FULL_HYBRID, FULL_LINE, TILE, assert_same_objectives, draws, on_device
from tests.kernels.triton_setup import DEVICE
from tests.oracle import FURTHER_MIXES, MIXES, double_loop, general_shop, objectives_of, random_orders, random_shop


@pytest.mark.parametrize(("compose", "size"), [(scan.compose, 3), (tails.compose_prices, 2), (tails.compose_slack, 5)])
def test_composing_maps_is_associative(compose, size, monkeypatch):
    """Each GPU brackets a scan as it likes. Fractions do not round."""
    monkeypatch.setattr(scan, "maximum", max)
    monkeypatch.setattr(scan, "complete", lambda start, growth, time: growth * start + time)
    monkeypatch.setattr(tails, "minimum", min)
    monkeypatch.setattr(tails.tl, "where", lambda condition, chosen, other: chosen if condition else other)
    for maps in (draws(200, 3, size) * 4).ceil().tolist():  # with many ties
        one, two, three = ([Fraction(value) for value in numbers] for numbers in maps)
        assert compose.fn(*compose.fn(*one, *two), *three) == compose.fn(*one, *compose.fn(*two, *three))


def assert_has_the_bits_of_the_timetable(shop, count, memory_mb=256):
    orders = random_orders(count, shop.n_jobs, seed=count)
    objectives, finish = TritonKernels(shop, DEVICE, memory_mb).evaluate_with_finish(orders.to(DEVICE))
    assert torch.equal(objectives.cpu(), objectives_in_order(shop, orders)), shop
    assert torch.equal(finish.cpu(), timetable(shop, orders).finish), shop


def test_every_mix_of_features_has_the_bits_of_the_timetable():
    for seed, mix in enumerate([*MIXES, *FURTHER_MIXES]):
        if not (shop := general_shop(7, 3, seed, mix)).is_plain:
            assert_has_the_bits_of_the_timetable(shop, 3)


@pytest.mark.parametrize(
    ("features", "jobs", "stages", "count"), [(FULL_LINE, 5, 34, 2), (FULL_LINE, 66, 2, 33), (FULL_HYBRID, 45, 3, 33)]
)
def test_general_shops_across_the_edges_of_tiles(features, jobs, stages, count, monkeypatch):
    monkeypatch.setattr(backend, "MANY_SEQUENCES", 5)
    assert_has_the_bits_of_the_timetable(general_shop(jobs, stages, 2, features), count, memory_mb=1e-6)


@pytest.mark.parametrize("features", [FULL_LINE, FULL_HYBRID])
def test_insertions_into_partial_sequences_of_general_shops(features):
    shop, arguments = general_shop(9, 3, 2, features), (random_orders(2, 9)[:, :6], torch.tensor([0, 4]))
    found = TritonKernels(shop, DEVICE).insertions(*map(on_device, arguments), 4)
    assert torch.equal(found.cpu(), Kernels(shop, CPU).insertions(*arguments, 4))


def test_a_final_front_is_scored_on_the_device_and_job_after_job(monkeypatch):
    monkeypatch.setattr(scan.evaluate, "launch", None)
    monkeypatch.setattr("ampmoga_torch.kernels.interface.objectives_in_order", None)
    shop, sequences = random_shop(TILE + 1, 2, 0), random_orders(2, TILE + 1)
    assert_same_objectives(TritonKernels(shop, DEVICE).evaluate_in_order(sequences), objectives_of(shop, sequences))


@pytest.mark.parametrize("memory_mb", [256, 1e-6])
@pytest.mark.parametrize(
    ("jobs", "machines", "count"),
    [
        (1, 2, 1),
        (64, 10, 32),
        (65, 19, 33),
        (TILE, 2, 2),
        (TILE + 1, 19, 2),
        (2 * TILE + 1, 2, 3),
        (TILE + 1, 30, 5),
        (8 * TILE + 1, 2, 1),
    ],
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


@pytest.mark.parametrize(("length", "width"), [(1, None), (TILE, 3), (33, None), (2 * TILE + 1, 2)])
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
    monkeypatch.delattr(backend.line, "evaluate")
    shop, arguments = random_shop(5, 2, 0, rates=False, due=False), (random_orders(2, 5), torch.tensor([0, 3]))
    found = TritonKernels(shop, DEVICE).insertions(*map(on_device, arguments))
    assert_same_objectives(found, Kernels(shop, CPU).insertions(*arguments))
