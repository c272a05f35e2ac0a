"""Finding the columns that the user's options speak of."""

import re
from collections.abc import Iterable, Iterator

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import letters, text_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.layout.headings import Table

COLUMN_OPTIONS = {
    Role.JOB: "job_column",
    Role.MACHINE: "machine_column",
    Role.TIME: "time_columns",
    Role.DUE: "due_column",
    Role.RELEASE: "release_column",
    Role.WEIGHT: "weight_column",
    Role.RATE: "rate_column",
    Role.SETUP: "setup_column",
    Role.QUANTITY: "quantity_column",
    Role.OTHER: "ignore_columns",
}
_ROLES = {option: role for role, option in COLUMN_OPTIONS.items()}
_LABEL_OPTIONS = ("product_column", "family_column")  # such a column may name the jobs as well


def chosen_columns(table: Table, options: ReadOptions, *, by_position: bool) -> dict[int, Role]:
    """The roles that `options` give to columns of this table."""
    chosen: dict[int, Role] = {}
    for option, reference in _references(options, _ROLES):
        for column in _find(table, reference, by_position=by_position):
            if chosen.setdefault(column, _ROLES[option]) is not _ROLES[option]:
                raise InputError(
                    f"{table.label(column)} is given for both {COLUMN_OPTIONS[chosen[column]]} and {option}"
                )
    return chosen


def label_columns(table: Table, options: ReadOptions, *, by_position: bool) -> dict[str, int]:
    """The columns of this table that `product_column` and `family_column` give."""
    references = _references(options, _LABEL_OPTIONS)
    return {option: c for option, reference in references for c in _find(table, reference, by_position=by_position)}


def has_time_columns(table: Table, options: ReadOptions) -> bool:
    """Whether the table has all of `time_columns`."""
    return all(_find(table, reference, by_position=True) for _, reference in _references(options, ["time_columns"]))


def check_references(main: Table, others: list[Table], options: ReadOptions) -> None:
    """Refuse an option that speaks of a column or a row which is not there."""
    for option, reference in _references(options, [*_ROLES, *_LABEL_OPTIONS]):
        elsewhere = option != "time_columns" and any(_find(table, reference, by_position=False) for table in others)
        if not elsewhere and not _find(main, reference, by_position=True):
            known = shortlist(map(main.label, range(main.body.width)), 30)
            raise InputError(f"{option}: there is no column {reference!r}; the columns are {known}")
    for wanted in options.ignore_rows or ():
        rows = (cells for table in (main, *others) for cells in table.source.cells)
        if not isinstance(wanted, int) and not any(text_of(wanted) in map(text_of, cells) for cells in rows):
            raise InputError(f"ignore_rows: the table has no row {wanted!r}")


def _references(options: ReadOptions, names: Iterable[str]) -> Iterator[tuple[str, str]]:
    for name in names:
        if (value := getattr(options, name)) is not None:
            yield from ((name, text_of(item)) for item in (value if isinstance(value, tuple) else [value]))


def _find(table: Table, reference: str, *, by_position: bool) -> list[int]:
    """The columns of a heading, a position, or a range such as `C-F`."""
    if (column := _find_one(table, reference, by_position=by_position)) is not None:
        return [column]
    ends = [_find_one(table, end.strip(), by_position=by_position) for end in re.split("[-:]", reference)]
    match ends:
        case [int(first), int(last)]:
            return list(range(first, last + 1))
    return []


def _find_one(table: Table, reference: str, *, by_position: bool) -> int | None:
    searches = [(reference, table.headings), (normal(reference), [normal(heading) for heading in table.headings])]
    if by_position:
        searches.append((reference, [str(number) for number in table.body.columns]))
        searches.append((reference.upper(), [letters(number) for number in table.body.columns]))
    return next((labels.index(wanted) for wanted, labels in searches if wanted and wanted in labels), None)
