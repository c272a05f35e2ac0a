"""Triton's sweeps against the torch back end."""

import pytest
import torch

from ampmoga_torch import AmpMogaLs, Instance
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.kernels.torch_backend import line, tails
from ampmoga_torch.kernels.torch_backend.insertion import moved
from ampmoga_torch.kernels.triton_backend.kernels import TritonKernels
from ampmoga_torch.kernels.triton_backend.tails import count_rows
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from tests.kernels.gpu.checks import CPU, FULL_HYBRID, FULL_LINE, TILE, assert_same_objectives, draws, on_device
from tests.kernels.triton_setup import DEVICE
from tests.oracle import general_shop, non_dominated, objectives_of, random_orders, random_shop

# The later the first job comes, the later it is, and the less the last machine waits for it.
TRADE_OFF = Instance([[20, 1]] + [[1, 4]] * 7, due=[0] + [None] * 7)


def classic(*sizes):
    return random_shop(*sizes, rates=False, due=False)


def huge(shop):
    """Too long for float32."""
    return shop.replace(times=shop.times * 1e30, due=shop.due * 1e30, release=shop.release * 1e30)


def swept(kernels, plan, chains=2, passes=2, temperature=0.05):
    jobs = kernels.instance.n_jobs
    archive = Archive.empty(2, 50, jobs, kernels.device)
    temperatures = temperature * (0.5 + draws(2, chains, seed=1))
    arguments = (
        random_orders(2, chains, jobs),
        draws(2, chains, 2),
        temperatures,
        draws(2, chains, passes, jobs + 1, seed=2),
    )
    sequences, *others = (each.to(kernels.device) for each in arguments)
    found = kernels.sweep(archive, sequences, *others, plan)
    assert torch.equal(sequences.cpu(), random_orders(2, chains, jobs))
    return archive, *(each.cpu() for each in found)


@pytest.mark.parametrize(
    "shop",
    [
        *(random_shop(*size, 1) for size in [(1, 1), (TILE, 3), (TILE + 1, 2), (3, TILE + 1), (8 * TILE + 1, 2)]),
        *(general_shop(*size, 2, FULL_LINE) for size in [(TILE + 2, 3), (4, 33)]),
    ],
    ids=repr,
)
def test_the_tails_are_those_of_torch(shop):
    (jobs, stages), kernels, reference = shop.times.shape, TritonKernels(shop, DEVICE), Kernels(shop, CPU)
    sequences, weights, tables = random_orders(2, jobs), draws(2, 2), reference._tables
    found = torch.empty(2, count_rows(kernels._steering.tables, stages), jobs + 1, device=DEVICE)
    kernels._find_tails(sequences.to(DEVICE), weights.to(DEVICE), jobs, found)
    scale, pace, floor, free, prices, slack, slope = (
        found.cpu().double().mT[..., : 3 + 4 * stages].split([1] * 3 + [stages] * 4, -1)
    )
    schedule = line.schedule(tables, sequences, tables.machines)
    expected = tails.pass_backwards(tables, reference._means, sequences, schedule, weights)
    rounding = 2e-6 * free.max().item()
    torch.testing.assert_close(free, schedule.machines[..., 0], rtol=2e-6, atol=0)
    torch.testing.assert_close(slack, expected.slack, rtol=0, atol=rounding)
    torch.testing.assert_close(floor, expected.floor, rtol=1e-4, atol=rounding * slope.max().item())
    for one, other in (
        (pace, expected.pace),
        (slope, expected.slope),
        (prices, expected.prices),
        (scale[:, :-1], expected.scale[:, :-1]),
    ):
        torch.testing.assert_close(one, other, rtol=2e-3, atol=1e-6 * other.max().item())


