"""Whether samples differ by more than chance. Every test is two-sided and gives a number even for constant samples."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Sample = NDArray[np.float64]
Verdict = Literal["better", "tie", "worse"]

LEVEL = 0.05
_DRAWS = 100_000  # of a permutation test; its p-value near the level is then right to about 0.001
_DRAWN_VALUES = 10_000_000  # beyond 100 values, fewer draws keep the memory in bounds
_LEAST_DRAWS = 1_000


class Difference(NamedTuple):
    """How a sample stands to another. Each `sign` is 1 where that test sees it as the higher one, -1 as the lower."""

    t_p: float
    t_sign: float
    rank_p: float
    rank_sign: float


class _Arrangements(NamedTuple):
    """Equally likely `factors` [arrangements, values] for the ranks: all that there are, or a seeded draw."""

    factors: NDArray[np.float32]
    are_all: bool


class Finding(NamedTuple):
    """What the t-test and, after Holm's correction, the rank test say of a sample."""

    t_p: float
    t_verdict: Verdict
    rank_p: float
    holm_p: float
    rank_verdict: Verdict


def deviation(sample: Sample) -> float | None:
    """The sample standard deviation, which one value does not have."""
    shifted = sample - sample[0]  # so that equal values give exactly 0
    unit = np.abs(shifted).max() or 1.0  # a deteriorated makespan may be too large to square
    return float(unit * (shifted / unit).std(ddof=1)) if len(sample) > 1 else None


def independent_difference(sample: Sample, other: Sample) -> Difference | None:
    """Welch's t-test and the Mann-Whitney U test, or None if either side has a single value.

    With tied values, U's usual distribution gives p-values that are too low, so the ranks are permuted instead.
    """
    from scipy import stats

    spread, other_spread = deviation(sample), deviation(other)
    if spread is None or other_spread is None:
        return None
    if spread == other_spread == 0 and sample[0] == other[0]:
        return Difference(1.0, 0, 1.0, 0)
    shift, t_p = sample.mean() - other.mean(), 0.0
    if unit := max(spread, other_spread):
        moments = shift / unit, spread / unit, len(sample), 0, other_spread / unit, len(other)
        t_p = stats.ttest_ind_from_stats(*moments, equal_var=False).pvalue
    ranks = stats.rankdata(np.concatenate([sample, other]))
    ranks -= ranks.mean()
    rank_sum = ranks[: len(sample)].sum()
    if _has_ties(ranks):
        rank_p = _permutation_p(_splits(len(ranks), min(len(sample), len(other))), ranks, rank_sum)
    else:
        rank_p = stats.mannwhitneyu(sample, other).pvalue
    return Difference(float(t_p), np.sign(shift), float(rank_p), np.sign(rank_sum))


def paired_difference(sample: Sample, other: Sample) -> Difference | None:
    """The paired t-test and Wilcoxon's signed-rank test, or None for a single pair. With ties, signs are permuted."""
    from scipy import stats

    shifts = (sample - other).round(12)  # so that 0.3 - 0.2 ties with 0.2 - 0.1
    if (spread := deviation(shifts)) is None:
        return None
    if not len(unequal := shifts[shifts != 0]):
        return Difference(1.0, 0, 1.0, 0)
    t_p = stats.ttest_1samp(shifts, 0).pvalue if spread else 0.0
    ranks = stats.rankdata(np.abs(unequal))
    rank_sum = np.sign(unequal) @ ranks
    rank_p = _permutation_p(_signs(len(ranks)), ranks, rank_sum) if _has_ties(ranks) else stats.wilcoxon(unequal).pvalue
    return Difference(float(t_p), np.sign(shifts.mean()), float(rank_p), np.sign(rank_sum))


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


def _has_ties(ranks: Sample) -> bool:
    return len(np.unique(ranks)) < len(ranks)


def _permutation_p(arrangements: _Arrangements, ranks: Sample, observed: float) -> float:
    """The share of arrangements whose sum of `ranks` is at least as far from 0 as the `observed` one."""
    sums = arrangements.factors @ np.sort(ranks).astype(np.float32)  # sorted: the order of the runs must not matter
    own = 0 if arrangements.are_all else 1  # a draw counts the observed arrangement too, and so never gives 0
    return float(((np.abs(sums) >= abs(observed)).sum() + own) / (len(sums) + own))


@lru_cache(maxsize=2)
def _splits(values: int, chosen: int) -> _Arrangements:
    """The ways to give `chosen` of the values the factor 1, and the rest 0."""
    if (ways := math.comb(values, chosen)) > _draws(values):
        return _Arrangements((_uniform(values).argsort(axis=1) < chosen).astype(np.float32), False)
    factors = np.zeros((ways, values), np.float32)
    np.put_along_axis(factors, np.array(list(combinations(range(values), chosen))), 1, axis=1)
    return _Arrangements(factors, True)


@lru_cache(maxsize=2)
def _signs(values: int) -> _Arrangements:
    """The ways to give each of the values the factor 1 or -1."""
    are_all = 2**values <= _draws(values)
    positive = np.arange(2**values)[:, None] >> np.arange(values) & 1 if are_all else _uniform(values) < 0.5
    return _Arrangements(2 * positive.astype(np.float32) - 1, are_all)


def _draws(values: int) -> int:
    return max(_LEAST_DRAWS, min(_DRAWS, _DRAWN_VALUES // values))


def _uniform(values: int) -> Sample:
    return np.random.RandomState(0).random_sample((_draws(values), values))  # NumPy freezes this generator's streams
