"""Every Triton kernel against the double loop or the torch back end, at sizes across the edges of a tile."""

from dataclasses import fields
from fractions import Fraction

import pytest
import torch

from ampmoga_torch import Instance, generate
from ampmoga_torch.algorithms import AmpMoga, Nsga2
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.evolution.random import stream_keys
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from tests.kernels.triton_setup import DEVICE, KERNELS, TILE
from tests.oracle import double_loop, objectives_of, random_orders, random_shop

pytest.importorskip("triton")

import triton.language as tl

from ampmoga_torch.kernels.triton_backend.evolution import merge
from ampmoga_torch.kernels.triton_backend.shop import kernels as backend
from ampmoga_torch.kernels.triton_backend.shop import scan
from ampmoga_torch.kernels.triton_backend.shop.kernels import TritonKernels

CPU = torch.device("cpu")
SIZES = [1, TILE - 1, TILE, TILE + 1, 2 * TILE + 1]
ANY_SHOP = random_shop(2, 1, 0)


@pytest.fixture(autouse=True)
def poisoned_memory():
    """In this mode new tensors hold NaN or a huge number, so reading what was never written shows."""
    torch.use_deterministic_algorithms(True, warn_only=True)
    yield
    torch.use_deterministic_algorithms(False)


def draws(*shape, seed=0):
    return torch.rand(*shape, dtype=torch.float64, generator=torch.Generator().manual_seed(seed))


def on_device(argument):
    if isinstance(argument, Goals):
        return Goals(*map(on_device, argument))
    return argument.to(DEVICE) if isinstance(argument, torch.Tensor) else argument


def on_both(operation, *arguments):
    expected = getattr(Kernels(ANY_SHOP, CPU), operation)(*arguments)
    found = getattr(TritonKernels(ANY_SHOP, DEVICE), operation)(*map(on_device, arguments))
    assert torch.equal(found.cpu(), expected)
    return expected


def assert_same_objectives(found, expected):
    assert ((found.cpu() - expected).abs() <= 1e-12 * expected.amax(-1, keepdim=True)).all()


def assert_same_archives(found, expected):
    """All that a user of the archive can see; which free slot a newcomer gets is no part of that."""
    for field in fields(Archive):
        if field.name not in ("slots", "store", "explored"):
            assert torch.equal(getattr(found, field.name).cpu(), getattr(expected, field.name)), field.name
    assert (found.slots.sort().values.cpu() == torch.arange(found.capacity + 1)).all()
    for run, size in enumerate(expected.size.tolist()):
        assert torch.equal(found.front(run)[1].cpu(), expected.front(run)[1])
        marks = [archive.explored[run, archive.slots[run, :size]].tolist() for archive in (found, expected)]
        assert marks[0] == marks[1]


def test_composing_maps_is_associative(monkeypatch):
    """The interpreter scans from left to right, but a GPU brackets as it likes. Fractions do not round."""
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
@pytest.mark.parametrize("jobs", SIZES)
def test_objectives_and_finish_equal_the_double_loop(jobs, memory_mb):
    shop, sequences = random_shop(jobs, 1 + jobs % 3, jobs), random_orders(2, jobs)
    objectives, finish = TritonKernels(shop, DEVICE, memory_mb).evaluate_with_finish(sequences.to(DEVICE))
    assert_same_objectives(objectives, objectives_of(shop, sequences))
    expected = torch.tensor([double_loop(shop, row)[2] for row in sequences], dtype=torch.float64)
    torch.testing.assert_close(finish.cpu(), expected, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    "shop", [Instance([[0, 0]] * 3, 0.2, [0] * 3), Instance([[1, 2]] * 9, 1e6, [5] * 9), generate(2, 9)], ids=repr
)
def test_zero_times_makespans_past_float32_and_more_machines_than_jobs(shop):
    sequences = random_orders(1, shop.n_jobs)
    assert_same_objectives(TritonKernels(shop, DEVICE).evaluate(sequences.to(DEVICE)), objectives_of(shop, sequences))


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


@pytest.mark.parametrize(("due", "runs", "width"), [(True, 2, 3), (True, 1, TILE + 1), (False, 1, TILE + 1)])
def test_reinsert_builds_moves_and_offers_as_the_reference(due, runs, width, monkeypatch):
    monkeypatch.setattr(backend, "WIDEST_CLASSIC", TILE)  # the classic shop changes method as its sequence grows
    jobs = TILE + 1
    shop, start = random_shop(jobs, 2, 2, rates=False, due=due), random_orders(runs, 2, jobs)
    moves = torch.cat([start[..., -2:], start[..., 1:2]], dim=-1)
    weights = torch.tensor([[1.0, 2], [0, 0]], dtype=torch.float64).expand(runs, 2, 2)
    archives = Archive.empty(runs, 9, jobs, DEVICE), Archive.empty(runs, 9, jobs, CPU)
    found = TritonKernels(shop, DEVICE).reinsert(archives[0], *map(on_device, (start, moves, weights)), jobs - 2, width)
    expected = Kernels(shop, CPU).reinsert(archives[1], start, moves, weights, jobs - 2, width)
    assert [each.tolist() for each in found] == [each.tolist() for each in expected]
    assert torch.equal(start, random_orders(runs, 2, jobs))
    assert_same_archives(*archives)


