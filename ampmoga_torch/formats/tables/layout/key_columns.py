"""Finding the columns that name the jobs and, in a long table, the machines and their order."""

from itertools import islice

import numpy as np

from ampmoga_torch.formats.notes import warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.amounts import is_amount
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.facts import OPERATION_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import carried_down, filled
from ampmoga_torch.formats.tables.cells.labels import says_parallel
from ampmoga_torch.formats.tables.cells.numbering import is_numbered_machine, look_like_machines
from ampmoga_torch.formats.tables.cells.spelling import normal, says
from ampmoga_torch.formats.tables.cells.units import unit_in
from ampmoga_torch.formats.tables.layout.columns import (
    Columns,
    counts_rows,
    has_repeats,
    is_far_larger,
    is_in_series,
    is_text,
    numbers_in,
)

_NAMING = (Role.JOB, Role.NAME, Role.UNKNOWN, Role.SERIAL, Role.FAMILY)  # the best first
_SEQUENCE = frozenset({"seq", "sequence", "pos", "position"})


def find_long_form(columns: Columns, layout: str | None) -> None:
    """Leave a MACHINE column only where it names the machine of each row."""
    roles = columns.roles
    keys = [*columns.having(Role.MACHINE), *columns.guessed(Role.STEP)]
    lists_jobs = not {Role.UNKNOWN, Role.DUE, Role.QUANTITY}.isdisjoint(roles)
    has_value = Role.TIME in roles or not (lists_jobs or set(OPERATION_FACTS).isdisjoint(roles))
    is_long = layout == "long" or Role.MACHINE in columns.chosen.values()
    has_operations = keys and (is_long or has_value or has_repeats(columns, columns.first(Role.JOB) or 0))
    if layout in (None, "long") and has_operations:
        counts = {column for column in keys if says_parallel(columns.table.headings[column])}
        numeric = {column for column in keys if not is_text(columns, column)}
        keys.sort(key=lambda c: (c not in columns.chosen, c in counts & numeric, roles[c] is Role.STEP, c in numeric))
        for column in keys[1:]:
            roles[column] = Role.OTHER if column not in numeric else Role.PARALLEL if column in counts else Role.STEP
        roles[keys[0]] = Role.MACHINE
        return
    for column in keys:
        roles[column] = Role.OTHER if is_text(columns, column) else Role.UNKNOWN
    unnamed = [
        c for c, role in enumerate(roles) if role in _NAMING[:-1] and not is_numbered_machine(columns.table.headings[c])
    ]
    if len(unnamed) > 1 and (is_long or (layout is None and _are_crossed(columns, *unnamed[:2]))):
        job, machine = unnamed[:2]
        if roles[machine] is Role.JOB or look_like_machines(columns.table.body.column(job)):
            job, machine = machine, job
        roles[job], roles[machine] = Role.JOB, Role.MACHINE


def _are_crossed(columns: Columns, first: int, second: int) -> bool:
    """Whether two columns hold each pair of their values once, as the jobs and machines of a long table do."""
    left, right = (columns.table.body.column(column) for column in (first, second))
    sizes = len(set(left)), len(set(right))
    is_clear = len(left) >= 6 or (is_text(columns, first) and is_text(columns, second))
    is_narrow = len(columns.guessed(Role.UNKNOWN, Role.TIME)) <= 3 and len(columns.roles) >= 3
    is_full = len(set(zip(left, right, strict=True))) == len(left) == sizes[0] * sizes[1]
    return is_clear and is_narrow and is_full and min(sizes) > 1


