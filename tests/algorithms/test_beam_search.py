import numpy as np
import pytest
import torch

from ampmoga_torch import AmpMogaLs, Batch, Instance, Stop, evaluate, generate, resume, solve, solve_many
from ampmoga_torch.algorithms.ampmoga_ls.forward_beam import Forward
from ampmoga_torch.algorithms.ampmoga_ls.two_ended_beam import TwoEnded
from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.checkpoint import FILE_NAME
from ampmoga_torch.kernels.select import select_kernels
from tests.oracle import random_shop
from tests.test_checkpoint import interrupt_after


def classic(jobs, machines, **more):
    return Instance(np.random.default_rng(0).integers(1, 100, (jobs, machines)), **more)


def searches(shop, evaluations, **settings):
    """The width of each beam search, and the evaluations when it ended."""
    ended = []

    def note(search):
        beams = search.state.beams
        if beams and beams.width and not beams.left and beams.cost is None and not beams.is_over:
            ended.append((beams.width, search.batch.evaluations))

    solve(shop, AmpMogaLs(**settings), evaluations=evaluations, observers=[note])
    return ended


@pytest.mark.parametrize(
    ("shops", "focus"),
    [
        ([classic(60, 15)], "makespan"),
        ([generate(50, 10, seed) for seed in range(10, 16)], "makespan"),  # on any one of these, luck may win
        ([classic(150, 10, objective="flow_time")], "flow_time"),
        ([generate(1500, 20, max_rate=0.002)], "makespan"),
    ],
)
def test_it_beats_the_chains_alone(shops, focus):
    ratios = []
    for shop in shops:
        with_beam, without = (
            solve(shop, AmpMogaLs(beam=beam), focus=focus, evaluations=2_000_000) for beam in (0.8, 0)
        )
        objective = shop.objective_names.index(focus)
        ratios.append(with_beam.objectives[:, objective].min() / without.objectives[:, objective].min())
        assert torch.equal(evaluate(shop, with_beam.sequences), with_beam.objectives)
    assert np.mean(ratios) < 0.995


def test_each_job_tried_counts_as_one_evaluation():
    assert searches(classic(20, 10), 5000)[0] == (1, 3 + 16 + sum(range(1, 21)) + 1)


def test_the_searches_widen_until_their_share_is_spent():
    widths, evaluations = zip(*searches(classic(30, 5), 200_000, beam=0.5), strict=True)
    assert widths[:5] == (1, 3, 9, 27, 81)
    assert 80_000 < evaluations[-1] < 105_000


def test_the_memory_limits_the_width():
    widths = [width for width, _ in searches(classic(30, 5), 100_000, beam_memory_mb=0.01)]
    assert widths[:6] == [1, 3, 9, 15, 15, 15]


@pytest.mark.parametrize("backend", ["torch", "numba"])
@pytest.mark.parametrize(
    "shop",
    [
        Instance([[3]]),
        Instance([[0, 0]] * 3),
        classic(2, 1),
        classic(25, 3),
        classic(5, 2, objective="flow_time"),
        Instance([[0, 1], [2, 0], [1, 1]], rates=[[1e20, 0], [0, 0], [0, 1e-320]]),
    ],
    ids=repr,
)
@pytest.mark.parametrize("evaluations", [1, 130, 425, 1500])
def test_any_budget_is_spent_exactly(shop, evaluations, backend):
    result = solve(shop, AmpMogaLs(beam=1), evaluations=evaluations, backend=backend)
    assert result.evaluations == evaluations
    assert torch.equal(evaluate(shop, result.sequences), result.objectives)


@pytest.mark.parametrize(
    ("change", "used"),
    [
        ({}, True),
        ({"times": classic(30, 8).times + 100 * torch.arange(8)}, True),  # slow and fast machines
        ({"times": classic(30, 8).times + 3 * torch.arange(30)[:, None]}, False),  # long and short jobs
        ({"rates": 0.01}, True),
        ({"due": [50] * 30}, True),
        ({"release": range(30)}, False),
    ],
)
def test_shops_that_do_not_suit_it_are_left_to_the_chains(change, used):
    shop = Instance(**{"times": classic(30, 8).times} | change)
    assert bool(searches(shop, 10_000)) == used


def test_little_patience_still_gives_a_constructed_schedule():
    shop = classic(60, 15)
    unconstructed = solve(shop, evaluations=7).objectives[0, 0]
    assert solve(shop, patience=200).objectives[0, 0] < 0.95 * unconstructed


