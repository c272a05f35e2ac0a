"""Writing columns as the sheets of a workbook.

The spreadsheet libraries work cell by cell, and take one to three seconds for the jobs of a large plan.
"""

import re
from collections.abc import Collection, Mapping
from enum import IntEnum
from html import escape
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.formats.atomic import replacing
from ampmoga_torch.formats.export.columns import Columns, number_rows, text_cells
from ampmoga_torch.formats.tables.cells.grid import letters

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats"

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as A
_DAY_ZERO = np.datetime64("1899-12-30", "s")
_FIRST_DAY = 61  # spreadsheets disagree on the days before March 1900
_NARROWEST, _DATE_WIDTH, _WIDEST = 13, 20, 100
_PAGE_WIDTH = 120  # characters across A4 or Letter on its side
_MOST_BREAKS = 1_023  # Excel allows about so many
_LONGEST_TEXT = 32_767  # Excel takes a file with a longer one for damaged


class _Style(IntEnum):
    PLAIN, HEADING, DATE, ROUNDED = range(4)


_STYLES = f"""<styleSheet {_MAIN}>
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font>
</fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0"/></cellStyleXfs>
<cellXfs count="4"><xf numFmtId="0" fontId="0" xfId="0"/><xf numFmtId="0" fontId="1" xfId="0" applyFont="1"/>
<xf numFmtId="164" fontId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="4" fontId="0" xfId="0" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


def write_xlsx(sheets: Mapping[str, Columns], path: Path, paged: Collection[str] = ()) -> None:
    """Replace `path` with a workbook of `sheets`, each under frozen headings with a filter.

    The sheets named in `paged` print a page wide, and begin a new page where their first column changes.
    """
    strings: dict[str, int] = {}
    parts = [
        ("worksheet", f"worksheets/sheet{number}.xml", _sheet(columns, strings, name in paged))
        for number, (name, columns) in enumerate(sheets.items(), 1)
    ]
    parts += [("sharedStrings", "sharedStrings.xml", _shared(strings)), ("styles", "styles.xml", _STYLES)]
    files = {
        "[Content_Types].xml": _content_types([("sheet.main", "workbook.xml"), *(part[:2] for part in parts)]),
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": _workbook(sheets, paged),
        "xl/_rels/workbook.xml.rels": _relations([part[:2] for part in parts]),
        **{f"xl/{name}": text for _, name, text in parts},
    }
    with replacing(path) as file, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in files.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{text}')


def _sheet(columns: Columns, strings: dict[str, int], is_paged: bool) -> str:
    """The XML of one sheet. Its texts are added to `strings`, the workbook's numbering of them."""

    def number_of(text: str) -> bytes:
        return b"%d" % strings.setdefault(text, len(strings))

    cells, widths = [], ""
    for index, (heading, values) in enumerate(columns.items()):
        letter = letters(index + 1).encode()
        if values.dtype == object:
            kind, contents = b't="s"', text_cells(values, number_of)
        else:
            style, numbers = _styled(values)
            kind, contents = b's="%d"' % style, number_rows(numbers[:, None])
        top = b'<c r="%b1" s="%d" t="s"><v>%b</v></c>' % (letter, _Style.HEADING, number_of(heading))
        cell = b'<c r="%b%%d" %b><v>%%b</v></c>' % (letter, kind)
        cells.append([top, *(content and cell % (row, content) for row, content in enumerate(contents, 2))])
        widths += f'<col min="{index + 1}" max="{index + 1}" width="{_width(heading, values)}" customWidth="1"/>'
    rows = b"".join(b'<row r="%d">%b</row>' % row for row in enumerate(map(b"".join, zip(*cells, strict=True)), 1))
    frozen = 'xSplit="2" topLeftCell="C2" activePane="bottomRight"' if len(columns) > 2 else 'topLeftCell="A2"'
    area = _area(columns).replace("$", "")
    return (
        f'<worksheet {_MAIN}><dimension ref="{area}"/><sheetViews><sheetView workbookViewId="0">'
        f'<pane ySplit="1" {frozen} state="frozen"/></sheetView></sheetViews>'
        f'<cols>{widths}</cols><sheetData>{rows.decode()}</sheetData><autoFilter ref="{area}"/>'
        f"{_pages(columns) if is_paged else ''}</worksheet>"
    )


