"""The table of the literature: the mean deviation from best known, by the size of the shop."""

from statistics import fmean

from ampmoga_torch.analysis.comparison import DEVIATION, OBJECTIVE_TITLES, Comparison
from ampmoga_torch.analysis.labels import grouped
from ampmoga_torch.analysis.study import Study
from ampmoga_torch.report.study.cells import ABSENT, Cell, Record, Table, flag_legend, flagged, number

DECIMALS = 3


def deviation_tables(study: Study) -> list[Table]:
    """One for each objective that has best-known values."""
    return [_by_size(study, objective) for objective, indicator in DEVIATION.items() if indicator in study.indicators]


def _by_size(study: Study, objective: str) -> Table:
    known = [comparison for comparison in study.comparisons if objective in comparison.best_known]
    rows, records = [], []
    for size, group in [*((_size(group[0]), group) for group in grouped(known, _size)), ("all", known)]:
        by_variant = [{"size": size, "variant": label} | _mean(group, label, objective) for label in study.variants]
        rows.append([Cell(size), Cell(str(len(group))), *_cells(by_variant, len(group))])
        records += [record for record in by_variant if record["instances"]]
    caption = (
        f"The mean over instances and their runs of 100 (found - best known) / best known, where found is a run's "
        f"least {OBJECTIVE_TITLES[objective]}."
    )
    if study.rivals:
        caption += " The best is bold."
    if any("(" in cell.text for row in rows for cell in row):
        caption += " In brackets, the number of instances where a variant did not run on all."
    title, header = f"{DEVIATION[objective].title} by size", ["Jobs x machines", "Instances", *study.variants]
    return Table(
        f"{DEVIATION[objective].name}_by_size", title, caption + flag_legend(study, rows), header, rows, records
    )


def _size(comparison: Comparison) -> str:
    return f"{comparison.instance.n_jobs}x{comparison.instance.n_machines}"


def _mean(group: list[Comparison], label: str, objective: str) -> Record:
    """Every instance weighs the same, however many runs it has."""
    ran = [comparison for comparison in group if label in comparison.runs]
    samples = [comparison.scores[DEVIATION[objective]].samples[label] for comparison in ran]
    return {
        "instances": len(ran),
        "runs": sum(map(len, samples)),
        "mean": fmean(sample.mean() for sample in samples) if ran else None,
        "equal_budget": not any(label in comparison.unequal for comparison in ran),
    }


def _cells(records: list[Record], instances: int) -> list[Cell]:
    """A mean over only some of the `instances` says so, and cannot be the best."""
    complete = [record["mean"] for record in records if record["instances"] == instances]
    best = number(min(complete), DECIMALS) if len(complete) > 1 else None
    cells = []
    for record in records:
        if not record["instances"]:
            cells.append(ABSENT)
            continue
        text = number(record["mean"], DECIMALS)
        if record["instances"] < instances:
            text += f" ({record['instances']})"
        cells.append(flagged(Cell(text, best=text == best), unequal=not record["equal_budget"]))
    return cells
