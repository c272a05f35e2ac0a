"""Lists of best-known values as CSV."""

import re
from collections.abc import Iterator
from pathlib import Path

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.files import PathLike, decode, naming, read_bytes
from ampmoga_torch.formats.tables.cells.amounts import NumberReader, is_placeholder
from ampmoga_torch.formats.tables.cells.grid import Grid, text_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.sources.delimited import read_delimited
from ampmoga_torch.problem.best_known import BestKnown

USUAL_NAMES = "best_known*.csv"

_NAME = re.compile(r"(file|instance|problem) ?(name)?|name")
_JOBS, _MACHINES = re.compile(r"n|(n )?jobs"), re.compile(r"m|(n )?(machines|stages)")
_BEST = re.compile(r"best ?known( value| solution)?|best|bks|ub|upper ?bound|optimum")
_OBJECTIVES = {
    "makespan": re.compile(r"(makespan|c ?max)s?"),
    "tardiness": re.compile(r"(total )?(weighted )?tardiness"),
    "flow_time": re.compile(r"(total )?flow ?times?"),
}


def read_best_known(path: PathLike) -> list[BestKnown]:
    """The values in a table with a row for each instance. A blank is no value, and other columns are passed over.

    A value's objective is the one that its column's heading names, else the one in the file's name, else None.
    """
    with naming(path):
        grid = read_delimited(decode(read_bytes(path))[0], None)
        for header, cells in enumerate(grid.cells):
            headings = [normal(cell) for cell in cells]
            values = _value_columns(headings, _objective_in(normal(Path(path).stem)))
            if values and (names := _column(headings, _NAME)) is not None:
                if rows := list(_rows(grid, header, names, values, str(path))):
                    return rows
                raise InputError("there are no values below the headings")
        raise InputError(
            "best-known values need a column headed instance or file, and one headed best_known, makespan, tardiness "
            "or flow_time"
        )


def _rows(grid: Grid, header: int, names: int, values: dict[int, str | None], source: str) -> Iterator[BestKnown]:
    sizes = [_column([normal(cell) for cell in grid.cells[header]], pattern) for pattern in (_JOBS, _MACHINES)]
    rows = [row for row in range(header + 1, grid.height) if grid.cells[row] != grid.cells[header]]
    numbers = NumberReader((grid.cells[row][column] for row in rows for column in values), grid.separator)

    def number(row: int, column: int | None) -> float | None:
        if column is None or is_placeholder(grid.cells[row][column]):
            return None
        return grid.parse(row, column, numbers.amount)

    for row in rows:
        for column, objective in values.items():
            if (value := number(row, column)) is None:
                continue
            if not (name := text_of(grid.cells[row][names])):
                raise grid.fault(row, names, "the value has no instance")
            jobs, machines = (None if (size := number(row, place)) is None else round(size) for place in sizes)
            yield BestKnown(value, objective, source, name, jobs, machines)


def _value_columns(headings: list[str], usual: str | None) -> dict[int, str | None]:
    """The objective of each column of values. Without a heading that names one, the `usual` one."""
    named: dict[int, str | None] = {
        column: objective
        for column, heading in enumerate(headings)
        for objective, pattern in _OBJECTIVES.items()
        if pattern.fullmatch(_BEST.sub("", heading).strip())
    }
    unnamed = [column for column, heading in enumerate(headings) if _BEST.fullmatch(heading)]
    return named or dict.fromkeys(unnamed, usual)


def _objective_in(words: str) -> str | None:
    found = [objective for objective, pattern in _OBJECTIVES.items() if pattern.search(words)]
    return found[0] if len(found) == 1 else None


def _column(headings: list[str], pattern: re.Pattern[str]) -> int | None:
    return next((column for column, heading in enumerate(headings) if pattern.fullmatch(heading)), None)
