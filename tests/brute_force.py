"""Fronts of small instances by trying every order."""

from itertools import permutations

import torch

from ampmoga_torch.problem.timetable import objectives_in_order


def all_objectives(instance):
    return objectives_in_order(instance, torch.tensor(list(permutations(range(instance.n_jobs)))))


def enumerated_front(instance):
    """[k, 2] by rising makespan, without points that differ by rounding alone."""
    front = []
    for makespan, tardiness in sorted(all_objectives(instance).tolist()):
        if not front or tardiness < front[-1][1] * (1 - 1e-12):
            if front and makespan <= front[-1][0] * (1 + 1e-12):
                front.pop()
            front.append((makespan, tardiness))
    return torch.tensor(front, dtype=torch.float64)


def assert_proven(result, front):
    assert result.proven
    torch.testing.assert_close(result.objectives, front, rtol=1e-10, atol=0)
