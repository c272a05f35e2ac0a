"""Which listed best-known values belong to a study's instances, and to which objective."""

from collections.abc import Mapping, Sequence

from ampmoga_torch.analysis.labels import grouped
from ampmoga_torch.problem.best_known import BestKnown, look_up
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.names import listing
from ampmoga_torch.problem.result import Result

Runs = Mapping[Instance, Sequence[Result]]

_FAR_AHEAD = 0.9  # a run below this share of a record has met another problem, not set a new record


def assign_records(runs: Runs, listed: Sequence[BestKnown]) -> tuple[dict[Instance, dict[str, BestKnown]], list[str]]:
    """Each instance's best-known values by objective, and notes on all that was guessed or left out."""
    notes: list[str] = []
    rows = [row for file in grouped(listed, lambda row: row.source) for row in _usable(file, runs, notes)]
    found = {
        instance: {name: record for name in instance.objective_names if (record := look_up(instance, name, rows))}
        for instance in runs
    }
    zero, beaten = [], []
    for instance, records in found.items():
        for column, name in enumerate(instance.objective_names):
            if name in records and records[name].value == 0:
                zero.append(instance.name)
                del records[name]
            elif name in records and _least(runs[instance], column) < records[name].value * (1 - 1e-9):
                beaten.append(f"{instance.name} ({name})")
    unlisted = [instance.name for instance, records in found.items() if not records and instance.name not in zero]
    for text, names in {
        "A best-known value of 0 has no percentage, so the deviations leave out": zero,
        "Runs beat the best-known value; check that it is for the same problem": beaten,
        "No best-known value has the name and size of": unlisted if rows else [],
    }.items():
        notes += [f"{text}: {listing(names)}."] if names else []
    return found, notes


def _usable(file: list[BestKnown], runs: Runs, notes: list[str]) -> list[BestKnown]:
    """The rows of one file that name exactly one instance, each with its objective."""
    source = file[0].source
    pairs = [(row, instance) for row in file for instance in runs if row.is_for(instance)]
    if pairs and file[0].objective is None:
        objective = _likely_objective(pairs, runs)
        how = "to set the objective, put makespan, tardiness or flow_time in the column's heading"
        if objective is None:
            notes.append(f"The values in {source} are not used, as they do not look like makespans; {how}.")
            return []
        notes.append(f"By their size, the values in {source} are taken for {objective}; {how}.")
        pairs = [(row._replace(objective=objective), instance) for row, instance in pairs]
    pairs = [(row, instance) for row, instance in pairs if row.objective in instance.objective_names]
    by_row = grouped(pairs, lambda pair: pair[0])
    shared = {group[0][0].name for group in by_row if len({instance for _, instance in group}) > 1}
    if shared:
        notes.append(f"Rows of {source} that fit several different instances are not used: {listing(sorted(shared))}.")
    return [row for row, _ in pairs if row.name not in shared]


def _likely_objective(pairs: list[tuple[BestKnown, Instance]], runs: Runs) -> str | None:
    """A makespan lies between the lower bound and about what the runs found. Anything else is the second objective."""
    fitting = sum(
        runs[instance][0].lower_bound <= row.value <= _least(runs[instance], 0) / _FAR_AHEAD for row, instance in pairs
    )
    if 2 * fitting > len(pairs):
        return "makespan"
    seconds = {instance.objective for _, instance in pairs if instance.has_cost}
    return seconds.pop() if len(seconds) == 1 else None


def _least(runs: Sequence[Result], column: int) -> float:
    return min(run.objectives[:, column].min().item() for run in runs)
