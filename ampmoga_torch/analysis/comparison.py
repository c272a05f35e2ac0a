"""The variants of a study, measured against each other on one instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ampmoga_torch.analysis import budgets, indicators
from ampmoga_torch.analysis.indicators import Points
from ampmoga_torch.analysis.significance import Finding, Sample, independent_difference, judge, paired_difference
from ampmoga_torch.problem.best_known import BestKnown, percent_above
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.result import Result

REFERENCE_POINT = 1.1
OBJECTIVE_TITLES = {"makespan": "makespan", "tardiness": "total tardiness", "flow_time": "total flow time"}
_DECIMALS = 12  # what differs beyond is rounding, which a test must not take for an effect


@dataclass(frozen=True, eq=False)
class Reference:
    """What runs are measured against.

    Attributes:
        front: [k, 2] the joint front of all runs.
        low: [2] the values that normalise to 0; `high` [2] become 1.
        best_known: The literature's values by objective, where there are any.
    """

    front: Points
    low: Points
    high: Points
    best_known: dict[str, BestKnown]

    @classmethod
    def of(cls, fronts: Sequence[Points], best_known: dict[str, BestKnown]) -> "Reference":
        """`high` is the worst of any run and not of the joint front, which is often one point."""
        points = np.concatenate(fronts)
        low, high = points.min(axis=0), points.max(axis=0)
        size = indicators.magnitudes(high[None])[0]
        flat = high - low <= indicators.ROUNDING * size
        high = np.where(flat, low + np.where(size > 0, size, 1), high)
        return cls(indicators.joint_front(points), low, high, best_known)

    def normalise(self, points: Points) -> Points:
        return (points - self.low) / (self.high - self.low)


class Indicator(NamedTuple):
    """One measure of a run's front [k, 2]."""

    name: str
    title: str
    higher_is_better: bool
    measure: Callable[[Points, Reference], float]


def _hypervolume(front: Points, reference: Reference) -> float:
    return indicators.hypervolume(reference.normalise(front), REFERENCE_POINT) / REFERENCE_POINT**2


def _igd(front: Points, reference: Reference) -> float:
    return indicators.igd(reference.normalise(front), reference.normalise(reference.front))


def _igd_plus(front: Points, reference: Reference) -> float:
    return indicators.igd_plus(reference.normalise(front), reference.normalise(reference.front))


def _spacing(front: Points, reference: Reference) -> float:
    return indicators.spacing(reference.normalise(front))


def _coverage(front: Points, reference: Reference) -> float:
    return indicators.coverage(front, reference.front)


def _front_gap(front: Points, reference: Reference) -> float:
    return 100 * indicators.front_gap(front, reference.front)


def _best(objective: str, front: Points, _: Reference) -> float:
    return float(front[:, 0 if objective == "makespan" else 1].min())


def _deviation(objective: str, front: Points, reference: Reference) -> float:
    return percent_above(_best(objective, front, reference), reference.best_known[objective].value)


HYPERVOLUME = Indicator("hypervolume", "Hypervolume", True, _hypervolume)
INDICATORS = (
    HYPERVOLUME,
    Indicator("igd", "IGD", False, _igd),
    Indicator("igd_plus", "IGD+", False, _igd_plus),
    Indicator("spacing", "Spacing", False, _spacing),
    Indicator("reference_coverage", "Reference coverage", True, _coverage),
    Indicator("front_gap_percent", "Front gap (%)", False, _front_gap),
)
BEST = {
    objective: Indicator(f"best_{objective}", f"Best {title}", False, partial(_best, objective))
    for objective, title in OBJECTIVE_TITLES.items()
}
DEVIATION = {
    objective: Indicator(
        f"deviation_{objective}", f"{title.capitalize()} above best known (%)", False, partial(_deviation, objective)
    )
    for objective, title in OBJECTIVE_TITLES.items()
}
EVERY_INDICATOR = (*INDICATORS, *BEST.values(), *DEVIATION.values())


class Scores(NamedTuple):
    """One indicator on one instance: each variant's values [runs], and its test against the baseline if possible."""

    samples: dict[str, Sample]
    findings: dict[str, Finding]


