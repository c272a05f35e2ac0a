"""xlsx workbooks.

calamine reads the values fast, but allocates the whole rectangle that they span, and tells neither formats nor errors.
So a sheet's XML is searched first. One that is scattered, or unusually written, goes to the slower openpyxl.
"""

import io
import posixpath
import re
import warnings
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any
from zipfile import ZipFile

from ampmoga_torch import limits
from ampmoga_torch.formats.tables.cells.grid import (
    Cell,
    Grid,
    Percentage,
    UnsavedFormula,
    as_cell,
    check_cells,
    is_scattered,
)
from ampmoga_torch.formats.tables.sources.sheet import Marks, Place, Sheet, grid_of, unmerged

_LAST_ROW = 2**20
_PERCENT_FORMATS = {"9", "10"}  # the built-in 0% and 0.00%
_CELL = rb'<c r="([A-Z]+)(\d+)"'
_COLUMN_OF_CELL = re.compile(rb'<c\b(?![^<>]*+(?<=/)>)(?: r="([A-Z]{1,3})\d{1,7}")?')  # empty for an unusual cell
_ROW_OF_CELL = re.compile(rb'<c r="[A-Z]++(\d++)"[^<>]*+(?<!/)>')
_ERROR = re.compile(_CELL + rb'[^<>]* t="e"[^<>]*>\s*(?:<f[^<]*(?:</f>\s*)?)?<v>([^<]*)')
_UNSAVED = re.compile(_CELL + rb'(?![^<>]* t="[^n])[^<>]*>\s*<f[^<>]*>([^<]*+)(?:</f>)?\s*(?:<v ?/>|<v></v>)?\s*</c>')
_SHARED = re.compile(rb' t="s"[^<>]*>\s*<v>(\d{1,9})<')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')


def open_xlsx(content: bytes, archive: ZipFile) -> list[Sheet]:
    book = _Book(content, archive)
    links = book.elements("xl/_rels/workbook.xml.rels", "Relationship")
    parts = {link.get("Id"): link.get("Target") for link in links if link.get("Type").endswith("/worksheet")}
    sheets = []
    for sheet in book.elements("xl/workbook.xml", "sheet"):
        if part := parts.get(next(value for key, value in sheet.items() if key.endswith("}id"))):
            path = posixpath.normpath(posixpath.join("/xl", part)).lstrip("/")
            name, is_hidden = sheet.attrib["name"], sheet.get("state", "visible") != "visible"
            sheets.append(Sheet(name, partial(book.grid, path, sheet=name, is_hidden=is_hidden)))
    return sheets


