"""Gathering due dates, releases, weights and rates from the main table and from those beside it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.labels import JOB_FACTS, Role, normal
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.rows import Parsed
from ampmoga_torch.formats.tables.shop.conversion import BLANK_MEANS, Clock, ValueReader
from ampmoga_torch.formats.tables.shop.matching import columns_by_machine, machine_of, match_jobs, match_machines
from ampmoga_torch.formats.tables.shop.operations import Operations, distinct_names, find_operations

_BLANK_WORDS = {Role.DUE: "never late", Role.RELEASE: "0", Role.WEIGHT: "1", Role.RATE: "0"}


@dataclass
class JobData:
    """What is known so far of the jobs in `shop`. The first table to give a fact is the one that counts."""

    shop: Operations
    clock: Clock
    options: ReadOptions
    arrays: dict[Role, Any] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)

    def wants(self, role: Role) -> bool:
        is_overridden = {Role.RATE: self.options.rate is not None, Role.WEIGHT: self.options.use_weights is False}
        return role not in self.arrays and not is_overridden.get(role)

    def add(self, role: Role, values: list[Any], source: str) -> None:
        """Keep [n] values, or rates of shape [n][m], [n][1] or [1][m]."""
        array = np.array(values, dtype=float)  # None becomes NaN
        if blanks := int(np.isnan(array).sum()):
            source += f" ({blanks:,} blank, so {_BLANK_WORDS[role]})"
        array = np.where(np.isnan(array), BLANK_MEANS[role], array)
        shape = len(self.shop.rows), self.shop.machine_count
        self.arrays[role] = np.broadcast_to(array, shape) if role is Role.RATE else array
        self.sources.append(f"{JOB_FACTS[role]}: {source}")

    def take(self, parsed: Parsed) -> bool:
        """Add what a table knows, and say whether that was anything."""
        columns, known = parsed.columns, len(self.arrays)
        reader = ValueReader(columns, self.clock, self.options)
        is_main = columns is self.shop.columns
        where = "" if is_main else f" in {columns.table.place}"
        if Role.MACHINE in columns.roles and not columns.is_long:
            self._take_machine_rates(columns, reader, where)
        elif columns.table.body.height and (is_main or self._is_about_the_jobs(columns)):
            self._take_job_facts(parsed, reader, where)
        if parsed.rate_row is not None and self.wants(Role.RATE):
            times = columns.having(Role.TIME)
            sources = list(times) if is_main else columns_by_machine(self.shop, columns, times)
            rates = [None if c is None else reader.column(c, Role.RATE, parsed.rate_row)[0] for c in sources]
            self.add(Role.RATE, [rates], f"per machine, {parsed.rate_row.body.name_row(0)}{where}")
        if is_main or len(self.arrays) > known:
            unused = [column for column, role in enumerate(columns.roles) if role in (Role.OTHER, Role.TOTAL)]
            with_content = [c for c in unused if any(cell is not None for cell in columns.table.body.column(c))]
            self.ignored += [f"{what}{where}" for what in [*map(columns.table.label, with_content), *parsed.dropped]]
        return len(self.arrays) > known

    def _is_about_the_jobs(self, columns: Columns) -> bool:
        """Whether a side table adds to the main one, and is not another plan with times of its own."""
        if _holds_rates(columns):
            return True
        is_second_file = bool(columns.table.body.file)
        has_facts = not set(JOB_FACTS).isdisjoint(columns.roles)
        own = {normal(name) for name in self.shop.machines or ()} - {""}
        shares_machines = any(normal(columns.table.headings[c]) in own for c in columns.having(Role.TIME))
        return has_facts and (is_second_file or not (shares_machines or len(columns.having(Role.TIME)) > 1))

    def _take_job_facts(self, parsed: Parsed, reader: ValueReader, where: str) -> None:
        columns = parsed.columns
        is_main = columns is self.shop.columns
        sources = {role: columns.having(role) for role in JOB_FACTS}
        if not is_main and _holds_rates(columns):
            sources[Role.RATE] = sources[Role.RATE] or columns.having(Role.TIME)
        for role in [role for role in sources if not self.wants(role)]:
            self.ignored += [f"{columns.table.label(column)}{where}" for column in sources.pop(role) if is_main]
        if not any(sources.values()):
            return
        operations = self.shop if is_main else find_operations(columns)
        if (jobs := range(len(self.shop.rows)) if is_main else match_jobs(self.shop, operations)) is None:
            return
        for role, found in sources.items():
            if found:
                values = self._job_values(operations, reader, role, found)
                blank = [None] * len(values[0]) if role is Role.RATE else None
                labels = shortlist(map(columns.table.label, found), 5)
                self.add(role, [blank if job is None else values[job] for job in jobs], labels + where)

    def _job_values(self, operations: Operations, reader: ValueReader, role: Role, found: list[int]) -> list[Any]:
        columns = operations.columns
        if role is Role.RATE and not columns.is_long:
            is_per_job = len(found) == 1 and machine_of(self.shop, columns.table.headings[found[0]]) is None
            return operations.per_operation(
                reader, found if is_per_job else columns_by_machine(self.shop, columns, found), role
            )
        column = columns.only(columns.roles[found[0]])
        if role is not Role.RATE:
            return operations.per_job(reader, column, role)
        order = match_machines(self.shop, operations.machines or [], columns)
        rates = operations.per_operation(reader, found, role)
        return [[None if machine is None else row[machine] for machine in order] for row in rates]

    def _take_machine_rates(self, columns: Columns, reader: ValueReader, where: str) -> None:
        if self.wants(Role.RATE) and Role.RATE in columns.roles:
            rates = reader.column(column := columns.only(Role.RATE), Role.RATE)
            order = match_machines(self.shop, distinct_names(columns, columns.having(Role.MACHINE)[0]), columns)
            source = f"per machine, {columns.table.label(column)}{where}"
            self.add(Role.RATE, [[None if row is None else rates[row] for row in order]], source)


def _holds_rates(columns: Columns) -> bool:
    """Whether a side table's columns per machine are rates: its title says so, or it is a second file of fractions."""
    times = columns.numbers[:, columns.having(Role.TIME)]
    is_bare_second_file = bool(columns.table.body.file) and set(JOB_FACTS).isdisjoint(columns.roles)
    return bool(times.size) and (columns.table.topic is Role.RATE or (is_bare_second_file and not (times > 1).any()))
