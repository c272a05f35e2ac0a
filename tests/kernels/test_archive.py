"""The archive against a brute-force filter, fed by `offer` and by `reinsert`."""

import pytest
import torch

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.select import select_kernels
from tests.oracle import double_loop, non_dominated, objectives_of, random_orders, random_shop

pytestmark = pytest.mark.parametrize("backend", ["torch", "numba"])
CPU = torch.device("cpu")


def offer_labelled(backend, archive, points):
    """Offer points whose 'sequences' are the points themselves, so that a mix-up of slots shows."""
    select_kernels(random_shop(2, 1, 0), "cpu", backend).offer(archive, points.long(), points.double())


@pytest.mark.parametrize("seed", range(5))
def test_equals_a_brute_force_filter(backend, seed):
    random = torch.Generator().manual_seed(seed)
    makespan = torch.randint(30, (3, 120), generator=random)
    points = torch.stack([makespan, 30 - makespan + torch.randint(9, (3, 120), generator=random)], -1)
    archive = Archive.empty(3, 40, 2, CPU)
    for end in range(15, 121, 15):
        offer_labelled(backend, archive, points[:, end - 15 : end])
        for run in range(3):
            objectives, labels = archive.front(run)
            assert list(map(tuple, objectives.tolist())) == non_dominated(points[run, :end].tolist())
            assert torch.equal(labels.double(), objectives)
    assert not archive.overflowed.any()


@pytest.mark.parametrize("capacity", [2, 7])
def test_a_full_archive_keeps_the_extremes_and_says_so(backend, capacity):
    makespan = random_orders(1, 60)
    archive = Archive.empty(1, capacity, 2, CPU)
    for points in torch.stack([makespan, 59 - makespan], -1).split(20, dim=1):
        offer_labelled(backend, archive, points)
    objectives, labels = archive.front(0)
    assert len(objectives) == capacity
    assert objectives[[0, -1]].tolist() == [[0, 59], [59, 0]]
    assert torch.equal(labels.double(), objectives)
    assert archive.overflowed.item()


def test_a_closed_run_and_a_repeated_point_change_nothing(backend):
    archive = Archive.empty(2, 5, 2, CPU)
    offer_labelled(backend, archive, torch.tensor([[[5, 5]], [[5, 5]]]))
    archive.open[0] = False
    offer_labelled(backend, archive, torch.tensor([[[1, 1]], [[5, 5]]]))
    assert archive.objectives[:, 0].tolist() == [[5, 5], [5, 5]]
    assert archive.admitted.tolist() == [1, 1]


@pytest.mark.parametrize(("due", "placed", "width"), [(True, 11, 11), (True, 4, 11), (True, 0, 3), (False, 6, 11)])
def test_reinsert_moves_greedily_and_offers_every_neighbour(backend, due, placed, width):
    shop, start = random_shop(11, 3, 2, rates=False, due=due), random_orders(2, 3, 11)
    jobs = torch.cat([start[..., placed:], random_orders(2, 3, 11, seed=1)], -1)
    weights = torch.tensor([[1.0, 0], [1, 2], [0, 0]], dtype=torch.float64).expand(2, 3, 2)
    archive = Archive.empty(2, 50, 11, CPU)
    moved, objectives = select_kernels(shop, "cpu", backend).reinsert(archive, start, jobs, weights, placed, width)
    for run in range(2):
        met = []
        for walker, (for_makespan, for_tardiness) in enumerate(weights[run].tolist()):
            sequence = start[run, walker].tolist()
            for move, job in enumerate(jobs[run, walker].tolist()):
                length = min(placed + move + 1, 11)
                tries, others = min(width, length), [other for other in sequence if other != job]
                low = min(max(sequence.index(job) - tries // 2, 0), length - tries)
                neighbours = [[*others[:place], job, *others[place:]] for place in range(low, low + tries)]
                points = [double_loop(shop, neighbour[:length])[:2] for neighbour in neighbours]
                met += points if length == 11 else []
                values = [for_makespan * makespan + for_tardiness * tardiness for makespan, tardiness in points]
                sequence = neighbours[values.index(min(values))] if for_makespan else sequence
            assert moved[run, walker].tolist() == sequence
        front, sequences = archive.front(run)
        assert list(map(tuple, front.tolist())) == non_dominated(met)
        assert torch.equal(objectives_of(shop, sequences), front)
        assert torch.equal(objectives_of(shop, moved[run]), objectives[run])


def test_samples_and_goals_follow_the_front(backend):
    kernels, archive = select_kernels(random_shop(2, 1, 0), "cpu", backend), Archive.empty(2, 5, 2, CPU)
    offer_labelled(backend, archive, torch.tensor([[[9, 1], [5, 3], [7, 2]], [[4, 0], [5, 5], [6, 6]]]))
    draws = torch.tensor([0, 0.5, 0.99], dtype=torch.float64).repeat(2, 1)
    assert kernels.sample(archive, draws).tolist() == [[[5, 3], [7, 2], [9, 1]], [[4, 0]] * 3]
    ideal, weights = kernels.goals(archive, torch.tensor([[1.0, 1.0]], dtype=torch.float64))
    assert ideal.tolist() == [[[5, 1]], [[4, 0]]]
    assert weights.flatten().tolist() == pytest.approx([1 / 4, 1 / 2, 1 / 4e-9, 1 / 4e-9])
