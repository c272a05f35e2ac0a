"""What a table is made of, apart from any markup."""

from typing import Any, NamedTuple

from ampmoga_torch.analysis.comparison import Comparison
from ampmoga_torch.analysis.study import Study

Record = dict[str, Any]

UNEQUAL = "†"

_LARGE = 1e9  # from here on, numbers are shown with an exponent


class Cell(NamedTuple):
    """Plain `text`, the two tests' signs as `marks`, and a `hint` for formats that can hide one."""

    text: str
    marks: str = ""
    best: bool = False
    hint: str = ""


class Table(NamedTuple):
    """`rows` under a `header` for readers, and the same facts as unrounded `records` for programs.

    A table that `is_long` may fill many pages.
    """

    name: str
    title: str
    caption: str
    header: list[str]
    rows: list[list[Cell]]
    records: list[Record]
    numeric: bool = True
    is_long: bool = False


ABSENT = Cell("n/a")


def instance_header(study: Study) -> list[str]:
    """The headings of `instance_cells`."""
    return ["Instance", *(key.partition(".")[2] for key in study.comparisons[0].swept)]


def instance_cells(comparison: Comparison) -> list[Cell]:
    """How a row begins: with the instance's name and its swept values."""
    return [Cell(text) for text in (comparison.short_name, *comparison.swept.values())]


def instance_record(comparison: Comparison) -> Record:
    """How a record begins."""
    return {"instance": comparison.name, **comparison.swept}


def variant_record(study: Study, label: str) -> Record:
    """The variant's label, and a column for each value that is swept in any variant."""
    keys = (key for variant in study.variants.values() for key in variant.swept)
    return {"variant": label} | {key: study.variants[label].swept.get(key) for key in keys}


def flagged(cell: Cell, *, unequal: bool) -> Cell:
    """`cell`, marked if it rests on an `unequal` budget."""
    return cell._replace(text=f"{cell.text} {UNEQUAL}") if unequal else cell


def flag_legend(study: Study, rows: list[list[Cell]]) -> str:
    """What to add to the caption if a cell is flagged."""
    is_used = any(cell.text.endswith(f" {UNEQUAL}") for row in rows for cell in row)
    return f" {UNEQUAL} The budget for each run is not that of {study.baseline}." if is_used else ""


def number(value: float, decimals: int) -> str:
    """`value` for a reader."""
    return f"{value:z.{decimals}f}" if abs(value) < _LARGE else f"{value:.4e}"


def amount(value: float) -> str:
    """An objective's value, without the decimals that a whole number does not need."""
    return f"{value:.0f}" if value % 1 == 0 and value < _LARGE else number(value, decimals_for(value))


def decimals_for(value: float) -> int:
    """Enough for an objective of this size, in whatever unit of time."""
    return 1 if value >= 1000 else 2 if value >= 10 else 4
