"""Telling runs apart by how they were made, and naming each way as briefly as it can be named."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ampmoga_torch.problem.result import Result

Defaults = Mapping[str, Mapping[str, Any]]  # each algorithm's default settings
Item = TypeVar("Item")

_UNSET = "null"


@dataclass(frozen=True, eq=False)
class Variant:
    """The runs, on any instances, of one algorithm with one set of settings, stop, back end and device."""

    runs: Sequence[Result]

    @property
    def algorithm(self) -> str:
        return self.runs[0].algorithm or "unnamed"

    @property
    def settings(self) -> dict[str, str]:
        return _spelled(self.runs[0].settings)

    @property
    def conditions(self) -> dict[str, str]:
        """The stop, back end and device. A stop that depends on the instance is given as a range."""
        first = self.runs[0]
        limits = [f"{_extent(_limits(run)[unit] for run in self.runs)} {unit}" for unit in _limits(first)]
        return {"stop": " or ".join(limits) or "none", "backend": first.backend, "device": _device_type(first)}


def find_variants(results: Iterable[Result], defaults: Defaults) -> dict[str, Variant]:
    """The variants among `results` by label: the algorithm's name, then what sets the variant apart from its kin."""
    variants = [Variant(runs) for alike in grouped(results, _recipe) for runs in _split_by_budget(alike)]
    labelled = [
        pair
        for kin in grouped(variants, lambda variant: variant.algorithm)
        for pair in zip(_labels(kin, _spelled(defaults.get(kin[0].algorithm, {}))), kin, strict=True)
    ]
    labelled.sort(key=lambda pair: _natural(pair[0]))
    return dict(zip(numbered(label for label, _ in labelled), (variant for _, variant in labelled), strict=True))


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    """`items` in groups of equal key, in the order of first appearance."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def numbered(names: Iterable[str]) -> list[str]:
    """`names` with -2, -3 ... after those that came before."""
    distinct: list[str] = []
    for name in names:
        unused, count = name, 1
        while unused in distinct:
            count += 1
            unused = f"{name}-{count}"
        distinct.append(unused)
    return distinct


def _recipe(run: Result) -> Hashable:
    return run.algorithm, frozenset(_spelled(run.settings).items()), tuple(_limits(run)), run.backend, _device_type(run)


def _split_by_budget(runs: list[Result]) -> list[list[Result]]:
    """Budgets tell variants apart only if they meet on an instance. One budget for each instance is one variant."""
    by_budget = grouped(runs, lambda run: tuple(_limits(run).values()))
    budgets_on = Counter(key for group in by_budget for key in {run.instance.fingerprint for run in group})
    return by_budget if max(budgets_on.values()) > 1 else [runs]


def _labels(kin: list[Variant], defaults: dict[str, str]) -> list[str]:
    """A label shows a setting where the kin differ in it, unless it has its default or else the majority's value."""
    described = [variant.settings | variant.conditions for variant in kin]
    labels = [variant.algorithm for variant in kin]
    for name in dict.fromkeys(name for settings in described for name in settings):
        values = [settings.get(name, _UNSET) for settings in described]
        commonest, count = Counter(values).most_common(1)[0]
        if count < len(kin):
            usual = defaults.get(name, commonest if 2 * count > len(kin) else None)
            labels = [
                label if value == usual else f"{label} {name}={value}"
                for label, value in zip(labels, values, strict=True)
            ]
    return labels


def _limits(run: Result) -> dict[str, Any]:
    return {unit: amount for unit, amount in sorted(run.budget.items()) if amount is not None}


def _device_type(run: Result) -> str:
    return run.device.partition(":")[0]


def _extent(amounts: Iterable[float]) -> str:
    least, *others = (_spell(round(amount, 3)) for amount in sorted(set(amounts)))
    return f"{least} to {others[-1]}" if others else least


def _spelled(settings: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Nested settings as flat text, much as they are typed on the command line."""
    flat: dict[str, str] = {}
    for name, value in settings.items():
        flat |= _spelled(value, f"{prefix}{name}.") if isinstance(value, Mapping) else {prefix + name: _spell(value)}
    return flat


def _spell(value: Any) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(value, separators=(",", ":"), default=str).removesuffix(".0")


def _natural(label: str) -> list[str | float]:
    """A key that puts population=50 before population=100."""
    return [float(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+\.?\d*)", label))]
