"""Taking due dates, rates and the other facts of the jobs from the table of times and from those beside it."""

from dataclasses import replace

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, JOB_STATE, OPERATION_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import filled
from ampmoga_torch.formats.tables.cells.hours import is_clock, read_clock
from ampmoga_torch.formats.tables.cells.labels import PLAIN_LAG, is_general, machines_in, role_of
from ampmoga_torch.formats.tables.cells.spelling import says
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.rows import Parsed
from ampmoga_torch.formats.tables.shop import matching
from ampmoga_torch.formats.tables.shop.conversion import ValueReader
from ampmoga_torch.formats.tables.shop.job_data import JobData, Link
from ampmoga_torch.formats.tables.shop.long_table import find_operations
from ampmoga_torch.formats.tables.shop.operations import Operations, agreed
from ampmoga_torch.problem.calendar import UNIT_SECONDS

_OF_A_JOB = (Role.DUE, Role.RELEASE, Role.RESUME, Role.ORIGIN, Role.WEIGHT)


def take_job_table(data: JobData, parsed: Parsed, *, lists_the_jobs: bool = False) -> None:
    """Add what a table knows, if it is about this shop. One of orders `lists_the_jobs` row by row."""
    columns, jobs = parsed.columns, range(len(data.shop.rows))
    _drop_facts_of_no_stage(data, columns)
    link = None
    if columns.is_main:
        link = Link(data.shop, jobs, _reader(data, columns))
    elif lists_the_jobs:
        link = Link(Operations(columns, data.shop.jobs, None, [[job] for job in jobs]), jobs, _reader(data, columns))
    elif _is_about_the_jobs(data, columns):
        operations = find_operations(columns, {})
        link = Link(operations, matching.match_jobs(data.shop, operations, data.notes), _reader(data, columns))
    if link:
        data.links.append(link)
        _enter_keys(data, link, parsed, names_the_jobs=lists_the_jobs or (columns.is_main and not data.shop.products))
        _take_columns(data, link)
    if link or not columns.table.body.height or columns.table.topic in OPERATION_FACTS:
        _take_stage_rows(data, parsed)


def _reader(data: JobData, columns: Columns) -> ValueReader:
    return ValueReader.of(columns, data.clock, data.options)


def _drop_facts_of_no_stage(data: JobData, columns: Columns) -> None:
    """`Saw rate` counts if there is a saw, and so `Defect rate` does not."""
    for column in columns.guessed(*OPERATION_FACTS):
        heading = columns.table.headings[column]
        if columns.roles[column] is Role.LAG and is_general(heading):
            counts = columns.is_long or says(heading, PLAIN_LAG) or _stage_of_column(data, columns, column) is not None
        else:
            counts = is_general(heading) or (not columns.is_long and matching.stage_of(data.shop, heading) is not None)
        if not counts and columns.roles[column] is not columns.table.topic:
            columns.roles[column] = Role.OTHER


def _stage_of_column(data: JobData, columns: Columns, column: int) -> int | None:
    """The stage that a fact's heading names. A lag between two columns of times follows the first."""
    heading, times = columns.table.headings[column], columns.having(Role.TIME)
    if not is_general(heading) or role_of(heading) is not columns.roles[column]:
        return matching.stage_of(data.shop, heading)
    if columns.is_main and columns.roles[column] is Role.LAG and min(times) < column < max(times):
        return data.shop.stages[times.index(max(time for time in times if time < column))]
    return None


