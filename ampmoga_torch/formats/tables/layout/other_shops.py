"""Refusing the tables of a job shop, whose machine numbers and operations would pass for times and jobs."""

import re

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import text_of
from ampmoga_torch.formats.tables.cells.labels import role_of, subject_of
from ampmoga_torch.formats.tables.cells.numbering import stem_of
from ampmoga_torch.formats.tables.cells.spelling import says, word_set
from ampmoga_torch.formats.tables.layout.columns import Columns, has_repeats

_ROUTES = word_set(vocabulary.ROUTING, "sequence sequences")
_MACHINES = word_set(vocabulary.MACHINE)
_NEXT = re.compile(r"\s*(?:-*>|[-,;|\u2192])\s*")
_SAMPLE_ROWS = 100


def check_for_routes(main: Columns, others: list[Columns]) -> None:
    """Refuse a table that lists each job's machines, if their order differs."""
    for columns in (main, *others):
        routes = _routes_across(columns, [other for other in (main, *others) if other is not columns])
        if len(set(routes)) > 1 or _has_other_order(main, columns):
            raise InputError(
                f"{columns.table.place} gives the jobs' routes, and they differ: this is a job shop. In a flow "
                "shop, all jobs pass the machines in one order"
            )


def check_jobs_are_named(columns: Columns) -> None:
    """Refuse a row per operation in a table where no column names the jobs."""
    table, machine = columns.table, columns.first(Role.MACHINE)
    if machine is not None and len(set(table.body.column(machine))) > 1:
        cause = f"{table.place} has a row for each operation on a {table.label(machine)}, but no column names the jobs"
        spare = [c for c in columns.guessed(Role.OTHER) if role_of(table.headings[c]) is not Role.STEP]
        advice = advise("job_column=NAME") if any(has_repeats(columns, c) for c in spare) else "add a column 'Job'"
        raise InputError(f"{cause}, so this is no flow shop as it stands. If all jobs have one route, {advice}")


def _routes_across(columns: Columns, others: list[Columns]) -> list[tuple[str, ...]]:
    """The rows of a table, if each has the same machines once: alone beside a table of times, or between the times."""
    table = columns.table
    open_columns = [
        c for c, role in enumerate(columns.roles) if role in (Role.TIME, Role.OTHER) and c not in columns.chosen
    ]
    is_titled = any(says(text, _ROUTES) for text in [*table.titles, *table.headings[:1]])
    twins = [o for o in others if (o.table.body.height, o.table.body.width) == (table.body.height, table.body.width)]
    says_machines = any(says(title, _MACHINES) for title in table.titles)
    has_times_apart = any(twin.having(Role.TIME) for twin in twins) and (says_machines or len(open_columns) > 2)
    candidates = [open_columns] * (table.topic in (Role.TIME, Role.UNKNOWN) and (is_titled or has_times_apart))
    named = [c for c in open_columns if says(table.headings[c], _MACHINES)]
    if 2 * len(named) == len(open_columns) and len({stem_of(table.headings[c]) for c in open_columns}) == 2:
        candidates.append(named)  # as in `Machine 1, Time 1, Machine 2, Time 2`
    for candidate in candidates:
        rows = [tuple(text_of(cells[column]) for column in candidate) for cells in table.body.cells[:_SAMPLE_ROWS]]
        if len(candidate) > 1 and len({frozenset(row) for row in rows}) == 1 and _are_machines(rows[0]):
            return rows
    return []


def _are_machines(names: tuple[str, ...]) -> bool:
    """Whether the names are distinct, and are words or the numbers from 0 or 1."""
    counted = (set(map(str, range(start, start + len(names)))) for start in (0, 1))
    return len(set(names)) == len(names) and (set(names) in counted or all(name[:1].isalpha() for name in names))


def _has_other_order(main: Columns, columns: Columns) -> bool:
    """Whether a cell under `Route`, such as `Oven > Saw`, goes against the order of the columns of times."""
    places = {subject_of(main.table.headings[column]): column for column in main.having(Role.TIME)}
    for column, heading in enumerate(columns.table.headings):
        for cell in set(columns.table.body.column(column)) if says(heading, _ROUTES) else ():
            route = [places.get(subject_of(name), -1) for name in _NEXT.split(text_of(cell)[:1000])]
            if min(route) >= 0 and route != sorted(set(route)):
                return True
    return False