def find_job_column(columns: Columns) -> None:
    roles, headings = columns.roles, columns.table.headings
    open_columns = columns.guessed(*_NAMING)
    candidates = [column for column in open_columns if _may_name_jobs(columns, column)]

    def rank(column: int) -> tuple[object, ...]:
        fit = _objections_in_long_table(columns, column) if Role.MACHINE in roles else [has_repeats(columns, column)]
        is_plain = "job" not in normal(headings[column])
        is_job = roles[column] is Role.JOB
        return (
            not is_job,
            fit if Role.MACHINE in roles or not is_job else [],
            _NAMING.index(roles[column]),
            is_plain,
            not is_text(columns, column),
        )

    if Role.MACHINE in roles:
        candidates = [column for column in candidates if not says(headings[column], _SEQUENCE)]
    best = None if Role.JOB in columns.chosen.values() else min(candidates, key=rank, default=None)
    if best is not None and roles[best] is Role.UNKNOWN and not is_text(columns, best):
        is_named = bool(headings[best]) and not any(map(is_numbered_machine, headings))
        if is_named or not counts_rows(columns, best):
            note = f"{columns.table.label(best)} is not taken as a machine: its numbers look like the jobs' ids"
            note += f". To change that, {advise('time_columns=[...]')}."
            columns.notes.append(warning(note) if is_named and not counts_rows(columns, best) else note)
    for column in open_columns:
        if roles[column] not in (Role.UNKNOWN, Role.FAMILY):
            roles[column] = Role.OTHER
    if best is not None:
        roles[best] = Role.JOB


def _objections_in_long_table(columns: Columns, column: int) -> list[bool]:
    """What speaks against a column as the jobs of a long table: a name twice on one machine, or no name twice."""
    body = columns.table.body
    names = carried_down(body.column(column))
    pairs = set(zip(names, body.column(columns.roles.index(Role.MACHINE)), strict=True))
    return [len(pairs) < body.height, len(set(names)) == body.height]


def find_step_column(columns: Columns) -> None:
    """In a long table, a column such as `Sequence` that numbers each job's rows gives their order."""
    if columns.is_long and Role.STEP not in columns.roles:
        body = columns.table.body
        jobs = carried_down(body.column(columns.having(Role.JOB)[0]))
        for column in columns.guessed(Role.OTHER):
            if says(columns.table.headings[column], _SEQUENCE) and all(map(is_amount, cells := body.column(column))):
                varies_in_a_job = len(set(zip(jobs, cells, strict=True))) > len(set(jobs))
                columns.roles[column] = Role.STEP if varies_in_a_job else Role.OTHER


def _may_name_jobs(columns: Columns, column: int) -> bool:
    heading, cells = columns.table.headings[column], filled(columns.table.body.column(column))
    role, is_long = columns.roles[column], Role.MACHINE in columns.roles
    if role is not Role.UNKNOWN:
        may_repeat = is_long or role is Role.JOB or (column == 0 and role is not Role.FAMILY)
        is_complete = is_long or role is not Role.FAMILY or len(cells) == columns.table.body.height
        return bool(cells) and is_complete and (may_repeat or not has_repeats(columns, column))
    if not cells or is_numbered_machine(heading) or unit_in(heading) or any(map(is_date, cells[:3])):
        return False
    is_first = not any(cell is not None for cells in columns.table.body.cells for cell in islice(cells, column))
    if is_text(columns, column):
        return is_first or is_long or (len(cells) == columns.table.body.height and not has_repeats(columns, column))
    if not is_first or len(columns.roles) == 1 or is_in_series(columns, column):
        return False
    is_corner = columns.table.has_headings and not heading
    return is_corner or counts_rows(columns, column) or _look_like_ids(columns, column)


def _look_like_ids(columns: Columns, column: int) -> bool:
    values = numbers_in(columns, column)
    if len(values) < 2 or (values != values.round()).any():
        return False
    others = [other for other in columns.guessed(Role.UNKNOWN) if other != column]
    if not others:
        return False
    is_shuffled_count = (
        len(values) >= 5 and values.min() <= 1 and sorted(values - values.min()) == list(range(len(values)))
    )
    rises = len(values) >= 8 and bool((np.diff(values) > 0).all())
    before_machines = all(is_numbered_machine(columns.table.headings[other]) for other in others[:2])
    is_padded = any(str(cell).startswith("00") for cell in columns.table.body.column(column))
    is_huge = values.min() >= 1000 and is_far_larger(columns, column, others)
    return is_shuffled_count or rises or is_padded or is_huge or (before_machines and len(others) > 1)
