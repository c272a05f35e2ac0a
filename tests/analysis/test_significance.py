from math import comb

import numpy as np
import pytest
from scipy import stats

from ampmoga_torch.analysis.significance import (
    Difference,
    deviation,
    holm,
    independent_difference,
    judge,
    paired_difference,
)

BOTH = pytest.mark.parametrize("difference", [independent_difference, paired_difference])


def test_p_values_are_scipys():
    random = np.random.default_rng(0)
    a, b = random.normal(0, 1, 30), random.normal(1, 3, 30)
    welch, mann_whitney = stats.ttest_ind(a, b, equal_var=False).pvalue, stats.mannwhitneyu(a, b).pvalue
    assert independent_difference(a, b) == pytest.approx((welch, -1, mann_whitney, -1))
    assert paired_difference(b, a) == pytest.approx((stats.ttest_rel(a, b).pvalue, 1, stats.wilcoxon(a, b).pvalue, 1))


@pytest.mark.parametrize(("runs", "misses"), [(30, 4), (30, 6), (30, 1), (8, 4), (100, 5)])
def test_runs_that_mostly_reach_the_optimum_get_the_exact_p_value(runs, misses):
    perfect, missing = np.ones(runs), np.append(np.zeros(misses), np.ones(runs - misses))
    exact = 2 * comb(runs, misses) / comb(2 * runs, misses)  # all misses fall to one side; 0.112 for 30 and 4
    assert independent_difference(perfect, missing).rank_p == pytest.approx(exact, abs=0.003)
    assert paired_difference(perfect, missing).rank_p == 2 / 2**misses


@pytest.mark.parametrize("sizes", [(4, 7), (12, 15)], ids=["all arrangements", "drawn"])
def test_any_ties_give_the_exact_p_value_in_any_order(sizes):
    random = np.random.default_rng(1)
    a, b = random.integers(0, 3, sizes[0]) + 1.0, random.integers(0, 4, sizes[1]) + 0.0
    doubled = (2 * stats.rankdata(np.append(a, b))).astype(int)
    ways = np.zeros((len(a) + 1, doubled.sum() + 1))  # to pick so many values with that sum
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    distances = np.abs(np.arange(ways.shape[1]) - len(a) * doubled.mean())
    exact = ways[-1, distances >= distances[doubled[: len(a)].sum()]].sum() / ways[-1].sum()
    p_value = independent_difference(a, b).rank_p
    assert p_value == pytest.approx(exact, abs=1e-12 if sum(sizes) < 15 else 0.003)
    assert independent_difference(b[::-1], a[::-1]).rank_p == p_value


@pytest.mark.parametrize(("wins", "losses"), [(9, 3), (20, 10), (40, 24)])
def test_pairs_that_win_or_lose_by_the_same_amount_give_the_sign_test(wins, losses):
    shifts = np.repeat([1.0, -1.0, 0.0], [wins, losses, 5])
    exact = stats.binomtest(wins, wins + losses).pvalue
    assert paired_difference(shifts, 0 * shifts).rank_p == pytest.approx(exact, abs=0.003)


@pytest.mark.filterwarnings("error")
def test_the_size_of_the_values_does_not_matter():
    a, b = np.arange(6.0), np.arange(6.0) + 2.5
    assert independent_difference(1e290 * a, 1e290 * b) == pytest.approx(independent_difference(a, b))


def test_holm_steps_down_and_stays_monotone():
    assert holm([0.04, 0.01, 0.03, 0.9, 0.6]) == pytest.approx([0.12, 0.05, 0.12, 1, 1])
    assert holm([]) == []


@BOTH
@pytest.mark.filterwarnings("error")
def test_degenerate_samples(difference):
    tenths = np.full(30, 0.1)
    assert difference(tenths, tenths) == (1, 0, 1, 0)
    assert difference(tenths + 1, tenths) == pytest.approx((0, 1, 0, 1), abs=1e-5)
    assert difference(np.arange(5.0), np.arange(5.0)) == (1, 0, 1, 0)
    assert difference(tenths[:1], tenths[:1]) is None
    assert deviation(tenths) == 0


@BOTH
def test_three_runs_prove_nothing_by_rank_even_when_tied(difference):
    assert difference(np.ones(3), np.zeros(3)).rank_p >= 0.1


def test_each_test_has_its_own_direction():
    mostly_lower = np.array([0.0] * 29 + [1000])
    difference = independent_difference(mostly_lower, np.ones(30))
    assert (difference.t_sign, difference.rank_sign) == (1, -1)


def test_only_the_rank_test_is_corrected_and_only_for_what_was_tested():
    family = {"a": Difference(0.03, 1, 0.03, 1), "b": Difference(0.5, -1, 0.5, -1), "single": None}
    assert judge(family, higher_is_better=True) == {
        "a": (0.03, "better", 0.03, 0.06, "tie"),
        "b": (0.5, "tie", 0.5, 0.5, "tie"),
    }
    assert judge({"a": family["a"]}, higher_is_better=False)["a"].rank_verdict == "worse"
