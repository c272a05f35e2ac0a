"""What the tables of a study say, apart from any markup."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from ampmoga_torch.analysis.comparison import INDICATORS, REFERENCE_POINT, Comparison, Indicator, mean_ranks
from ampmoga_torch.analysis.significance import LEVEL, Finding, Sample, deviation
from ampmoga_torch.analysis.study import Study

Record = dict[str, Any]

_SIGNS = {"better": "+", "tie": "=", "worse": "-"}
_DECIMALS = 4
_LARGE = 1e5  # from here on, numbers are shown with an exponent


class Cell(NamedTuple):
    """Plain `text`, the two tests' signs as `marks`, and a `hint` for formats that can hide one."""

    text: str
    marks: str = ""
    best: bool = False
    hint: str = ""


class Table(NamedTuple):
    """`rows` under a `header` for readers, and the same facts as unrounded `records` for programs."""

    name: str
    title: str
    caption: str
    header: list[str]
    rows: list[list[Cell]]
    records: list[Record]
    numeric: bool = True


_ABSENT = Cell("n/a")


def study_tables(study: Study) -> list[Table]:
    """All tables in reading order. Those that set one variant against another need two."""
    against_baseline = [_summary(study), _set_coverage(study)] if study.rivals else []
    indicators = [_indicator(study, indicator) for indicator in INDICATORS]
    return [*against_baseline, *indicators, _variants(study), _normalisation(study)]


def run_records(study: Study) -> list[Record]:
    """Every run with all its indicators."""
    return [
        {"instance": comparison.name, "variant": label, "seed": run.seed, "evaluations": run.evaluations}
        | {"batch_seconds": run.seconds, "batch_runs": run.runs, "points": len(run)}
        | {indicator.name: scores.samples[label][index] for indicator, scores in comparison.scores.items()}
        for comparison in study.comparisons
        for label, runs in comparison.runs.items()
        for index, run in enumerate(runs)
    ]


def reference_records(study: Study) -> list[Record]:
    """Every point of every joint reference front."""
    return [
        {"instance": comparison.name, "makespan": makespan, "tardiness": tardiness}
        for comparison in study.comparisons
        for makespan, tardiness in comparison.reference.front.tolist()
    ]


def _summary(study: Study) -> Table:
    labels = list(study.variants)
    rows, records = [[Cell(label)] for label in labels], []
    columns = [("set_coverage", [each.set_coverage.findings for each in study.comparisons], dict[str, float]())]
    for indicator in INDICATORS:
        findings = [each.scores[indicator].findings for each in study.comparisons]
        columns.append((indicator.name, findings, mean_ranks(study.comparisons, indicator, labels)))
    for name, findings, ranks in columns:
        for label, row in zip(labels, rows, strict=True):
            tested = [on_instance[label] for on_instance in findings if label in on_instance]
            by_rank = _tally("rank", (finding.rank_verdict for finding in tested))
            by_t = _tally("t", (finding.t_verdict for finding in tested))
            records.append({"indicator": name, "variant": label, "mean_rank": ranks.get(label)} | by_rank | by_t)
            parts = ["/".join(map(str, by_rank.values()))] if tested else []
            parts += [f"({ranks[label]:.2f})"] if ranks else []
            best = bool(ranks) and ranks[label] == min(ranks.values())
            row.append(Cell(" ".join(parts), best=best) if parts else _ABSENT)
    caption = (
        f"Instances, of {len(study.comparisons)}, on which a variant wins/ties/loses against {study.baseline} by the "
        f"rank test with Holm's correction at {LEVEL}. In brackets, its mean rank over the instances that all "
        "variants ran on: 1 is best, and the best is bold."
    )
    header = ["Variant", "Set coverage", *(indicator.title for indicator in INDICATORS)]
    return Table("summary", "Summary", caption, header, rows, records)


def _tally(test: str, verdicts: Iterable[str]) -> Record:
    count = Counter(verdicts)
    return {f"{test}_wins": count["better"], f"{test}_ties": count["tie"], f"{test}_losses": count["worse"]}


def _indicator(study: Study, indicator: Indicator) -> Table:
    rows, records = [], []
    for comparison in study.comparisons:
        samples, findings = comparison.scores[indicator]
        means = [sample.mean() for sample in samples.values()]
        best = _number(max(means) if indicator.higher_is_better else min(means))
        cells = {}
        for label, sample in samples.items():
            spread, mean = deviation(sample), _number(sample.mean())
            text = mean if spread is None else f"{mean} ± {_number(spread)}"
            cells[label] = _tested_cell(text, findings.get(label), best=mean == best and len(samples) > 1)
            records.append(
                {"instance": comparison.name, "variant": label, "runs": len(sample)}
                | _moments(sample)
                | _finding_record(findings.get(label))
            )
        rows.append(_row(comparison, cells, study.variants))
    caption = f"Mean ± standard deviation; {'higher' if indicator.higher_is_better else 'lower'} is better."
    if study.rivals:
        caption += f" The best mean is bold. {_legend(study, 'Welch t-test', 'Mann-Whitney U test')}"
    return Table(indicator.name, indicator.title, caption, ["Instance", *study.variants], rows, records)


