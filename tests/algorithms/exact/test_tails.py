from itertools import permutations

import numpy as np
import pytest

from ampmoga_torch import timetable
from ampmoga_torch.algorithms.exact.layout import OFFSET, SLOPE, Shop, Tails
from ampmoga_torch.algorithms.exact.tails import fill
from tests.oracle import random_shop

JOBS = 5


@pytest.mark.parametrize("seed", range(24))
def test_every_line_lies_below_every_order(seed):
    instance = random_shop(JOBS, 1 + seed % 4, seed, rates=seed % 3 > 0)
    tails = Tails.empty(instance, 2**20, blend=0.3)
    fill(Shop.of(instance, np.arange(JOBS)), tails, 0, 2 * len(tails.lines))
    orders = np.array(list(permutations(range(JOBS))))
    table = timetable(instance, orders)
    completion = np.take_along_axis(table.completion.numpy(), orders[..., None], 1)
    costs = np.take_along_axis((table.lateness * instance.weights).numpy(), orders, 1)
    for length in range(1, JOBS + 1):
        lines = tails.lines[(1 << orders[:, :length]).sum(1)]
        bounds = (lines[..., SLOPE] * completion[:, length - 1, :, None] + lines[..., OFFSET]).max(1)
        to_come = np.stack([completion[:, -1, -1], costs[:, length:].sum(1)], 1) @ tails.goals.T
        assert (bounds <= to_come + 1e-9).all()
    assert bounds == pytest.approx(to_come)


def test_a_table_that_does_not_fit_has_no_rows():
    assert len(Tails.empty(random_shop(200, 2, 0), 2**30, 0.5).lines) == 0