def _pages(columns: Columns) -> str:
    """The print settings. They give a scale, since Excel may drop page breaks when it fits a sheet to the page."""
    scale = int(np.clip(100 * _PAGE_WIDTH / sum(_width(*column) for column in columns.items()), 10, 100))
    groups = next(iter(columns.values()))
    last_rows = (np.flatnonzero(groups[1:] != groups[:-1]) + 2)[:_MOST_BREAKS]
    breaks = "".join(f'<brk id="{row}" max="16383" man="1"/>' for row in last_rows)
    return (
        '<printOptions gridLines="1"/>'
        '<pageMargins left="0.4" right="0.4" top="0.5" bottom="0.5" header="0.3" footer="0.3"/>'
        f'<pageSetup scale="{scale}" orientation="landscape"/>'
    ) + f'<rowBreaks count="{len(last_rows)}" manualBreakCount="{len(last_rows)}">{breaks}</rowBreaks>' * bool(breaks)


def _styled(values: NDArray[Any]) -> tuple[_Style, NDArray[np.float64]]:
    """How to show a column, and its numbers. Rounding is in the display alone."""
    if values.dtype.kind == "M":
        days = (values - _DAY_ZERO) / np.timedelta64(1, "D")
        return _Style.DATE, np.where(days >= _FIRST_DAY, days, np.nan)
    finite = values[np.isfinite(values)]
    suits_two_decimals = (finite % 1).any() and 0.1 <= np.abs(finite).max() < 1e7
    return _Style.ROUNDED if suits_two_decimals else _Style.PLAIN, values


def _width(heading: str, values: NDArray[Any]) -> int:
    longest = max(map(len, values.tolist())) if values.dtype == object else 0
    return min(max(longest + 2, len(heading) + 4, _DATE_WIDTH if values.dtype.kind == "M" else _NARROWEST), _WIDEST)


def _area(columns: Columns) -> str:
    return f"$A$1:${letters(len(columns))}${len(next(iter(columns.values()))) + 1}"


def _shared(strings: Mapping[str, int]) -> str:
    def spelled(text: str) -> str:
        text = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], text))
        return escape(text[:_LONGEST_TEXT]).replace("\r", "&#13;")

    items = "".join(f'<si><t xml:space="preserve">{spelled(text)}</t></si>' for text in strings)
    return f"<sst {_MAIN}>{items}</sst>"


def _workbook(sheets: Mapping[str, Columns], paged: Collection[str]) -> str:
    names = "".join(f'<sheet name="{name}" sheetId="{i}" r:id="rId{i}"/>' for i, name in enumerate(sheets, 1))
    filters = "".join(
        f'<definedName name="_xlnm._FilterDatabase" localSheetId="{i}" hidden="1">'
        f"'{name}'!{_area(columns)}</definedName>"
        for i, (name, columns) in enumerate(sheets.items())
    )
    titles = "".join(
        f'<definedName name="_xlnm.Print_Titles" localSheetId="{i}">\'{name}\'!$1:$1</definedName>'
        for i, name in enumerate(sheets)
        if name in paged
    )
    return (
        f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{names}</sheets><definedNames>{filters}{titles}</definedNames></workbook>"
    )


def _relations(parts: list[tuple[str, str]]) -> str:
    items = "".join(
        f'<Relationship Id="rId{i}" Type="{_RELATIONS}/{kind}" Target="{name}"/>'
        for i, (kind, name) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{items}</Relationships>'


def _content_types(parts: list[tuple[str, str]]) -> str:
    items = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPES}-officedocument.spreadsheetml.{kind}+xml"/>'
        for kind, name in parts
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPES}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{items}</Types>'
    )
