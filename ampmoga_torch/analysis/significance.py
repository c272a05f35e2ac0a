"""Whether samples differ by more than chance. Every test is two-sided and gives a number even for constant samples."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Sample = NDArray[np.float64]
Verdict = Literal["better", "tie", "worse"]

LEVEL = 0.05
_SMALL_SAMPLE = 8  # up to here, SciPy's normal approximation for tied values gives p-values that are too low
_FEW_PAIRS = 25


class Difference(NamedTuple):
    """How a sample stands to another. Each `sign` is 1 where that test sees it as the higher one, -1 as the lower."""

    t_p: float
    t_sign: float
    rank_p: float
    rank_sign: float


class Finding(NamedTuple):
    """What the t-test and, after Holm's correction, the rank test say of a sample."""

    t_p: float
    t_verdict: Verdict
    rank_p: float
    holm_p: float
    rank_verdict: Verdict


def deviation(sample: Sample) -> float | None:
    """The sample standard deviation, which one value does not have."""
    return float((sample - sample[0]).std(ddof=1)) if len(sample) > 1 else None  # shifted: equal values give exactly 0


def independent_difference(sample: Sample, other: Sample) -> Difference | None:
    """Welch's t-test and the Mann-Whitney U test, or None if either side has a single value."""
    from scipy import stats

    spread, other_spread = deviation(sample), deviation(other)
    if spread is None or other_spread is None:
        return None
    if spread == other_spread == 0 and sample[0] == other[0]:
        return Difference(1.0, 0, 1.0, 0)
    shift = sample.mean() - other.mean()
    t_p = 0.0
    if spread or other_spread:
        t_p = stats.ttest_ind_from_stats(shift, spread, len(sample), 0, other_spread, len(other), equal_var=False)[1]
    small = max(len(sample), len(other)) <= _SMALL_SAMPLE
    u, rank_p = stats.mannwhitneyu(sample, other, method="exact" if small else "auto")
    return Difference(float(t_p), np.sign(shift), float(rank_p), np.sign(u - len(sample) * len(other) / 2))


def paired_difference(sample: Sample, other: Sample) -> Difference | None:
    """The paired t-test and Wilcoxon's signed-rank test, or None for a single pair."""
    from scipy import stats

    shifts = (sample - other).round(12)  # so that 0.3 - 0.2 ties with 0.2 - 0.1
    if (spread := deviation(shifts)) is None:
        return None
    if not len(unequal := shifts[shifts != 0]):
        return Difference(1.0, 0, 1.0, 0)
    t_p = stats.ttest_1samp(shifts, 0).pvalue if spread else 0.0
    rank_p = stats.wilcoxon(unequal, method="exact" if len(unequal) <= _FEW_PAIRS else "auto").pvalue
    signed_ranks = np.sign(unequal) * stats.rankdata(np.abs(unequal))
    return Difference(float(t_p), np.sign(shifts.mean()), float(rank_p), np.sign(signed_ranks.sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values of a family of tests after Holm's step-down correction, in the order given."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return corrected.clip(max=1).tolist()


def judge(family: dict[str, Difference | None], *, higher_is_better: bool) -> dict[str, Finding]:
    """The findings of one family of comparisons. Those that could not be tested are left out."""

    def verdict(p_value: float, sign: float) -> Verdict:
        if p_value >= LEVEL:
            return "tie"
        return "better" if (sign > 0) == higher_is_better else "worse"

    tested = {label: difference for label, difference in family.items() if difference is not None}
    corrected = holm([difference.rank_p for difference in tested.values()])
    return {
        label: Finding(t_p, verdict(t_p, t_sign), rank_p, holm_p, verdict(holm_p, rank_sign))
        for (label, (t_p, t_sign, rank_p, rank_sign)), holm_p in zip(tested.items(), corrected, strict=True)
    }
