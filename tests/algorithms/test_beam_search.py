import numpy as np
import pytest
import torch

from ampmoga_torch import AmpMogaLs, Instance, evaluate, resume, solve, solve_many
from ampmoga_torch.checkpoint import FILE_NAME
from tests.test_checkpoint import interrupt_after


def classic(jobs, machines):
    return Instance(np.random.default_rng(0).integers(1, 100, (jobs, machines)))


def searches(shop, evaluations, **settings):
    """The width of each beam search, and the evaluations when it ended."""
    ended = []

    def note(search):
        beams = search.state.beam_search
        if beams and beams.width and not beams.left and beams.cost is None:
            ended.append((beams.width, search.batch.evaluations))

    solve(shop, AmpMogaLs(**settings), evaluations=evaluations, observers=[note])
    return ended


def test_it_beats_the_walkers_alone():
    shop = classic(60, 15)
    with_beam, without = (solve(shop, each, evaluations=2_000_000) for each in (AmpMogaLs(), AmpMogaLs(beam=0)))
    assert with_beam.objectives[0, 0] < 0.995 * without.objectives[0, 0]
    assert torch.equal(evaluate(shop, with_beam.sequences), with_beam.objectives)


def test_each_job_tried_counts_as_one_evaluation():
    assert searches(classic(20, 10), 5000)[0] == (1, 100 + sum(range(1, 21)) + 1)


def test_the_searches_widen_until_their_share_is_spent():
    widths, evaluations = zip(*searches(classic(30, 5), 200_000, beam=0.5), strict=True)
    assert widths[:5] == (1, 3, 9, 27, 81)
    assert 80_000 < evaluations[-1] < 105_000


def test_the_memory_limits_the_width():
    widths = [width for width, _ in searches(classic(30, 5), 100_000, beam_memory_mb=0.01)]
    assert widths[:6] == [1, 3, 9, 15, 15, 15]


@pytest.mark.parametrize("backend", ["torch", "numba"])
@pytest.mark.parametrize("shop", [Instance([[3]]), Instance([[0, 0]] * 3), classic(2, 1), classic(25, 3)], ids=repr)
@pytest.mark.parametrize("evaluations", [101, 130, 425, 1500])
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
        ({"rates": 0.01}, False),
        ({"due": [50] * 30}, False),
        ({"release": range(30)}, False),
    ],
)
def test_shops_that_do_not_suit_it_are_left_to_the_walkers(change, used):
    shop = Instance(**{"times": classic(30, 8).times} | change)
    assert bool(searches(shop, 3000)) == used


def test_little_patience_still_gives_a_constructed_schedule():
    shop = classic(60, 15)
    unconstructed = solve(shop, evaluations=100).objectives[0, 0]
    assert solve(shop, patience=200).objectives[0, 0] < 0.92 * unconstructed


def test_a_run_is_the_same_alone_and_in_a_batch():
    shop = classic(60, 20)
    together = solve_many(shop, seeds=[1, 2], evaluations=100_000)
    assert torch.equal(together[1].sequences, solve(shop, seed=2, evaluations=100_000).sequences)
    assert not torch.equal(together[0].sequences, together[1].sequences)


def test_a_resumed_search_grows_its_beam_again_and_ends_as_an_unbroken_one(tmp_path):
    shop, sizes = classic(30, 10), set()
    resumed = solve(shop, evaluations=200_000, checkpoint=tmp_path, observers=interrupt_after(1))
    while resumed.stopped_by == "interrupt":
        sizes.add((tmp_path / FILE_NAME).stat().st_size)
        (resumed,) = resume(tmp_path, observers=interrupt_after(41))
    assert torch.equal(resumed.sequences, solve(shop, evaluations=200_000).sequences)
    assert len(sizes) > 1
    assert max(sizes) < min(sizes) + 1000
