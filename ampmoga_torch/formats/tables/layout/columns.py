"""The roles of a table's columns, and what their cells show of them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_placeholder, rough_value
from ampmoga_torch.formats.tables.cells.grid import filled
from ampmoga_torch.formats.tables.cells.labels import JOB_FACTS, Role
from ampmoga_torch.formats.tables.cells.numbering import stem_of
from ampmoga_torch.formats.tables.layout.column_options import COLUMN_OPTIONS
from ampmoga_torch.formats.tables.layout.headings import Table

_OUTLIER_FACTOR = 10


@dataclass
class Columns:
    """The `roles` of a table's columns. `chosen` holds those that the user set, in the user's order.

    `labels` has the columns that the options `product_column` and `family_column` give.
    """

    table: Table
    roles: list[Role]
    chosen: dict[int, Role]
    labels: dict[str, int]
    is_main: bool
    notes: list[str] = field(default_factory=list)
    route: list[int] | None = None  # the columns of times, if the machines' order is not theirs

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """[rows, columns] rough values; NaN where there is none."""
        body = self.table.body
        return np.array([[rough_value(cell) for cell in row] for row in body.cells]).reshape(body.height, body.width)

    @property
    def is_long(self) -> bool:
        return Role.MACHINE in self.roles and Role.JOB in self.roles

    def having(self, role: Role) -> list[int]:
        if role is Role.TIME and self.route:
            return self.route
        given = [column for column, chosen in self.chosen.items() if chosen is role]
        return given or [column for column, found in enumerate(self.roles) if found is role]

    def first(self, role: Role) -> int | None:
        return next(iter(self.having(role)), None)

    def only(self, role: Role) -> int:
        """The one column that has `role`."""
        first, *more = self.having(role)
        if more:
            both = f"both {self.table.label(first)} and {self.table.label(more[0])}"
            advice = advise(f"{COLUMN_OPTIONS[role]}=NAME" if role in COLUMN_OPTIONS else "ignore_columns=[NAME]")
            raise InputError(f"{self.table.place}: {both} may be the {JOB_FACTS.get(role, 'times')}; {advice}")
        return first

    def guessed(self, *roles: Role) -> list[int]:
        return [column for column, role in enumerate(self.roles) if role in roles and column not in self.chosen]

    def set_aside(self, column: int, role: Role, reason: str, *, is_doubtful: bool = False) -> None:
        """Take a column of numbers for something other than a machine, and say so."""
        self.roles[column] = role
        label = self.table.label(column)
        note = f"{label} is not taken as a machine: {reason}. To change that, {advise('time_columns=[...]')}."
        self.notes.append(warning(note) if is_doubtful else note)


def is_text(columns: Columns, column: int) -> bool:
    """Whether most of what the column says is no number."""
    cells = [cell for cell in columns.table.body.column(column) if not is_placeholder(cell)]
    return 2 * sum(map(is_amount, cells)) < len(cells)


def has_repeats(columns: Columns, column: int) -> bool:
    cells = filled(columns.table.body.column(column))
    return len(set(cells)) < len(cells)


def is_in_series(columns: Columns, column: int) -> bool:
    return stem_of(columns.table.headings[column]) is not None


def numbers_in(columns: Columns, column: int) -> NDArray[np.float64]:
    values = columns.numbers[:, column]
    return values[np.isfinite(values)]


def counts_rows(columns: Columns, column: int) -> bool:
    """Whether the column counts its rows from 0, 1 or a high number. A few small times may rise by one by chance."""
    values = numbers_in(columns, column)
    if len(values) < 2 or (np.diff(values) != 1).any():
        return False
    return values[0] >= 100 or (values[0] in (0, 1) and len(values) >= (5 if column else 3))


def towers(columns: Columns, column: int, others: list[int]) -> bool:
    """Whether the column's values are far above all of the others."""
    values, rest = numbers_in(columns, column), np.nan_to_num(columns.numbers[:, others])
    return bool(len(values) and rest.any() and np.median(values) > _OUTLIER_FACTOR * np.median(rest[rest != 0]))
