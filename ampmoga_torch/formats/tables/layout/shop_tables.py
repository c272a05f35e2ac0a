"""Recognising the tables that describe the shop and not its jobs: stages, changeovers and working hours."""

from enum import StrEnum
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_placeholder, rough_value
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.facts import MACHINE_FACTS, STAGE_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, filled, text_of
from ampmoga_torch.formats.tables.cells.hours import has_date, is_clock, is_moment, spans_in, weekdays_in
from ampmoga_torch.formats.tables.cells.labels import (
    is_total_label,
    lacking_feature,
    role_beside_stages,
    role_of,
    says_parallel,
)
from ampmoga_torch.formats.tables.cells.numbering import look_like_jobs
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal, says, says_only, word_set
from ampmoga_torch.formats.tables.cells.units import UNITS, Basis, measure_of
from ampmoga_torch.formats.tables.layout.headings import Table, is_value

FROM, TO = word_set(vocabulary.FROM), word_set(vocabulary.TO)
BREAKS, EXTRA_HOURS = word_set(vocabulary.BREAKS), word_set(vocabulary.EXTRA_HOURS)
WORKING = word_set(vocabulary.WORKING)
SETUP_WORDS = word_set(vocabulary.SETUP, vocabulary.CHANGEOVER)
OF_HOURS = word_set(
    vocabulary.TIME, vocabulary.DATE, vocabulary.DATE_FORMAT, vocabulary.FILLER, vocabulary.PLANNED, vocabulary.DAYS,
    vocabulary.SHIFTS, vocabulary.HOLIDAYS, vocabulary.MAINTENANCE, "work working 1 2 3 uhr uhrzeit"
) | set(UNITS)  # fmt: skip
OF_FAMILIES = SETUP_WORDS | word_set(
    vocabulary.FAMILY, vocabulary.PRODUCT, vocabulary.JOB, vocabulary.MACHINE, vocabulary.STEP, vocabulary.SERIAL,
    vocabulary.NAME, vocabulary.FILLER
)  # fmt: skip

_TITLE_ROWS = 6
_SAMPLE_ROWS = 200
_WHEN = OF_HOURS | FROM | TO | {"when", "off"}
_WHEN_OPEN = word_set("available availability open verfugbar verfugbarkeit") | WORKING


class Kind(StrEnum):
    """What a table about the shop holds."""

    STAGES = "machines per stage"
    MATRIX = "changeovers"
    PAIRS = "changeovers from one family to another"
    SHIFTS = "shifts"
    HOLIDAYS = "holidays"
    MAINTENANCE = "maintenance"


_WORDS = {
    Kind.MAINTENANCE: word_set(vocabulary.MAINTENANCE),
    Kind.HOLIDAYS: word_set(vocabulary.HOLIDAYS),
    Kind.SHIFTS: word_set(vocabulary.SHIFTS) | BREAKS | EXTRA_HOURS,
    Kind.MATRIX: SETUP_WORDS,
}


class ShopTable(NamedTuple):
    kind: Kind
    table: Table


def recognise(block: Grid) -> ShopTable | None:
    """The block as a table about the shop, if its words and its cells agree that it is one."""
    table = _plain_table(block.with_rows(range(min(block.height, max(_SAMPLE_ROWS, 2 * block.width)))))
    if not table.body.height:
        return None
    kind = _changeover_kind(table)
    if not kind and {Role.JOB, Role.DUE}.isdisjoint(map(role_of, table.headings)):
        kind = _hours_kind(table) or (Kind.STAGES if _lists_stages(table) else None)
    return ShopTable(kind, _plain_table(block, lists_names=kind is Kind.STAGES)) if kind else None


def kinds_named(text: object) -> list[Kind]:
    """The kinds of table that a title or a heading speaks of."""
    words = normal(text).split()
    joined = {first + second for first, second in pairwise(words)}
    return [kind for kind, known in _WORDS.items() if known & {*words, *joined}]


def headed(table: Table, words: frozenset[str], companions: frozenset[str]) -> list[int]:
    """The columns whose heading has one of `words`, and beside it nothing but `companions`."""
    return [column for column, heading in enumerate(table.headings) if says_only(heading, words, companions)]


