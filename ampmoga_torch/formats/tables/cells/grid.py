"""Cells that remember where they came from."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from numbers import Number
from typing import Any, TypeVar

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError

Cell = str | float | datetime | timedelta | None
SparseRows = dict[int, dict[int, Cell]]  # the filled cells by row and column number, from 1
T = TypeVar("T")

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Label(str):
    """Text that is known to be a heading, even if it looks like a number."""


class Percentage(float):
    """A fraction that its spreadsheet shows in percent."""


class UnsavedFormula(str):
    """A formula whose value is not in the file."""


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells without its empty rows and columns. Those show as jumps in the numbers.

    Attributes:
        rows: The number that each row has in the file; `columns` likewise.
        sheet: The sheet's name, in a workbook.
        file: The file's name, if it is not the one that was asked for.
        separator: What stood between the cells, in a text file.
        has_formats: It is known which cells show as percentages.
        is_turned: Rows and columns have changed places.
    """

    cells: list[list[Cell]]
    rows: list[int]
    columns: list[int]
    sheet: str = ""
    file: str = ""
    separator: str = ""
    is_hidden: bool = False
    has_formats: bool = True
    is_turned: bool = False

    @classmethod
    def of(cls, filled: SparseRows, **origin: Any) -> "Grid":
        """The grid of the `filled` cells."""
        rows = sorted(row for row in filled if filled[row])
        columns = sorted(set().union(*filled.values()))
        check_cells(size := len(rows) * len(columns))
        if is_scattered(count := sum(map(len, filled.values())), size):
            raise InputError(
                f"{count:,} cells are scattered over {len(rows):,} x {len(columns):,}: too few for a table"
            )
        return cls([list(map(filled[row].get, columns)) for row in rows], rows, columns, **origin)

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    def column(self, column: int) -> list[Cell]:
        return [cells[column] for cells in self.cells]

    def part(self, rows: Iterable[int] | None = None, columns: Iterable[int] | None = None) -> "Grid":
        """The given rows and columns, without those that are empty there."""
        across = list(range(self.width) if columns is None else columns)
        down = range(self.height) if rows is None else rows
        down = [row for row in down if any(self.cells[row][column] is not None for column in across)]
        across = [column for column in across if any(self.cells[row][column] is not None for row in down)]
        if across == list(range(self.width)):
            return self.with_rows(down)
        return replace(
            self,
            cells=[[self.cells[row][column] for column in across] for row in down],
            rows=[self.rows[row] for row in down],
            columns=[self.columns[column] for column in across],
        )

    def with_rows(self, rows: Sequence[int]) -> "Grid":
        """The given rows, with all columns."""
        return replace(self, cells=[self.cells[row] for row in rows], rows=[self.rows[row] for row in rows])

    def turned(self) -> "Grid":
        """The same cells with rows for columns."""
        cells = [list(column) for column in zip(*self.cells, strict=True)]
        return replace(self, cells=cells, rows=self.columns, columns=self.rows, is_turned=not self.is_turned)

    def name_row(self, row: int) -> str:
        """What the user's spreadsheet calls a row."""
        return f"column {letters(self.rows[row])}" if self.is_turned else f"row {self.rows[row]}"

    def name_column(self, column: int) -> str:
        """What the user's spreadsheet calls a column."""
        return f"row {self.columns[column]}" if self.is_turned else f"column {letters(self.columns[column])}"

    def locate(self, *place: str) -> str:
        """`place` with its file and sheet."""
        return ", ".join(filter(None, [self.file, self.sheet and f"sheet {self.sheet!r}", *place]))

    @property
    def area(self) -> str:
        """Where all of the grid stands."""
        first, last = letters(self.columns[0]), letters(self.columns[-1])
        rows = f"rows {self.rows[0]} to {self.rows[-1]}" if self.height > 1 else f"row {self.rows[0]}"
        return self.locate("" if first == "A" else f"columns {first} to {last}", rows)

    def fault(self, row: int, column: int, cause: str) -> InputError:
        """An error that names the cell."""
        row_first = sorted([self.name_row(row), self.name_column(column)], reverse=True)
        return InputError(f"{self.locate(*row_first)}: {cause}")

    def parse(self, row: int, column: int, parser: Callable[[Cell], T], about: str = "") -> T:
        """What `parser` makes of a cell. Its faults name the cell, and what the cell is `about`."""
        try:
            return parser(self.cells[row][column])
        except InputError as error:
            raise self.fault(row, column, f"{error} ({about})" if about else str(error)) from None

    def parse_column(self, column: int, parser: Callable[[Cell], T]) -> list[T]:
        return [self.parse(row, column, parser) for row in range(self.height)]


def check_cells(cells: int) -> None:
    """Refuse a file with too many cells."""
    limits.check_limit("the number of cells (rows x columns in use)", cells, limits.TABLE_CELLS)


def is_scattered(filled_cells: int, area: int) -> bool:
    """Whether the filled cells leave too much of their rectangle empty."""
    return area - filled_cells > limits.EMPTY_CELLS + 10 * filled_cells


def as_cell(value: object) -> Cell:
    """A value from a file or a DataFrame as one of the few kinds of cell."""
    if isinstance(value, str):
        return (value if value.isascii() else value.translate(_INVISIBLE)).strip() or None
    if value is None or isinstance(value, datetime | timedelta):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, time):
        return datetime.combine(date.min, value, tzinfo=None) - datetime.min
    if isinstance(value, Number) and not isinstance(value, bool | complex):
        exact = not isinstance(value, int) or abs(value) < 2**53  # a long order number must keep its digits
        return float(value) if exact else str(value)  # type: ignore[arg-type]
    return str(value)


def text_of(cell: object) -> str:
    """A cell as a name."""
    if type(cell) is str and cell.isascii():
        return " ".join(cell.split())
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return "" if cell is None else unicodedata.normalize("NFC", " ".join(str(cell).split()))


def filled(cells: Sequence[Cell]) -> list[Cell]:
    """The cells that are not blank."""
    return [cell for cell in cells if cell is not None]


def carried_down(cells: Iterable[object]) -> list[str]:
    """The cells as names, where a blank repeats the one before it, as a merged cell does."""
    names: list[str] = []
    for cell in cells:
        names.append(text_of(cell) or (names[-1] if names else ""))
    return names


def letters(number: int) -> str:
    """A spreadsheet's name for a column: A for 1, AA for 27."""
    return letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""
