"""Scenarios of the user's own: a NumPy array, or a table with a row for each scenario and job."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.files import PathLike, decode, naming, read_bytes
from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.tables.cells.amounts import NumberReader
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, text_of
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal
from ampmoga_torch.formats.tables.sources.delimited import read_delimited
from ampmoga_torch.formats.tables.sources.workbook import is_workbook, read_workbook
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.names import NameFinder
from ampmoga_torch.problem.validation import Floats

_KEYS = ["scenario", "job"]


def read_factors(path: PathLike, instance: Instance) -> Floats:
    """The factors [S, n, m] in a `.npy` file, or in a table with the columns `scenario`, `job` and one for a stage.

    A job or a stage that a table leaves out, and a blank, have the factor 1.
    """
    with naming(path := Path(path).expanduser()):
        if path.suffix.lower() in (".npy", ".npz"):
            return _array(path)
        content = read_bytes(path)
        grids = read_workbook(content) if is_workbook(content) else [read_delimited(decode(content)[0], None)]
        tables = [(grid, row) for grid in grids for row, cells in enumerate(grid.cells) if _is_header(cells)]
        if len(tables) != 1:
            example = ", ".join([*_KEYS, shortlist(instance.machines, 5)])
            raise InputError(f"scenarios are a .npy array [S, n, m], or one table with the headings {example}")
        grid, header = tables[0]
        keys = [list(map(normal, grid.cells[header])).index(key) for key in _KEYS]
        keys_first = [*keys, *(column for column in range(grid.width) if column not in keys)]
        return _table(grid.part(range(header, grid.height), keys_first), instance)


def _array(path: Path) -> Floats:
    try:
        return np.lib.format.open_memmap(path, "r")  # so that its size is checked before it is read
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    except Exception:  # NumPy's parser has many kinds of error
        raise InputError("this is not one array of numbers as numpy.save writes it") from None


def _is_header(cells: list[Cell]) -> bool:
    return set(_KEYS) <= set(map(normal, cells))


def _table(grid: Grid, instance: Instance) -> Floats:
    columns, rows = range(len(_KEYS), grid.width), range(1, grid.height)
    stage_of, job_of = _index_among("stage", instance.machines), _index_among("job", instance.jobs)
    stages = [grid.parse(0, column, stage_of) for column in columns]
    if not stages or not rows or len(set(stages)) < len(stages):
        raise InputError("the table needs rows of factors, and a stage may have only one column")
    scenarios = {name: index for index, name in enumerate(dict.fromkeys(grid.column(0)[1:]))}
    shape = len(scenarios), instance.n_jobs, instance.n_machines
    limits.check_limit("scenarios x jobs x machines", int(np.prod(shape)), limits.SCENARIO_CELLS)
    numbers = NumberReader((cell for cells in grid.cells[1:] for cell in cells[len(_KEYS) :]), grid.separator)
    factors, seen = np.ones(shape), dict[tuple[int, int], int]()
    for row in rows:
        if grid.cells[row][0] is None:
            raise grid.fault(row, 0, "the scenario's name or number is blank")
        place = scenarios[grid.cells[row][0]], grid.parse(row, 1, job_of)
        if seen.setdefault(place, row) != row:
            raise grid.fault(row, 1, f"this scenario has the job in {grid.name_row(seen[place])} too")
        for column, stage in zip(columns, stages, strict=True):
            if grid.cells[row][column] is not None:
                factors[*place, stage] = grid.parse(row, column, numbers.fraction)
    return factors


def _index_among(kind: str, names: tuple[str, ...]) -> Callable[[Cell], int]:
    """A parser of `names`, also as a spreadsheet may have changed them."""
    finder = NameFinder(names, loosely)

    def index_of(cell: Cell) -> int:
        if (index := finder.find(text_of(cell))) is None:
            raise InputError(f"there is no {kind} {text_of(cell)!r:.60}; the shop has {shortlist(names)}")
        return index

    return index_of