def end_columns(table: Table, companions: frozenset[str] = frozenset()) -> tuple[list[int], list[int]]:
    """The columns of starts, and those of ends."""
    return _from_and_to(table, OF_HOURS | companions)


def pair_columns(table: Table) -> tuple[list[int], list[int]]:
    """The columns of previous families, and those of next ones."""
    return _from_and_to(table, OF_FAMILIES)


def _from_and_to(table: Table, companions: frozenset[str]) -> tuple[list[int], list[int]]:
    known = companions - FROM - TO | {"de"}  # which is `from`, but also the `of` in `Date de fin`
    return headed(table, FROM, known), headed(table, TO, known)


def stage_columns(table: Table) -> list[int]:
    """The columns whose heading says that they name stages or machines."""
    return [
        column
        for column, heading in enumerate(table.headings)
        if role_of(heading) in (Role.MACHINE, Role.STEP) and not counts_machines(table, column)
    ]


def counts_machines(table: Table, column: int) -> bool:
    return says_parallel(table.headings[column]) and column > 0 and _is_numeric(table, column)


def label_column(matrix: Table) -> int:
    """The column of a matrix that names its rows: the second, if the first has stages or only a caption."""
    first = filled(matrix.body.column(0))
    has_caption = len(first) <= 1 and all(says(cell, FROM) for cell in first)
    return int(has_caption or 0 in stage_columns(matrix))


def _plain_table(block: Grid, *, lists_names: bool = False) -> Table:
    """The block with its first full row as headings, and without remarks and totals.

    If it `lists_names`, a short text alone in its row is one.
    """
    sizes = [len(filled(cells)) for cells in block.cells]
    least = max(max(sizes) - 1, min(block.width, 2))
    top = next((row for row, size in enumerate(sizes[:_TITLE_ROWS]) if size >= least), 0)
    titles = [" ".join(map(text_of, filled(cells))) for cells in reversed(block.cells[:top])]
    has_headings = not any(map(is_moment, block.cells[top]))
    headings = [text_of(cell) if has_headings else "" for cell in block.cells[top]]
    rows = [
        row
        for row in range(top + has_headings, block.height)
        if not _is_remark(block.cells[row]) or (lists_names and _is_lone_name(block, row))
    ]
    return Table(
        block.with_rows(rows),
        headings,
        [*titles, block.sheet, Path(block.file).stem],
        block,
        heading_rows=block.rows[top : top + has_headings],
    )


def _is_remark(cells: list[Cell]) -> bool:
    first, *others = filled(cells)
    is_lone_text = not others and not is_value(first) and not text_of(first)[0].isdecimal() and not weekdays_in(first)
    return is_lone_text or is_total_label(text_of(first))


def _is_lone_name(block: Grid, row: int) -> bool:
    text = text_of(filled(block.cells[row])[0])
    return block.rows[row] == block.rows[row - 1] + 1 and len(text.split()) <= 2 and not is_total_label(text)


def _is_numeric(table: Table, column: int) -> bool:
    cells = [cell for cell in table.body.column(column) if not is_placeholder(cell)]
    return 2 * sum(map(is_amount, cells)) > len(cells)


def _changeover_kind(table: Table) -> Kind | None:
    says_setup = any(says(text, SETUP_WORDS) for text in [*table.titles, *table.headings])
    previous, following = pair_columns(table)
    if previous and following and previous[0] != following[0] and table.body.width > 2:
        cells = table.body.column(previous[0]) + table.body.column(following[0])
        is_timed = any(is_date(cell) or is_clock(cell) for cell in cells)
        is_other = any(map(kinds_named, [*table.titles, *table.headings])) or any(map(is_value, cells))
        if not is_timed and (says_setup or not is_other):
            return Kind.PAIRS
    labels = label_column(table)
    across = [loosely(heading) for heading in table.headings[labels + 1 :] if heading]
    if len(set(across)) < max(len(across), 2):
        return None
    down = [loosely(cell) for cell in table.body.column(labels)]
    if 2 * len(set(across) & set(down)) <= len(across):
        return None
    places = {loosely(heading): column for column, heading in enumerate(table.headings) if column > labels}
    diagonal = [cells[places[name]] for name, cells in zip(down, table.body.cells, strict=True) if name in places]
    is_hollow = all(is_placeholder(cell) or rough_value(cell) == 0 for cell in diagonal)
    corner = table.headings[labels]
    # Jobs 1, 2, 3 on machines 1, 2, 3 have the same labels both ways too.
    may_be_times = role_of(corner) is Role.JOB or all(name.isdecimal() for name in across)
    signs = is_hollow + says_setup + 2 * says(corner, FROM)
    return Kind.MATRIX if signs > may_be_times else None


