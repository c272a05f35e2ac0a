"""The times in a matrix or a list of pairs, and the stages that they are for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_dash
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import carried_down
from ampmoga_torch.formats.tables.cells.labels import NO_TIMES, is_general, lacking_feature, role_of, subject_of
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal, says, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import (
    FROM,
    OF_FAMILIES,
    SETUP_WORDS,
    TO,
    Kind,
    ShopTable,
    label_column,
    pair_columns,
    stage_columns,
)
from ampmoga_torch.formats.tables.shop.conversion import ValueReader
from ampmoga_torch.formats.tables.shop.job_data import JobData, Place
from ampmoga_torch.formats.tables.shop.matching import no_such_machine, stage_of
from ampmoga_torch.formats.tables.shop.titles import read_title

_ALL = word_set(vocabulary.ALL)
_KINDS = SETUP_WORDS | word_set(vocabulary.LAG)
_OF_A_TITLE = OF_FAMILIES | FROM | TO | _KINDS
_OF_A_TITLE |= word_set(vocabulary.WITH_LAG, "matrix sequence dependent row rows column columns change changes")
_TIMES = (Role.TIME, Role.SETUP, Role.CHANGEOVER, Role.LAG)
_OF_ONE_MACHINE = "Changeovers of a single machine are not modelled; give them for its whole stage"


class Entry(NamedTuple):
    """One time of a table, from its `columns`. A `stage` of `None` stands for all; the families are spelled loosely."""

    stage: int | None
    previous: str
    following: str
    time: float
    table: Table
    columns: tuple[int, ...]


def read_entries(data: JobData, found: ShopTable) -> Iterator[Entry]:
    """The times of a table; none if it is rejected."""
    (kind, table), body = found, found.table.body
    keys = [label_column(table)] if kind is Kind.MATRIX else [side[0] for side in pair_columns(table)]
    of_stages = [column for column in stage_columns(table) if column not in keys][:1]
    values = _time_columns(data, found, keys + of_stages)
    places = _row_places(data, table, of_stages, corner=table.headings[keys[0]]) if values else None
    if places is None:
        return
    if any(place and place.machine is not None for own in places for place in own):
        data.ledger.reject(table, _OF_ONE_MACHINE)
        return
    reader = ValueReader(table, values, data.clock, data.options)
    labels = [[loosely(text) for text in carried_down(body.column(key))] for key in keys]
    corner = normal(table.headings[keys[0]]).split()
    is_turned = kind is Kind.MATRIX and len(corner) > 1 and corner[0] in TO and not FROM.isdisjoint(corner[1:])
    for column in values:
        heading = table.headings[column]
        named = stage_of(data.shop, heading) if kind is Kind.PAIRS and subject_of(heading) else None
        for row, time in enumerate(reader.column(column, Role.CHANGEOVER)):
            if time is not None or is_dash(body.cells[row][column]):
                pair = labels[0][row], loosely(heading) if kind is Kind.MATRIX else labels[1][row]
                for stage in [place and place.stage for place in places[row]] if named is None else [named]:
                    yield Entry(
                        stage, pair[is_turned], pair[not is_turned], time or 0.0, table, (*keys, *of_stages, column)
                    )


def _time_columns(data: JobData, found: ShopTable, keys: list[int]) -> list[int]:
    """A matrix's columns that are for a family; in a list of pairs the one column of times, or one for each stage."""
    (kind, table), headings = found, found.table.headings
    numeric = [c for c in range(table.body.width) if any(is_amount(x) or is_dash(x) for x in table.body.column(c))]
    numeric = [column for column in numeric if column not in keys]
    if kind is Kind.MATRIX:
        known = _labels(data) | set(map(loosely, table.body.column(keys[0]))) | _ALL | {"*"}
        return [
            column for column in numeric if column > keys[0] and headings[column] and loosely(headings[column]) in known
        ]
    numeric = [column for column in numeric if role_of(headings[column]) in (*_TIMES, Role.UNKNOWN)]
    per_stage = [c for c in numeric if subject_of(headings[c]) and stage_of(data.shop, headings[c]) is not None]
    general = [c for c in numeric if role_of(headings[c]) in _TIMES and is_general(headings[c])]
    titled = numeric if any(says(title, _KINDS) for title in table.titles) else []
    if per_stage or len(general or titled) == 1:
        return per_stage or general or titled
    stages = shortlist(data.shop.stage_names)
    data.ledger.reject(table, f"It needs one column that is headed as a time, or one for each of {stages}")
    return []


def _labels(data: JobData) -> set[str]:
    """All that is written beside the jobs or names a stage, and so may head a column of a matrix."""
    columns = [
        link.table.body.column(c)
        for link in data.links
        for c in link.columns.guessed(Role.JOB, Role.FAMILY, Role.OTHER)
    ]
    return set(map(loosely, {*data.shop.job_names, *data.shop.stage_names}.union(*columns)))


def _row_places(data: JobData, table: Table, columns: list[int], corner: str) -> list[list[Place | None]] | None:
    """What each row is for: by a column, by the table's title, or else for all."""
    if (of_title := _title_places(data, table, corner)) is None or not columns:
        return None if of_title is None else [of_title] * table.body.height
    known, counts, places = data.places, data.counts, list[list[Place | None]]()
    for row, name in enumerate(carried_down(table.body.column(columns[0]))):
        place = known.get(normal(name)) or (None if (stage := stage_of(data.shop, name)) is None else Place(stage))
        if place is None and name not in ("", "*") and not says(name, _ALL):
            raise table.body.fault(row, columns[0], no_such_machine(data.shop, name))
        places.append([Place(place.stage) if place and counts[place.stage] == 1 else place])
    return places


def _title_places(data: JobData, table: Table, corner: str) -> list[Place | None] | None:
    """What the titles name, with `[None]` for all stages. The table is rejected if they say something else."""
    texts = [text for text in (corner, *table.titles) if text]
    if other := next((t for t in texts if says(t, NO_TIMES) or lacking_feature(t) or re.search("[€$£¥%]", t)), None):
        data.ledger.reject(table, f"{other!r:.80} speaks of something other than times")
        return None
    known = _OF_A_TITLE.union(*(normal(heading).split() for link in data.links for heading in link.table.headings))
    titles = {text: read_title(data, text, known) for text in texts}
    speaking = [text for text in texts if says(text, _KINDS)]
    title = next(iter(speaking or [text for text in texts if text != corner]), None)
    named = (titles[text].places for text in texts if text in speaking or not titles[text].unknown_words)
    places: list[Place | None] = [*next(filter(None, named), [])]
    if title and (unknown := titles[title].unknown_words):
        cause = f"{title!r:.80} has words that name no stage and are not understood: {shortlist(unknown)}"
        advice = f"Write it like 'Changeover at {data.shop.stage_names[-1]}', or just 'Changeovers' for all stages"
        if title in (corner, *table.own_titles):
            data.ledger.reject(table, f"{cause}. {advice}")
            return None
        data.notes.warn(f"{cause}. Its times hold at {'the stages named' if places else 'all stages'}. {advice}.")
    return places or [None]
