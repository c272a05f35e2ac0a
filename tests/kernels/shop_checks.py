"""What the tests of the kernels for shops with further features share."""

import torch

from ampmoga_torch import timetable
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.oracle import ALL_FEATURES, FURTHER_MIXES, MIXES, general_shop, random_orders

# Seeds choose rates or ties, the calendar, the kind of setups and the objective.
CASES = [(mix, number + offset) for number, mix in enumerate(MIXES + FURTHER_MIXES) if mix for offset in (0, 37)]
OF_A_LINE = set(ALL_FEATURES) - {"parallel", "machine_times", "queues"}
# Each of these compiles its own annealing.
KINDS = {
    "line": lambda jobs: general_shop(jobs, 3, 2, OF_A_LINE),
    "hybrid": lambda jobs: general_shop(jobs, 3, 2, ALL_FEATURES),
    "changeovers": lambda jobs: general_shop(jobs, 3, 1, {"parallel", "setups", "machine_times", "queues"}),
}


def assert_follows_the_rules(kernels, count, rtol=0):
    shop = kernels.instance
    orders = random_orders(count, shop.n_jobs, seed=count)
    objectives, finish = kernels.evaluate_with_finish(orders.to(kernels.device))
    torch.testing.assert_close(objectives.cpu(), objectives_in_order(shop, orders), rtol=rtol, atol=rtol)
    torch.testing.assert_close(finish.cpu(), timetable(shop, orders).finish, rtol=rtol, atol=0)


def swept(kernels, plan, temperature=0.05, passes=2, runs=2, chains=3):
    """Chains from random orders under random weights: those two, and the archive, sequences and objectives after."""
    jobs, device, random = kernels.instance.n_jobs, kernels.device, torch.Generator().manual_seed(1)
    archive, start = Archive.empty(runs, 500, jobs, device), random_orders(2, chains, jobs)[:runs].to(device)
    shapes = (2,), (passes, jobs + 1)
    weights, draws = (torch.rand(2, chains, *shape, generator=random)[:runs].double().to(device) for shape in shapes)
    temperatures = torch.full_like(weights[..., 0], temperature)
    return start, weights, archive, *kernels.sweep(archive, start, weights, temperatures, draws, plan)