def _hours_kind(table: Table) -> Kind | None:
    cells = [cell for cells in table.body.cells[:50] for cell in cells]
    is_titled = not table.has_headings or any(map(kinds_named, [*table.own_titles, *table.headings]))
    dated = range(table.body.width) if is_titled else headed(table, _WHEN, _WHEN)  # a sheet may hold other dates too
    has_dates = any(has_date(row[c]) for row in table.body.cells[:50] for c in dated)
    has_ends = all(end_columns(table, BREAKS))
    has_hours = has_ends or any(map(spans_in, cells)) or sum(map(is_clock, table.body.cells[0])) == 2
    if _may_hold_times(table):
        return None
    texts = [*table.own_titles, *table.headings, *table.titles]
    fits = {
        Kind.SHIFTS: has_hours
        and (not has_dates or any(normal(text) != "calendar" and Kind.SHIFTS in kinds_named(text) for text in texts)),
        Kind.HOLIDAYS: has_dates,
        Kind.MAINTENANCE: has_dates or bool(end_columns(table)[0]),
    }
    named = [kind for text in texts for kind in kinds_named(text)]
    if any(map(lacking_feature, table.titles)):
        return None
    if not named and has_hours and any(weekdays_in(cell) for cell in cells if isinstance(cell, str)):
        named.append(Kind.SHIFTS)
    is_about_work = Role.NAME in map(role_of, table.headings) or any(says(text, _WHEN_OPEN) for text in texts)
    if not named and has_ends and stage_columns(table) and not is_about_work:
        named.append(Kind.MAINTENANCE)
    if has_dates and headed(table, WORKING, OF_HOURS):  # a list of days, each with a yes or no
        named.insert(0, Kind.HOLIDAYS)
    return next((kind for kind in named if fits.get(kind)), None)


def _may_hold_times(table: Table) -> bool:
    """Whether three or more columns of numbers have headings that may be machines."""
    numeric = [heading for column, heading in enumerate(table.headings) if _is_numeric(table, column)]
    return (
        sum(role_of(text) is Role.UNKNOWN and not (says(text, FROM | TO) or weekdays_in(text)) for text in numeric) > 2
    )


def _lists_stages(table: Table) -> bool:
    """Whether there is a row for each stage or machine, with what holds for it but without times of jobs."""
    roles = list(map(role_beside_stages if stage_columns(table) else role_of, table.headings))
    is_titled = any(says_parallel(title) or role_of(title) in (Role.MACHINE, Role.STEP) for title in table.titles)
    has_counts = any(counts_machines(table, column) for column in range(table.body.width))
    keys = stage_columns(table) or [0] * (is_titled or has_counts)
    names = [column for column, role in enumerate(roles) if column in keys or (role is Role.NAME and is_titled)]
    are_distinct = any(len(set(table.body.column(column))) == table.body.height for column in names)
    unknown = [heading for heading, role in zip(table.headings, roles, strict=True) if role is Role.UNKNOWN]
    if not are_distinct or look_like_jobs(unknown):
        return False
    others = [column for column in range(table.body.width) if column not in keys and _is_numeric(table, column)]
    unexplained = sum(roles[column] in (Role.UNKNOWN, Role.TIME) for column in others)
    facts = {*STAGE_FACTS, Role.QUANTITY, Role.UNMODELLED}
    has_facts = any(roles[column] in facts or counts_machines(table, column) for column in others)
    measures = [measure_of(heading) for heading, role in zip(table.headings, roles, strict=True) if role is Role.TIME]
    has_times = not all(measure and measure.basis is Basis.SPEED for measure in measures)  # a machine may have a speed
    has_facts |= not MACHINE_FACTS.keys().isdisjoint(roles) or (len(keys) > 1 and not has_times)
    if Role.TIME in roles and Role.NAME in roles and not is_titled:
        return False  # the routing of one product
    return (has_facts and unexplained <= 1 + 2 * is_titled) or not unexplained
