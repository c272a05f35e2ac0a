"""ods workbooks. A few bytes can repeat a cell a million times, so the XML is measured before calamine expands it."""

import io
import re
from datetime import timedelta
from functools import partial
from typing import Any
from zipfile import ZipFile

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.grid import Grid
from ampmoga_torch.formats.tables.sources.sheet import Marks, Place, Sheet, grid_of

_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>((?:[^<]++|<(?!table:))*+)")
_SPACES = re.compile(rb"""text:c\s*=\s*["']\+?(\d{1,30})""")
_DURATION = re.compile(rb'time-value="PT(\d{1,9})H(\d{1,9})M(\d{1,9}(?:\.\d+)?)S"')
_SPECIAL = re.compile(rb'spanned|"percentage"|"error"|time-value')


def open_ods(content: bytes, archive: ZipFile) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, PasswordError

    marks = _survey(archive.read("content.xml"))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        raise InputError("the workbook has a password; save it without one") from None
    pairs = zip(book.sheets_metadata, marks, strict=True)
    return [Sheet(about.name, partial(_grid, book, about, own)) for about, own in pairs]


def _grid(book: Any, about: Any, marks: Marks) -> Grid:
    from python_calamine import SheetVisibleEnum

    sheet, is_hidden = book.get_sheet_by_name(about.name), about.visible != SheetVisibleEnum.Visible
    return grid_of(sheet.to_python(), sheet.start, marks, sheet=about.name, is_hidden=is_hidden)


def _survey(xml: bytes) -> list[Marks]:
    """The marks of each sheet. A workbook that would expand past a limit is refused."""
    sheets: list[Marks] = []
    row = column = rows = width = 0  # where the present row and cell begin, how often the row repeats, and the widest
    area = earlier_area = copies = text = 0
    for tag, attributes, inside in _PART.findall(xml):
        if tag == b"table":
            sheets.append(Marks())
            row, rows, width, earlier_area = 1, 0, 0, area
        elif tag == b"table-row":
            row, rows, column = row + rows, _count(attributes, b"rows-repeated"), 1
        else:
            columns = _count(attributes, b"columns-repeated")
            if b"value" in attributes or b"formula" in attributes:
                width = max(width, column + columns - 1)
                area = earlier_area + (row + rows - 1) * width
                text += rows * columns * (len(inside) + len(attributes))
                if rows * columns > 1:
                    copies += rows * columns - 1
                    limits.check_limit("the number of cells that repeat another", copies, limits.REPEATED_CELLS)
                if _SPECIAL.search(attributes):
                    places = [(row + down, column + across) for down in range(rows) for across in range(columns)]
                    _mark(sheets[-1], attributes, places)
            if b"text:c" in inside:
                text += rows * columns * sum(map(int, _SPACES.findall(inside)))
            column += columns
    limits.check_limit("the number of cells that the sheets span", area, limits.SPANNED_CELLS)
    limits.check_limit("the size of all cells in bytes", text, limits.WORKBOOK_TEXT_BYTES)
    return sheets


def _count(attributes: bytes, name: bytes) -> int:
    if name not in attributes:
        return 1
    return max(int(attributes.partition(name)[2].replace(b"'", b'"').split(b'"')[1]), 1)


def _mark(marks: Marks, attributes: bytes, places: list[Place]) -> None:
    if b"spanned" in attributes:
        (row, column), rows = places[0], _count(attributes, b"rows-spanned")
        marks.merged.append((places[0], (row + rows - 1, column + _count(attributes, b"columns-spanned") - 1)))
    if b'"percentage"' in attributes:
        marks.percentages += places
    elif b'"error"' in attributes:
        marks.cells |= dict.fromkeys(places, "#N/A")
    elif duration := _DURATION.search(attributes):  # calamine gives one from 24 hours as text
        hours, minutes, seconds = map(float, duration.groups())
        marks.cells |= dict.fromkeys(places, timedelta(hours=hours, minutes=minutes, seconds=seconds))
