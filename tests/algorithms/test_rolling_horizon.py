import numpy as np
import pytest
import torch

from ampmoga_torch import Instance, evaluate, generate, resume, solve, solve_many
from ampmoga_torch.algorithms.ampmoga_ls import sizes
from ampmoga_torch.algorithms.ampmoga_ls.rolling_horizon import Windows, weights_before
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.sweep import window_length
from tests.test_checkpoint import interrupt_after

CHANGEOVERS = {"max_setup": 30, "families": 6}


def unequal(jobs):
    random = np.random.default_rng(0)
    times = random.integers(20, 120, (jobs, 3)).repeat(3, 1) * random.uniform(0.6, 1.5, (jobs, 9))
    return Instance(machine_times=times.round(), parallel=3, due=random.integers(3 * jobs, 18 * jobs, jobs))


@pytest.mark.parametrize(
    ("shop", "length"),
    [
        (unequal(42), 42),
        (unequal(43), 28),
        (generate(100, 3, max_rate=0, parallel=2, **CHANGEOVERS), 28),
        (generate(100, 3, max_rate=0, parallel=[2, 1, 2], **CHANGEOVERS), 100),
        (generate(100, 3, max_rate=0, parallel=[2, 1, 2], machine_spread=0.4, **CHANGEOVERS), 48),
        (generate(100, 3, max_rate=0, parallel=2, skip_share=0.2, **CHANGEOVERS), 100),
        (generate(200, 3, max_rate=0, parallel=2), 200),
        (generate(201, 3, max_rate=0, parallel=2), 48),
    ],
    ids=str,
)
def test_the_window_suits_the_shop(shop, length):
    assert window_length(shop) == length


@pytest.mark.parametrize("positions", [range(100), range(7, 43), range(30, 40), range(9, 10)], ids=str)
def test_the_windows_roll_over_all_positions_and_each_cools(positions):
    windows = Windows(positions, 28)
    turns = [windows.at((nth + part) / windows.count) for nth in range(windows.count) for part in (0.1, 0.9)]
    assert sorted({position for window, _ in turns for position in window}) == list(positions)
    assert [window.start for window, _ in turns] == sorted(window.start for window, _ in turns)
    assert [cooled for _, cooled in turns] == pytest.approx([0.1, 0.9] * windows.count)
    assert windows.at(1) == (positions[-28:], 1)


def test_a_delay_is_priced_by_the_late_jobs_behind_the_horizon():
    def price(due, weights=None):
        shop = Instance([[2, 1]] * 6, parallel=[2, 1], due=due, weights=weights)
        given = torch.tensor([[[0.0, 1.0]]]).double()
        return weights_before(3, select_kernels(shop, "cpu"), torch.arange(6)[None, None], given)[0, 0, 0].item()

    assert price([-99] * 3 + [99] * 3) == 0
    assert price([99] * 3 + [-99] * 3) == pytest.approx(3 * price([99] * 5 + [-99]))
    assert price([99] * 5 + [-99], [1] * 5 + [3]) == pytest.approx(price([99] * 3 + [-99] * 3))
    assert price([-99] * 6) > 0


def test_rolling_beats_annealing_the_whole_sequence_with_unequal_machines(monkeypatch):
    def tardiness():
        return solve(unequal(120), focus="tardiness", evaluations=500_000).objectives[-1, 1]

    rolling = tardiness()
    monkeypatch.setattr(sizes, "window_length", lambda shop: shop.n_jobs)
    assert rolling < 0.95 * tardiness()


def test_a_rolling_run_keeps_its_pinned_jobs_and_is_the_same_in_a_batch_and_resumed(tmp_path):
    shop, settings = unequal(50), {"evaluations": 40_000, "first": ["J9", "J4", "J1"]}
    alone = solve(shop, seed=5, **settings)
    solve_many(shop, seeds=[4, 5], checkpoint=tmp_path, observers=interrupt_after(4), **settings)
    assert torch.equal(resume(tmp_path)[1].sequences, alone.sequences)
    assert torch.equal(evaluate(shop, alone.sequences), alone.objectives)
    assert alone.sequences[:, :3].unique(dim=0).tolist() == [[shop.jobs.index(name) for name in settings["first"]]]
