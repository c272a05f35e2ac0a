"""Which job and machine each cell of a table is about, in the wide and in the long layout."""

import heapq
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import count, pairwise
from typing import TypeVar

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.grid import filled, text_of
from ampmoga_torch.formats.tables.cells.labels import Role, machines_in, role_of, says_product
from ampmoga_torch.formats.tables.cells.numbering import by_number, is_numbered_machine
from ampmoga_torch.formats.tables.cells.units import without_measure
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.limits import check_shop_size

T = TypeVar("T")
Routes = dict[str, dict[str, int]]  # for each job, the row of each machine that it visits


@dataclass(frozen=True)
class Operations:
    """The `jobs` and `machines` of a table, each `None` if it has no names for them.

    Attributes:
        rows: [n][m] the row of each operation in a long table, or `None`; [n][1] that of each job in a wide one.
        products: [n] what each job makes, if its times come from a routing.
    """

    columns: Columns
    jobs: list[str] | None
    machines: list[str] | None
    rows: Sequence[Sequence[int | None]]
    products: list[str] | None = None

    @property
    def machine_count(self) -> int:
        return len(self.rows[0]) * len(self.columns.having(Role.TIME))

    @property
    def job_names(self) -> list[str]:
        return self.jobs or [f"J{number + 1}" for number in range(len(self.rows))]

    @property
    def machine_names(self) -> list[str]:
        return self.machines or [f"M{number + 1}" for number in range(self.machine_count)]

    def rows_of(self, job: int) -> list[int]:
        return [row for row in self.rows[job] if row is not None]

    def per_operation(self, columns: Sequence[Sequence[T | None] | None]) -> list[list[T | None]]:
        """[n][m] values from one column of a long table, or from a column per machine of a wide one."""
        return [
            [None if row is None or column is None else column[row] for row in rows for column in columns]
            for rows in self.rows
        ]

    def per_job(self, values: Sequence[T | None], column: int) -> list[T | None]:
        """[n] values. A long table may give a job's value in any of its rows, but not two different ones."""
        table = self.columns.table
        return [agreed(table, values, self.rows_of(job), column, "job") for job in range(len(self.rows))]


def agreed(table: Table, values: Sequence[T | None], rows: Sequence[int], column: int, what: str) -> T | None:
    """The one value that a column has in `rows`, which are all about the same job or stage."""
    given = [row for row in rows if values[row] is not None]
    for row in given[1:]:
        if values[row] != values[given[0]]:
            raise table.body.fault(row, column, f"the {what} has another value in {table.body.name_row(given[0])}")
    return values[given[0]] if given else None


def find_operations(columns: Columns) -> Operations:
    """The operations of a wide or a long table."""
    if columns.is_long:
        return _long(columns)
    table, job, times = columns.table, columns.first(Role.JOB), columns.having(Role.TIME)
    check_shop_size(table.body.height, len(times))
    headings = [table.headings[column] for column in times]
    machines = short if len(set(short := [_stage_name(name) for name in headings])) == len(short) else headings
    jobs = None if job is None else _distinct_names(columns, job)
    return Operations(columns, jobs, machines if all(machines) else None, [[row] for row in range(table.body.height)])


def _stage_name(heading: str) -> str:
    return without_measure(machines_in(heading)[0])


def names_in(columns: Columns, column: int, *, carry_down: bool = False) -> list[str]:
    """The names in a column. With `carry_down`, a blank repeats the name above, as a merged cell does."""
    names: list[str] = []
    body = columns.table.body
    for row, cell in enumerate(body.column(column)):
        if cell is None and not (carry_down and names):
            advice = advise(f"ignore_rows=[{body.rows[row]}]") if columns.is_main else "delete it"
            raise body.fault(row, column, f"the name is blank; if the row is no job, {advice}")
        names.append(text_of(cell) or names[-1])
    return names


def told_apart(names: list[str]) -> list[str]:
    """The names, with a number after those that repeat."""
    counters = {name: count(1) for name, uses in Counter(names).items() if uses > 1}
    return [f"{name} ({next(counters[name])})" if name in counters else name for name in names]


def _distinct_names(columns: Columns, column: int) -> list[str]:
    body = columns.table.body
    if columns.is_main and Role.QUANTITY in columns.roles and says_product(columns.table.headings[column]):
        return told_apart(names_in(columns, column))  # several orders of one product
    seen: dict[str, int] = {}
    for row, name in enumerate(names_in(columns, column)):
        if seen.setdefault(name, row) != row:
            cause = f"the name {name!r:.60} is also in {body.name_row(seen[name])}. Give each job a name of its own"
            raise body.fault(row, column, cause + _advise_on_repeats(columns, column) * columns.is_main)
    return list(seen)


