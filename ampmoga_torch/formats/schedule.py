"""A schedule as a CSV file or a workbook, under the user's own names."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.export.columns import Columns
from ampmoga_torch.formats.export.csv_file import write_csv
from ampmoga_torch.formats.export.xlsx_file import write_xlsx
from ampmoga_torch.formats.notes import is_warning
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.simulation_summary import SimulationSummary

WORKBOOK_OPERATIONS = 50_000  # more rows than this would take longer to write than many searches take

_DATE, _WORK_LISTS = "_date", "Work lists"
_POINTS_IN_TIME = ("start", "end", "due", "setup_start", "setup_end")
_OWN_HEADINGS = {
    *("position", "job", "machine", "stage", "family"),
    *("lateness", "deterioration", "flow_time", "setup", "chance_late"),
    *(f"{key}{ending}" for key in _POINTS_IN_TIME for ending in ("", _DATE)),
}


def write_schedule(schedule: Schedule, path: str | os.PathLike[str], outlook: SimulationSummary | None = None) -> None:
    """Write `schedule` to a `.csv` file, with a row per operation, or to an `.xlsx` workbook.

    The workbook has the sheets Operations, Jobs and Work lists, and Warnings if reading the shop gave any. Past
    `WORKBOOK_OPERATIONS` operations it lists only the jobs. `outlook`, the schedule's simulation summary, adds each
    job's chance of being late, and the sheet Simulation.
    """
    path = Path(path)
    if path.suffix.lower() == ".csv":
        write_csv(_operations(schedule, outlook), path)
    elif path.suffix.lower() == ".xlsx":
        sheets = {"Operations": _operations(schedule, outlook)} if fits_workbook(schedule) else {}
        sheets["Jobs"] = _jobs(schedule, outlook)
        if fits_workbook(schedule):
            sheets[_WORK_LISTS] = _work_lists(schedule)
        if outlook:
            sheets["Simulation"] = _simulation(outlook)
        if warnings := list(filter(is_warning, schedule.instance.notes)):
            sheets["Warnings"] = {"warning": _texts(warnings)}
        write_xlsx(sheets, path, paged=[_WORK_LISTS])
    else:
        raise InputError(f"a schedule is written as .csv or .xlsx, not as {path.name!r}")


def fits_workbook(schedule: Schedule) -> bool:
    """Whether the workbook lists the operations."""
    return int((~schedule.instance.skips).sum()) <= WORKBOOK_OPERATIONS


def operation_headings(instance: Instance, *, with_simulation: bool = False) -> list[str]:
    """The columns of the table of operations: the job and its machine, dates, the order's details, and plan times."""
    times = ["start", "end", "lateness", "due", "deterioration"]
    times += ["flow_time"] * ("flow_time" in instance.features)
    times += ["stage"] * ("parallel" in instance.features)
    times += ["family"] * names_families(instance)
    times += ["setup", "setup_start", "setup_end"] * ("setups" in instance.features)
    times += ["chance_late"] * (with_simulation and instance.has_due_dates)
    dates = [f"{key}{_DATE}" for key in _POINTS_IN_TIME if key in times and instance.calendar]
    return ["job", "machine", *dates, *detail_columns(instance), *times]


def detail_columns(instance: Instance) -> dict[str, tuple[str, ...]]:
    """The instance's `details`, under headings that none of the schedule's own columns has."""
    columns: dict[str, tuple[str, ...]] = {}
    for heading, texts in instance.details.items():
        while heading.casefold() in _OWN_HEADINGS or heading in columns:
            heading += " (order)"
        columns[heading] = texts
    return columns


def names_families(instance: Instance) -> bool:
    """Whether a job's family tells a planner anything: there are several, and they are shared or have names."""
    names = instance.family_names
    return len(names) > 1 and (len(names) < instance.n_jobs or names[0] != "F1")


