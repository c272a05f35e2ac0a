"""The files that a planner takes away: the page, and the chosen schedule as CSV and as a workbook."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ampmoga_torch.analysis.assumptions import measure_name
from ampmoga_torch.analysis.choice import USUAL_RULE, Candidates, Limit, Measure, Preference, Results
from ampmoga_torch.analysis.orders import baselines, beats, changes, compare
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import make_folder, write_text
from ampmoga_torch.formats.schedule import fits_workbook, write_schedule
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.simulation_summary import SimulationSummary
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.report.forecast import Forecast, measure_each, measure_like
from ampmoga_torch.report.plan_page import plan_page


@dataclass(frozen=True)
class Plan:
    """A chosen schedule, what it is compared with, what the user should know, and where the files are.

    Attributes:
        gains: A line on what the schedule gains over each of the `baselines`.
        outlook: Its simulation summary, where an uncertainty is stated.
        changes: After a warm start, lines on how it differs from carrying on, which is the last of the `baselines`.
    """

    schedule: Schedule
    baselines: tuple[Schedule, ...]
    notes: tuple[str, ...]
    report: Path
    csv: Path
    xlsx: Path
    gains: tuple[str, ...] = ()
    outlook: SimulationSummary | None = None
    changes: tuple[str, ...] = ()

    def summary(self) -> str:
        """A few lines for a person, without the paths."""
        lines = [describe(self.schedule, self.outlook), *self.gains, *(f"  {change}" for change in self.changes)]
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])


def describe(schedule: Schedule, simulation: SimulationSummary | None) -> str:
    """A schedule's summary, with that of its simulation if there is one."""
    return schedule.summary() if simulation is None else f"on paper, {schedule.summary()}\n{simulation.summary()}"


def write_plan(
    results: Results,
    folder: str | os.PathLike[str],
    *,
    choose: str = USUAL_RULE,
    weights: Sequence[float] | None = None,
    max_makespan: Limit | None = None,
    uncertainty: Uncertainty | None = None,
) -> Plan:
    """Write report.html, schedule.csv and schedule.xlsx into `folder`, for the joint front of `results`.

    The options are those of `choose`, but if no schedule meets `max_makespan`, the shortest is taken with a note.
    The files show how the schedules fare under `uncertainty`: by default the search's, or else the instance's.
    """
    preference, candidates = Preference(choose, weights, max_makespan), Candidates.of(results)
    try:
        schedule, notes = preference.pick(candidates, measure_each(candidates)), []
    except InputError as unmet:
        schedule, notes = Preference("shortest").pick(candidates), [f"{unmet}. The shortest schedule was chosen."]
    return write_plan_of(schedule, candidates, Path(folder), Forecast.of(candidates, uncertainty), notes)


def write_plan_of(
    schedule: Schedule, candidates: Candidates, folder: Path, forecast: Forecast | None, notes: Sequence[str] = ()
) -> Plan:
    """Write the files for a `schedule` that is already settled."""
    usual = (*baselines(schedule.instance), *([candidates.carried_on()] if candidates.carrying_on else []))
    report, csv, xlsx = (folder / name for name in ("report.html", "schedule.csv", "schedule.xlsx"))
    measure = measure_like(candidates, [schedule, *usual])
    notes = (*notes, *_caveats(schedule, usual, measure))
    page = plan_page(candidates, schedule, usual, notes, forecast, measure)
    simulation = forecast.summaries([schedule.sequence])[0] if forecast else None
    gains = tuple(compare(schedule, baseline, measure, measure_name(candidates.uncertainty)) for baseline in usual)
    make_folder(folder)
    write_text(report, page)
    write_schedule(schedule, csv, simulation)
    write_schedule(schedule, xlsx, simulation)
    return Plan(schedule, usual, notes, report, csv, xlsx, gains, simulation, tuple(changes(schedule, candidates)))


def _caveats(schedule: Schedule, usual: Sequence[Schedule], measure: Measure) -> Iterator[str]:
    for baseline in usual:
        if beats(baseline, schedule, measure):
            yield f"{baseline.label} gives a better schedule than this one."
    if not fits_workbook(schedule):
        yield "schedule.xlsx lists only the jobs of so large a shop; schedule.csv has every operation."