@pytest.mark.parametrize("capacity", [2, TILE, 3 * TILE])
def test_the_archive_equals_the_reference_with_ties_overflow_and_a_closed_run(capacity, monkeypatch):
    monkeypatch.setattr(merge, "_PROGRAMS_PER_RUN", 2)
    archives = Archive.empty(2, capacity, TILE + 1, DEVICE), Archive.empty(2, capacity, TILE + 1, CPU)
    for turn, count in enumerate([1, 2 * TILE + 1, TILE, TILE + 1]):
        makespan, slack = (draws(2, 2, count, seed=turn) * torch.tensor([3 * TILE, 2])[:, None, None]).floor()
        points = torch.stack([makespan, 3 * TILE - makespan + slack], dim=-1)
        sequences = random_orders(2, count, TILE + 1, seed=turn)
        TritonKernels(ANY_SHOP, DEVICE).offer(archives[0], sequences.to(DEVICE), points.to(DEVICE))
        Kernels(ANY_SHOP, CPU).offer(archives[1], sequences, points)
        assert_same_archives(*archives)
        for archive in archives:
            archive.explored.fill_(True)
            archive.open[0] = turn < 2
    assert archives[1].overflowed.any() == (capacity <= TILE)


def test_a_large_offer_goes_in_by_parts(monkeypatch):
    monkeypatch.setattr(merge, "MOST_AT_ONCE", 3)
    makespans = random_orders(2, 7)
    points, archive = torch.stack([makespans, 6 - makespans], dim=-1).to(DEVICE), Archive.empty(2, 7, 2, DEVICE)
    TritonKernels(ANY_SHOP, DEVICE).offer(archive, points, points.double())
    for run in range(2):
        assert [each.tolist() for each in archive.front(run)] == [[[place, 6 - place] for place in range(7)]] * 2


@pytest.mark.parametrize(("drawn", "count"), [(0, 1), (2**31 - 2, TILE + 1), (2**50, 3 * TILE), (5, 0)])
def test_random_numbers(drawn, count):
    on_both("uniform", stream_keys([0, 1, 2**63 - 1]), drawn, count)


@pytest.mark.parametrize("jobs", SIZES)
def test_breeding(jobs):
    first, second = (draws(2, 2, 4, seed=jobs) * 3).long()
    on_both("breed", random_orders(2, 3, jobs), first, second, draws(2, 4, 6, seed=jobs), 0.8, 0.5)


def test_probabilities_are_not_rounded_to_float32():
    pool, first = random_orders(1, 2, 5), torch.tensor([[0]])
    just_below = torch.full((1, 1, 6), 0.7 - 1e-12, dtype=torch.float64)  # float32 has 0.69999999
    assert not torch.equal(on_both("breed", pool, first, first, just_below, 0.7, 0.7), pool[:, :1])


@pytest.mark.parametrize(
    ("population", "problems", "broods", "duplicates_last"),
    [
        (1, 1, 2, True),
        (TILE, TILE, 1, True),
        (TILE + 1, 2, 3, True),
        (TILE + 1, 1, 2, False),
        (2 * TILE + 2, 5, 2, True),
    ],
)
def test_subpopulations(population, problems, broods, duplicates_last):
    objectives = (draws(2, broods * population, 2) * 3).floor()
    goals = Goals(-draws(2, 1, 2, seed=1), draws(2, problems, 2))
    leaders = on_both("leaders", objectives[:, :population], goals)
    groups = on_both("subpopulations", (draws(2, population, 2) * 3).floor(), leaders, -(-population // problems))
    on_both("mates", groups, draws(2, population, 2), 0.4, 0.4, 4)
    on_both("survivors", objectives, groups, goals, duplicates_last)


@pytest.mark.parametrize(("count", "grid"), [(1, 1), (TILE, 1), (TILE + 1, 3), (3 * TILE + 1, 2 * TILE)])
def test_crowded_order(count, grid):
    on_both("crowded_order", (draws(2, count, 2, seed=count) * grid).floor())


def test_crowded_order_of_one_long_front_and_of_many_short_ones():
    values = random_orders(2 * TILE + 1).double()
    on_both(
        "crowded_order", torch.stack([torch.stack([values, tardiness], -1) for tardiness in (-(values**2), values)])
    )


def test_large_populations_are_sorted_by_torch(monkeypatch):
    monkeypatch.setattr("ampmoga_torch.kernels.triton_backend.evolution.kernels.MOST_COMPARED", 2)
    for kernel in ("assign", "choose_mates", "judge_rows"):
        monkeypatch.delattr(backend.subpopulations, kernel)
    monkeypatch.delattr(backend.ranking, "sort_points")
    test_subpopulations(6, 2, 2, True)
    test_crowded_order(9, 4)


@pytest.mark.parametrize(
    "algorithm",
    [
        AmpMoga(population=4, problems=2, stages=2, subpopulation=2, archive_children=1, archive_capacity=7),
        Nsga2(population=4, archive_capacity=7),
    ],
    ids=lambda algorithm: algorithm.name,
)
def test_a_whole_search_takes_the_same_course_as_on_torch(algorithm, monkeypatch):
    for kernel in KERNELS.values():
        monkeypatch.setattr(kernel, "tile", max(kernel.tile, 16))  # edges are tested above, and cost time
    shop = random_shop(6, 2, 3, rates=False)  # whole numbers, so that rounding decides nothing
    searches = [
        Search(kernels, algorithm, [1, 2], Stop(14)) for kernels in (TritonKernels(shop, DEVICE), Kernels(shop, CPU))
    ]
    for search in searches:
        search.run()
    assert_same_archives(*(search.batch.archive for search in searches))
    assert torch.equal(*(search.state.population.sequences.cpu() for search in searches))
    for result in searches[0].results():
        assert result.backend == "triton"
        assert torch.equal(result.objectives, objectives_of(shop, result.sequences))
