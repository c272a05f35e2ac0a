"""Single values that a sheet gives beside a label, such as the plan start, the time unit and one rate for all."""

from dataclasses import replace
from typing import NamedTuple

from ampmoga_torch.formats.tables.cells.amounts import is_amount
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, text_of
from ampmoga_torch.formats.tables.cells.labels import Role, role_of, setting_named
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.cells.units import basis_named, unit_named


def origin_named(cell: Cell) -> str | None:
    """`release` or `zero`, for a text that says from when jobs deteriorate."""
    if role_of(cell) is Role.RELEASE:
        return "release"
    return "zero" if normal(cell) in ("zero", "0") or setting_named(cell) == "start" else None


_FITS = {"start": is_date, "unit": unit_named, "rate": is_amount, "setup": is_amount, "changeover": is_amount}
_CHOICES = {"times_per": (basis_named, "piece or order"), "deteriorates_from": (origin_named, "release or zero")}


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
            if name in _CHOICES and not _CHOICES[name][0](cells[column + 1]):
                raise grid.fault(row, column + 1, f"{text_of(cells[column + 1])!r:.60} should be {_CHOICES[name][1]}")
            if name and name not in settings and (name in _CHOICES or _FITS[name](cells[column + 1])):
                settings[name] = Setting(grid, row, column + 1)
                rest[row] = [*rest[row][:column], None, None, *rest[row][column + 2 :]]
    return (replace(grid, cells=rest).part() if settings else grid), settings


def _is_pair(grid: Grid, row: int, column: int) -> bool:
    """Whether a text and the cell to its right stand alone, perhaps with a remark after them."""
    cells = grid.cells[row]
    if not isinstance(cells[column], str) or cells[column + 1] is None:
        return False
    follows = column and cells[column - 1] is not None and grid.columns[column] == grid.columns[column - 1] + 1
    above = grid.cells[row - 1][column + 1 : column + 3] if row and grid.rows[row] == grid.rows[row - 1] + 1 else []
    ends_table = sum(map(is_amount, above)) == 2 and is_amount(cells[column + 1])  # a row whose other cells are blank
    return not (follows or ends_table) and not any(is_amount(cell) or is_date(cell) for cell in cells[column + 2 :])
