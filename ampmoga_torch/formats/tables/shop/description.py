"""The few lines that tell a user how their tables were read."""

from collections.abc import Iterator

from ampmoga_torch.formats.notes import IGNORED, count, sentence, shortlist, warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.grid import filled, letters
from ampmoga_torch.formats.tables.cells.labels import UNCERTAIN_FACTS, Role, lacking_feature, role_of
from ampmoga_torch.formats.tables.cells.numbering import is_numbered_machine
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.rows import Parsed
from ampmoga_torch.formats.tables.layout.shop_tables import hinted_kind
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.problem.instance import Instance

_SERIAL_DAYS = 40_000, 60_000  # what spreadsheets store for dates from 2009 to 2064
_LONG_COLUMNS = (("machines", Role.MACHINE), ("times", Role.TIME))
_KEYS = (Role.JOB, Role.MACHINE, Role.STEP)


def describe(instance: Instance, data: JobData, unused: list[Table], other_plans: list[Parsed]) -> tuple[str, ...]:
    """What was read, what each column is, what was left out, and then the doubts."""
    ignored, lacking = _unused_columns(data)
    ignored += [table.source.area for table in unused if table.body.height] + data.ignored
    lines = [_shop(instance, data), _sources(instance, data)]
    if data.shop_sources:
        lines.append(sentence("; ".join(data.shop_sources)))
    if data.uncertain_sources:
        lines.append(data.uncertain_sources)
    if ignored:
        lines.append(f"{IGNORED}{shortlist(ignored, 40)}.")
    if lacking:
        advice = f"If such a column is a machine, {advise('time_columns=[...]')}"
        lines.append(warning(f"Not modelled, and so not in the plan: {shortlist(lacking)}. {advice}."))
    lines += [*data.shop.columns.notes, *data.clock.notes, *data.notes, *filter(None, map(_not_understood, unused))]
    return tuple(dict.fromkeys([*lines, *_doubts(instance, data, other_plans)]))


def _unused_columns(data: JobData) -> tuple[list[str], list[str]]:
    """The columns and rows that were left out, and apart from them the columns that show a feature the model lacks."""
    ignored, lacking = [], []
    for link in data.links:
        table = link.parsed.table
        for column, role in enumerate(link.columns.roles):
            if role is Role.UNMODELLED and filled(table.body.column(column)):
                lacking.append(f"{link.label(column)} ({lacking_feature(table.headings[column])})")
            elif (
                role not in _KEYS
                and column not in (*link.used, table.unit_column)
                and filled(table.body.column(column))
            ):
                ignored.append(link.label(column))
        ignored += [f"{row}{link.where}" for row in link.parsed.dropped]
    return ignored, lacking


def _not_understood(table: Table) -> str | None:
    if table.body.height and (
        feature := next(filter(None, map(lacking_feature, [*table.titles, *table.headings])), None)
    ):
        return warning(f"Not modelled, and so not in the plan: {table.source.area}, {feature}.")
    is_uncertain = any(role_of(text) in UNCERTAIN_FACTS for text in [*table.titles, *table.headings])
    if kind := "uncertainty" if is_uncertain else hinted_kind(table.source):
        cause = f"The table in {table.source.area} may hold {kind}, but was not understood and is not in the plan"
        return warning(f"{cause}. `ampmoga-template --full` writes an example of each kind of table.")
    return None


def _shop(instance: Instance, data: JobData) -> str:
    columns = data.shop.columns
    body = columns.table.body
    kind = "job" if data.shop.products is None else "product"
    layout = (
        f"a row per {kind} and machine" if columns.is_long else f"a {'column' if body.is_turned else 'row'} per {kind}"
    )
    jobs = f"{count(instance.n_jobs, 'job')} ({shortlist(instance.jobs, 5)})"
    counts = instance.parallel.tolist()
    names = [f"{name} x{many}" if many > 1 else name for name, many in zip(instance.machines, counts, strict=True)]
    machines = f"{count(instance.n_machines, 'stage' if max(counts) > 1 else 'machine')} ({shortlist(names)})"
    return f"Read {jobs} on {machines}{f' from {body.locate()}' if body.locate() else ''}, {layout}."


def _sources(instance: Instance, data: JobData) -> str:
    columns = data.shop.columns
    names = data.main if data.shop.products is None else data.links[0]
    job = names.columns.first(Role.JOB)
    unnamed = "Jobs are numbered in order" if names is data.main else "Jobs are named after their products"
    parts = [unnamed if job is None else f"Job names: {names.label(job)}"]
    if columns.is_long:
        parts += [f"{what}: {columns.table.label(columns.only(role))}" for what, role in _LONG_COLUMNS]
    parts += data.sources
    if not instance.has_due_dates:
        parts.append("no due dates, so no job is late")
    if data.wants(Role.RATE):
        parts.append("no deterioration rates")
    elif instance.deteriorates_from == "release":
        parts.append("jobs deteriorate from their release")
    if data.clock.unit:
        parts.append(f"times in {data.clock.unit}")
    if instance.calendar:
        parts[-1] += f" from {instance.calendar.start.isoformat(' ', 'minutes')}"
    if data.clock.has_whole_days:
        parts.append("a date without a time means 00:00 that day")
    return "; ".join(parts) + "."


def _doubts(instance: Instance, data: JobData, other_plans: list[Parsed]) -> Iterator[str]:
    columns = data.shop.columns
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
    for other in other_plans[:3]:
        yield f"The table in {other.table.source.area} may hold times too. To read it, {_way_to(other, table)}."
    due = instance.due[instance.due.isfinite()]
    if len(due) and not data.clock.dates and _SERIAL_DAYS[0] < due.min() <= due.max() < _SERIAL_DAYS[1]:
        yield "The due dates are read as plain numbers. If they are a spreadsheet's day counts, format them as dates."


def _way_to(other: Parsed, main: Table) -> str:
    """The setting that chooses another table of times."""
    body, source = other.table.body, other.table.source
    if body.file != main.body.file:
        return "give its file alone"
    if body.sheet != main.body.sheet:
        return advise("sheet=NAME")
    above = [row for row in source.rows if row < body.rows[0]]
    if body.is_turned or not (above and other.table.has_headings):
        return "put it in a file of its own"
    if above[-1] not in main.source.rows:
        return advise(f"header_row={above[-1]}")
    first, *_, last = (letters(body.columns[column]) for column in other.columns.having(Role.TIME))
    return advise(f"time_columns={first}-{last}")
