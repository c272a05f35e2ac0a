"""Fronts of small instances by trying every order."""

from functools import cache
from itertools import permutations

import numpy as np
import torch

from ampmoga_torch.problem.timetable import objectives_in_order


@cache
def all_orders(jobs):
    return torch.tensor(list(permutations(range(jobs))))


def all_objectives(instance):
    return objectives_in_order(instance, all_orders(instance.n_jobs))


def enumerated_front(instance):
    """[k, 2] by rising makespan, without points that differ by rounding alone."""
    front, points = [], all_objectives(instance).numpy()
    points = points[np.lexsort(points.T[::-1])]
    is_new_low = points[:, 1] < np.append(np.inf, np.minimum.accumulate(points[:-1, 1]))
    for makespan, tardiness in points[is_new_low].tolist():
        if not front or tardiness < front[-1][1] * (1 - 1e-12):
            if front and makespan <= front[-1][0] * (1 + 1e-12):
                front.pop()
            front.append((makespan, tardiness))
    return torch.tensor(front, dtype=torch.float64)


def assert_proven(result, front):
    assert result.proven
    torch.testing.assert_close(result.objectives, front, rtol=1e-10, atol=0)