def _operations(schedule: Schedule, simulation: SimulationSummary | None, *, by_machine: bool = False) -> Columns:
    """A row for each operation, job after job, or machine after machine in time order."""
    instance, table, sequence = schedule.instance, schedule.timetable, schedule.sequence.numpy()
    positions, stages = np.nonzero(table.machine.numpy()[sequence] >= 0)
    jobs = sequence[positions]
    units = instance.first_unit.numpy()[stages] + table.machine.numpy()[jobs, stages]
    if by_machine:
        moments = (times.numpy()[jobs, stages] for times in (table.setup_start, table.completion, table.start))
        order = np.lexsort((*moments, units))
        jobs, stages, units = jobs[order], stages[order], units[order]
    by_operation = {
        "start": table.start,
        "end": table.completion,
        "deterioration": schedule.deterioration,
        "setup": table.setup,
        "setup_start": table.setup_start.where(table.setup > 0, np.nan),
        "setup_end": table.setup_end.where(table.setup > 0, np.nan),
    }
    headings = operation_headings(instance, with_simulation=True)
    columns = {key: values[jobs] for key, values in _by_job(schedule, simulation).items() if key in headings}
    columns |= {key: values.numpy()[jobs, stages] for key, values in by_operation.items() if key in headings}
    columns |= {"machine": _texts(instance.machine_names)[units], "stage": _texts(instance.machines)[stages]}
    return _under_headings(columns, instance)


def _work_lists(schedule: Schedule) -> Columns:
    """What each machine does in turn, with dates in place of plan times where there is a calendar."""
    instance, columns = schedule.instance, _operations(schedule, None, by_machine=True)
    setup_start, start, end, due = (
        key + _DATE * bool(instance.calendar) for key in ("setup_start", "start", "end", "due")
    )
    details = list(detail_columns(instance))
    if "family" in columns and not any(np.array_equal(columns[key], columns["family"]) for key in details):
        details.insert(0, "family")
    headings = ["machine", "job", *details, setup_start, "setup", start, end, *[due] * instance.has_due_dates]
    return {key: columns[key] for key in headings if key in columns}


def _jobs(schedule: Schedule, simulation: SimulationSummary | None) -> Columns:
    instance, table = schedule.instance, schedule.timetable
    columns = _by_job(schedule, simulation) | {
        "start": table.start.where(table.machine >= 0, np.inf).amin(1).numpy(),
        "end": table.finish.numpy(),
        "deterioration": schedule.deterioration.sum(1).numpy(),
        "setup": table.setup.sum(1).numpy(),
    }
    in_order = {key: values[schedule.sequence.numpy()] for key, values in columns.items()}
    return {"position": np.arange(1, instance.n_jobs + 1)} | _under_headings(in_order, instance)


def _simulation(simulation: SimulationSummary) -> Columns:
    """One row: what was assumed, and when the last job ends."""
    finishes = {
        "median_finish": np.array([simulation.finish_by(0.5)]),
        "finish_90": np.array([simulation.finish_by(0.9)]),
    }
    if calendar := simulation.instance.calendar:
        finishes |= {f"{key}{_DATE}": calendar.to_moments(times) for key, times in finishes.items()}
    return finishes | {
        "scenarios": np.array([simulation.scenarios]),
        "assumed": _texts([simulation.uncertainty.describe()]),
    }


def _by_job(schedule: Schedule, simulation: SimulationSummary | None) -> Columns:
    """What both tables say of each job, as columns [n]."""
    instance = schedule.instance
    return {
        "job": _texts(instance.jobs),
        "lateness": schedule.lateness.numpy(),
        "due": instance.due.numpy(),
        "flow_time": (schedule.timetable.finish - instance.release).numpy(),
        "family": _texts(instance.family_names)[instance.families.numpy()],
        **{heading: _texts(texts) for heading, texts in detail_columns(instance).items()},
    } | ({"chance_late": simulation.chance_late} if simulation else {})


def _under_headings(columns: Columns, instance: Instance) -> Columns:
    """Those of `columns` that this shop's tables have, in their order and with their dates."""
    if calendar := instance.calendar:
        dates = {f"{key}{_DATE}": calendar.to_moments(columns[key]) for key in _POINTS_IN_TIME if key in columns}
        columns = columns | dates
    return {key: columns[key] for key in operation_headings(instance, with_simulation=True) if key in columns}


def _texts(names: Sequence[str]) -> NDArray[Any]:
    return np.array(names, dtype=object)
