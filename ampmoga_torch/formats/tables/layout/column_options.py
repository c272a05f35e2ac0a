"""Finding the columns that the user's options speak of."""

import re
from collections.abc import Iterator

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.grid import letters, text_of
from ampmoga_torch.formats.tables.cells.labels import Role, normal
from ampmoga_torch.formats.tables.layout.headings import Table

COLUMN_OPTIONS = {
    Role.JOB: "job_column",
    Role.MACHINE: "machine_column",
    Role.TIME: "time_columns",
    Role.DUE: "due_column",
    Role.RELEASE: "release_column",
    Role.WEIGHT: "weight_column",
    Role.RATE: "rate_column",
    Role.OTHER: "ignore_columns",
}


def chosen_columns(table: Table, options: ReadOptions, *, by_position: bool) -> dict[int, Role]:
    """The roles that `options` give to columns of this table."""
    chosen: dict[int, Role] = {}
    for role, reference in _references(options):
        for column in _find(table, reference, by_position=by_position):
            if chosen.setdefault(column, role) is not role:
                both = f"{COLUMN_OPTIONS[chosen[column]]} and {COLUMN_OPTIONS[role]}"
                raise InputError(f"{table.label(column)} is given for both {both}")
    return chosen


def check_references(main: Table, others: list[Table], options: ReadOptions) -> None:
    """Refuse an option that speaks of a column which is not there."""
    for role, reference in _references(options):
        elsewhere = role is not Role.TIME and any(_find(table, reference, by_position=False) for table in others)
        if not elsewhere and not _find(main, reference, by_position=True):
            known = shortlist(map(main.label, range(main.body.width)), 30)
            raise InputError(f"{COLUMN_OPTIONS[role]}: there is no column {reference!r}; the columns are {known}")


def _references(options: ReadOptions) -> Iterator[tuple[Role, str]]:
    for role, name in COLUMN_OPTIONS.items():
        if (value := getattr(options, name)) is not None:
            yield from ((role, text_of(item)) for item in (value if isinstance(value, tuple) else [value]))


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
