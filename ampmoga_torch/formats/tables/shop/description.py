"""The few lines that tell a user how their tables were read."""

from collections.abc import Iterator

from ampmoga_torch.formats.notes import count, shortlist
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.labels import Role, is_numbered_machine
from ampmoga_torch.formats.tables.layout.rows import Parsed
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.problem.instance import Instance

_SERIAL_DAYS = 40_000, 60_000  # what spreadsheets store for dates from 2009 to 2064
_LONG_COLUMNS = (("machines", Role.MACHINE), ("times", Role.TIME))


def describe(instance: Instance, facts: JobData, unused: list[Parsed]) -> tuple[str, ...]:
    """What was read, what each column is, what was left out, and then the doubts."""
    ignored = facts.ignored + [_name(table) for table in unused if table.table.body.height]
    lines = [_shop(instance, facts), _sources(instance, facts)]
    if ignored:
        lines.append(f"Ignored: {shortlist(ignored)}.")
    return (*lines, *facts.shop.columns.notes, *facts.clock.notes, *_doubts(instance, facts, unused))


def _name(parsed: Parsed) -> str:
    body = parsed.table.body
    return body.locate(f"from {body.name_row(0)}") if body.locate() else parsed.table.place


def _shop(instance: Instance, facts: JobData) -> str:
    columns = facts.shop.columns
    body = columns.table.body
    layout = "a row per job and machine" if columns.is_long else f"a {'column' if body.is_turned else 'row'} per job"
    jobs = f"{count(instance.n_jobs, 'job')} ({shortlist(instance.jobs, 5)})"
    machines = f"{count(instance.n_machines, 'machine')} ({shortlist(instance.machines)})"
    return f"Read {jobs} on {machines}{f' from {body.locate()}' if body.locate() else ''}, {layout}."


def _sources(instance: Instance, facts: JobData) -> str:
    columns = facts.shop.columns
    job = columns.first(Role.JOB)
    parts = ["Jobs are numbered in order" if job is None else f"Job names: {columns.table.label(job)}"]
    if columns.is_long:
        parts += [f"{what}: {columns.table.label(columns.only(role))}" for what, role in _LONG_COLUMNS]
    parts += facts.sources
    if not instance.has_due_dates:
        parts.append("no due dates, so no job is late")
    if facts.wants(Role.RATE):
        parts.append("no deterioration rates")
    if facts.clock.unit:
        parts.append(f"times in {facts.clock.unit}")
    if instance.calendar:
        parts[-1] += f" from {instance.calendar.start.isoformat(' ', 'minutes')}"
    if facts.clock.has_whole_days:
        parts.append("a date without a time means 00:00 that day")
    return "; ".join(parts) + "."


def _doubts(instance: Instance, facts: JobData, unused: list[Parsed]) -> Iterator[str]:
    columns = facts.shop.columns
    table, times = columns.table, columns.having(Role.TIME)
    is_first_open = times[0] not in columns.chosen and not is_numbered_machine(table.headings[times[0]])
    if not table.has_headings and not columns.chosen:
        span = f"{table.body.name_column(times[0])} to {table.body.name_column(times[-1])}"
        yield (
            f"There are no headings, so the numbers from {span} are all taken as processing times. To say otherwise, "
            f"{advise('due_column=NUMBER')}, or likewise weight_column, release_column, job_column or layout=columns."
        )
    elif table.has_headings and Role.JOB not in columns.roles and is_first_open:
        yield f"If {table.label(times[0])} holds the jobs' ids and is no machine, {advise('job_column=NAME')}."
    if any(len(other.columns.having(Role.TIME)) > 1 and other.table.body.height > 1 for other in unused):
        yield f"Another table may hold processing times too. To read it, {advise('sheet=NAME')} or header_row=NUMBER."
    due = instance.due[instance.due.isfinite()]
    if len(due) and not facts.clock.dates and _SERIAL_DAYS[0] < due.min() <= due.max() < _SERIAL_DAYS[1]:
        yield "The due dates are read as plain numbers. If they are a spreadsheet's day counts, format them as dates."
