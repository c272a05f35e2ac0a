"""The tables that set the variants of a study against each other."""

from collections import Counter
from collections.abc import Iterable

from ampmoga_torch.analysis.comparison import DEVIATION, INDICATORS, Comparison, Indicator, mean_ranks
from ampmoga_torch.analysis.significance import LEVEL, Finding, Sample, deviation
from ampmoga_torch.analysis.study import Study
from ampmoga_torch.report.study import deviations
from ampmoga_torch.report.study.cells import (
    ABSENT,
    Cell,
    Record,
    Table,
    amount,
    decimals_for,
    flag_legend,
    flagged,
    instance_cells,
    instance_header,
    instance_record,
    number,
    variant_record,
)
from ampmoga_torch.report.study.provenance import provenance_tables

_SIGNS = {"better": "+", "tie": "=", "worse": "-"}
_DECIMALS = dict.fromkeys(INDICATORS, 4) | dict.fromkeys(DEVIATION.values(), deviations.DECIMALS)
_OBJECTIVE_OF = {indicator: objective for objective, indicator in DEVIATION.items()}


def study_tables(study: Study) -> list[Table]:
    """All tables in reading order. Those that set one variant against another need two."""
    against_baseline = [_summary(study), _set_coverage(study)] if study.rivals else []
    indicators = [_indicator(study, indicator) for indicator in study.indicators]
    return [*deviations.deviation_tables(study), *against_baseline, *indicators, *provenance_tables(study)]


def _summary(study: Study) -> Table:
    labels = list(study.variants)
    unequal = {label for comparison in study.comparisons for label in comparison.unequal}
    rows, records = [[flagged(Cell(label), unequal=label in unequal)] for label in labels], []
    indicators = [indicator for indicator in study.indicators if indicator not in DEVIATION.values()]
    columns = [("set_coverage", [each.set_coverage.findings for each in study.comparisons], dict[str, float]())]
    for indicator in indicators:
        findings = [each.scores[indicator].findings for each in study.comparisons if indicator in each.scores]
        columns.append((indicator.name, findings, mean_ranks(study.comparisons, indicator, labels)))
    for name, findings, ranks in columns:
        for label, row in zip(labels, rows, strict=True):
            tested = [on_instance[label] for on_instance in findings if label in on_instance]
            by_rank = _tally("rank", (finding.rank_verdict for finding in tested))
            by_t = _tally("t", (finding.t_verdict for finding in tested))
            record = {"indicator": name, **variant_record(study, label), "mean_rank": ranks.get(label)}
            records.append(record | by_rank | by_t | {"equal_budget": label not in unequal})
            parts = ["/".join(map(str, by_rank.values()))] if tested else []
            parts += [f"({ranks[label]:.2f})"] if ranks else []
            best = bool(ranks) and ranks[label] == min(ranks.values())
            row.append(Cell(" ".join(parts), best=best) if parts else ABSENT)
    caption = (
        f"Instances, of {len(study.comparisons)}, on which a variant wins/ties/loses against {study.baseline} by the "
        f"rank test with Holm's correction at {LEVEL}. In brackets, its mean rank over the instances that all "
        "variants ran on: 1 is best, and the best is bold."
    )
    header = ["Variant", "Set coverage", *(indicator.title for indicator in indicators)]
    return Table("summary", "Summary", caption + flag_legend(study, rows), header, rows, records)


def _tally(test: str, verdicts: Iterable[str]) -> Record:
    count = Counter(verdicts)
    return {f"{test}_wins": count["better"], f"{test}_ties": count["tie"], f"{test}_losses": count["worse"]}


