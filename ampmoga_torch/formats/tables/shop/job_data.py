"""Gathering what is known of the jobs, such as due dates and rates, from the main table and from those beside it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.labels import (
    JOB_FACTS,
    OPERATION_FACTS,
    STAGE_FACTS,
    UNCERTAIN_FACTS,
    Role,
    machines_in,
    subject_of,
)
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.rows import Parsed
from ampmoga_torch.formats.tables.shop import matching
from ampmoga_torch.formats.tables.shop.conversion import Clock, ValueReader, Values
from ampmoga_torch.formats.tables.shop.operations import Operations, agreed, find_operations
from ampmoga_torch.problem.validation import Floats

_BLANK_MEANS = {Role.DUE: math.inf, Role.WEIGHT: 1.0, Role.PARALLEL: 1.0}  # and otherwise 0
_OF_A_JOB = (Role.DUE, Role.RELEASE, Role.WEIGHT)


class Statement(NamedTuple):
    """`values` [n or 1, m or 1], with NaN for a blank, and where they stand."""

    values: Floats
    source: str


@dataclass
class Link:
    """A table about the jobs: `places` [n] has each job's place in its `operations`, and `used` its columns in use."""

    parsed: Parsed
    operations: Operations
    places: Sequence[int | None]
    reader: ValueReader
    used: set[int] = field(default_factory=set)

    @property
    def columns(self) -> Columns:
        return self.parsed.columns

    @property
    def where(self) -> str:
        return "" if self.columns.is_main else f" in {self.parsed.table.place}"

    def label(self, column: int) -> str:
        return self.parsed.table.label(column) + self.where

    def by_job(self, values: Sequence[Any], blank: Any = None) -> list[Any]:
        """[n] the table's `values` in the order of the shop's jobs."""
        return [blank if place is None else values[place] for place in self.places]

    def job_values(self, column: int, role: Role) -> Values:
        """[n]"""
        self.used.add(column)
        return self.by_job(self.operations.per_job(self.reader.column(column, role), column))


