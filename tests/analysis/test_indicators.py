import math

import numpy as np
import pytest
import torch

from ampmoga_torch.analysis.indicators import (
    coverage,
    front_gap,
    hypervolume,
    igd,
    igd_plus,
    joint_front,
    largest_hole,
    spacing,
)
from ampmoga_torch.errors import InputError
from tests.oracle import exact_front, non_dominated


def test_front_gap_measures_tardiness_against_the_makespan_when_that_is_larger():
    reference = [[100, 400], [200, 0]]
    assert front_gap([[110, 400], [200, 4]], reference) == pytest.approx((0.1 + 0.02) / 2)
    assert front_gap([[100, 500]], reference[:1]) == 0.25


def test_front_gap_is_zero_when_matched_or_beaten():
    front = exact_front("10x5")
    assert front_gap(front, front) == front_gap(front * 0.9, front) == front_gap([[0, 0]], [[0, 0]]) == 0


@pytest.mark.parametrize("seed", range(20))
def test_coverage_and_joint_front_equal_brute_force(seed):
    a, b = np.random.default_rng(seed).integers(0, 12, (2, 7, 2)).tolist()
    assert coverage(a, b) == np.mean([any(p[0] <= q[0] and p[1] <= q[1] for p in a) for q in b])
    assert list(map(tuple, joint_front(a, b))) == non_dominated(a + b)


def test_rounding_is_no_difference():
    front = exact_front("10x5")
    assert coverage(front * (1 + 1e-15), front) == 1
    assert coverage(front * (1 + 1e-9), front) == 0
    assert coverage([[1e6, 1e-10]], [[1e6, 0]]) == 1
    assert len(joint_front(front, front * torch.tensor([1 + 1e-15, 1 - 1e-15], dtype=torch.float64))) == len(front)
    assert joint_front([[100, 50]], [[100 + 1e-13, 7]]).tolist() == [[100 + 1e-13, 7]]


def test_distances_and_volume_by_hand():
    found, reference = [[0, 4], [4, 3]], [[0, 5], [1, 1]]
    assert igd(found, reference) == pytest.approx((1 + math.sqrt(10)) / 2)
    assert igd_plus(found, reference) == pytest.approx(3 / 2)
    assert hypervolume(found, [5, 6]) == 5 * 2 + 1
    assert hypervolume(found, 2) == 0


def test_spacing():
    assert spacing([[0, 2], [2, 0], [1, 1]]) == spacing([[3, 3]]) == 0
    assert spacing([[0, 4], [1, 3], [4, 0]]) == pytest.approx(np.std([2, 2, 6], ddof=1))


@pytest.mark.parametrize("front", [np.empty((0, 2)), [1, 2], [[1, 2, 3]], [[1, math.nan]]])
def test_what_is_no_front_is_refused(front):
    with pytest.raises(InputError, match="a front must"):
        front_gap(front, [[1, 1]])


def test_a_hole_is_wide_in_both_objectives():
    assert largest_hole([[0, 100], [1, 40], [4, 20], [10, 0]]) == pytest.approx(0.2)
    assert largest_hole([[3, 4]]) == 0