def _advise_on_repeats(columns: Columns, column: int) -> str:
    others = [other for other in range(len(columns.roles)) if other != column]
    beside = filled(columns.table.body.column(others[0])) if others else []
    may_be_machines = 1 < len(set(beside)) < len(beside) and not is_numbered_machine(columns.table.headings[others[0]])
    if len(columns.having(Role.TIME)) <= 2 <= len(others) and may_be_machines:
        return f", or if the table has a row per job and machine, {advise('layout=long')}"
    if column in columns.chosen:
        return ", or choose another column"
    return f", or to number the jobs, {advise(f'ignore_columns=[{columns.table.body.columns[column]}]')}"


def _long(columns: Columns) -> Operations:
    body, job_column, machine_column = columns.table.body, columns.having(Role.JOB)[0], columns.having(Role.MACHINE)[0]
    routes: Routes = {}
    spellings: dict[str, str] = {}
    pairs = zip(names_in(columns, job_column, carry_down=True), names_in(columns, machine_column), strict=True)
    for row, (job, written) in enumerate(pairs):
        machine = spellings.setdefault(written.casefold(), written)
        if (first := routes.setdefault(job, {}).setdefault(machine, row)) != row:
            cause = (
                f"job {job!r} on {machine!r} is also in {body.name_row(first)}, but a job passes a machine only once"
            )
            raise body.fault(row, machine_column, cause)
    if columns.is_main and len(spellings) > 1 and len(routes) == body.height:
        raise InputError(
            f"{columns.table.place}: no job in {columns.table.label(job_column)} has rows for two machines, so this is "
            f"no flow shop. If another column names the jobs, {advise('job_column=NAME')}"
        )
    check_shop_size(len(routes), len(spellings))
    _note_alternatives(columns, routes)
    machines = _machine_order(columns, routes, list(spellings.values()))
    rows = [[route.get(name) for name in machines] for route in routes.values()]
    return Operations(columns, list(routes), machines, rows)


def _note_alternatives(columns: Columns, routes: Routes) -> None:
    table = columns.table
    for column, heading in enumerate(table.headings):
        if role_of(heading) is Role.STEP and columns.roles[column] is not Role.MACHINE:
            cells = table.body.column(column)
            steps = {job: filled([cells[row] for row in route.values()]) for job, route in routes.items()}
            if job := next((job for job, own in steps.items() if len(set(own)) < len(own)), None):
                columns.notes.append(
                    warning(
                        f"Job {job!r} has several machines in one {heading!r}, and is planned on all of them in turn. "
                        "A choice among unequal machines is not modelled."
                    )
                )


def _machine_order(columns: Columns, routes: Routes, machines: list[str]) -> list[str]:
    """The order of a column of steps; else that of the rows, unless they are shuffled or sorted as text."""
    step, numbered = columns.first(Role.STEP), by_number(machines)
    if step is not None:
        orders = [sorted(route, key=lambda name: columns.numbers[route[name], step]) for route in routes.values()]
    else:
        orders = [list(route) for route in routes.values()]
        if numbered and all(order == sorted(order) for order in orders):
            return numbered
    try:
        return _merged(orders, numbered or machines)
    except CycleError as error:
        circle = set(pairwise(error.args[1]))
    if step is None and numbered:
        columns.notes.append("The rows list the machines in different orders, so their numbers give the order.")
        return numbered
    first_users = {
        pair: job for job, order in reversed(list(zip(routes, orders, strict=True))) for pair in pairwise(order)
    }
    odd = max((first_users[pair] for pair in circle), key=list(routes).index)
    cause = f"job {odd!r} passes the machines in another order than the jobs above, but a flow shop has only one"
    raise columns.table.body.fault(min(routes[odd].values()), columns.having(Role.JOB)[0], cause)


def _merged(orders: list[list[str]], machines: list[str]) -> list[str]:
    """An order of all `machines` that every job keeps. Where the jobs leave it open, theirs decides."""
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(machines, ()))
    for earlier, later in dict.fromkeys(pair for order in orders for pair in pairwise(order)):
        sorter.add(later, earlier)
    sorter.prepare()
    places = {machine: place for place, machine in enumerate(machines)}
    ready: list[int] = []
    merged: list[str] = []
    while sorter.is_active():
        for machine in sorter.get_ready():
            heapq.heappush(ready, places[machine])
        merged.append(machines[heapq.heappop(ready)])
        sorter.done(merged[-1])
    return merged
