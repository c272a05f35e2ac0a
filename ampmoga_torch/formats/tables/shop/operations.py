"""Which job and machine each cell of a table is about."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import TypeVar

import numpy as np

from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import carried_down, filled, text_of
from ampmoga_torch.formats.tables.cells.labels import machines_in, role_of, says_product, subject_of
from ampmoga_torch.formats.tables.cells.numbering import is_numbered_machine
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.cells.units import without_measure
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.limits import check_shop_size
from ampmoga_torch.problem.validation import Flags, Floats

T = TypeVar("T")

_MOST_ADVISED_ROWS = 100


@dataclass(frozen=True)
class Operations:
    """The n `jobs` and c `machines` of a table, each `None` if it has no names for them.

    Attributes:
        rows: [n][c] the row of each operation in a long table, or `None`; [n][1] that of each job in a wide one.
        products: [n] what each job makes, if its times come from a routing.
        groups: [c] each machine's stage, if some of them are alternatives. Otherwise each is a stage.
        key_columns: In a long table, the columns of machines, stages and steps.
    """

    columns: Columns
    jobs: list[str] | None
    machines: list[str] | None
    rows: Sequence[Sequence[int | None]]
    products: list[str] | None = None
    groups: Sequence[str] = ()
    key_columns: Sequence[int] = ()

    @cached_property
    def job_names(self) -> list[str]:
        return self.jobs or [f"J{number + 1}" for number in range(len(self.rows))]

    @cached_property
    def machine_names(self) -> list[str]:
        return self.machines or [f"M{number + 1}" for number in range(len(self.columns.having(Role.TIME)))]

    @cached_property
    def stage_names(self) -> list[str]:
        return list(dict.fromkeys(self.groups)) or self.machine_names

    @property
    def stage_count(self) -> int:
        return len(self.stage_names)

    @cached_property
    def stages(self) -> list[int]:
        """[c] each machine's stage."""
        return [self.stage_names.index(group) for group in self.groups] or list(range(self.stage_count))

    @cached_property
    def members(self) -> list[list[int]]:
        """[m] each stage's machines."""
        members: list[list[int]] = [[] for _ in self.stage_names]
        for machine, stage in enumerate(self.stages):
            members[stage].append(machine)
        return members

    def in_stage(self, flags: Flags) -> Flags:
        """[n, m] whether `flags` [n, c] hold for any machine of a stage."""
        return np.stack([flags[:, own].any(1) for own in self.members], axis=1)

    def rows_of(self, job: int) -> list[int]:
        return [row for row in self.rows[job] if row is not None]

    def per_operation(self, columns: Sequence[Sequence[float | None]]) -> Floats:
        """[n, c] from one column of a long table, or from a column per machine of a wide one; NaN for none."""
        values = np.array([[*column, None] for column in columns], dtype=float)
        rows = np.nan_to_num(np.array(self.rows, dtype=float), nan=-1).astype(int)
        return values.T[rows].reshape(len(rows), -1)

    def per_job(self, values: Sequence[T | None], column: int) -> list[T | None]:
        """[n] values. A long table may give a job's value in any of its rows, but not two different ones."""
        table = self.columns.table
        if not self.columns.is_long:
            return [values[row or 0] for (row,) in self.rows]
        return [agreed(table, values, self.rows_of(job), column, "job") for job in range(len(self.rows))]


def agreed(table: Table, values: Sequence[T | None], rows: Sequence[int], column: int, what: str) -> T | None:
    """The one value that a column has in `rows`, which are all about the same job or stage."""
    given = [row for row in rows if values[row] is not None]
    for row in given[1:]:
        if values[row] != values[given[0]]:
            raise table.body.fault(row, column, f"the {what} has another value in {table.body.name_row(given[0])}")
    return values[given[0]] if given else None


def wide_operations(columns: Columns, listed: dict[str, str]) -> Operations:
    """The operations of a table with a row per job. `listed` has the stages that other tables give to machines."""
    table, job, times = columns.table, columns.first(Role.JOB), columns.having(Role.TIME)
    check_shop_size(table.body.height, len(times))
    headings = [table.headings[column] for column in times]
    machines = short if len(set(short := [_stage_name(name) for name in headings])) == len(short) else headings
    jobs = None if job is None else _distinct_names(columns, job)
    groups = [listed.get(subject_of(name), listed.get(normal(name), name)) for name in machines]
    groups = groups if all(machines) and len(set(groups)) < len(groups) else []
    rows = [[row] for row in range(table.body.height)]
    return Operations(columns, jobs, machines if all(machines) else None, rows, groups=groups)


def _stage_name(heading: str) -> str:
    return without_measure(machines_in(heading)[0])


def names_in(columns: Columns, column: int, *, carry_down: bool = False) -> list[str]:
    """The names in a column. With `carry_down`, a blank repeats the name above, as a merged cell does."""
    body = columns.table.body
    names = carried_down(body.column(column)) if carry_down else list(map(text_of, body.column(column)))
    if blank := [row for row, name in enumerate(names) if not name]:
        numbers = ",".join(str(body.rows[row]) for row in blank[:_MOST_ADVISED_ROWS])
        others = f", as in {shortlist(map(body.name_row, blank[1:]))}" * bool(blank[1:])
        advice = advise(f"ignore_rows=[{numbers}]") if columns.is_main else "delete it"
        raise body.fault(
            blank[0], column, f"the name is blank{others}. Fill it in, or if such a row is no job, {advice}"
        )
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
    if any(role_of(columns.table.headings[other]) in (Role.MACHINE, Role.STEP, Role.SERIAL) for other in others):
        return f", or if the table has a row per job and machine, {advise('machine_column=NAME', 'time_columns=NAME')}"
    if column in columns.chosen:
        return ", or choose another column"
    return f", or to number the jobs, {advise(f'ignore_columns=[{columns.table.body.columns[column]}]')}"
