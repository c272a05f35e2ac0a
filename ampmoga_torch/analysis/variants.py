"""Telling runs apart by how they were made, and naming each way as briefly as it can be named."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ampmoga_torch.analysis import budgets
from ampmoga_torch.analysis.assumptions import SAMPLING, problem_of
from ampmoga_torch.analysis.labels import UNSET, grouped, natural, numbered, spelled
from ampmoga_torch.problem.result import Result

Defaults = Mapping[str, Mapping[str, Any]]  # each algorithm's default settings
Configs = Mapping[Result, Mapping[str, Any]]  # the command's config, for the runs that it made

_SOURCE_DIGITS = 8


@dataclass(frozen=True, eq=False)
class Variant:
    """The runs, on any instances, of one algorithm with one code, set of settings, stop, back end and device.

    Attributes:
        swept: Its value of each setting in which the variants of its algorithm differ.
    """

    runs: Sequence[Result]
    configs: Configs
    swept: dict[str, str] = field(default_factory=dict)

    @property
    def algorithm(self) -> str:
        return self.runs[0].algorithm or "unnamed"

    @property
    def settings(self) -> dict[str, str]:
        """The algorithm's settings, and where they apply the `code` that tells it from its namesakes and the start."""
        first = self.runs[0]
        starts = {_warm_start(run, self.configs) for run in self.runs}
        extras = {"code": _code(first, self.configs), "warm_start": starts.pop() if len(starts) == 1 else "several"}
        samplings = [_sampling(run) for run in self.runs if run.uncertainty]
        for name, values in zip(SAMPLING, map(set, zip(*samplings, strict=True)), strict=False):
            extras[f"uncertainty.{name}"] = str(values.pop()) if len(values) == 1 else "several"
        return spelled(first.settings) | {name: value for name, value in extras.items() if value}

    @property
    def conditions(self) -> dict[str, str]:
        """The stop, back end and device."""
        return {"stop": budgets.describe(self.runs), "backend": self.runs[0].backend, "device": _device(self.runs[0])}

    @property
    def version(self) -> str:
        """The versions of the package that made the runs."""
        return ", ".join(sorted({run.version or "unrecorded" for run in self.runs}))


def find_variants(results: Iterable[Result], defaults: Defaults, configs: Configs | None = None) -> dict[str, Variant]:
    """The variants among `results` by label: the algorithm's name, then what sets the variant apart from its kin."""
    configs = configs or {}
    groups = grouped(results, lambda run: _recipe(run, configs))
    groups = [part for runs in groups for part in _split_where_met(runs, budgets.as_given, budgets.per_operation)]
    groups = [part for runs in groups for part in _split_where_met(runs, lambda run: _warm_start(run, configs))]
    groups = [part for runs in groups for part in _split_where_met(runs, lambda run: run.version)]
    groups = [part for runs in groups for part in _split_where_met(runs, _sampling)]
    labelled = [
        pair
        for kin in grouped((Variant(runs, configs) for runs in groups), lambda variant: variant.algorithm)
        for pair in _labelled(kin, spelled(defaults.get(kin[0].algorithm, {})))
    ]
    labelled.sort(key=lambda pair: natural(pair[0]))
    return dict(zip(numbered(label for label, _ in labelled), (variant for _, variant in labelled), strict=True))


def _recipe(run: Result, configs: Configs) -> Hashable:
    algorithm = run.algorithm, _code(run, configs), frozenset(spelled(run.settings).items())
    return algorithm, tuple(budgets.limits(run)), run.backend, _device(run), bool(_warm_start(run, configs))


def _split_where_met(runs: list[Result], *keys: Callable[[Result], Hashable]) -> list[list[Result]]:
    """Split by the key that gives the fewest groups, if two meet on an instance. A value for each is one variant."""
    groups = min((grouped(runs, key) for key in keys), key=len)
    groups_on = Counter(key for group in groups for key in set(map(problem_of, group)))
    return groups if max(groups_on.values()) > 1 else [runs]


def _labelled(kin: list[Variant], defaults: dict[str, str]) -> list[tuple[str, Variant]]:
    """A label shows a setting where the kin differ in it, unless it has its default or else the majority's value."""
    described = [variant.settings | variant.conditions for variant in kin]
    _tell_twins_apart(described, "runs", [budgets.sharing(variant.runs) for variant in kin])
    _tell_twins_apart(described, "version", [variant.version for variant in kin])
    defaults = {"code": UNSET, "warm_start": UNSET, "runs": UNSET, "version": UNSET} | defaults
    labels, swept = [variant.algorithm for variant in kin], [dict[str, str]() for _ in kin]
    for name in dict.fromkeys(name for settings in described for name in settings):
        values = [settings.get(name, UNSET) for settings in described]
        commonest, count = Counter(values).most_common(1)[0]
        if count < len(kin):
            usual = defaults.get(name, commonest if 2 * count > len(kin) else None)
            is_setting = any(name in spelled(variant.runs[0].settings) for variant in kin)
            for index, value in enumerate(values):
                swept[index][f"algorithm.{name}" if is_setting else name] = value
                labels[index] += "" if value == usual else f" {name}={value}"
    return [(label, replace(variant, swept=own)) for label, variant, own in zip(labels, kin, swept, strict=True)]


def _tell_twins_apart(described: list[dict[str, str]], name: str, values: list[str]) -> None:
    """Add `values` to the descriptions if they tell apart some that are otherwise the same."""
    twins = grouped(range(len(values)), lambda index: frozenset(described[index].items()))
    if any(len({values[index] for index in indices}) > 1 for indices in twins):
        for settings, value in zip(described, values, strict=True):
            settings[name] = value


def _code(run: Result, configs: Configs) -> str:
    """What tells a user's algorithm from others of its name: its source, or in older results its class."""
    target = str(configs.get(run, {}).get("algorithm", {}).get("_target_", ""))
    return run.source[:_SOURCE_DIGITS] or ("" if target.startswith("ampmoga_torch.") else target)


def _warm_start(run: Result, configs: Configs) -> str:
    return str(configs.get(run, {}).get("warm_start") or "")


def _sampling(run: Result) -> tuple[object, ...]:
    return tuple(getattr(run.uncertainty, name) for name in SAMPLING) if run.uncertainty else ()


def _device(run: Result) -> str:
    return run.device.partition(":")[0]