class SetCoverage(NamedTuple):
    """For each variant but the baseline, over pairs of runs: C(variant, baseline), C(baseline, variant), the test."""

    of_baseline: dict[str, Sample]
    by_baseline: dict[str, Sample]
    findings: dict[str, Finding]


@dataclass(frozen=True, eq=False)
class Comparison:
    """The `runs` of each variant on one instance, by rising seed. The `baseline` variant may have none here.

    Attributes:
        name: Unique in its study: the instance's name, with the swept values that tell it from its namesakes.
        short_name: The same without those values, for tables that have them as columns.
        swept: Its value of each `instance` setting in which the study's instances differ.
        best_known: The literature's values by objective, where there are any.
    """

    name: str
    short_name: str
    instance: Instance
    runs: dict[str, list[Result]]
    baseline: str
    swept: dict[str, str] = field(default_factory=dict)
    best_known: dict[str, BestKnown] = field(default_factory=dict)

    @cached_property
    def fronts(self) -> dict[str, list[Points]]:
        return {label: [indicators.as_points(run.objectives) for run in runs] for label, runs in self.runs.items()}

    @cached_property
    def reference(self) -> Reference:
        return Reference.of([front for fronts in self.fronts.values() for front in fronts], self.best_known)

    @cached_property
    def scores(self) -> dict[Indicator, Scores]:
        """Every indicator that applies to this instance."""
        own = [*(BEST[name] for name in self.instance.objective_names), *(DEVIATION[name] for name in self.best_known)]
        return {indicator: self._score(indicator) for indicator in (*INDICATORS, *own)}

    @cached_property
    def unequal(self) -> list[str]:
        """The variants whose runs could each spend more or less than the baseline's, or else the first variant's."""
        spent = {label: budgets.per_run(runs) for label, runs in self.runs.items()}
        usual = spent.get(self.baseline, next(iter(spent.values())))
        return [label for label, budget in spent.items() if budget != usual]

    @cached_property
    def set_coverage(self) -> SetCoverage:
        """The i-th run of a variant meets the baseline's i-th, so that the pairs are independent of each other."""
        of_baseline, by_baseline = {}, {}
        for label in self._rivals:
            pairs = list(zip(self.fronts[label], self.fronts[self.baseline], strict=False))
            of_baseline[label] = np.array([indicators.coverage(rival, base) for rival, base in pairs])
            by_baseline[label] = np.array([indicators.coverage(base, rival) for rival, base in pairs])
        family = {label: paired_difference(of_baseline[label], by_baseline[label]) for label in self._rivals}
        return SetCoverage(of_baseline, by_baseline, judge(family, higher_is_better=True))

    @property
    def _rivals(self) -> list[str]:
        return [label for label in self.runs if label != self.baseline] if self.baseline in self.runs else []

    def _score(self, indicator: Indicator) -> Scores:
        samples = {
            label: _rounded([indicator.measure(front, self.reference) for front in fronts])
            for label, fronts in self.fronts.items()
        }
        family = {label: independent_difference(samples[label], samples[self.baseline]) for label in self._rivals}
        return Scores(samples, judge(family, higher_is_better=indicator.higher_is_better))


def mean_ranks(comparisons: Sequence[Comparison], indicator: Indicator, labels: Sequence[str]) -> dict[str, float]:
    """Each variant's rank by mean value, 1 the best, averaged over the instances that all variants ran on."""
    from scipy import stats

    scored = (each for each in comparisons if indicator in each.scores)
    complete = [each.scores[indicator].samples for each in scored if each.runs.keys() >= set(labels)]
    if not complete:
        return {}
    means = np.array([_rounded([samples[label].mean() for label in labels]) for samples in complete])
    ranks = stats.rankdata(-means if indicator.higher_is_better else means, axis=1)
    return dict(zip(labels, ranks.mean(axis=0).tolist(), strict=True))


def _rounded(values: Sequence[float]) -> Sample:
    """To a number of decimals, or above 1 to as many digits."""
    return np.array(
        [round(value, _DECIMALS) if abs(value) < 1 else float(f"{value:.{_DECIMALS}g}") for value in values]
    )