def _is_about_the_jobs(data: JobData, columns: Columns) -> bool:
    """Whether a side table adds to the main one, and is not another plan with times of its own."""
    table, roles = columns.table, set(columns.roles)
    if not table.body.height or (Role.MACHINE in roles and not columns.is_long):
        return False
    has_matrix = (matrix := _matrix_role(columns)) is not None and data.wants(matrix)
    facts = {role for role in roles & {*JOB_FACTS, *JOB_STATE, Role.FAMILY} if data.wants(role)}
    is_meant = bool(table.body.file) or table.topic in JOB_FACTS
    is_plan = matching.shares_machines(data.shop, columns) or len(columns.having(Role.TIME)) > 1
    if not (has_matrix or (facts and (is_meant or not is_plan))):
        return False
    # Stock lists and the like have quantities, colours and a status too, so these alone must not cause a fault.
    is_certain = has_matrix or not facts <= {Role.QUANTITY, Role.FAMILY, Role.STATUS}
    if (names := matching.names_to_match(data.shop, columns)) is None:
        has_a_row_each = table.body.height == len(data.shop.rows)
        return (is_certain or is_meant) if has_a_row_each else (is_certain and is_meant)
    return bool(names) or (is_certain and len(data.options.further_files) == 1 and bool(table.body.file))


def _enter_keys(data: JobData, link: Link, parsed: Parsed, *, names_the_jobs: bool) -> None:
    columns, table, use = link.columns, link.table, data.ledger.of(link.table)
    use.spare_rows |= parsed.excused
    use.spare_columns |= columns.derived.keys()
    data.ledger.use(table, [columns.first(Role.JOB), table.unit_column, *link.operations.key_columns])
    if names_the_jobs and Role.JOB in columns.roles:
        data.ledger.use(table, columns.having(Role.JOB)[:1], "job names")
    if columns.is_main and columns.is_long:
        data.ledger.use(table, columns.having(Role.MACHINE)[:1], "machines")
    if columns.is_main:
        data.ledger.use(table, columns.having(Role.TIME), "times" * columns.is_long)


def _take_columns(data: JobData, link: Link) -> None:
    columns = link.columns
    for role in _OF_A_JOB:
        if role in columns.roles and data.wants(role):
            _take_job_fact(data, link, role)
    for role in OPERATION_FACTS:
        found = columns.having(role) or (columns.having(Role.TIME) if _matrix_role(columns) is role else [])
        if found and data.wants(role):
            _take_operation_fact(data, link, role, found)
    if columns.is_main and data.wants(Role.PARALLEL):
        _take_machine_counts(data, link)


def _take_job_fact(data: JobData, link: Link, role: Role) -> None:
    """From one column, or from one of dates and one of their times of day."""
    body, found = link.table.body, link.columns.having(role)
    clocks = [column for column in found if all(is_clock(cell) for cell in filled(body.column(column)))]
    if not (len(found) == 2 and len(clocks) == 1 and (calendar := data.clock.calendar)):
        data.add(role, link.job_values(column := link.columns.only(role), role), link.table, [column])
        return
    dates = next(column for column in found if column not in clocks)
    values = link.reader.column(dates, role)
    as_written = ValueReader.of(link.columns, replace(data.clock, due_time=0), data.options)  # 24:00 is the next day
    for row, value in enumerate(as_written.column(dates, role)):
        if value is not None and body.cells[row][clocks[0]] is not None and (day := calendar.to_moment(value)):
            seconds = body.parse(row, clocks[0], read_clock) - (3600 * day.hour + 60 * day.minute + day.second)
            values[row] = value + seconds / UNIT_SECONDS[calendar.unit]
    data.add(role, link.by_job(link.operations.per_job(values, clocks[0])), link.table, found)


