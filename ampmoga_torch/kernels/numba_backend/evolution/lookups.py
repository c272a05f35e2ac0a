"""Reading the archive. Each of these stands for a dozen tiny tensor operations in every generation."""

from ampmoga_torch.compiling.jit import kernel
from ampmoga_torch.kernels.goals import LEAST_RANGE, RANGE_FLOOR
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.merge import Fronts


@kernel
def sample(first: int, last: int, fronts: Fronts, draws: Floats, members: Integers) -> None:
    for run in range(first, last):
        for row in range(draws.shape[1]):
            slot = fronts.slots[run, int(draws[run, row] * fronts.size[run])]
            for place in range(members.shape[2]):
                members[run, row, place] = fronts.store[run, slot, place]


@kernel
def goals(first: int, last: int, fronts: Fronts, weights: Floats, ideal: Floats, scaled: Floats) -> None:
    """`weights` is [R, W, 2], or [1, W, 2] for all runs."""
    for run in range(first, last):
        shortest, least_late = fronts.objectives[run, 0], fronts.objectives[run, fronts.size[run] - 1]
        floor = max(shortest[0] * RANGE_FLOOR, LEAST_RANGE)
        for objective in range(2):
            ideal[run, 0, objective] = min(shortest[objective], least_late[objective])
            span = max(abs(shortest[objective] - least_late[objective]), floor)
            for problem in range(weights.shape[1]):
                scaled[run, problem, objective] = weights[run % len(weights), problem, objective] / span
