"""Triton's sweeps against the torch back end."""

import pytest
import torch
from ampmoga_torch.kernels.torch_backend.shop.outlook import look_ahead

from ampmoga_torch import AmpMogaLs, Instance
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.kernels.torch_backend.insertion import moved
from ampmoga_torch.kernels.triton_backend.shop import outlook
from ampmoga_torch.kernels.triton_backend.shop.kernels import TritonKernels
from ampmoga_torch.kernels.triton_backend.shop.recurrence import Tables
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from tests.kernels.gpu.checks import CPU, assert_same_objectives, draws, on_device
from tests.kernels.triton_setup import DEVICE
from tests.oracle import non_dominated, objectives_of, random_orders, random_shop

# The later the first job comes, the later it is, and the less the last machine waits for it.
TRADE_OFF = Instance([[20, 1]] + [[1, 4]] * 7, due=[0] + [None] * 7)


def classic(*sizes):
    return random_shop(*sizes, rates=False, due=False)


def swept(kernels, plan, walkers=2, passes=2, temperature=0.05):
    jobs = kernels.instance.n_jobs
    archive = Archive.empty(2, 50, jobs, kernels.device)
    heat = temperature * (0.5 + draws(2, walkers, seed=1))
    arguments = random_orders(2, walkers, jobs), draws(2, walkers, 2), heat, draws(2, walkers, passes, jobs + 1, seed=2)
    sequences, *others = (each.to(kernels.device) for each in arguments)
    found = kernels.sweep(archive, sequences, *others, plan)
    assert torch.equal(sequences.cpu(), random_orders(2, walkers, jobs))
    return archive, *(each.cpu() for each in found)


@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (31, 3), (32, 32), (33, 33), (5, 65)])
def test_the_outlook(jobs, machines):
    shop = Kernels(random_shop(jobs, machines, 1), CPU).shop
    sequences, weights, tables = random_orders(2, jobs), draws(2, 2), Tables(*map(on_device, Tables.of(shop)))
    found = torch.empty(2, jobs + 1, machines + 2, 4, dtype=torch.float64, device=DEVICE)
    means, sizes = torch.tensor(shop.means, dtype=torch.float64), (jobs, machines, tables.cells.shape[1])
    outlook.look_ahead((2,), *map(on_device, (sequences, weights)), tables, on_device(means), found, *sizes)
    *by_machine, floor, pace, scale = look_ahead(shop, sequences, weights)
    torch.testing.assert_close(found[:, :, :machines].cpu(), torch.stack(by_machine, -1))
    torch.testing.assert_close(found[:, :, machines, :2].cpu(), torch.cat([floor, pace], -1))
    torch.testing.assert_close(found[:, :-1, machines, 2:3].cpu(), scale[:, :-1])


@pytest.mark.parametrize(
    ("shop", "plan", "memory_mb"),
    [
        (random_shop(1, 2, 0), Sweep(1, range(1)), 256),
        (random_shop(11, 2, 1), Sweep(11, range(11)), 0.06),
        (random_shop(70, 2, 2), Sweep(70, range(33, 36)), 256),
        (classic(1, 2, 3), Sweep(1, range(1)), 256),
        (classic(13, 2, 3), Sweep(13, range(13)), 256),
        (classic(40, 39, 3), Sweep(40, range(38, 40)), 256),
        (random_shop(30, 2, 5), Sweep(2, range(30)), 256),
        (random_shop(40, 19, 6), Sweep(32, range(14, 26)), 256),
        (random_shop(80, 2, 6), Sweep(67, range(36, 40)), 256),
        (random_shop(50, 2, 7), Sweep(6, range(50), 4), 1e-6),
        (classic(50, 2, 8), Sweep(5, range(9, 41), 3), 256),
    ],
    ids=str,
)
def test_the_moves_are_those_of_torch(shop, plan, memory_mb):
    archive, sequences, objectives = swept(TritonKernels(shop, DEVICE, memory_mb), plan)
    assert torch.equal(sequences, swept(Kernels(shop, CPU), plan)[1])
    assert_same_objectives(objectives.flatten(0, 1), objectives_of(shop, sequences.flatten(0, 1)))
    for run in range(2):
        points, members = (each.cpu() for each in archive.front(run))
        assert_same_objectives(points, objectives_of(shop, members))
        assert (points <= objectives[run, :, None]).all(-1).any(-1).all()