@dataclass
class JobData:
    """What is known so far of the jobs in `shop`. The first table to give a fact is the one that counts.

    Attributes:
        arrays: Facts of jobs are [n]; those of operations and stages [n, m].
        sources: Where each fact of the jobs came from, in words; `shop_sources` likewise for the rest.
        uncertain: All that is stated of each kind of uncertainty, to be merged in the end.
        ignored: What was left out.
        machines: The stage and the number of each single machine that a list of machines names.
    """

    shop: Operations
    clock: Clock
    options: ReadOptions
    links: list[Link] = field(default_factory=list)
    arrays: dict[Role, Any] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)
    shop_sources: list[str] = field(default_factory=list)
    uncertain: dict[Role, list[Statement]] = field(default_factory=dict)
    uncertain_sources: str = ""
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    machines: dict[str, tuple[int, int]] = field(default_factory=dict)

    @property
    def main(self) -> Link:
        return next(link for link in self.links if link.columns.is_main)

    @property
    def _fact_count(self) -> int:
        return len(self.arrays) + sum(map(len, self.uncertain.values()))

    def wants(self, role: Role) -> bool:
        is_overridden = {Role.RATE: self.options.rate is not None, Role.WEIGHT: self.options.use_weights is False}
        return role not in self.arrays and not is_overridden.get(role)

    def add(self, role: Role, values: list[Any], source: str) -> None:
        """Keep [n] values of jobs, or those of operations and stages in the shape [n][m], [n][1] or [1][m]."""
        array, default = np.array(values, dtype=float), _BLANK_MEANS.get(role, 0.0)  # None becomes NaN
        if role in UNCERTAIN_FACTS:
            self.uncertain.setdefault(role, []).append(Statement(array, source))
            return
        if blanks := int(np.isnan(array).sum()):
            source += f" ({blanks:,} blank, so {'never late' if role is Role.DUE else int(default)})"
        array = np.where(np.isnan(array), default, array)
        shape = len(self.shop.rows), self.shop.machine_count
        self.arrays[role] = np.broadcast_to(array, shape) if role in STAGE_FACTS else array
        (self.sources if role in JOB_FACTS else self.shop_sources).append(
            f"{(JOB_FACTS | STAGE_FACTS)[role]}: {source}"
        )

    def take(self, parsed: Parsed, *, lists_the_jobs: bool = False) -> bool:
        """Add what a table knows, and say whether it is about this shop. One of orders `lists_the_jobs` row by row."""
        columns, known = parsed.columns, self._fact_count
        reader = ValueReader.of(columns, self.clock, self.options)
        jobs = range(len(self.shop.rows))
        link = None
        if columns.is_main:
            link = Link(parsed, self.shop, jobs, reader, set(columns.having(Role.TIME)))
        elif lists_the_jobs:
            link = Link(parsed, Operations(columns, self.shop.jobs, None, [[job] for job in jobs]), jobs, reader)
        elif self._is_about_the_jobs(columns):
            operations = find_operations(columns)
            link = Link(parsed, operations, matching.match_jobs(self.shop, operations, self.notes), reader)
        if link:
            self.links.append(link)
            self._take_columns(link)
        if link or not columns.table.body.height or columns.table.topic in OPERATION_FACTS:
            self._take_stage_rows(parsed, reader)
        return link is not None or self._fact_count > known

    def _is_about_the_jobs(self, columns: Columns) -> bool:
        """Whether a side table adds to the main one, and is not another plan with times of its own."""
        table, roles = columns.table, set(columns.roles)
        if not table.body.height or (Role.MACHINE in roles and not columns.is_long):
            return False
        has_matrix = (matrix := _matrix_role(columns)) is not None and self.wants(matrix)
        facts = {role for role in roles & {*JOB_FACTS, Role.FAMILY} if self.wants(role)}
        is_meant = bool(table.body.file) or table.topic in JOB_FACTS
        is_plan = matching.shares_machines(self.shop, columns) or len(columns.having(Role.TIME)) > 1
        if not (has_matrix or (facts and (is_meant or not is_plan))):
            return False
        # Stock lists and the like have quantities and colours too, so these alone must not cause a fault.
        is_certain = has_matrix or not facts <= {Role.QUANTITY, Role.FAMILY}
        if (names := matching.names_to_match(self.shop, columns)) is None:
            return is_certain or (is_meant and table.body.height == len(self.shop.rows))
        return bool(names) or (is_certain and bool(table.body.file))

    def _take_columns(self, link: Link) -> None:
        columns, table = link.columns, link.parsed.table
        for role in _OF_A_JOB:
            if role in columns.roles and self.wants(role):
                self.add(role, link.job_values(column := columns.only(role), role), link.label(column))
        for role in OPERATION_FACTS:
            found = columns.having(role) or (columns.having(Role.TIME) if _matrix_role(columns) is role else [])
            if found and self.wants(role):
                link.used.update(found)
                self.add(
                    role, self._operation_values(link, role, found), shortlist(map(table.label, found), 5) + link.where
                )
        if columns.is_main and self.wants(Role.PARALLEL):
            self._take_machine_counts(link)

    def _take_machine_counts(self, link: Link) -> None:
        columns, table = link.columns, link.parsed.table
        if any(counts := [machines_in(table.headings[column])[1] for column in columns.having(Role.TIME)]):
            self.add(Role.PARALLEL, [[many or 1 for many in counts]], "the headings")
        elif columns.is_long and Role.PARALLEL in columns.roles:
            link.used.add(column := columns.having(Role.PARALLEL)[0])
            values = link.reader.column(column, Role.PARALLEL)
            stages = [[row for row in rows if row is not None] for rows in zip(*self.shop.rows, strict=True)]
            self.add(
                Role.PARALLEL, [[agreed(table, values, rows, column, "stage") for rows in stages]], link.label(column)
            )

    def _operation_values(self, link: Link, role: Role, found: list[int]) -> list[Any]:
        """[n][m] values, or [n][1] from a single column that names no machine."""
        table, operations = link.parsed.table, link.operations
        if link.columns.is_long:
            rows = operations.per_operation([link.reader.column(link.columns.only(link.columns.roles[found[0]]), role)])
            order = matching.match_machines(self.shop, operations.machine_names, table, role)
            values = [[None if place is None else row[place] for place in order] for row in rows]
        else:
            heading = table.headings[found[0]]
            is_for_all = len(found) == 1 and not (
                subject_of(heading) and matching.machine_of(self.shop, heading) is not None
            )
            sources = list(found) if is_for_all else matching.columns_by_machine(self.shop, table, found, role)
            values = operations.per_operation([None if c is None else link.reader.column(c, role) for c in sources])
        return link.by_job(values, [None] * len(values[0]))

    def _take_stage_rows(self, parsed: Parsed, reader: ValueReader) -> None:
        columns, table = parsed.columns, parsed.table
        where = "" if columns.is_main else f" in {table.place}"
        for role, row in parsed.stage_rows.items():
            source = f"{row.body.name_row(0)}{where}"
            times = columns.having(Role.TIME)
            if not (columns.is_main or table.body.height):
                times = [column for column, cell in enumerate(row.body.cells[0]) if column and cell is not None]
            if not self.wants(role) or columns.is_long or not times:
                self.ignored.append(source)
                continue
            sources = list(times) if columns.is_main else matching.columns_by_machine(self.shop, table, times, role)
            values = [None if column is None else reader.column(column, role, row)[0] for column in sources]
            self.add(role, [values], source if role is Role.PARALLEL else f"per machine, {source}")


def _matrix_role(columns: Columns) -> Role | None:
    """What a side table's columns per machine hold: its title says so, or it is a second file of fractions."""
    times = columns.numbers[:, columns.having(Role.TIME)]
    if columns.is_main or not times.size:
        return None
    if columns.table.topic in OPERATION_FACTS:
        return columns.table.topic
    is_bare_second_file = bool(columns.table.body.file) and set(JOB_FACTS).isdisjoint(columns.roles)
    return Role.RATE if is_bare_second_file and not (times > 1).any() else None
