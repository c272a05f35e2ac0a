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


def test_holm_steps_down_and_stays_monotone():
    assert holm([0.04, 0.01, 0.03, 0.9, 0.6]) == pytest.approx([0.12, 0.05, 0.12, 1, 1])
    assert holm([]) == []


@BOTH
@pytest.mark.filterwarnings("error")
def test_degenerate_samples(difference):
    tenths = np.full(30, 0.1)
    assert difference(tenths, tenths) == (1, 0, 1, 0)
    assert difference(tenths + 1, tenths) == pytest.approx((0, 1, 0, 1), abs=1e-6)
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
