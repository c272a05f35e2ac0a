"""Which job and machine each cell of a table is about, in the wide and in the long layout."""

from collections.abc import Sequence
from dataclasses import dataclass

from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.grid import text_of
from ampmoga_torch.formats.tables.cells.labels import Role, by_number
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.shop.conversion import ValueReader
from ampmoga_torch.limits import check_shop_size

Values = list[float | None]


@dataclass(frozen=True)
class Operations:
    """The `jobs` and `machines` of a table, each `None` if it has no names for them.

    `rows` [n][m] holds the row of each operation in a long table, and [n][1] that of each job in a wide one.
    """

    columns: Columns
    jobs: list[str] | None
    machines: list[str] | None
    rows: list[list[int]]

    @property
    def machine_count(self) -> int:
        return len(self.rows[0]) * len(self.columns.having(Role.TIME))

    def per_operation(self, reader: ValueReader, sources: Sequence[int | None], role: Role) -> list[Values]:
        """[n][m] values from one column of a long table, or from a column per machine of a wide one."""
        blank: Values = [None] * self.columns.table.body.height
        values = [blank if column is None else reader.column(column, role) for column in sources]
        return [[column[row] for row in rows for column in values] for rows in self.rows]

    def per_job(self, reader: ValueReader, column: int, role: Role) -> Values:
        """[n] values. A long table may give a job's value in any of its rows, but not two different ones."""
        values = reader.column(column, role)
        result = []
        for rows in self.rows:
            first, *others = [row for row in rows if values[row] is not None] or rows
            for row in others:
                if values[row] != values[first]:
                    body = self.columns.table.body
                    raise body.fault(row, column, f"the job has another value in {body.name_row(first)}")
            result.append(values[first])
        return result


def find_operations(columns: Columns) -> Operations:
    """The operations of a wide or a long table."""
    if columns.is_long:
        return _long(columns)
    table, job, times = columns.table, columns.first(Role.JOB), columns.having(Role.TIME)
    check_shop_size(table.body.height, len(times))
    machines = [table.headings[column] for column in times]
    jobs = None if job is None else distinct_names(columns, job)
    return Operations(columns, jobs, machines if all(machines) else None, [[row] for row in range(table.body.height)])


def distinct_names(columns: Columns, column: int) -> list[str]:
    """The names in a column, none of which may be blank or repeated."""
    body = columns.table.body
    seen: dict[str, int] = {}
    for row, name in enumerate(_names(columns, column)):
        if seen.setdefault(name, row) != row:
            advice = f"If the table has a row per job and machine, {advise('layout=long')}; if another column names "
            cause = f"the name {name!r:.60} is also in {body.name_row(seen[name])}. {advice}the jobs, job_column=NAME"
            raise body.fault(row, column, cause)
    return list(seen)


def _names(columns: Columns, column: int, *, carry_down: bool = False) -> list[str]:
    names: list[str] = []
    for row, cell in enumerate(columns.table.body.column(column)):
        if cell is None and not (carry_down and names):
            advice = f"if the row is no job, {advise(f'ignore_rows=[{columns.table.body.rows[row]}]')}"
            raise columns.table.body.fault(row, column, f"the name is blank; {advice}")
        names.append(text_of(cell) or names[-1])
    return names


def _long(columns: Columns) -> Operations:
    body, job_column, machine_column = columns.table.body, columns.having(Role.JOB)[0], columns.having(Role.MACHINE)[0]
    routes: dict[str, dict[str, int]] = {}
    spellings: dict[str, str] = {}
    # A job's name often stands only in its first row, or in a merged cell.
    pairs = zip(_names(columns, job_column, carry_down=True), _names(columns, machine_column), strict=True)
    for row, (job, written) in enumerate(pairs):
        machine = spellings.setdefault(written.casefold(), written)
        if (first := routes.setdefault(job, {}).setdefault(machine, row)) != row:
            raise body.fault(row, machine_column, f"job {job!r} on {machine!r} is also in {body.name_row(first)}")
    for job, route in routes.items():
        if len(route) < len(spellings):
            missing = next(machine for machine in spellings.values() if machine not in route)
            cause = f"job {job!r} has no row for {missing!r}; add one with the time 0 if the job skips it"
            raise body.fault(min(route.values()), job_column, cause)
    check_shop_size(len(routes), len(spellings))
    machines = _machine_order(columns, routes)
    return Operations(
        columns, list(routes), machines, [[route[name] for name in machines] for route in routes.values()]
    )


def _machine_order(columns: Columns, routes: dict[str, dict[str, int]]) -> list[str]:
    """The order of a column of steps; else that of the rows, unless they are shuffled or sorted as text."""
    step = columns.first(Role.STEP)
    if step is not None:
        orders = [sorted(route, key=lambda name: columns.numbers[route[name], step]) for route in routes.values()]
    else:
        orders = [list(route) for route in routes.values()]
    order = orders[0]
    odd = next((job for job, other in zip(routes, orders, strict=True) if other != order), None)
    if step is None and (odd is not None or order == sorted(order)) and (numbered := by_number(order)):
        if odd is not None:
            columns.notes.append("The rows list the machines in different orders, so their numbers give the order.")
        return numbered
    if odd is not None:
        cause = f"job {odd!r} passes the machines in another order than the first job, but a flow shop has only one"
        raise columns.table.body.fault(min(routes[odd].values()), columns.having(Role.JOB)[0], cause)
    return order