def test_a_cold_move_takes_a_best_place():
    shop = random_shop(40, 2, 0, rates=False)
    *_, objectives = swept(TritonKernels(shop, DEVICE), Sweep(40, range(5, 6)), passes=1, temperature=0)
    tried = Kernels(shop, CPU).insertions(random_orders(2, 2, 40), torch.full((2, 2), 5))
    weights = draws(2, 2, 2)
    torch.testing.assert_close((objectives * weights).sum(-1), (tried * weights[:, :, None]).sum(-1).amin(-1))


def test_notes_go_to_what_the_front_lacks_until_it_holds_every_good_neighbour():
    kernels, archive = TritonKernels(TRADE_OFF, DEVICE, memory_mb=1e-6), Archive.empty(2, 50, 8, DEVICE)
    start, plan = torch.tensor([[[0, 1, 2, 3, 4, 5, 6, 7]], [[0, 7, 6, 5, 4, 3, 2, 1]]]), Sweep(8, range(1))
    neighbours = moved(start, torch.zeros_like(start[..., 0]), torch.arange(8))[:, 0]
    fronts = [non_dominated(objectives_of(TRADE_OFF, rows).tolist()) for rows in neighbours]
    assert min(map(len, fronts)) > 4
    arguments = [on_device(each) for each in (start, draws(2, 1, 2), draws(2, 1), draws(2, 1, 1, 9))]
    for _ in range(max(map(len, fronts))):  # a move notes one neighbour, and the walker ends at the same every time
        kernels.sweep(archive, *arguments, plan)
    assert [list(map(tuple, archive.front(run)[0].tolist())) for run in range(2)] == fronts


@pytest.mark.parametrize(("jobs", "machines", "window"), [(1, 1, 1), (20, 3, 7), (260, 11, 256)])
def test_a_narrow_forward_beam_grows_as_on_torch(jobs, machines, window):
    shop, orders = random_shop(jobs, machines, 2), random_orders(2, jobs)
    shapes = (), *[(jobs,)] * 3, *[(machines,)] * 2
    prices = [draws(2, *shape, seed=seed) for seed, shape in enumerate(shapes)]
    beams = []
    for kernels in (TritonKernels(shop, DEVICE), Kernels(shop, CPU)):
        guide = ForwardGuide(*(each.to(kernels.device) for each in prices), window)
        beam = ForwardBeam.empty(orders.to(kernels.device), machines, 1)
        for layers in (1, min(jobs - 1, 19)):
            beam = kernels.grow(beam, guide, layers)
        beams.append(beam)
    torch.testing.assert_close(*beams, check_device=False)


@pytest.mark.parametrize(
    ("shop", "settings"),
    [(random_shop(12, 2, 0), {}), (classic(12, 2, 0), {}), (random_shop(65, 2, 0), {"width": 4, "focus": "tardiness"})],
    ids=["exact", "classic", "windows"],
)
def test_a_whole_search_improves_and_is_the_same_alone_and_in_a_batch(shop, settings):
    algorithm, stop = AmpMogaLs(walkers=3, **settings), Stop(evaluations=9000 if settings else 3000)
    searches = [Search(TritonKernels(shop, DEVICE), algorithm, seeds, stop) for seeds in ([1], [2, 1])]
    first = searches[0].fronts()[0]
    for search in searches:
        search.run()
    (alone,), (_, in_batch) = (search.results() for search in searches)
    assert torch.equal(alone.sequences, in_batch.sequences)
    assert searches[0].state.cycle.moves > 0
    assert (alone.evaluations, alone.settings["segments"]) == (stop.evaluations, 8 if settings else 1)
    assert_same_objectives(searches[0].fronts()[0], objectives_of(shop, searches[0].batch.archive.front(0)[1]))
    assert (alone.objectives.amin(0) < first.amin(0)).any()
