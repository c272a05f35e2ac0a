"""What all kinds of workbook share: calamine's values as a grid, with what it does not tell of them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, Percentage, SparseRows, as_cell
from ampmoga_torch.formats.tables.cells.labels import role_of

Place = tuple[int, int]  # a row's number and a column's, from 1


class Sheet(NamedTuple):
    name: str
    load: Callable[[], Grid]


@dataclass
class Marks:
    """What a sheet's XML says beyond the values.

    Attributes:
        percentages: The cells that show as percentages.
        cells: Errors, formulas without a value and long durations, which take the place of calamine's value.
        merged: The first and the last cell of each merged range.
    """

    percentages: list[Place] = field(default_factory=list)
    cells: dict[Place, Cell] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def grid_of(values: list[list[Any]], start: Place | None, marks: Marks, **origin: Any) -> Grid:
    """The grid of calamine's `values`, whose first cell is at `start`, counted from 0."""
    top, left = start or (0, 0)
    cell_of = lru_cache(maxsize=None, typed=True)(as_cell)
    rows: SparseRows = {
        number: {
            column: cell
            for column, value in enumerate(row, left + 1)
            if (cell := value if type(value) is float else cell_of(value)) is not None
        }
        for number, row in enumerate(values, top + 1)
    }
    for row, column in marks.percentages:
        if isinstance(fraction := rows.get(row, {}).get(column), float):
            rows[row][column] = Percentage(fraction)
    for (row, column), cell in marks.cells.items():
        rows.setdefault(row, {})[column] = cell
    return unmerged(Grid.of(rows, **origin), marks.merged)


def unmerged(grid: Grid, merged: Iterable[tuple[Place, Place]]) -> Grid:
    """`grid`, in which a value that is merged over several jobs stands for each. Merged headings stay as they are."""
    for (top, left), (bottom, right) in merged:
        rows = range(bisect_left(grid.rows, top), bisect_right(grid.rows, bottom))
        columns = range(bisect_left(grid.columns, left), bisect_right(grid.columns, right))
        if not (rows and columns and (grid.rows[rows[0]], grid.columns[columns[0]]) == (top, left)):
            continue
        cells = grid.cells[rows[0]]
        if not any(isinstance(cell, float | datetime | timedelta) for cell in cells):
            continue
        has_jobs_across = columns[0] > 0 and role_of(cells[0]) in JOB_FACTS and len(rows) == 1
        places = ((rows[0], c) for c in columns[1:]) if has_jobs_across else ((row, columns[0]) for row in rows[1:])
        for row, column in places:
            if grid.cells[row][column] is not None:
                break
            grid.cells[row][column] = cells[columns[0]]
    return grid
