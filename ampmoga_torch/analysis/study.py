"""Runs arranged for comparison: variants across, instances down."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ampmoga_torch.analysis import budgets
from ampmoga_torch.analysis.assumptions import NO_ASSUMPTIONS, assumptions, measure_name, problem_of
from ampmoga_torch.analysis.comparison import EVERY_INDICATOR, Comparison, Indicator
from ampmoga_torch.analysis.labels import extent, grouped, natural, numbered, spelled
from ampmoga_torch.analysis.records import assign_records
from ampmoga_torch.analysis.variants import Configs, Defaults, Variant, find_variants
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.best_known import BestKnown
from ampmoga_torch.problem.names import listing
from ampmoga_torch.problem.result import Result

USUAL_BASELINE = "ampmoga"


@dataclass(frozen=True, eq=False)
class Study:
    """The `variants` by label, and their `comparisons`, one for each instance and uncertainty, the smallest first.

    Attributes:
        notes: How the best-known values were matched to the instances.
    """

    variants: dict[str, Variant]
    baseline: str
    comparisons: list[Comparison]
    notes: list[str]

    @classmethod
    def of(
        cls,
        results: Iterable[Result],
        *,
        defaults: Defaults | None = None,
        only: Sequence[str] = (),
        baseline: str | None = None,
        rename: Mapping[str, str] | None = None,
        configs: Configs | None = None,
        best_known: Sequence[BestKnown] = (),
    ) -> "Study":
        """Arrange `results`. Of runs with the same instance, variant and seed, the first counts.

        Args:
            defaults: Each algorithm's default settings, which labels need not show.
            only: The labels of the variants to keep, in order. By default all, the baseline first.
            baseline: The label of the variant that the others are tested against.
            rename: What to show in place of some labels.
            configs: The command's config for each run that it made, which gives the swept values.
            best_known: Listed values, beside those that are built in.
        """
        found, rename = find_variants(results, defaults or {}, configs), rename or {}
        if not found:
            raise InputError("there are no finished runs to compare")
        _check_labels([*only, *rename], found)
        labels = list(dict.fromkeys(only or found))
        if baseline is None:
            baseline = min(
                labels, key=lambda label: (label != USUAL_BASELINE, found[label].algorithm != USUAL_BASELINE)
            )
        _check_labels([baseline], labels)
        if not only:
            labels.sort(key=lambda label: label != baseline)
        variants = {rename.get(label, label): found[label] for label in labels}
        if len(variants) < len(labels):
            raise InputError("renaming gives two variants the same label")
        baseline = rename.get(baseline, baseline)
        return cls(variants, baseline, *_comparisons(variants, baseline, configs or {}, best_known))

    @property
    def rivals(self) -> list[str]:
        """The labels of all variants but the baseline."""
        return [label for label in self.variants if label != self.baseline]

    @cached_property
    def indicators(self) -> list[Indicator]:
        """Those that apply to some instance."""
        return [each for each in EVERY_INDICATOR if any(each in comparison.scores for comparison in self.comparisons)]

    @property
    def caveats(self) -> list[str]:
        """What a reader should know before trusting the tables."""
        counts = [len(runs) for comparison in self.comparisons for runs in comparison.runs.values()]
        caveats = [*self._on_uncertainty(), *self._repeats(), *self._unequal_budgets()]
        if len({run.version for variant in self.variants.values() for run in variant.runs}) > 1:
            caveats.append("Several versions of the package made these runs: see the table of variants.")
        if min(counts) < max(counts):
            caveats.append(f"A variant has from {min(counts):,} to {max(counts):,} runs on an instance.")
        if self.rivals and min(counts) == 1:
            caveats.append("A single run has no deviation and is not tested.")
        if absent := [each.name for each in self.comparisons if self.baseline not in each.runs]:
            caveats.append(f"Nothing is tested where the baseline has no runs: {', '.join(absent)}.")
        return [*caveats, *self.notes]

    def _on_uncertainty(self) -> Iterator[str]:
        found = [
            (each.name, under)
            for each in self.comparisons
            if (under := [run.uncertainty for runs in each.runs.values() for run in runs if run.uncertainty])
        ]
        if not found:
            return
        kinds = dict.fromkeys(f"the {measure_name(under[0])} ({under[0].describe()})" for _, under in found)
        yield (
            f"In {len(found):,} of {len(self.comparisons):,} rows the objectives are taken over scenarios: "
            f"{listing(kinds)}. Runs are compared only under the same uncertainty, and there with no best-known value."
        )
        if mixed := [name for name, under in found if len({(u.seed, u.report_scenarios) for u in under}) > 1]:
            yield f"Runs were scored on different scenarios, which adds noise, on: {listing(mixed)}."
        if seen := [name for name, under in found if any(each.reports_on_sample for each in under)]:
            yield f"Runs were scored on scenarios that their search had seen, which flatters them, on: {listing(seen)}."

    def _repeats(self) -> Iterator[str]:
        repeats = [
            (label, first, run)
            for label, variant in self.variants.items()
            for first, *rest in grouped(variant.runs, lambda run: (problem_of(run), run.seed))
            for run in rest
        ]
        if repeats:
            yield f"Runs left out because they repeat a seed of the same variant and instance: {len(repeats):,}."
        if odd := {label for label, first, run in repeats if _cannot_be_the_same_search(first, run)}:
            yield (
                f"With the same seed and evaluations, runs of {listing(sorted(odd))} found different fronts. They "
                "differ in code or start, which their results do not record: report their folders separately."
            )

    def _unequal_budgets(self) -> Iterator[str]:
        if not (uneven := [each for each in self.comparisons if each.unequal]):
            return
        example = uneven[0]
        spent = (
            f"{label} has {' or '.join(f'{extent([amount])} {unit}' for unit, amount in budget) or 'no limit'}"
            for label, runs in example.runs.items()
            for budget in [sorted(budgets.per_run(runs))]
        )
        yield (
            f"Budgets are unequal on {len(uneven):,} of {len(self.comparisons):,} instances. "
            f"On {example.name}, for each run, {listing(spent)}."
        )


def _cannot_be_the_same_search(run: Result, other: Result) -> bool:
    repeatable = run.stopped_by == other.stopped_by == "evaluations"
    return repeatable and run.objectives.tolist() != other.objectives.tolist()


def _check_labels(wanted: Iterable[str], labels: Iterable[str]) -> None:
    known = list(labels)
    for label in wanted:
        if label not in known:
            raise InputError(f"there is no variant {label!r}; choose from {', '.join(map(repr, known))}")


def _comparisons(
    variants: dict[str, Variant], baseline: str, configs: Configs, listed: Sequence[BestKnown]
) -> tuple[list[Comparison], list[str]]:
    """The comparisons, and notes on their best-known values."""
    labelled = [(label, run) for label, variant in variants.items() for run in variant.runs]
    groups = {group[0][1]: group for group in grouped(labelled, lambda pair: problem_of(pair[1]))}
    runs = {first: [run for _, run in group] for first, group in groups.items()}
    swept = _swept_values(runs, configs)
    records, notes = assign_records(
        {first.instance: own for first, own in runs.items() if not first.uncertainty}, listed
    )

    def order(first: Result) -> tuple[object, ...]:
        instance = first.instance
        words = [instance.name, *swept[first].values()]
        return instance.n_jobs, instance.n_machines, list(map(natural, words)), instance.fingerprint

    firsts = sorted(groups, key=order)
    plain = [f"{first.instance.name}{_distinction(first, swept)}" for first in firsts]
    comparisons = []
    for first, stem, name in zip(firsts, plain, numbered(plain), strict=True):
        short_name, by_variant = first.instance.name + name.removeprefix(stem), _one_run_a_seed(groups[first])
        known = {} if first.uncertainty else records[first.instance]
        comparisons.append(Comparison(name, short_name, first.instance, by_variant, baseline, swept[first], known))
    return comparisons, notes


def _swept_values(runs: dict[Result, list[Result]], configs: Configs) -> dict[Result, dict[str, str]]:
    """For each problem, by its first run: the settings of `instance` and `uncertainty` in which the problems differ."""
    values: dict[str, dict[Result, set[str]]] = {}
    for first, own in runs.items():
        settings = [spelled(configs.get(run, {}).get("instance", {}), "instance.") for run in own]
        settings.append(spelled(NO_ASSUMPTIONS | assumptions(first.uncertainty), "uncertainty."))
        for key, value in (pair for each in settings for pair in each.items()):
            values.setdefault(key, {}).setdefault(first, set()).add(value)
    values.pop("instance.source", None)
    if len({first.instance.name for first in runs}) == len({first.instance.fingerprint for first in runs}):
        for key in ("instance.path", "instance.instance"):
            values.pop(key, None)  # the names say as much, and are shorter
    keys = [key for key, by_problem in values.items() if len(set(map(frozenset, by_problem.values()))) > 1]
    return {first: {key: ", ".join(sorted(values[key].get(first, ()), key=natural)) for key in keys} for first in runs}


def _distinction(first: Result, swept: dict[Result, dict[str, str]]) -> str:
    """The swept values in which a problem differs from others on an instance of its name, as they follow that name."""
    namesakes = [values for other, values in swept.items() if other.instance.name == first.instance.name]
    return "".join(
        f" {key.partition('.')[2]}={value}"
        for key, value in swept[first].items()
        if value and any(other[key] != value for other in namesakes)
    )


def _one_run_a_seed(labelled: list[tuple[str, Result]]) -> dict[str, list[Result]]:
    by_seed: dict[str, dict[int, Result]] = {}
    for label, run in labelled:
        by_seed.setdefault(label, {}).setdefault(run.seed, run)
    return {label: [runs[seed] for seed in sorted(runs)] for label, runs in by_seed.items()}
