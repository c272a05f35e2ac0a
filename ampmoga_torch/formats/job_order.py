"""Reading an order of jobs by their names: from a schedule that was written out, or from a list."""

import csv
import io
from collections.abc import Sequence

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.cells import csv_cell
from ampmoga_torch.formats.files import PathLike, decode, naming, read_bytes
from ampmoga_torch.formats.tables.cells.grid import text_of
from ampmoga_torch.formats.tables.sources.workbook import is_workbook, open_workbook

_JOB_HEADINGS = ("job", "order")
_LATEST_HEADING = 10  # rows
_SEPARATORS = ",;\t"


def read_job_order(path: PathLike) -> list[str] | None:
    """The names in a file, first to last; None if it is a front or a result, which hold numbers in their place.

    A table gives them under the heading `job` or `order`, each where it first stands. Any other file is a list.
    """
    with naming(path):
        rows = _rows(read_bytes(path))
    if not rows:
        return None
    for number, row in enumerate(rows[:_LATEST_HEADING]):
        headings = [cell.strip().casefold() for cell in row]
        if columns := [headings.index(name) for name in _JOB_HEADINGS if name in headings]:
            return list(dict.fromkeys(_names([below[columns[0] :][:1] for below in rows[number + 1 :]])))
    is_front = any("makespan" in cell.casefold() for row in rows for cell in row)
    return None if is_front else _names(rows)


def _rows(content: bytes) -> list[list[str]]:
    """The rows that hold anything; none for JSON. Of a workbook it takes the sheet Jobs, or else the first."""
    if is_workbook(content):
        sheets = sorted(open_workbook(content), key=lambda sheet: sheet.name != "Jobs")
        return [[text_of(cell) for cell in row] for sheet in sheets[:1] for row in sheet.load().cells]
    text = decode(content)[0].lstrip()
    if text.startswith("{"):
        return []
    separator = max(_SEPARATORS, key="".join(text.split("\n", _LATEST_HEADING)[:_LATEST_HEADING]).count)
    try:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        return [row for row in rows if "".join(row).strip()]
    except csv.Error as error:
        if "makespan" in text.partition("\n")[0]:  # the sequence of a large front is too long a cell
            return []
        raise InputError(f"this is no list of job names: {error}") from None


def _names(rows: Sequence[Sequence[str]]) -> list[str]:
    """The filled cells, without the apostrophe that keeps a name from being computed."""
    return [cell[1:] if csv_cell(cell[1:]) == cell else cell for row in rows for cell in row if cell.strip()]
