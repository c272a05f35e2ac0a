"""Single values that a sheet gives beside a label, such as the plan start, the time unit and one rate for all."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_amount
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.facts import FOR_ALL, UNCERTAIN_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, T, filled, text_of
from ampmoga_torch.formats.tables.cells.hours import is_clock
from ampmoga_torch.formats.tables.cells.labels import may_be_label, role_of, setting_named
from ampmoga_torch.formats.tables.cells.spelling import normal, says, word_set
from ampmoga_torch.formats.tables.cells.uncertain import mention_in
from ampmoga_torch.formats.tables.cells.units import basis_named, unit_in, unit_named
from ampmoga_torch.formats.tables.layout.headings import is_value


def origin_named(cell: Cell) -> str | None:
    """`release` or `zero`, for a text that says from when jobs deteriorate."""
    if role_of(cell) is Role.RELEASE:
        return "release"
    return "zero" if normal(cell) in ("zero", "0") or setting_named(cell) == "start" else None


def queue_named(cell: Cell) -> str | None:
    """`arrival` or `sequence`, for a text that says in which order a stage serves its jobs."""
    return {"arrival": "arrival", "fifo": "arrival", "sequence": "sequence"}.get(normal(cell).removeprefix("by "))


SETTINGS_TITLES = word_set(vocabulary.SETTINGS)

_LONGEST_LIST = 100
_ALSO_HEADINGS = word_set(vocabulary.FROM, "unit units")  # which may begin a row of a table
_MOST_CELLS = 5  # from a setting's label to the end of its row
_FITS = {
    "start": is_date,
    "unit": unit_named,
    "due_time": is_clock,
    "time_zone": lambda cell: "/" in str(cell) or cell == "UTC",
    "queues": queue_named,
}
_FITS |= dict.fromkeys(FOR_ALL, is_amount)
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
        """With the unit that follows the value, if one does."""
        cells = self.grid.cells[self.row]
        unit = _unit_after(cells, self.column)
        return text_of(cells[self.column - 1]) + (f" ({unit})" if unit else "")

    @property
    def place(self) -> str:
        return self.grid.locate(self.grid.name_row(self.row))

    def parse(self, parser: Callable[[Cell], T]) -> T:
        return self.grid.parse(self.row, self.column, parser)


def take_settings(grid: Grid) -> tuple[Grid, dict[str, Setting]]:
    """The grid without its settings, and those by the name of their option."""
    settings: dict[str, Setting] = {}
    rest = list(grid.cells)
    is_list = says(grid.sheet, SETTINGS_TITLES) and grid.height <= _LONGEST_LIST
    after_gaps = [0, *(c for c in range(1, grid.width) if grid.columns[c] > grid.columns[c - 1] + 1)]
    for row, cells in enumerate(grid.cells):
        for column in range(grid.width) if is_list or None in cells else after_gaps:
            if not (may_be_label(cells[column]) and filled(cells[column + 1 : column + 2])):
                continue
            name = _name_at(grid, row, column) if is_list or _stands_alone(grid, row, column) else None
            if name in _CHOICES and not _CHOICES[name][0](cells[column + 1]):
                raise grid.fault(row, column + 1, f"{text_of(cells[column + 1])!r:.60} should be {_CHOICES[name][1]}")
            if name and (name in _CHOICES or _FITS[name](cells[column + 1]) or _is_faulty(name, cells[column:])):
                check_agreement(settings, found := {name: Setting(grid, row, column + 1)})
                if name not in settings:
                    settings |= found
                    width = 2 + bool(_unit_after(cells, column + 1))
                    rest[row] = [*rest[row][:column], *[None] * width, *rest[row][column + width :]]
    return (replace(grid, cells=rest).part() if settings else grid), settings


def check_agreement(settings: dict[str, Setting], more: dict[str, Setting]) -> None:
    """Refuse two values for one kind of uncertainty. Of other settings, each sheet of orders may have its own."""
    for name in filter(UNCERTAIN_FACTS.__contains__, settings.keys() & more.keys()):
        first, second = settings[name], more[name]
        if (first.value, unit_in(first.label)) != (second.value, unit_in(second.label)):
            raise second.grid.fault(second.row, second.column, f"{first.label} has another value in {first.place}")


def _name_at(grid: Grid, row: int, column: int) -> str | None:
    """The setting that a label names. `Rework` is one only among settings: in other lists it is a machine or a job."""
    label = text_of(grid.cells[row][column])
    if (mention := mention_in(label)) is None or mention.subject:
        return setting_named(label)
    if not mention.is_vague:
        return mention.key
    near = (other for other in (row - 1, row + 1) if 0 <= other < grid.height)
    labels = [text_of(grid.cells[other][column]) for other in near if abs(grid.rows[other] - grid.rows[row]) == 1]
    is_among_settings = all(
        not text or setting_named(text) or mention_in(text) or says(text, SETTINGS_TITLES) for text in labels
    )
    return mention.key if is_among_settings or says(grid.sheet, SETTINGS_TITLES) else None


def _is_faulty(name: str, cells: list[Cell]) -> bool:
    """Whether a label of uncertainty and a text stand alone. As a setting, that gets a fault which names the cell."""
    is_heading = role_of(cells[1]) is not Role.UNKNOWN or normal(cells[1]) in ("value", "wert")
    return name in UNCERTAIN_FACTS and len(filled(cells)) == 2 and not (is_heading or mention_in(text_of(cells[1])))


def _unit_after(cells: list[Cell], column: int) -> str:
    """The `%` or the time unit in the cell after a number."""
    text = text_of(cells[column + 1]) if column + 1 < len(cells) and is_amount(cells[column]) else ""
    return text if text == "%" or unit_named(text) else ""


def _stands_alone(grid: Grid, row: int, column: int) -> bool:
    """Whether a text and the cell to its right stand alone, perhaps with a remark after them."""
    cells = grid.cells[row]
    if len(filled(cells[column:])) > _MOST_CELLS:
        return False
    if column and cells[column - 1] is not None and grid.columns[column] == grid.columns[column - 1] + 1:
        return False
    above = grid.cells[row - 1][column + 1 : column + 3] if row and grid.rows[row] == grid.rows[row - 1] + 1 else []
    ends_table = sum(map(is_amount, above)) == 2 and is_amount(cells[column + 1])  # a row whose other cells are blank
    values_follow = any(map(is_value, cells[column + 2 :]))
    if is_amount(cells[column + 1]):
        return not (ends_table or values_follow)
    return not (normal(cells[column]) in _ALSO_HEADINGS and values_follow)
