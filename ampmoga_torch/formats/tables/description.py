"""The few lines that tell a user what was read from their tables."""

from collections import Counter
from collections.abc import Iterator

from ampmoga_torch.formats.notes import count, shortlist, warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.labels import role_of
from ampmoga_torch.formats.tables.cells.numbering import is_numbered_machine
from ampmoga_torch.formats.tables.cells.spelling import normal, word_set
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.problem.instance import Instance

_PROCESSES = tuple(word_set(vocabulary.PROCESSES, vocabulary.MACHINE, vocabulary.STEP, "time"))
_SERIAL_DAYS = 40_000, 60_000  # what spreadsheets store for dates from 2009 to 2064


def describe(instance: Instance, data: JobData) -> list[str]:
    """The shop, a line on each sheet or table, one on the time, one on what is missing, and then the doubts."""
    topics = {**data.ledger.phrases, "units": list(_on_time(data)), "not given": list(_missing(instance, data))}
    lines = [
        f"{_heading(topic, data)}: {'; '.join(dict.fromkeys(phrases))}." for topic, phrases in topics.items() if phrases
    ]
    return [
        _shop(instance, data),
        *lines,
        *data.shop.columns.notes,
        *data.clock.notes,
        *data.notes,
        *_doubts(instance, data),
    ]


def _heading(topic: str, data: JobData) -> str:
    """A file's name keeps its letter case."""
    is_a_file = topic in data.ledger.phrases and not topic.startswith(("sheet '", "row ", "rows ", "columns "))
    return f"In {topic}" if is_a_file else topic[0].upper() + topic[1:]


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


def _on_time(data: JobData) -> Iterator[str]:
    clock = data.clock
    if clock.unit:
        yield f"times in {clock.unit}" + (
            f" from {clock.calendar.start.isoformat(' ', 'minutes')}" if clock.calendar else ""
        )
    if Role.DUE in clock.whole_days:
        other = "" if clock.due_time else " (for another, add a cell 'Due time' or set instance.due_time=17:00)"
        hours, minutes = divmod(clock.due_time // 60, 60)
        yield f"a due date without a time means {hours:02}:{minutes:02} that day{other}"
    if clock.whole_days - {Role.DUE}:
        yield f"{'any other' if Role.DUE in clock.whole_days else 'a'} date without a time means 00:00"
    if clock.ages_from_release:
        yield "jobs deteriorate from their release"


def _missing(instance: Instance, data: JobData) -> Iterator[str]:
    if data.links[0].columns.first(Role.JOB) is None:
        yield f"no job names, so jobs are {'named after their products' if data.shop.products else 'numbered in order'}"
    if not instance.has_due_dates:
        yield "no due dates, so no job is late"
    if data.wants(Role.RATE):
        yield "no deterioration rates"


def _may_be_no_times(instance: Instance, data: JobData) -> bool:
    """Whether the table could be any list of products, such as one of stock levels."""
    columns = data.shop.columns
    job, words = columns.first(Role.JOB), normal(" ".join(data.shop.stage_names)).split()
    if job is None or role_of(columns.table.headings[job]) is not Role.NAME or columns.chosen or columns.is_long:
        return False
    has_shop = data.clock.unit or data.shop.products or instance.features or columns.table.topic is Role.TIME
    return not (has_shop or any(word.startswith(_PROCESSES) or word.isdecimal() for word in words))


def _doubts(instance: Instance, data: JobData) -> Iterator[str]:
    columns = data.shop.columns
    table, times = columns.table, columns.having(Role.TIME)
    is_first_open = times[0] not in columns.chosen and not is_numbered_machine(table.headings[times[0]])
    if not table.has_headings and not columns.chosen:
        span = f"{table.body.name_column(times[0])} to {table.body.name_column(times[-1])}"
        yield (
            f"There are no headings, so the numbers from {span} are all taken as processing times. To say otherwise, "
            f"{advise('due_column=NUMBER')}, or likewise weight_column, release_column, job_column or layout=columns."
        )
        if instance.n_machines > instance.n_jobs and data.options.layout is None and not table.body.is_turned:
            yield warning(f"There are more machines than jobs. If each row is a machine, {advise('layout=columns')}.")
    elif table.has_headings and Role.JOB not in columns.roles and is_first_open:
        yield f"If {table.label(times[0])} holds the jobs' ids and is no machine, {advise('job_column=NAME')}."
    groups = Counter(group for column in times for group in table.groups[column : column + 1])
    shared = [group for group, uses in groups.items() if uses > 1 and group and role_of(group) is Role.UNKNOWN]
    if shared and len(groups) > 1 and not data.shop.groups:
        advice = "If a job needs only one of them, add a table with the columns 'Machine' and 'Stage'"
        yield warning(f"The machines under {shared[0]!r:.60} are passed in turn. {advice}.")
    if _may_be_no_times(instance, data):
        advice = f"If they are, add a unit to the headings, or {advise('time_columns=[...]')}"
        yield warning(f"Nothing says that the numbers of the products in {table.place} are times. {advice}.")
    if table.topic is Role.OTHER and data.options.sheet is None:
        yield warning(f"The numbers in {table.place} are taken as processing times, though its title speaks of others.")
    due = instance.due[instance.due.isfinite()]
    if len(due) and not data.clock.has_dates and _SERIAL_DAYS[0] < due.min() <= due.max() < _SERIAL_DAYS[1]:
        yield warning(
            "The due dates are read as plain numbers. If they are a spreadsheet's day counts, format them as dates."
        )
