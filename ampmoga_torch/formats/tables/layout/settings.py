"""Single values that a sheet gives beside a label: the plan start, the time unit and one rate for all."""

from dataclasses import replace
from typing import NamedTuple

from ampmoga_torch.formats.tables.cells.amounts import is_amount
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, text_of
from ampmoga_torch.formats.tables.cells.labels import setting_named, unit_named

_FITS = {"start": is_date, "unit": unit_named, "rate": is_amount}


class Setting(NamedTuple):
    """Where a setting's value stands."""

    grid: Grid
    row: int
    column: int

    @property
    def value(self) -> Cell:
        return self.grid.cells[self.row][self.column]

    @property
    def label(self) -> str:
        return text_of(self.grid.cells[self.row][self.column - 1])


def take_settings(grid: Grid) -> tuple[Grid, dict[str, Setting]]:
    """The grid without its settings, and those by the name of their option."""
    settings: dict[str, Setting] = {}
    rest = list(grid.cells)
    for row, cells in enumerate(grid.cells):
        for column in range(grid.width - 1):
            name = setting_named(cells[column]) if _is_pair(grid, row, column) else None
            if name and name not in settings and _FITS[name](cells[column + 1]):
                settings[name] = Setting(grid, row, column + 1)
                rest[row] = [*rest[row][:column], None, None, *rest[row][column + 2 :]]
    return (replace(grid, cells=rest).part() if settings else grid), settings


def _is_pair(grid: Grid, row: int, column: int) -> bool:
    """Whether a text and the cell to its right stand alone, perhaps with a remark after them."""
    cells = grid.cells[row]
    if not isinstance(cells[column], str) or cells[column + 1] is None:
        return False
    follows = column and cells[column - 1] is not None and grid.columns[column] == grid.columns[column - 1] + 1
    return not follows and not any(is_amount(cell) or is_date(cell) for cell in cells[column + 2 :])