def _set_coverage(study: Study) -> Table:
    rows, records = [], []
    for comparison in study.comparisons:
        of_baseline, by_baseline, findings = comparison.set_coverage
        cells = {}
        for label, sample in of_baseline.items():
            cells[label] = _tested_cell(f"{sample.mean():.3f} / {by_baseline[label].mean():.3f}", findings.get(label))
            records.append(
                {"instance": comparison.name, "variant": label, "pairs": len(sample)}
                | _moments(sample, "covers_baseline_")
                | _moments(by_baseline[label], "covered_by_baseline_")
                | _finding_record(findings.get(label))
            )
        rows.append(_row(comparison, cells, study.rivals))
    caption = (
        f"Mean C(variant, {study.baseline}) / mean C({study.baseline}, variant) over pairs of runs, where C(A, B) is "
        "the share of B's points that A matches or dominates. "
        + _legend(study, "paired t-test", "Wilcoxon signed-rank test")
    )
    return Table("set_coverage", "Set coverage", caption, ["Instance", *study.rivals], rows, records)


def _variants(study: Study) -> Table:
    records: list[Record] = [
        {"variant": label, "algorithm": variant.algorithm}
        | {"runs": sum(len(each.runs.get(label, ())) for each in study.comparisons)}
        | variant.conditions
        | {"settings": ", ".join(f"{name}={value}" for name, value in variant.settings.items())}
        for label, variant in study.variants.items()
    ]
    header = ["Variant", "Algorithm", "Runs", "Stop", "Back end", "Device"]
    rows = [[Cell(str(value)) for key, value in record.items() if key != "settings"] for record in records]
    caption = "How each variant ran. A range of stops means that the stop depends on the instance."
    return Table("variants", "Variants", caption, header, rows, records, numeric=False)


def _normalisation(study: Study) -> Table:
    rows, records = [], []
    for comparison in study.comparisons:
        reference, instance = comparison.reference, comparison.instance
        counts = {"jobs": instance.n_jobs, "machines": instance.n_machines, "reference_points": len(reference.front)}
        limits = {"makespan_at_0": reference.low[0], "makespan_at_1": reference.high[0]}
        limits |= {"tardiness_at_0": reference.low[1], "tardiness_at_1": reference.high[1]}
        texts = [comparison.name, *map(str, counts.values()), *(f"{limit:.6g}" for limit in limits.values())]
        rows.append([Cell(text) for text in texts])
        records.append(
            {"instance": comparison.name, **counts, **limits}
            | {"hypervolume_reference": REFERENCE_POINT, "fingerprint": instance.fingerprint}
        )
    caption = (
        "The reference front is the non-dominated set of all compared runs. Hypervolume, IGD, IGD+ and spacing use "
        "objectives scaled linearly from the best value of any run (0) to the worst (1). Hypervolume is the "
        f"dominated share of the square from (0, 0) to ({REFERENCE_POINT}, {REFERENCE_POINT})."
    )
    header = [key.replace("_", " ").capitalize() for key in ("instance", *counts, *limits)]
    return Table("normalisation", "Normalisation", caption, header, rows, records)


def _row(comparison: Comparison, cells: dict[str, Cell], labels: Iterable[str]) -> list[Cell]:
    return [Cell(comparison.name), *(cells.get(label, _ABSENT) for label in labels)]


def _tested_cell(text: str, finding: Finding | None, *, best: bool = False) -> Cell:
    if finding is None:
        return Cell(text, best=best)
    hint = f"t-test p = {finding.t_p:.2g}; rank test p = {finding.rank_p:.2g}, corrected {finding.holm_p:.2g}"
    return Cell(text, _SIGNS[finding.t_verdict] + _SIGNS[finding.rank_verdict], best, hint)


def _legend(study: Study, t_test: str, rank_test: str) -> str:
    return (
        f"Two signs say whether a variant is better (+) or worse (-) than {study.baseline} at the {LEVEL} level, or "
        f"neither (=): first by the {t_test}, then by the {rank_test} with Holm's correction along the row."
    )


def _moments(sample: Sample, prefix: str = "") -> Record:
    return {f"{prefix}mean": sample.mean(), f"{prefix}deviation": deviation(sample)}


def _finding_record(finding: Finding | None) -> Record:
    return finding._asdict() if finding else dict.fromkeys(Finding._fields)


def _number(value: float) -> str:
    return f"{value:.{_DECIMALS}f}" if value < _LARGE else f"{value:.2e}"
