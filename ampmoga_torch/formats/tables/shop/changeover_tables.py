"""The times in a matrix of changeovers or a list of pairs, and the stages that they are for."""

from collections.abc import Iterator
from typing import NamedTuple

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import shortlist, warning
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_dash
from ampmoga_torch.formats.tables.cells.grid import carried_down
from ampmoga_torch.formats.tables.cells.labels import Role, role_of, subject_of
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal, says, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import (
    FROM,
    SETUP_WORDS,
    TO,
    Kind,
    headed,
    label_column,
    stage_columns,
)
from ampmoga_torch.formats.tables.shop.conversion import ValueReader
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.matching import machine_of, no_such_machine

_ALL = word_set(vocabulary.ALL)
_OF_ANY_TITLE = word_set(vocabulary.FAMILY, vocabulary.PRODUCT, vocabulary.JOB, vocabulary.ALL, vocabulary.STEP)
_OF_ANY_TITLE |= word_set(vocabulary.MACHINE, "matrix table between sequence dependent rows columns") | FROM | TO


class Entry(NamedTuple):
    """One time of a table. A `stage` of `None` stands for all; the families are spelled loosely."""

    stage: int | None
    previous: str
    following: str
    time: float
    table: Table


def read_entries(data: JobData, table: Table, kind: Kind) -> Iterator[Entry]:
    body = table.body
    if kind is Kind.MATRIX:
        keys = [label_column(table)]
        values = [c for c in range(keys[0] + 1, body.width) if table.headings[c] and _has_times(table, c)]
    else:
        keys = [headed(table, FROM - TO)[0], headed(table, TO - FROM)[0]]
        values = _time_columns(data, table, [*keys, *stage_columns(table)])
    reader = ValueReader(table, values, data.clock, data.options)
    labels = [[loosely(text) for text in carried_down(body.column(key))] for key in keys]
    stages = _row_stages(data, table, [column for column in stage_columns(table) if column not in keys + values])
    corner = normal(table.headings[keys[0]]).split()
    is_turned = kind is Kind.MATRIX and len(corner) > 1 and corner[0] in TO and corner[-1] in FROM
    for column in values:
        heading = table.headings[column]
        named = machine_of(data.shop, heading) if kind is Kind.PAIRS and subject_of(heading) else None
        for row, time in enumerate(reader.column(column, Role.CHANGEOVER)):
            if time is not None or is_dash(body.cells[row][column]):
                pair = labels[0][row], loosely(heading) if kind is Kind.MATRIX else labels[1][row]
                for stage in stages[row] if named is None else [named]:
                    yield Entry(stage, pair[is_turned], pair[not is_turned], time or 0.0, table)


def _has_times(table: Table, column: int) -> bool:
    return any(is_amount(cell) or is_dash(cell) for cell in table.body.column(column))


def _time_columns(data: JobData, table: Table, keys: list[int]) -> list[int]:
    """The one column of times in a list of pairs, or one for each stage."""
    found = [column for column in range(table.body.width) if column not in keys and _has_times(table, column)]
    found = [c for c in found if role_of(table.headings[c]) in (Role.TIME, Role.SETUP, Role.CHANGEOVER, Role.UNKNOWN)]
    per_stage = [
        c for c in found if subject_of(table.headings[c]) and machine_of(data.shop, table.headings[c]) is not None
    ]
    if (len(found) != 1 and per_stage != found) or not found:
        machines = shortlist(data.shop.machine_names)
        raise InputError(f"{table.source.area}: changeovers need one column of times, or one each of {machines}")
    return found


def _row_stages(data: JobData, table: Table, columns: list[int]) -> list[list[int | None]]:
    """The stages that each row is for: by a column, by the table's title, or else all."""
    if not columns:
        return [_title_stages(data, table)] * table.body.height
    stages: list[list[int | None]] = []
    for row, name in enumerate(carried_down(table.body.column(columns[0]))):
        stage = machine_of(data.shop, name)
        if stage is None and name not in ("", "*") and not says(name, _ALL):
            raise table.body.fault(row, columns[0], no_such_machine(data.shop, name))
        stages.append([stage])
    return stages


def _title_stages(data: JobData, table: Table) -> list[int | None]:
    machines = [f" {subject_of(name) or normal(name)} " for name in data.shop.machine_names]
    strange: list[str] = []
    for title in [table.headings[0], *table.titles]:
        says_setup, text = says(title, SETUP_WORDS), f" {normal(title)} "
        is_label = says(title, word_set(vocabulary.MACHINE, vocabulary.STEP)) or says_setup
        found = [name for name in machines if (name in text if is_label else name == text)]
        if found := [name for name in found if not any(name in other != name for other in found)]:
            return [machines.index(name) for name in found]
        strange += [title] * (says_setup and not set(subject_of(title).split()) <= _OF_ANY_TITLE)
    if strange:
        advice = f"To keep them to one, put its name in the title: {shortlist(data.shop.machine_names)}"
        data.notes.append(warning(f"{strange[0]!r:.80} names no stage, so its changeovers hold at all. {advice}."))
    return [None]
