"""How an indicator changes with a swept number."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ampmoga_torch.analysis.comparison import Indicator
from ampmoga_torch.analysis.labels import grouped
from ampmoga_torch.analysis.significance import Sample, deviation
from ampmoga_torch.analysis.study import Study

_MOST_CURVES = 10

_SAMPLED = ("instance.seed", "instance.number", "instance.path", "instance.instance")  # these pick one of many alike
_NO_AMOUNTS = (*_SAMPLED, "version", "code", "warm_start", "uncertainty.seed")
_AMOUNT = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)(?: ([a-z ]+))?")  # such as 0.3 or 1000 evaluations


class Trend(NamedTuple):
    """An `indicator` against the swept `key`, whose numbers may have a `unit`.

    Attributes:
        curves: For each algorithm and set of other swept values, [k, 3] by rising number: the number, and the mean
            and standard deviation over all runs with it.
        pooled: The other swept keys whose values share a curve, where there would be too many curves.
    """

    indicator: Indicator
    key: str
    unit: str
    curves: dict[str, Sample]
    pooled: list[str]


class _Cell(NamedTuple):
    algorithm: str
    swept: dict[str, str]
    sample: Sample


def trends(study: Study, indicator: Indicator) -> Iterator[Trend]:
    """A trend for each swept key that has two or more numbers."""
    cells = [
        _Cell(_algorithm(study, label), comparison.swept | study.variants[label].swept, sample)
        for comparison in study.comparisons
        if indicator in comparison.scores
        for label, sample in comparison.scores[indicator].samples.items()
    ]
    for key in dict.fromkeys(key for cell in cells for key in cell.swept if key not in _NO_AMOUNTS):
        amounts = {text: amount for cell in cells if (amount := _AMOUNT.fullmatch(text := cell.swept.get(key, "")))}
        units = {amount[2] or "" for amount in amounts.values()}
        if len({float(amount[1]) for amount in amounts.values()}) > 1 and len(units) == 1:
            own = [cell for cell in cells if cell.swept.get(key) in amounts]
            curves, pooled = _curves(own, key, {text: float(amount[1]) for text, amount in amounts.items()})
            yield Trend(indicator, key, units.pop(), curves, pooled)


def _algorithm(study: Study, label: str) -> str:
    """An algorithm's only variant goes by its label, which the user may have chosen."""
    variant = study.variants[label]
    return variant.algorithm if variant.swept else label


def _curves(cells: list[_Cell], key: str, numbers: dict[str, float]) -> tuple[dict[str, Sample], list[str]]:
    others = dict.fromkeys(other for cell in cells for other in cell.swept if other not in (key, *_SAMPLED))
    apart = [other for other in others if len({cell.swept.get(other) for cell in cells}) > 1]
    pooled = []
    if len({_label(cell, apart) for cell in cells}) > _MOST_CURVES:
        pooled = [other for other in apart if other.startswith("instance.")]
        apart = [other for other in apart if other not in pooled]
    curves = {}
    for curve in grouped(cells, lambda cell: _label(cell, apart)):
        points = []
        for alike in grouped(curve, lambda cell: cell.swept[key]):
            sample = np.concatenate([cell.sample for cell in alike])
            points.append((numbers[alike[0].swept[key]], sample.mean(), deviation(sample) or 0.0))
        curves[_label(curve[0], apart)] = np.array(sorted(points))
    return curves, pooled


def _label(cell: _Cell, keys: list[str]) -> str:
    values = (f"{key.split('.', 1)[-1]}={cell.swept[key]}" for key in keys if cell.swept.get(key))
    return " ".join([cell.algorithm, *values])
