"""Fronts as CSV."""

from collections.abc import Sequence

import torch

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.amounts import NumberReader
from ampmoga_torch.formats.tables.cells.grid import Grid, text_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.sources.delimited import read_delimited
from ampmoga_torch.problem.result import Result

_SECOND_OBJECTIVES = {"tardiness": "tardiness", "flow time": "flow_time", "flowtime": "flow_time"}  # by heading


def format_fronts(results: Sequence[Result]) -> str:
    """A row for every point of every run, with all the digits that float64 has."""
    forms = ["{}"] if results[0].uncertainty is None else ["{}", "{}_error", "nominal_{}"]
    lines = [f"seed,{','.join(form.format(name) for form in forms for name in results[0].objective_names)},sequence\n"]
    for result in results:
        figures = [each for each in (result.objectives, result.standard_errors, result.nominal) if each is not None]
        for row, sequence in zip(torch.cat(figures, 1).tolist(), result.sequences.tolist(), strict=True):
            lines.append(f"{result.seed},{','.join(map(repr, row))},{' '.join(map(str, sequence))}\n")
    return "".join(lines)


def parse_points(text: str, objective: str | None = None) -> tuple[list[list[float]], list[list[int]] | None]:
    """Each row's makespan and second `objective` (by default either), and its sequence if there is such a column."""
    grid = read_delimited(text, None)
    header, headings, columns = _find_headings(grid, objective)
    rows = [row for row in range(header + 1, grid.height) if grid.cells[row] != grid.cells[header]]
    numbers = NumberReader((grid.cells[row][column] for row in rows for column in columns), grid.separator)
    points = [[grid.parse(row, column, numbers.amount) for column in columns] for row in rows]
    if "sequence" not in headings:
        return points, None
    return points, [grid.parse(row, headings.index("sequence"), _sequence) for row in rows]


def _find_headings(grid: Grid, objective: str | None) -> tuple[int, list[str], list[int]]:
    """The row of headings, those headings, and the columns of the two objectives."""
    wanted = [heading for heading, name in _SECOND_OBJECTIVES.items() if objective in (None, name)]
    for row, cells in enumerate(grid.cells):
        headings = [normal(cell).removeprefix("total ") for cell in cells]
        if "makespan" in headings and (second := next((each for each in wanted if each in headings), None)):
            return row, headings, [headings.index("makespan"), headings.index(second)]
    raise InputError(f"a front needs columns headed makespan and {objective or 'tardiness (or flow_time)'}")


def _sequence(cell: object) -> list[int]:
    try:
        return [int(word) for word in text_of(cell).split()]
    except ValueError:
        raise InputError(f"a sequence is job numbers with spaces between, not {cell!r:.40}") from None
