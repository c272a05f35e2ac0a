"""The roles of a table's columns, and what their cells show of them."""

from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import Notes
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_placeholder, rough_value
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, JOB_STATE, Role
from ampmoga_torch.formats.tables.cells.grid import filled
from ampmoga_torch.formats.tables.cells.hours import answer_in
from ampmoga_torch.formats.tables.cells.labels import status_named
from ampmoga_torch.formats.tables.cells.numbering import stem_of
from ampmoga_torch.formats.tables.layout.column_options import COLUMN_OPTIONS
from ampmoga_torch.formats.tables.layout.headings import Table

_OUTLIER_FACTOR = 10
_SAMPLE_CELLS = 500


@dataclass
class Columns:
    """The `roles` of a table's columns. `chosen` holds those that the user set, in the user's order.

    `labels` has the columns that the options `product_column` and `family_column` give, and `derived` those whose
    numbers follow from the rest of the table, with the reason.
    """

    table: Table
    roles: list[Role]
    chosen: dict[int, Role]
    labels: dict[str, int]
    is_main: bool
    notes: Notes = field(default_factory=Notes)
    derived: dict[int, str] = field(default_factory=dict)
    route: list[int] | None = None  # the columns of times, if the machines' order is not theirs

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """[rows, columns] rough values; NaN where there is none."""
        body = self.table.body
        value_of = cache(rough_value)
        values = [[cell if type(cell) is float else value_of(cell) for cell in row] for row in body.cells]
        return np.array(values).reshape(body.height, body.width)

    @cached_property
    def statuses(self) -> list[str | None]:
        """Each row's status; "" for none, and `None` for an unknown one. A column `Done` holds yes or no."""
        if (column := self.first(Role.STATUS)) is None:
            return []
        of_yes = status_named(self.table.headings[column])
        return [
            "" if is_placeholder(cell) else status_named(cell) if not of_yes else of_yes if answer_in(cell) else "open"
            for cell in self.table.body.column(column)
        ]

    @cached_property
    def closed_rows(self) -> set[int]:
        """The rows that are done or cancelled, whose other cells need not be in order."""
        return {row for row, status in enumerate(self.statuses) if status in ("done", "cancelled")}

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
            raise InputError(
                f"{self.table.place}: {both} may be the {(JOB_FACTS | JOB_STATE).get(role, 'times')}; {advice}"
            )
        return first

    def guessed(self, *roles: Role) -> list[int]:
        return [column for column, role in enumerate(self.roles) if role in roles and column not in self.chosen]

    def derive(self, column: int, reason: str) -> None:
        """Take a column of numbers for one that says nothing new."""
        self.roles[column], self.derived[column] = Role.TOTAL, reason


def is_text(columns: Columns, column: int) -> bool:
    """Whether most of what the column says is no number."""
    if 2 * len(numbers_in(columns, column)) >= columns.table.body.height:
        return False
    cells = [cell for cell in filled(columns.table.body.column(column))[:_SAMPLE_CELLS] if not is_placeholder(cell)]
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


def is_far_larger(columns: Columns, column: int, others: list[int]) -> bool:
    """Whether the column's values are far above all of the others."""
    values, rest = numbers_in(columns, column), np.nan_to_num(columns.numbers[:_SAMPLE_CELLS, others])
    return bool(len(values) and rest.any() and np.median(values) > _OUTLIER_FACTOR * np.median(rest[rest != 0]))
