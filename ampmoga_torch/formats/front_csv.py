"""Fronts as CSV."""

from collections.abc import Iterable

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.amounts import NumberReader
from ampmoga_torch.formats.tables.cells.grid import Grid, text_of
from ampmoga_torch.formats.tables.cells.labels import normal
from ampmoga_torch.formats.tables.sources.delimited import read_delimited
from ampmoga_torch.problem.result import Result

_OBJECTIVES = ("makespan", "tardiness")


def format_fronts(results: Iterable[Result]) -> str:
    """A row for every point of every run, with all the digits that float64 has."""
    lines = ["seed,makespan,tardiness,sequence\n"]
    for result in results:
        for (makespan, tardiness), sequence in zip(result.objectives.tolist(), result.sequences.tolist(), strict=True):
            lines.append(f"{result.seed},{makespan!r},{tardiness!r},{' '.join(map(str, sequence))}\n")
    return "".join(lines)


def parse_points(text: str) -> tuple[list[list[float]], list[list[int]] | None]:
    """Each row's makespan and tardiness, and its sequence if there is such a column."""
    grid = read_delimited(text, None)
    header, headings = _find_headings(grid)
    columns = [headings.index(name) for name in _OBJECTIVES]
    rows = [row for row in range(header + 1, grid.height) if grid.cells[row] != grid.cells[header]]
    numbers = NumberReader((grid.cells[row][column] for row in rows for column in columns), grid.separator)
    points = [[grid.parse(row, column, numbers.amount) for column in columns] for row in rows]
    if "sequence" not in headings:
        return points, None
    return points, [grid.parse(row, headings.index("sequence"), _sequence) for row in rows]


def _find_headings(grid: Grid) -> tuple[int, list[str]]:
    for row, cells in enumerate(grid.cells):
        headings = [normal(cell).removeprefix("total ") for cell in cells]
        if set(_OBJECTIVES) <= set(headings):
            return row, headings
    raise InputError("a front needs columns headed makespan and tardiness")


def _sequence(cell: object) -> list[int]:
    try:
        return [int(word) for word in text_of(cell).split()]
    except ValueError:
        raise InputError(f"a sequence is job numbers with spaces between, not {cell!r:.40}") from None