@pytest.mark.parametrize(
    ("shop", "plan", "memory_mb"),
    [
        (random_shop(1, 2, 0), Sweep(1, range(1)), 256),
        (random_shop(11, 2, 1), Sweep(11, range(11)), 0.03),
        (random_shop(40, 2, 2), Sweep(40, range(33, 35), head=3), 256),
        (classic(1, 2, 3), Sweep(1, range(1)), 256),
        (classic(13, 2, 3), Sweep(13, range(2, 13), head=2), 256),
        (classic(40, 39, 3), Sweep(40, range(39, 40)), 256),
        (random_shop(30, 2, 5), Sweep(2, range(30)), 256),
        (random_shop(40, 19, 6), Sweep(32, range(15, 20)), 256),
        (random_shop(80, 2, 6), Sweep(67, range(36, 40)), 256),
        (random_shop(50, 2, 7), Sweep(6, range(50), 4), 1e-6),
        (classic(50, 2, 8), Sweep(5, range(9, 41), 3, head=8), 256),
        (huge(random_shop(20, 2, 8)), Sweep(5, range(20), 2), 256),
        (general_shop(26, 3, 2, FULL_LINE), Sweep(6, range(2, 26), 2, head=2), 256),
        (general_shop(9, 2, 2, {"setups"}), Sweep(9, range(1, 9), head=1), 256),
        (general_shop(9, 2, 2, FULL_HYBRID - {"downtime"}), Sweep(5, range(1, 9), head=1), 1e-6),
        (general_shop(34, 2, 1, {"parallel"}), Sweep(33, range(1, 3)), 256),
        (general_shop(12, 2, 2, FULL_HYBRID - {"downtime"}), Sweep(5, range(3, 8), horizon=8), 256),
    ],
    ids=str,
)
def test_the_moves_are_those_of_torch(shop, plan, memory_mb):
    archive, sequences, objectives = swept(TritonKernels(shop, DEVICE, memory_mb), plan)
    assert torch.equal(sequences, swept(Kernels(shop, CPU), plan)[1])
    assert_same_objectives(objectives, Kernels(shop, CPU).evaluate(sequences))
    for run in range(2):
        points, members = (each.cpu() for each in archive.front(run))
        assert_same_objectives(points, Kernels(shop, CPU).evaluate(members))
        assert (points <= objectives[run, :, None]).all(-1).any(-1).all()


def test_a_cold_move_takes_a_best_place():
    shop = random_shop(40, 2, 0, rates=False)
    *_, objectives = swept(TritonKernels(shop, DEVICE), Sweep(40, range(5, 6)), passes=1, temperature=0)
    tried = Kernels(shop, CPU).insertions(random_orders(2, 2, 40), torch.full((2, 2), 5))
    weights = draws(2, 2, 2)
    torch.testing.assert_close((objectives * weights).sum(-1), (tried * weights[:, :, None]).sum(-1).amin(-1))


def test_candidates_go_to_what_the_front_lacks_until_it_holds_every_good_neighbour():
    kernels, archive = TritonKernels(TRADE_OFF, DEVICE, memory_mb=1e-6), Archive.empty(2, 50, 8, DEVICE)
    start, plan = torch.tensor([[[0, 1, 2, 3, 4, 5, 6, 7]], [[0, 7, 6, 5, 4, 3, 2, 1]]]), Sweep(8, range(1))
    neighbours = moved(start, torch.zeros_like(start[..., 0]), torch.arange(8))[:, 0]
    fronts = [non_dominated(objectives_of(TRADE_OFF, rows).tolist()) for rows in neighbours]
    assert min(map(len, fronts)) > 4
    arguments = [on_device(each) for each in (start, draws(2, 1, 2), draws(2, 1), draws(2, 1, 1, 9))]
    for _ in range(max(map(len, fronts))):  # a move keeps one neighbour, and the chain ends at the same every time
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
    assert searches[0].state.pace.moves > 0
    assert (alone.evaluations, alone.settings["segments"]) == (stop.evaluations, 8 if settings else 1)
    assert_same_objectives(searches[0].fronts()[0], objectives_of(shop, searches[0].batch.archive.front(0)[1]))
    assert (alone.objectives.amin(0) < first.amin(0)).any()
