"""The tables that say what was run, and against what it is measured."""

from statistics import fmean

from ampmoga_torch.analysis.comparison import BEST, DEVIATION, OBJECTIVE_TITLES, REFERENCE_POINT
from ampmoga_torch.analysis.labels import extent
from ampmoga_torch.analysis.study import Study
from ampmoga_torch.report.study import deviations
from ampmoga_torch.report.study.cells import (
    ABSENT,
    Cell,
    Record,
    Table,
    amount,
    flag_legend,
    flagged,
    instance_cells,
    instance_header,
    instance_record,
    number,
    variant_record,
)


def provenance_tables(study: Study) -> list[Table]:
    """In reading order."""
    return [_variants(study), _effort(study), _normalisation(study), _runs(study)]


def run_records(study: Study) -> list[Record]:
    """Every run with all its indicators."""
    return [
        instance_record(comparison)
        | variant_record(study, label)
        | {"seed": run.seed, "evaluations": run.evaluations, "seconds_per_run": run.seconds_per_run}
        | {"batch_seconds": run.seconds, "batch_runs": run.runs, "points": len(run)}
        | {indicator.name: scores.samples[label][index] for indicator, scores in comparison.scores.items()}
        for comparison in study.comparisons
        for label, runs in comparison.runs.items()
        for index, run in enumerate(runs)
    ]


def reference_records(study: Study) -> list[Record]:
    """Every point of every joint reference front."""
    return [
        instance_record(comparison) | dict(zip(comparison.instance.objective_names, point, strict=True))
        for comparison in study.comparisons
        for point in comparison.reference.front.tolist()
    ]


def _variants(study: Study) -> Table:
    rows, records = [], []
    for label, variant in study.variants.items():
        runs = [run for comparison in study.comparisons for run in comparison.runs.get(label, ())]
        swept = {key: value for key, value in variant_record(study, label).items() if key.startswith("algorithm.")}
        record = {"variant": label, "algorithm": variant.algorithm, **swept, "runs": len(runs), **variant.conditions}
        record |= {"seconds_per_run": extent(run.seconds_per_run for run in runs), "version": variant.version}
        rows.append([ABSENT if value is None else Cell(str(value)) for value in record.values()])
        records.append(record | {"settings": ", ".join(f"{name}={value}" for name, value in variant.settings.items())})
    header = ["Variant", "Algorithm", *(key.removeprefix("algorithm.") for key in swept), "Runs", "Stop", "Back end"]
    header += ["Device", "Seconds per run", "Version"]
    caption = (
        "How each variant ran. A stop in seconds is for a whole batch, whose runs share them; one per job and "
        "machine is for each run. A range depends on the instance."
    )
    return Table("variants", "Variants", caption, header, rows, records, numeric=False)


def _effort(study: Study) -> Table:
    rows, records = [], []
    for comparison in study.comparisons:
        cells = {}
        for label, runs in comparison.runs.items():
            seconds, evaluations = fmean(run.seconds_per_run for run in runs), fmean(run.evaluations for run in runs)
            unequal = label in comparison.unequal
            cells[label] = flagged(Cell(f"{extent([seconds])} s / {evaluations:,.0f}"), unequal=unequal)
            records.append(
                instance_record(comparison)
                | variant_record(study, label)
                | {"seconds_per_run": seconds, "evaluations": evaluations, "equal_budget": not unequal}
            )
        rows.append([*instance_cells(comparison), *(cells.get(label, ABSENT) for label in study.variants)])
    caption = "A run's share of its batch's search time / its evaluations, as means." + flag_legend(study, rows)
    return Table("effort", "Time per run", caption, [*instance_header(study), *study.variants], rows, records)


def _normalisation(study: Study) -> Table:
    objectives = [objective for objective, indicator in BEST.items() if indicator in study.indicators]
    limit_keys = [f"{objective}_at_{end}" for objective in objectives for end in (0, 1)]
    rows, records = [], []
    for comparison in study.comparisons:
        reference, instance = comparison.reference, comparison.instance
        counts = {"jobs": instance.n_jobs, "machines": instance.n_machines, "reference_points": len(reference.front)}
        limits = {
            f"{objective}_at_{end}": values[column]
            for column, objective in enumerate(instance.objective_names)
            for end, values in enumerate((reference.low, reference.high))
        }
        texts = [*map(str, counts.values()), *(f"{limits[key]:.6g}" if key in limits else "n/a" for key in limit_keys)]
        rows.append([Cell(text) for text in (comparison.name, *texts)])
        records.append(
            instance_record(comparison)
            | counts
            | limits
            | {"hypervolume_reference": REFERENCE_POINT, "fingerprint": instance.fingerprint}
        )
    caption = (
        "The reference front is the non-dominated set of all compared runs. Hypervolume, IGD, IGD+ and spacing use "
        "objectives scaled linearly from the best value of any run (0) to the worst (1). Hypervolume is the "
        f"dominated share of the square from (0, 0) to ({REFERENCE_POINT}, {REFERENCE_POINT})."
    )
    header = [key.replace("_", " ").capitalize() for key in ("instance", *counts, *limit_keys)]
    return Table("normalisation", "Normalisation", caption, header, rows, records)


def _runs(study: Study) -> Table:
    columns: dict[str, str] = {}  # the heading of each indicator's column, by its name
    for objective, title in OBJECTIVE_TITLES.items():
        own = {BEST[objective]: title.capitalize(), DEVIATION[objective]: "Above (%)"}
        columns |= {indicator.name: heading for indicator, heading in own.items() if indicator in study.indicators}
    start = {comparison.name: instance_cells(comparison) for comparison in study.comparisons}
    records = run_records(study)
    rows = [
        [
            *start[record["instance"]],
            *(Cell(str(text)) for text in (record["variant"], record["seed"], extent([record["seconds_per_run"]]))),
            *(_run_cell(name, record.get(name)) for name in columns),
        ]
        for record in records
    ]
    caption = "Each run's least value of each objective. The two may come from different schedules."
    if "Above (%)" in columns.values():
        caption += " Above is the deviation from best known."
    header = [*instance_header(study), "Variant", "Seed", "Seconds", *columns.values()]
    return Table("runs", "Every run", caption, header, rows, records, is_long=True)


def _run_cell(name: str, value: float | None) -> Cell:
    if value is None:
        return ABSENT
    is_deviation = any(name == indicator.name for indicator in DEVIATION.values())
    return Cell(number(value, deviations.DECIMALS) if is_deviation else amount(value))
