"""What is known so far of the shop and its jobs, and from which tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.formats.notes import Notes, shortlist
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, STAGE_FACTS, UNCERTAIN_FACTS, Role
from ampmoga_torch.formats.tables.cells.labels import subject_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.shop.clock import Clock
from ampmoga_torch.formats.tables.shop.conversion import ValueReader, Values
from ampmoga_torch.formats.tables.shop.ledger import Ledger, phrase_for
from ampmoga_torch.formats.tables.shop.operations import Operations
from ampmoga_torch.problem.validation import Floats

_BLANK_MEANS = {  # and otherwise 0
    Role.DUE: math.inf,
    Role.CAP: math.inf,
    Role.ORIGIN: math.nan,
    Role.WEIGHT: 1.0,
    Role.PARALLEL: 1.0,
}
_WITH_BLANKS_COUNTED = (Role.DUE, Role.RELEASE, Role.WEIGHT)


class Place(NamedTuple):
    """A whole stage, or one `machine` of it, counted from 0."""

    stage: int
    machine: int | None = None


class Statement(NamedTuple):
    """`values` [n or 1, m or 1], with NaN for a blank, and where they stand."""

    values: Floats
    source: str


class MachineColumn(NamedTuple):
    """A column of a table of stages or machines, and the `places` that each row is about."""

    table: Table
    column: int
    places: list[list[Place]]


@dataclass(frozen=True)
class Link:
    """A table about the jobs. `places` [n] has each job's place in its `operations`."""

    operations: Operations
    places: Sequence[int | None]
    reader: ValueReader

    @property
    def columns(self) -> Columns:
        return self.operations.columns

    @property
    def table(self) -> Table:
        return self.columns.table

    def label(self, column: int) -> str:
        return self.table.label(column) + ("" if self.columns.is_main else f" in {self.table.place}")

    def by_job(self, values: Sequence[Any], blank: Any = None) -> list[Any]:
        """[n] the table's `values` in the order of the shop's jobs."""
        return [blank if place is None else values[place] for place in self.places]

    def job_rows(self) -> list[list[int]]:
        """[n] the table's rows about each job."""
        return [[] if place is None else self.operations.rows_of(place) for place in self.places]

    def job_values(self, column: int, role: Role) -> Values:
        """[n]"""
        return self.by_job(self.operations.per_job(self.reader.column(column, role), column))


@dataclass
class JobData:
    """The first table to give a fact is the one that counts.

    Attributes:
        links: The tables about the jobs, with the one that lists them first.
        arrays: Facts of jobs are [n]; those of operations and stages [n, m].
        uncertain: All that is stated of each kind of uncertainty, to be merged in the end.
        machine_names: For the stages whose machines have names of their own, those names.
        machine_columns: What is stated of single machines, to be read when all of them are known.
    """

    shop: Operations
    clock: Clock
    options: ReadOptions
    ledger: Ledger
    links: list[Link] = field(default_factory=list)
    arrays: dict[Role, Any] = field(default_factory=dict)
    uncertain: dict[Role, list[Statement]] = field(default_factory=dict)
    machine_names: dict[int, list[str]] = field(default_factory=dict)
    machine_columns: dict[Role, list[MachineColumn]] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)

    @property
    def main(self) -> Link:
        return next(link for link in self.links if link.columns.is_main)

    @property
    def counts(self) -> list[int]:
        """[m] the machines of each stage."""
        stated = self.arrays[Role.PARALLEL][0] if Role.PARALLEL in self.arrays else [1] * self.shop.stage_count
        return [len(self.machine_names.get(stage, ())) or int(many) for stage, many in enumerate(stated)]

    @property
    def places(self) -> dict[str, Place]:
        """What each name stands for, in normal spelling. `Oven 2` is a machine of the oven, even if it has a name."""
        stages = [
            (k, text) for k, name in enumerate(self.shop.stage_names) for text in (subject_of(name), normal(name))
        ]
        counts = self.counts
        places = {f"{text} {unit + 1}": Place(k, unit) for k, text in stages if text for unit in range(counts[k])}
        places |= {
            normal(name): Place(k, unit) for k, names in self.machine_names.items() for unit, name in enumerate(names)
        }
        return places | {text: Place(k) for k, text in stages if text}

    def column_of(self, role: Role) -> tuple[Link, int] | None:
        """The first table of the jobs that has a column in `role`, and that column."""
        return next(((link, link.columns.only(role)) for link in self.links if role in link.columns.roles), None)

    def is_overridden(self, role: Role) -> bool:
        """Whether an option takes the place of the file's values."""
        return (role is Role.RATE and self.options.rate is not None) or (
            role is Role.WEIGHT and self.options.use_weights is False
        )

    def wants(self, role: Role) -> bool:
        return role not in self.arrays and not self.is_overridden(role)

    def add(self, role: Role, values: Any, table: Table, columns: Sequence[int], source: str = "") -> None:
        """Keep [n] values of jobs, or [n or 1, m or 1] of operations and stages, from the `columns` of a `table`."""
        self.ledger.use(table, columns)
        self.add_from(role, values, table.place, source or shortlist(map(table.label, columns), 5))

    def add_from(self, role: Role, values: Any, place: str, source: str) -> None:
        """As `add`, with words for where the values stand."""
        array = np.array(values, dtype=float)  # None becomes NaN
        if role in UNCERTAIN_FACTS:
            self.uncertain.setdefault(role, []).append(Statement(array, f"{source} in {place}"))
        else:
            default = _BLANK_MEANS.get(role, 0.0)
            closed = sum(len(link.columns.closed_rows) for link in self.links if not link.columns.is_long)
            if (blanks := int(np.isnan(array).sum()) - closed) > 0 and role in _WITH_BLANKS_COUNTED:
                source += f" ({blanks:,} blank, so {'never late' if role is Role.DUE else int(default)})"
            array = np.where(np.isnan(array), default, array)
            shape = len(self.shop.rows), self.shop.stage_count
            self.arrays[role] = np.broadcast_to(array, shape) if role in STAGE_FACTS else array
        self.ledger.phrases[place].append(phrase_for((JOB_FACTS | STAGE_FACTS)[role], source))