@pytest.mark.parametrize("shop", [classic(60, 20), generate(20, 5), classic(40, 20, objective="flow_time")], ids=repr)
def test_a_run_is_the_same_alone_and_in_a_batch(shop):
    together = solve_many(shop, seeds=[1, 2], evaluations=100_000)
    assert torch.equal(together[1].sequences, solve(shop, seed=2, evaluations=100_000).sequences)
    assert not torch.equal(together[0].sequences, together[1].sequences)


@pytest.mark.parametrize("shop", [classic(30, 10), generate(15, 5), classic(30, 10, objective="flow_time")], ids=repr)
def test_a_resumed_search_grows_its_beam_again_and_ends_as_an_unbroken_one(shop, tmp_path, monkeypatch):
    monkeypatch.setattr("ampmoga_torch.algorithms.ampmoga_ls.construction._LAYER_STEPS", 8_000_000)  # seven a step
    sizes = set()
    resumed = solve(shop, evaluations=200_000, checkpoint=tmp_path, observers=interrupt_after(1))
    while resumed.stopped_by == "interrupt":
        sizes.add((tmp_path / FILE_NAME).stat().st_size)
        (resumed,) = resume(tmp_path, observers=interrupt_after(7))
    assert torch.equal(resumed.sequences, solve(shop, evaluations=200_000).sequences)
    assert len(sizes) > 1
    assert max(sizes) < min(sizes) + 200 * len(resumed) + 2000


@pytest.mark.parametrize(("jobs", "machines", "width"), [(1, 1, 1), (12, 1, 3), (30, 4, 1), (30, 5, 20)])
def test_numba_grows_the_same_forward_beam_as_torch(jobs, machines, width):
    shop, shares, beams = random_shop(jobs, machines, 0), torch.tensor([0, 0.6, 1]).double(), []
    shop = shop.replace(times=shop.times + torch.rand(jobs, machines, generator=torch.Generator().manual_seed(0)))
    for backend in ("torch", "numba"):
        batch = Batch(select_kernels(shop, "cpu", backend, memory_mb=0.05), [0, 1], 2, Stop(), torch.empty(0))
        builder = Forward(batch, batch.kernels, priority_orders(shop, shares), shares, widens=False)
        builder.window = 11
        builder.begin(width, batch.random(6), None)
        for layers in (jobs // 3, jobs - jobs // 3):
            builder.grow(layers)
        beams.append(builder.beam)
    assert torch.equal(beams[0].sequences, beams[1].sequences)
    torch.testing.assert_close(beams[0].paid, beams[1].paid)
    torch.testing.assert_close(beams[1].clocks[..., -1], evaluate(shop, beams[1].sequences)[..., 0])


@pytest.mark.parametrize(("jobs", "machines", "max_rate"), [(2, 1, 0.3), (30, 6, 0.3), (20, 4, 0.01)])
def test_with_rates_both_back_ends_grow_one_two_ended_beam_whose_clock_tells_the_makespan(jobs, machines, max_rate):
    shop, beams = generate(jobs, machines, max_rate=max_rate), []
    shop = shop.replace(times=shop.times + torch.rand(jobs, machines, generator=torch.Generator().manual_seed(0)))
    for backend in ("torch", "numba"):
        batch = Batch(select_kernels(shop, "cpu", backend, memory_mb=0.05), [0, 1], 2, Stop(), torch.empty(0))
        builder = TwoEnded(batch, batch.kernels, 2, may_widen=True)
        builder.begin(12, batch.random(builder.draws), None)
        builder.grow(jobs)
        beams.append(builder.beam)
    assert torch.equal(beams[0].sequences, beams[1].sequences)
    torch.testing.assert_close(beams[0].waste, beams[1].waste)
    told = (beams[1].loads.amax(-1) * builder.clock.fading).expm1() / builder.clock.fading
    torch.testing.assert_close(told, evaluate(shop, beams[1].sequences)[..., 0], rtol=0.03, atol=0)


def test_a_beam_that_the_budget_cuts_short_still_counts():
    shop = generate(1000, 10, max_rate=0.003)
    short, none = (
        solve(shop, AmpMogaLs(beam=share), focus="makespan", evaluations=most) for share, most in ((1, 900_000), (0, 7))
    )
    assert short.objectives[0, 0] < 0.97 * none.objectives[0, 0]