def _indicator(study: Study, indicator: Indicator) -> Table:
    objective = _OBJECTIVE_OF.get(indicator)
    rows, records = [], []
    for comparison in (each for each in study.comparisons if indicator in each.scores):
        samples, findings = comparison.scores[indicator]
        means = [sample.mean() for sample in samples.values()]
        decimals = _DECIMALS.get(indicator) or decimals_for(min(means))
        best = number(max(means) if indicator.higher_is_better else min(means), decimals)
        known = comparison.best_known[objective] if objective else None
        cells = {}
        for label, sample in samples.items():
            spread, mean = deviation(sample), number(sample.mean(), decimals)
            text = mean if spread is None else f"{mean} ± {number(spread, decimals)}"
            cells[label] = _tested_cell(text, findings.get(label), best=mean == best and len(samples) > 1)
            record = {"best_known": known.value, "best_known_source": known.source} if known else {}
            record |= {"runs": len(sample)} | _moments(sample)
            records.append(_record(study, comparison, label, record, findings.get(label)))
        lead = [Cell(amount(known.value), hint=f"Source: {known.source}")] if known else []
        rows.append([*instance_cells(comparison), *lead, *_variant_cells(comparison, cells, study.variants)])
    caption = f"Mean ± standard deviation; {'higher' if indicator.higher_is_better else 'lower'} is better."
    if study.rivals:
        caption += f" The best mean is bold. {_legend(study, 'Welch t-test', 'Mann-Whitney U test')}"
    header = [*instance_header(study), *(["Best known"] if objective else []), *study.variants]
    return Table(indicator.name, indicator.title, caption + flag_legend(study, rows), header, rows, records)


def _set_coverage(study: Study) -> Table:
    rows, records = [], []
    for comparison in study.comparisons:
        of_baseline, by_baseline, findings = comparison.set_coverage
        cells = {}
        for label, sample in of_baseline.items():
            cells[label] = _tested_cell(f"{sample.mean():.3f} / {by_baseline[label].mean():.3f}", findings.get(label))
            record = {"pairs": len(sample)} | _moments(sample, "covers_baseline_")
            record |= _moments(by_baseline[label], "covered_by_baseline_")
            records.append(_record(study, comparison, label, record, findings.get(label)))
        rows.append([*instance_cells(comparison), *_variant_cells(comparison, cells, study.rivals)])
    caption = (
        f"Mean C(variant, {study.baseline}) / mean C({study.baseline}, variant) over pairs of runs, where C(A, B) is "
        "the share of B's points that A matches or dominates. "
        + _legend(study, "paired t-test", "Wilcoxon signed-rank test")
        + flag_legend(study, rows)
    )
    return Table("set_coverage", "Set coverage", caption, [*instance_header(study), *study.rivals], rows, records)


def _variant_cells(comparison: Comparison, cells: dict[str, Cell], labels: Iterable[str]) -> list[Cell]:
    return [
        flagged(cells[label], unequal=label in comparison.unequal) if label in cells else ABSENT for label in labels
    ]


def _record(study: Study, comparison: Comparison, label: str, figures: Record, finding: Finding | None) -> Record:
    tests = finding._asdict() if finding else dict.fromkeys(Finding._fields)
    fairness = {"equal_budget": label not in comparison.unequal}
    return instance_record(comparison) | variant_record(study, label) | figures | tests | fairness


def _tested_cell(text: str, finding: Finding | None, *, best: bool = False) -> Cell:
    if finding is None:
        return Cell(text, best=best)
    hint = f"t-test p = {finding.t_p:.2g}; rank test p = {finding.rank_p:.2g}, corrected {finding.holm_p:.2g}"
    return Cell(text, _SIGNS[finding.t_verdict] + _SIGNS[finding.rank_verdict], best, hint)


def _legend(study: Study, t_test: str, rank_test: str) -> str:
    return (
        f"Two signs say whether a variant is better (+) or worse (-) than {study.baseline} at the {LEVEL} level, or "
        f"neither (=): first by the {t_test}, then by the {rank_test}, permuted where values tie, with Holm's "
        "correction along the row."
    )


def _moments(sample: Sample, prefix: str = "") -> Record:
    return {f"{prefix}mean": sample.mean(), f"{prefix}deviation": deviation(sample)}