class _Book:
    """The parts that the sheets share, each read when it is first needed."""

    def __init__(self, content: bytes, archive: ZipFile) -> None:
        self._content, self._archive = content, archive

    def elements(self, path: str, tag: str) -> list[Any]:
        from defusedxml.ElementTree import fromstring

        return fromstring(self._archive.read(path)).findall(f".//{{*}}{tag}")

    def grid(self, path: str, **origin: Any) -> Grid:
        xml = self._archive.read(path)
        merged = [(_place(*ends[:2]), _place(*ends[2:])) for ends in _MERGED.findall(xml, xml.rfind(b"sheetData"))]
        if not (_is_compact(xml) and self._has_little_text(xml)):
            return unmerged(Grid.of(dict(self._exact_rows(origin["sheet"])), **origin), merged)
        sheet = self._calamine.get_sheet_by_name(origin["sheet"])
        return grid_of(sheet.to_python(), sheet.start, Marks(self._percentages(xml), _faulty(xml), merged), **origin)

    @cached_property
    def _calamine(self) -> Any:
        from python_calamine import CalamineWorkbook

        return CalamineWorkbook.from_filelike(io.BytesIO(self._content))

    @cached_property
    def _openpyxl(self) -> list[Any]:
        """The workbook with its values, and with its formulas."""
        from openpyxl import load_workbook

        load = partial(load_workbook, read_only=True, keep_links=False)
        return [load(io.BytesIO(self._content), data_only=saved) for saved in (True, False)]

    @cached_property
    def _text_sizes(self) -> list[int]:
        """The bytes of each shared text."""
        paths = [path for path in self._archive.namelist() if path.lower() == "xl/sharedstrings.xml"]
        xml = self._archive.read(paths[0]) if paths else b""
        for claimed in re.findall(rb"""uniqueCount\s*=\s*["'](\d{1,30})""", xml):
            limits.check_limit("the claimed number of texts", int(claimed), limits.TABLE_CELLS)
        return list(map(len, xml.split(b"</si>")))

    def _has_little_text(self, xml: bytes) -> bool:
        """Whether calamine can afford its copy of a shared text for every cell that has it."""
        sizes = self._text_sizes
        if max(sizes) * xml.count(b"</v>") <= limits.WORKBOOK_TEXT_BYTES:
            return True
        return sum(sizes[int(index) % len(sizes)] for index in _SHARED.findall(xml)) <= limits.WORKBOOK_TEXT_BYTES

    @cached_property
    def _percent_styles(self) -> list[bytes]:
        if (path := "xl/styles.xml") not in self._archive.namelist():
            return []
        own = {each.get("numFmtId") for each in self.elements(path, "numFmt") if _is_percent(each.get("formatCode"))}
        styles = enumerate(self.elements(path, "cellXfs/{*}xf"))
        return [b"%d" % number for number, style in styles if style.get("numFmtId") in own | _PERCENT_FORMATS]

    def _percentages(self, xml: bytes) -> list[Place]:
        styled = _CELL + rb'[^<>]*? s="(?:%b)"' % b"|".join(self._percent_styles)
        return [_place(*found) for found in re.findall(styled, xml)] if self._percent_styles else []

    def _exact_rows(self, name: str) -> Iterator[tuple[int, dict[int, Cell]]]:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions that it drops
            values, formulas = (book[name] for book in self._openpyxl)
            for sheet in (values, formulas):
                sheet.reset_dimensions()  # the size that a sheet claims may be too small or huge
            visited = 0
            for number, (cells, sources) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
                limits.check_limit("the last row's number", number, _LAST_ROW)
                check_cells(visited := visited + len(cells) + 1)
                pairs = [pair for pair in zip(cells, sources, strict=True) if pair[1].value is not None]
                yield number, {source.column: v for cell, source in pairs if (v := _value(cell, source)) is not None}


def _is_compact(xml: bytes) -> bool:
    """Whether the sheet is written as usual, and its cells fill a fair part of their rectangle."""
    found = _COLUMN_OF_CELL.findall(xml)
    columns = set(found)
    if b"" in columns or b"<sheetData" not in xml or b"<!" in xml or b":c " in xml:
        return False
    width = max((_place(letters, b"1")[1] for letters in columns), default=0)
    area = width * max(map(int, set(_ROW_OF_CELL.findall(xml))), default=0)
    return area <= limits.TABLE_CELLS and not is_scattered(len(found), area)


def _faulty(xml: bytes) -> dict[Place, Cell]:
    """The errors, and the formulas without a saved value."""
    errors = _ERROR.findall(xml) if b' t="e"' in xml else []
    formulas = _UNSAVED.findall(xml) if b"<f" in xml else []
    cells: dict[Place, Cell] = {_place(*at): text.decode(errors="replace") or "#N/A" for *at, text in errors}
    return cells | {_place(*at): UnsavedFormula(f"={text.decode(errors='replace')}") for *at, text in formulas}


def _place(letters: bytes, row: bytes) -> Place:
    return int(row), sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _is_percent(number_format: str) -> bool:
    """A percent sign in quotes or after a backslash is mere text, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _value(cell: Any, source: Any) -> Cell:
    if cell.value is None and source.data_type == "f" and cell.data_type == "n":  # an empty text has another type
        return UnsavedFormula(source.value)
    value = as_cell(cell.value)
    return Percentage(value) if isinstance(value, float) and _is_percent(cell.number_format) else value
