"""Triton's archive, breeding and ranking against the torch back end, at sizes across the edges of a tile."""

import pytest
import torch

from ampmoga_torch.algorithms import AmpMoga, Nsga2
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.evolution.random import stream_keys
from ampmoga_torch.kernels.triton_backend.evolution import kernels as backend
from ampmoga_torch.kernels.triton_backend.evolution import merge
from ampmoga_torch.kernels.triton_backend.kernels import TritonKernels
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from tests.kernels.gpu.checks import CPU, SIZES, TILE, assert_same_archives, draws, on_device
from tests.kernels.triton_setup import DEVICE
from tests.oracle import objectives_of, random_orders, random_shop

ANY_SHOP = random_shop(2, 1, 0)


def on_both(operation, *arguments):
    expected = getattr(Kernels(ANY_SHOP, CPU), operation)(*arguments)
    found = getattr(TritonKernels(ANY_SHOP, DEVICE), operation)(*map(on_device, arguments))
    assert torch.equal(found.cpu(), expected)
    return expected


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


def test_a_store_of_16_bits_gives_the_sequences_back():
    sequences, points = torch.tensor([[[2**15 - 1, 0]]], device=DEVICE), draws(1, 1, 2).to(DEVICE)
    for kernels in (TritonKernels, Kernels):
        archive = Archive.empty(1, 2, 2, DEVICE)
        archive.store = archive.store.short()
        kernels(ANY_SHOP, DEVICE).offer(archive, sequences, points)
        for found in (archive.front(0)[1], archive.sequences_at(sequences[:, 0, 1:])[0]):
            torch.testing.assert_close(found, sequences[0])


@pytest.mark.parametrize(("jobs", "bytes_per_job"), [(10_000, 2), (2**15, 2), (2**15 + 1, 4)])
def test_off_the_cpu_the_store_is_narrow(jobs, bytes_per_job):
    assert Archive.empty(30, 2000, jobs, torch.device("meta")).store.nbytes == 30 * 2001 * jobs * bytes_per_job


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
    monkeypatch.setattr(backend, "MOST_COMPARED", 2)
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
def test_a_whole_search_takes_the_same_course_as_on_torch(algorithm):
    shop = random_shop(6, 2, 3, rates=False)  # whole numbers, so that rounding decides nothing
    searches = [
        Search(kernels, algorithm, [1, 2], Stop(60)) for kernels in (TritonKernels(shop, DEVICE), Kernels(shop, CPU))
    ]
    for search in searches:
        search.run()
    assert_same_archives(*(search.batch.archive for search in searches))
    assert torch.equal(*(search.state.population.sequences.cpu() for search in searches))
    for result in searches[0].results():
        assert result.backend == "triton"
        assert torch.equal(result.objectives, objectives_of(shop, result.sequences))
