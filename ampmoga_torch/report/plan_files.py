"""The files that a planner takes away: the page, and the chosen schedule as CSV and as a workbook."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ampmoga_torch.analysis.choice import USUAL_RULE, Candidates, Limit, Preference, Results
from ampmoga_torch.analysis.orders import baselines, beats, compare
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import make_folder, write_text
from ampmoga_torch.formats.schedule import fits_workbook, write_schedule
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.report.plan_page import plan_page


@dataclass(frozen=True)
class Plan:
    """A chosen schedule, what it is compared with, what the user should know, and where the files are."""

    schedule: Schedule
    baselines: tuple[Schedule, ...]
    notes: tuple[str, ...]
    report: Path
    csv: Path
    xlsx: Path

    def summary(self) -> str:
        """A few lines for a person, without the paths."""
        gains = [compare(self.schedule, baseline) for baseline in self.baselines]
        return "\n".join([self.schedule.summary(), *gains, *(f"note: {note}" for note in self.notes)])


def write_plan(
    results: Results,
    folder: str | os.PathLike[str],
    *,
    choose: str = USUAL_RULE,
    weights: Sequence[float] | None = None,
    max_makespan: Limit | None = None,
) -> Plan:
    """Write report.html, schedule.csv and schedule.xlsx into `folder`, for the joint front of `results`.

    The options are those of `choose`, but if no schedule meets `max_makespan`, the shortest is taken with a note.
    """
    preference, candidates = Preference(choose, weights, max_makespan), Candidates.of(results)
    try:
        schedule, notes = preference.pick(candidates), []
    except InputError as unmet:
        schedule, notes = Preference("shortest").pick(candidates), [f"{unmet}. The shortest schedule was chosen."]
    return write_plan_of(schedule, candidates, Path(folder), notes)


def write_plan_of(schedule: Schedule, candidates: Candidates, folder: Path, notes: Sequence[str] = ()) -> Plan:
    """Write the files for a `schedule` that is already settled."""
    usual = tuple(baselines(schedule.instance))
    paths = (folder / name for name in ("report.html", "schedule.csv", "schedule.xlsx"))
    plan = Plan(schedule, usual, (*notes, *_caveats(schedule, usual)), *paths)
    make_folder(folder)
    write_text(plan.report, plan_page(candidates, schedule, plan.baselines, plan.notes))
    write_schedule(schedule, plan.csv)
    write_schedule(schedule, plan.xlsx)
    return plan


def _caveats(schedule: Schedule, usual: Sequence[Schedule]) -> Iterator[str]:
    for baseline in usual:
        if beats(baseline, schedule):
            yield f"{baseline.label} gives a better schedule than this one."
    if not fits_workbook(schedule):
        yield "schedule.xlsx lists only the jobs of so large a shop; schedule.csv has every operation."
