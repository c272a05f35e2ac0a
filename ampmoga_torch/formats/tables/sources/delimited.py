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
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import Grid, SparseRows, as_cell, check_cells
from ampmoga_torch.formats.tables.cells.labels import role_of
from ampmoga_torch.formats.tables.cells.numbering import stem_of
from ampmoga_torch.formats.text.lines import is_comment, is_decoration

_DECLARATION = re.compile(r'"?sep=([^"\n])"?[^\w\n]*\n', re.IGNORECASE)
_UNSPLIT = re.compile(r"\d[\t;|,]|[\t;|,]\d")
_LABEL_COLON = re.compile(r"^([ \t]*[^\s:]*[^\W\d][^\s:]*) ?: *(?=\d\S* +\d)", re.MULTILINE)  # as in `M1: 5 9 2`
_CLOSING_COMMENT = re.compile(r"(?<=\d)[ \t]++(#|//) .*")
_MARKS = ("#", "//", "%")
_SENTENCE_WORDS = {"the", "a", "in", "of", "per", "for", "and", "each", "jobs", "machines", "times"}
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 200
_END = "\0"  # no text holds it


def read_delimited(text: str, separator_name: str | None) -> Grid:
    """The cells of `text`, whose separator is found out unless it is named."""
    separator = SEPARATORS.get(separator_name or "")
    if declared := _DECLARATION.match(text):
        text, separator = "\n" + text[declared.end() :], separator or declared[1]
    lines = text.split("\n")
    comments = _comment_lines(lines)
    plain = "\n".join("" if number in comments else line for number, line in enumerate(lines))
    separator = separator or max(SEPARATORS.values(), key=lambda candidate: _separator_score(plain, candidate))
    text = _with_marked_rows(lines, comments, separator) if comments else text
    if separator == " ":
        text = _CLOSING_COMMENT.sub("", _LABEL_COLON.sub(r"\1 ", text))
    check_cells(text.count("\n") + (0 if separator == " " else text.count(separator)))
    rows: SparseRows = {}
    with _long_fields():
        for number, fields in enumerate(_records(f"{text}\n{_END}", separator), 1):
            if fields != [_END] and any(fields):
                _check_quotes(fields, number, separator)
                rows[number] = {column: cell for column, field in enumerate(fields, 1) if (cell := as_cell(field))}
    return Grid.of(rows, separator=separator)


def _comment_lines(lines: list[str]) -> set[int]:
    """The lines that look like comments or code fences, and are not inside a quoted cell."""
    found, is_quoted = set(), False
    for number, line in enumerate(lines):
        if not is_quoted and (is_comment(line) or is_decoration(line)):
            found.add(number)
        else:
            is_quoted ^= line.count('"') % 2 == 1
    return found


def _with_marked_rows(lines: list[str], comments: set[int], separator: str) -> str:
    """The text with its comments blanked, but for those that fit the table: a job `#12`, or headings after a `#`."""

    def cells(line: str) -> list[str]:
        with suppress(csv.Error):
            return [cell.strip() for cell in next(_records(line, separator), [])]
        return []

    rows = {number: cells(line) for number, line in enumerate(lines[:_SAMPLE_ROWS]) if number not in comments}
    first = next((number for number, row in rows.items() if any(map(is_amount, row))), len(lines))
    width = len(rows.get(first, ()))
    has_headings = any(sum(map(bool, row)) >= max(width - 1, 2) for number, row in rows.items() if number < first)
    kept = list(lines)
    for number in comments:
        line, row = lines[number], cells(lines[number])
        words = row[1:] if separator == " " and len(row) == width + 1 else row
        is_job = len(row) > 1 and is_amount(row[1]) and row[0] not in _MARKS and len(row) >= (width or 3) - 1
        is_header = not has_headings and number < first and len(words) == width and _are_headings(words, separator)
        if is_decoration(line) or not (is_job or is_header):
            kept[number] = ""
        elif is_header and not is_job and words is not row:
            kept[number] = line.split(maxsplit=1)[1]
    return "\n".join(kept)


def _are_headings(words: list[str], separator: str) -> bool:
    known = sum(role_of(word) is not Role.UNKNOWN or stem_of(word) is not None for word in words)
    if separator == " ":
        return known > 0 and not any(word.lower() in _SENTENCE_WORDS for word in words) and 2 * known >= len(words)
    return all(words[1:]) and all(len(word.lstrip("#/% ").split()) <= (4 if known else 2) for word in words)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = (line.strip() + "\n" for line in io.StringIO(text)) if separator == " " else io.StringIO(text)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator_score(text: str, separator: str) -> int:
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
