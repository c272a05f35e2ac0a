"""Workbooks. xlsx is read with its cells' formats and formulas, which tell percentages and unsaved values."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, Percentage, UnsavedFormula, as_cell, check_cells
from ampmoga_torch.formats.tables.sources.other_workbooks import read_other_workbook

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_LAST_ROW, _LONGEST_TEXT = 2**20, 2**15  # in any xlsx sheet


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(content: bytes) -> list[Grid]:
    """A grid for every sheet, with the saved values of its formulas."""
    if content.startswith(_OLD_OFFICE):
        return read_other_workbook(content)
    try:
        if not _is_xlsx(content):
            return read_other_workbook(content)
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions that it drops
            return list(_grids(content))
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl answer damage with errors of every kind
        raise InputError(f"the workbook is damaged ({type(error).__name__}: {error!s:.100})") from None


def _is_xlsx(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile unpacks no more than a member's stated size, so the statement can be trusted.
        size = sum(member.file_size for member in archive.infolist())
        limits.check_limit("the unpacked size in bytes", size, limits.UNPACKED_WORKBOOK_BYTES)
        names = archive.namelist()
        if "xl/workbook.bin" in names or ("mimetype" in names and b"spreadsheet" in archive.read("mimetype")):
            return False
        if not any(name.startswith("xl/") and name.endswith(".xml") for name in names):
            raise InputError("this archive is no workbook; save the table as xlsx, ods or CSV")
        return True


def _grids(content: bytes) -> Iterator[Grid]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=saved, keep_links=False) for saved in (True, False)
    )
    visited = stored = 0
    for sheet, formula_sheet in zip(values.worksheets, formulas.worksheets, strict=True):
        rows = {}
        for number, (cells, sources) in enumerate(zip(_rows(sheet), _rows(formula_sheet), strict=True), 1):
            limits.check_limit("the last row's number", number, _LAST_ROW)
            check_cells(visited := visited + len(cells) + 1)
            if cells:
                rows[number] = _filled_cells(cells, sources)
        grid = Grid.of(rows, sheet=sheet.title, is_hidden=sheet.sheet_state != "visible")
        check_cells(stored := stored + grid.height * grid.width)
        yield grid


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the size that a sheet claims may be too small or huge
    return sheet.iter_rows()


def _filled_cells(cells: tuple[Any, ...], sources: tuple[Any, ...]) -> dict[int, Cell]:
    pairs = ((cell, source) for cell, source in zip(cells, sources, strict=True) if source.value is not None)
    return {source.column: value for cell, source in pairs if (value := _value(cell, source)) is not None}


def _value(cell: Any, source: Any) -> Cell:
    if cell.value is None and source.data_type == "f" and cell.data_type == "n":  # an empty text has another type
        return UnsavedFormula(source.value)
    if isinstance(cell.value, str):
        limits.check_limit("the length of a cell's text", len(cell.value), _LONGEST_TEXT)
    value = as_cell(cell.value)
    return Percentage(value) if isinstance(value, float) and cell.number_format.endswith("%") else value