def _take_operation_fact(data: JobData, link: Link, role: Role, found: list[int]) -> None:
    """From the one column of a long table, from a column for each stage, or from columns that say what they are for."""
    columns, table = link.columns, link.table
    if columns.is_long:
        found = [columns.only(columns.roles[found[0]])]
        stages = matching.stages_named(data.shop, link.operations.machine_names, table, role)
    elif len(found) > 1 and (role not in columns.roles or found[0] in columns.chosen):
        stages = matching.stages_named(data.shop, [table.headings[column] for column in found], table, role)
        found = [column for column, stage in zip(found, stages, strict=True) if stage is not None]
        stages = [stage for stage in stages if stage is not None]
    elif (stages := [_stage_of_column(data, columns, column) for column in found]).count(None) > 1:
        columns.only(role)  # raises the fault of two columns for all stages
    values = link.operations.per_operation([link.reader.column(column, role) for column in found])
    if stages != [None]:
        own = matching.by_stage(data.shop, values, stages, table, role)
        has_general = None in stages and not columns.is_long
        values = np.where(np.isnan(own), values[:, [stages.index(None)]], own) if has_general else own
    if role not in columns.roles and table.topic is not role:
        data.notes.warn(f"{table.place} holds only fractions, so they are taken as deterioration rates.")
    data.add(role, link.by_job(list(values), np.full(values.shape[1], np.nan)), table, found)


def _take_machine_counts(data: JobData, link: Link) -> None:
    columns, table, shop = link.columns, link.table, data.shop
    counts = [machines_in(table.headings[column])[1] for column in columns.having(Role.TIME)]
    if any(counts) and not shop.groups:
        data.add(Role.PARALLEL, [counts], table, [], "in the headings")
    elif any(counts) and not columns.is_long:
        data.add(Role.PARALLEL, [_counts_by_stage(data, columns, counts)], table, [], "in the headings")
    elif columns.is_long and Role.PARALLEL in columns.roles and not shop.groups:
        values = link.reader.column(column := columns.having(Role.PARALLEL)[0], Role.PARALLEL)
        stages = [[row for row in rows if row is not None] for rows in zip(*shop.rows, strict=True)]
        data.add(Role.PARALLEL, [[agreed(table, values, rows, column, "stage") for rows in stages]], table, [column])


def _counts_by_stage(data: JobData, columns: Columns, counts: list[int | None]) -> list[int | None]:
    """[m] from the `counts` [c] in the headings, where some stages have a column for each machine."""
    shop, table = data.shop, columns.table
    for column, stage, many in zip(columns.having(Role.TIME), shop.stages, counts, strict=True):
        if stage in data.machine_names and many not in (None, 1):
            cause = f"{table.label(column)} counts several machines, but is one of {shop.stage_names[stage]!r}"
            raise InputError(f"{table.place}: {cause}. Give each of them a column and a name of its own")
    return [counts[own[0]] if len(own) == 1 else len(own) for own in shop.members]


def _take_stage_rows(data: JobData, parsed: Parsed) -> None:
    columns, table = parsed.columns, parsed.table
    for role, row in parsed.stage_rows.items():
        times = columns.having(Role.TIME)
        if not (columns.is_main or table.body.height):
            times = [column for column, cell in enumerate(row.body.cells[0]) if column and cell is not None]
        if data.is_overridden(role):
            data.ledger.of(table).spare_rows.update(row.body.rows)
        elif data.wants(role) and times and not columns.is_long and not (role is Role.PARALLEL and data.shop.groups):
            headings = [table.headings[column] for column in times]
            stages = data.shop.stages if columns.is_main else matching.stages_named(data.shop, headings, table, role)
            reader = _reader(data, columns)
            values = np.array([[reader.column(column, role, row)[0] for column in times]], dtype=float)
            used = [0, *(column for column, stage in zip(times, stages, strict=True) if stage is not None)]
            data.add(
                role, matching.by_stage(data.shop, values, stages, table, role), row, used, f"in {row.body.name_row(0)}"
            )


def _matrix_role(columns: Columns) -> Role | None:
    """What a side table's columns per machine hold: its title says so, or it is a further file of fractions."""
    if columns.is_main or not columns.having(Role.TIME):
        return None
    if columns.table.topic in OPERATION_FACTS:
        return columns.table.topic
    is_bare = (
        columns.table.body.file and columns.table.topic is Role.UNKNOWN and set(JOB_FACTS).isdisjoint(columns.roles)
    )
    times = columns.numbers[:, columns.having(Role.TIME)]
    return Role.RATE if is_bare and times.shape[1] > 1 and not (times > 1).any() else None
