"""Runs arranged for comparison: variants across, instances down."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ampmoga_torch.analysis.comparison import Comparison
from ampmoga_torch.analysis.variants import Defaults, Variant, find_variants, grouped, numbered
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.result import Result

USUAL_BASELINE = "ampmoga"


@dataclass(frozen=True, eq=False)
class Study:
    """The `variants` by label, and their `comparisons`, one for each instance from the smallest up."""

    variants: dict[str, Variant]
    baseline: str
    comparisons: list[Comparison]

    @classmethod
    def of(
        cls,
        results: Iterable[Result],
        *,
        defaults: Defaults | None = None,
        only: Sequence[str] = (),
        baseline: str | None = None,
        rename: Mapping[str, str] | None = None,
    ) -> "Study":
        """Arrange `results`. Of runs with the same instance, variant and seed, the first counts.

        Args:
            defaults: Each algorithm's default settings, which labels need not show.
            only: The labels of the variants to keep, in order. By default all, the baseline first.
            baseline: The label of the variant that the others are tested against.
            rename: What to show in place of some labels.
        """
        found, rename = find_variants(results, defaults or {}), rename or {}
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
        return cls(variants, baseline, _comparisons(variants, baseline))

    @property
    def rivals(self) -> list[str]:
        """The labels of all variants but the baseline."""
        return [label for label in self.variants if label != self.baseline]

    @property
    def caveats(self) -> list[str]:
        """What a reader should know before trusting the tables."""
        counts = [len(runs) for comparison in self.comparisons for runs in comparison.runs.values()]
        repeats = sum(len(variant.runs) for variant in self.variants.values()) - sum(counts)
        caveats = []
        if repeats:
            caveats.append(f"Runs left out because they repeat a seed of the same variant and instance: {repeats:,}.")
        if len({variant.conditions["stop"] for variant in self.variants.values()}) > 1:
            caveats.append("The variants do not all have the same stop: see the table of variants.")
        if min(counts) < max(counts):
            caveats.append(f"A variant has from {min(counts):,} to {max(counts):,} runs on an instance.")
        if self.rivals and min(counts) == 1:
            caveats.append("A single run has no deviation and is not tested.")
        if absent := [each.name for each in self.comparisons if self.baseline not in each.runs]:
            caveats.append(f"Nothing is tested where the baseline has no runs: {', '.join(absent)}.")
        return caveats


def _check_labels(wanted: Iterable[str], labels: Iterable[str]) -> None:
    known = list(labels)
    for label in wanted:
        if label not in known:
            raise InputError(f"there is no variant {label!r}; choose from {', '.join(map(repr, known))}")


def _comparisons(variants: dict[str, Variant], baseline: str) -> list[Comparison]:
    labelled = [(label, run) for label, variant in variants.items() for run in variant.runs]
    groups = {group[0][1].instance: group for group in grouped(labelled, lambda pair: pair[1].instance.fingerprint)}
    instances = sorted(groups, key=lambda each: (each.n_jobs, each.n_machines, each.name, each.fingerprint))
    return [
        Comparison(name, instance, _one_run_a_seed(groups[instance]), baseline)
        for name, instance in zip(numbered(instance.name for instance in instances), instances, strict=True)
    ]


def _one_run_a_seed(labelled: list[tuple[str, Result]]) -> dict[str, list[Result]]:
    by_seed: dict[str, dict[int, Result]] = {}
    for label, run in labelled:
        by_seed.setdefault(label, {}).setdefault(run.seed, run)
    return {label: [runs[seed] for seed in sorted(runs)] for label, runs in by_seed.items()}
