"""What the tests of the rich shops' kernels share."""

import torch

from ampmoga_torch import timetable
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.kernels.torch_backend.evolution.random import stream_keys, uniform
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.oracle import MIXES, random_orders, rich_shop

# Seeds choose rates or ties, the calendar, the kind of setups and the objective.
CASES = [(mix, number + offset) for number, mix in enumerate(MIXES) if mix for offset in (0, 37)]
# One for each of Numba's sweeps.
KINDS = {
    "line": lambda jobs: whole_shop(jobs, "skips", "setups", "downtime"),
    "tails": lambda jobs: whole_shop(jobs, "skips", "setups").replace(due=None),
    "hybrid": lambda jobs: whole_shop(jobs, "parallel", "skips", "setups"),
    "heaps": lambda jobs: whole_shop(jobs, "parallel"),
}


def assert_follows_the_rules(kernels, count, rtol):
    shop = kernels.instance
    orders = random_orders(count, shop.n_jobs, seed=count)
    objectives, finish = kernels.evaluate_with_finish(orders.to(kernels.device))
    torch.testing.assert_close(objectives.cpu(), objectives_in_order(shop, orders), rtol=rtol, atol=rtol)
    torch.testing.assert_close(finish.cpu(), timetable(shop, orders).finish, rtol=rtol, atol=0)


def whole_shop(jobs, *features):
    """Without rates, so that no rounding can change a choice, and with no time of 0."""
    shop = rich_shop(jobs, 3, 1, set(features))
    return shop.replace(times=shop.times + 1)


def swept(kernels, tries, weights=(0.75, 0.25), temperature=0.05, runs=2, walkers=3):
    """The sequences and objectives after each walker has tried so many neighbours of a random order; the archive."""
    jobs, device = kernels.instance.n_jobs, kernels.device
    archive, orders = Archive.empty(runs, 100, jobs, device), random_orders(2, walkers, jobs)[:runs].to(device)
    draws = uniform(stream_keys(range(runs)), 0, walkers * (jobs + 1)).view(runs, walkers, 1, -1).to(device)
    settings = torch.tensor([*weights, temperature], dtype=torch.float64, device=device).repeat(runs, walkers, 1)
    return *kernels.sweep(archive, orders, settings[..., :2], settings[..., 2], draws, Sweep(tries, range(1))), archive
