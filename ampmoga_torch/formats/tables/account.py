"""Answering for all that the plan has not used: it is either known to be harmless, or named in a warning."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ampmoga_torch.formats.notes import IGNORED, shortlist, warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_amount
from ampmoga_torch.formats.tables.cells.facts import FOR_ALL, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, filled, text_of
from ampmoga_torch.formats.tables.cells.labels import role_of
from ampmoga_torch.formats.tables.cells.spelling import says, word_set
from ampmoga_torch.formats.tables.layout.headings import Table, gives_sizes, is_value
from ampmoga_torch.formats.tables.layout.settings import SETTINGS_TITLES
from ampmoga_torch.formats.tables.layout.shop_tables import kinds_named
from ampmoga_torch.formats.tables.layout.survey import Survey, way_to
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.relevance import Relevance, is_like_a_setting, sample, values_in

_TITLE_ROWS = 10
_PERHAPS = {  # what a column may be meant for, and its option, by a word of its heading
    ("due dates", "due_column"): word_set(vocabulary.DUE),
    ("earliest starts", "release_column"): word_set("release start earliest ready"),
    ("weights", "weight_column"): word_set(vocabulary.WEIGHT, "priority prio"),
    ("quantities", "quantity_column"): word_set(vocabulary.QUANTITY),
    ("fixed setups", "setup_column"): word_set(vocabulary.SETUP),
}
_PERHAPS_MACHINES = (Role.UNKNOWN, Role.TIME, Role.LAG, Role.UNMODELLED)
_CLEARER_HEADINGS = {Role.STEP: "'Next stage' or 'Last completed stage'", Role.MACHINE: "'Allowed machines'"}


class Leftover(NamedTuple):
    """Something that the plan has not used. If it `matters`, its `text` is a warning; otherwise just its name."""

    text: str
    matters: bool = False


def account(found: Survey, data: JobData) -> list[str]:
    """A note on all that is harmless, and then the warnings."""
    relevance, leftovers = Relevance(data), list[Leftover]()
    for table in found.tables:
        if data.ledger.of(table).rows:
            leftovers += [*_columns(table, data, relevance), *_rows(table, data, relevance)]
        else:
            leftovers += _whole_table(table, found, data, relevance)
    leftovers += [*map(_hidden_sheet, found.hidden), *_settings(data)]
    harmless = [text for text, matters in leftovers if not matters]
    warnings = [warning(f"{text}.") for text, matters in leftovers if matters]
    return [f"{IGNORED}{shortlist(harmless, 40)}."] * bool(harmless) + warnings


def _columns(whole: Table, data: JobData, relevance: Relevance) -> Iterator[Leftover]:
    use, doubts = data.ledger.of(whole), {}
    table = whole.without({row for row, number in enumerate(whole.body.rows) if number not in use.rows})
    for column in (c for c in range(table.body.width) if c not in use.columns and filled(table.body.column(c))):
        if column not in use.spare_columns and (content := relevance.of_column(table, column)):
            doubts[column] = f"{table.label(column)} ({content})"
        else:
            yield Leftover(table.label(column) + _where(table, data))
    if doubts:
        ways = dict.fromkeys(filter(None, (_way_to_use(table, column, data) for column in doubts)))
        confirm = "Otherwise list it in instance.ignore_columns" if ways else _confirm("ignore_columns")
        yield Leftover(
            ". ".join([f"Not used in {table.place}: {shortlist(doubts.values(), 100)}", *ways, confirm]), True
        )


def _way_to_use(table: Table, column: int, data: JobData) -> str | None:
    """Advice on a column beside the jobs."""
    heading, cells = table.headings[column], sample(table.body.column(column))
    if not any(link.table.source is table.source for link in data.links):
        return None
    if not any(map(is_value, cells)):
        return (clearer := _CLEARER_HEADINGS.get(role_of(heading))) and f"To have it read, head it {clearer}"
    for (what, option), words in _PERHAPS.items():
        if says(heading, words):
            return f"If it holds {what}, {advise(f'{option}=NAME')}"
    is_among_times = table.source is data.main.table.source and not data.main.columns.is_long
    may_be_machine = is_among_times and role_of(heading) in _PERHAPS_MACHINES and any(map(is_amount, cells))
    return f"If it is a machine, {advise('time_columns=[...]')}" if may_be_machine else None


def _rows(table: Table, data: JobData, relevance: Relevance) -> Iterator[Leftover]:
    use, doubts = data.ledger.of(table), []
    for name, cells, number in _other_rows(table, use.rows):
        label = name + ("" if is_value(cells[0]) else f" ({text_of(cells[0]):.40})")
        if number not in use.spare_rows and relevance.of_row(table, cells):
            doubts.append(label)
        elif cells[1:] or text_of(cells[0]) not in table.titles:
            yield Leftover(label + _where(table, data))
    if doubts:
        yield Leftover(f"Not used in {table.place}: {shortlist(doubts, 40)}", True)


def _other_rows(table: Table, used: Collection[int]) -> Iterator[tuple[str, list[Cell], int | None]]:
    """The name, the filled cells and the number of each row that is not `used`, and gives no headings or sizes."""
    source = table.source
    top = next((row for row, cells in enumerate(source.cells[:_TITLE_ROWS]) if any(map(is_value, cells))), 0)
    if (not table.has_headings or table.body.is_turned) and gives_sizes(source, top):
        source = source.part(row for row in range(source.height) if row != top)
    if table.body.is_turned:
        titles = [row for row, number in enumerate(source.rows) if number < table.body.columns[0]]
        yield from ((source.name_row(row), filled(source.cells[row]), None) for row in titles)
        source = source.part(range(len(titles), source.height)).turned()
    for row, number in enumerate(source.rows):
        if number not in used and number not in table.heading_rows:
            yield source.name_row(row), filled(source.cells[row]), number


def _whole_table(table: Table, found: Survey, data: JobData, relevance: Relevance) -> Iterator[Leftover]:
    if data.ledger.of(table).objection or (not data.is_overridden(table.topic) and _matters(table, relevance)):
        first_row = [text_of(cell) for cell in filled(table.source.cells[0])]
        names = [*table.own_titles[:1], *filter(None, table.headings)] or first_row
        objection = data.ledger.of(table).objection or _objection(table, found)
        yield Leftover(f"Not used: {table.source.area} ({shortlist(names, 8)}). {objection}", True)
    elif table.body.height and table.body.width > 1:
        yield Leftover(table.source.area)


def _matters(table: Table, relevance: Relevance) -> bool:
    has_settings = any(says(text, SETTINGS_TITLES) for text in [*table.titles, *table.headings[:1]])
    gives_stages = Role.STEP in map(role_of, table.headings[1:])  # to the machines that its first column may name
    return (
        any(relevance.of_column(table, c, is_key=c == 0 and not gives_stages) for c in range(table.body.width))
        or any(relevance.of_row(table, cells) for _, cells, _ in _other_rows(table, set(table.body.rows)))
        or any(map(is_value, table.headings))
        or (table.source.width == 2 and is_like_a_setting(filled(table.source.cells[0])))
        or (has_settings and any(len(filled(cells)) > 1 for cells in table.body.cells))
    )


def _objection(table: Table, found: Survey) -> str:
    if kinds := [kind for text in [*table.titles, *table.headings] for kind in kinds_named(text)]:
        return f"It may hold {kinds[0]}, but was not understood. `ampmoga-template --full` shows each kind of table"
    if way := way_to(table, found):
        return f"It may hold times too. To read it, {way}"
    return "It was not understood" + f". To leave its sheet out, {advise('ignore_sheets=[NAME]')}" * bool(
        table.body.sheet
    )


def _hidden_sheet(grid: Grid) -> Leftover:
    if any(values_in(sample(grid.column(column))) for column in range(grid.width)):
        return Leftover(f"Not used: the hidden {grid.locate()}. {_confirm('ignore_sheets')}", True)
    return Leftover(f"the hidden {grid.locate()}")


def _settings(data: JobData) -> Iterator[Leftover]:
    for name, given in data.ledger.settings.items():
        is_used = name in data.ledger.used_settings
        cause = (
            "Another cell takes its place"
            if is_used or name in FOR_ALL
            else "It needs both a plan start and a time unit"
        )
        for setting in given:
            cell = f"{setting.label!r:.60} in {setting.place}"
            if getattr(data.options, name, None) is not None:
                yield Leftover(cell)
            elif not (is_used and setting.value == given[0].value):
                yield Leftover(f"Not used: {cell}. {cause}", True)


def _confirm(option: str) -> str:
    return f"To confirm that, {advise(f'{option}=[NAME]')}"


def _where(table: Table, data: JobData) -> str:
    return "" if table.source is data.main.table.source else f" in {table.place}"
