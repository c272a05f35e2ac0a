"""CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import SEPARATORS
from ampmoga_torch.formats.tables.cells.amounts import is_amount
from ampmoga_torch.formats.tables.cells.grid import Grid, SparseRows, as_cell, check_cells

_DECLARATION = re.compile(r'"?sep=([^"\n])"?[^\w\n]*\n', re.IGNORECASE)
_UNSPLIT = re.compile(r"\d[\t;|,]|[\t;|,]\d")
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 200
_END = "\0"  # no text holds it


def read_delimited(text: str, separator_name: str | None) -> Grid:
    """The cells of `text`, whose separator is found out unless it is named."""
    separator = SEPARATORS.get(separator_name or "")
    if declared := _DECLARATION.match(text):
        text, separator = "\n" + text[declared.end() :], separator or declared[1]
    separator = separator or max(SEPARATORS.values(), key=lambda candidate: _merit(text, candidate))
    check_cells(text.count("\n") + (0 if separator == " " else text.count(separator)))
    rows: SparseRows = {}
    with _long_fields():
        for number, fields in enumerate(_records(f"{text}\n{_END}", separator), 1):
            if fields != [_END] and any(fields):
                _check_quotes(fields, number, separator)
                rows[number] = {column: cell for column, field in enumerate(fields, 1) if (cell := as_cell(field))}
    return Grid.of(rows, separator=separator)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = (line.strip() + "\n" for line in io.StringIO(text)) if separator == " " else io.StringIO(text)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _merit(text: str, separator: str) -> int:
    """The right separator sets numbers free; a wrong one leaves them stuck to the right one."""
    merit = 0
    with suppress(csv.Error):
        for fields in islice(_records(text[:_SAMPLE_CHARACTERS], separator), _SAMPLE_ROWS):
            if len(fields) > 1:
                merit += sum(1 if is_amount(field.strip()) else -bool(_UNSPLIT.search(field)) for field in fields)
    # Spaces also stand in names and sentences, so they count only where nothing else works.
    return min(merit, 1) if separator == " " else merit


def _check_quotes(fields: list[str], row: int, separator: str) -> None:
    """Refuse a quote that has swallowed the rows after it."""
    for field in fields:
        if "\n" in field:
            swallowed = field.partition("\n")[2].count(separator) >= max(len(fields) - 1, 2) and separator != " "
            if swallowed or field.endswith(_END):
                raise InputError(f"row {row}: a quotation mark is opened and not closed")


@contextmanager
def _long_fields() -> Iterator[None]:
    """Lift the csv module's limit, which the sequence of a large shop would pass."""
    previous = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(previous)
