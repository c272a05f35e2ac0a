"""Writing columns as a CSV file that spreadsheets open as it is meant."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from ampmoga_torch.formats.atomic import replacing
from ampmoga_torch.formats.cells import csv_cell
from ampmoga_torch.formats.export.columns import Columns, number_rows, text_cells

_ROWS_AT_ONCE = 2_000  # so few stay in the processor's cache
_NEEDS_QUOTES = re.compile('[",\r\n]')
_NO_DATE = "0001-01-01T00:00:00"  # stands in for NaT, which orjson refuses


def write_csv(columns: Columns, path: Path) -> None:
    """Replace `path` with the headings and the rows of `columns`."""
    values = [text_cells(column, _quoted) if column.dtype == object else column for column in columns.values()]
    headings = list(map(_quoted, columns))
    with replacing(path) as file:
        if not all(all(map(bytes.isascii, column)) for column in [headings, *values] if isinstance(column, list)):
            file.write("\ufeff".encode())  # Excel reads UTF-8 only after this mark
        file.write(b",".join(headings) + b"\r\n")
        for first in range(0, len(values[0]), _ROWS_AT_ONCE):
            parts = _parts([column[first : first + _ROWS_AT_ONCE] for column in values])
            file.write(b"\r\n".join(map(b",".join, zip(*parts, strict=True))) + b"\r\n")


def _parts(columns: list[Any]) -> Iterator[list[bytes]]:
    """Lists with a part of each row. Texts are lists already; neighbouring arrays of one type make one part."""
    for kind, neighbours in groupby(columns, lambda column: "text" if isinstance(column, list) else column.dtype.kind):
        if kind == "text":
            yield from neighbours
        else:
            yield (_date_rows if kind == "M" else number_rows)(np.stack(list(neighbours), axis=1))


def _date_rows(dates: NDArray[np.datetime64]) -> list[bytes]:
    text = orjson.dumps(np.where(np.isnat(dates), np.datetime64(_NO_DATE), dates), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[2:-2].replace(_NO_DATE.encode(), b"").translate(bytes.maketrans(b"T", b" "), b'"').split(b"],[")


def _quoted(name: str) -> bytes:
    text = str(csv_cell(name))
    return ('"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text).encode()
