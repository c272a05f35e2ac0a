"""Answering for all that the plan has not used: it is either known to be harmless, or named in a warning."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from ampmoga_torch.formats.notes import IGNORED, shortlist, warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_placeholder
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, filled, text_of
from ampmoga_torch.formats.tables.cells.hours import answer_in, weekdays_in
from ampmoga_torch.formats.tables.cells.labels import (
    FOR_ALL,
    JOB_FACTS,
    JOB_STATE,
    MACHINE_FACTS,
    STAGE_FACTS,
    Role,
    is_harmless,
    is_total_label,
    lacking_feature,
    role_beside_stages,
    role_of,
    setting_named,
    status_named,
    topic_of,
)
from ampmoga_torch.formats.tables.cells.spelling import normal, says, word_set
from ampmoga_torch.formats.tables.cells.units import measure_of, unit_in
from ampmoga_torch.formats.tables.layout.column_options import chosen_columns
from ampmoga_torch.formats.tables.layout.headings import Table, gives_sizes, is_value
from ampmoga_torch.formats.tables.layout.settings import SETTINGS_TITLES
from ampmoga_torch.formats.tables.layout.shop_tables import kinds_named
from ampmoga_torch.formats.tables.layout.survey import Survey, way_to
from ampmoga_torch.formats.tables.shop.job_data import JobData

_SAMPLE_CELLS = 200
_TITLE_ROWS = 10
_LONGEST_LABEL = 8  # in words; a longer text is prose
_FACTS = JOB_FACTS | JOB_STATE | STAGE_FACTS | MACHINE_FACTS
_GOALS = word_set("objective goal minimise minimize")
_URGENCY = word_set(vocabulary.URGENCY)
_PERHAPS = {  # what a column may be meant for, and its option, by a word of its heading
    ("due dates", "due_column"): word_set(vocabulary.DUE),
    ("earliest starts", "release_column"): word_set("release start earliest ready"),
    ("weights", "weight_column"): word_set(vocabulary.WEIGHT, "priority prio"),
    ("quantities", "quantity_column"): word_set(vocabulary.QUANTITY),
    ("fixed setups", "setup_column"): word_set(vocabulary.SETUP),
}
_HEADINGS = {Role.STEP: "'Next stage' or 'Last completed stage'", Role.MACHINE: "'Allowed machines'"}
_PERHAPS_MACHINES = (Role.UNKNOWN, Role.TIME, Role.LAG, Role.SETUP, Role.UNMODELLED)
_SEE_TEMPLATE = "`ampmoga-template --full` writes an example of each kind of table"


class Account:
    """Goes through every sheet, table, column, row and setting, and sorts out what the ledger does not have."""

    def __init__(self, found: Survey, data: JobData) -> None:
        self._found, self._data, self._ledger = found, data, data.ledger
        names = [*data.places, *map(normal, [*data.shop.job_names[:_SAMPLE_CELLS], *set(data.shop.products or ())])]
        families = (link.table.body.column(c) for link in data.links for c in link.columns.having(Role.FAMILY))
        self._names = {*names, *(normal(cell) for cells in families for cell in set(cells))} - {""}
        self._harmless: list[str] = []
        self._warnings: list[str] = []

    def notes(self) -> list[str]:
        """A line on what is harmless, and then the warnings."""
        for table in self._found.tables:
            if self._ledger.of(table).rows:
                self._check_columns(table)
                self._check_rows(table)
            else:
                self._check_table(table)
        for grid in self._found.hidden:
            self._check_hidden(grid)
        self._check_settings()
        ignored = [f"{IGNORED}{shortlist(self._harmless, 40)}."] if self._harmless else []
        return ignored + [warning(f"{text}.") for text in self._warnings]

    def bearing(self, table: Table, column: int, *, may_name: bool = False) -> str | None:
        """What an unused column holds that may bear on the plan. Names of jobs do, unless it `may_name` its rows."""
        heading, cells = table.headings[column], _sample(table.body.column(column))
        if not cells or is_harmless(heading):
            return None
        if feature := lacking_feature(heading):
            return f"{feature}: not modelled"
        if values := _values_in(cells):
            return values
        if (role := role_beside_stages(heading)) in _FACTS or says(heading, _URGENCY):
            return _FACTS.get(role, "priorities")
        names = (normal(name) for cell in cells for name in re.split("[,;/>]", text_of(cell)[:200]))
        return None if may_name or self._names.isdisjoint(names) else "names of jobs, families or machines"

    def is_unwanted(self, table: Table, column: int) -> bool:
        """Whether an option leaves the column out."""
        is_main = table.source is self._found.main.table.source
        is_ignored = chosen_columns(table, self._data.options, by_position=is_main).get(column) is Role.OTHER
        return is_ignored or self._data.is_overridden(role_beside_stages(table.headings[column]))

    def _check_columns(self, whole: Table) -> None:
        use = self._ledger.of(whole)
        table = whole.without({row for row, number in enumerate(whole.body.rows) if number not in use.rows})
        doubts: dict[int, str] = {}
        for column in range(table.body.width):
            if column in use.columns or not filled(table.body.column(column)):
                continue
            is_spare = column in use.spare_columns or self.is_unwanted(table, column)
            if not is_spare and (bearing := self.bearing(table, column)):
                doubts[column] = f"{table.label(column)} ({bearing})"
            else:
                self._harmless.append(table.label(column) + self._where(table))
        if doubts:
            advice = self._advise_on_columns(table, list(doubts))
            self._warnings.append(f"Not used in {table.place}: {shortlist(doubts.values(), 100)}. {advice}")

    def _advise_on_columns(self, table: Table, columns: list[int]) -> str:
        link = next((link for link in self._data.links if link.table.source is table.source), None)
        is_among_times = link is not None and link.columns.is_main and not link.columns.is_long
        ways = [way for column in columns if link for way in _ways_to_use(table, column, is_among_times)]
        if not ways:
            return f"To confirm that, {advise('ignore_columns=[NAME]')}"
        return ". ".join([*dict.fromkeys(ways), "Otherwise list it in instance.ignore_columns"])

    def _check_rows(self, table: Table) -> None:
        use = self._ledger.of(table)
        doubts = []
        for name, cells, is_spare in _other_rows(table, use.rows, use.spare_rows):
            label = name + ("" if is_value(cells[0]) else f" ({text_of(cells[0]):.40})")
            if not is_spare and self._row_has_bearing(table, cells):
                doubts.append(label)
            elif cells[1:] or text_of(cells[0]) not in table.titles:
                self._harmless.append(label + self._where(table))
        if doubts:
            self._warnings.append(f"Not used in {table.place}: {shortlist(doubts, 40)}")

    def _row_has_bearing(self, table: Table, cells: Sequence[Cell]) -> bool:
        """Whether a title, a footnote or a row that was taken out may bear on the plan."""
        label = text_of(cells[0])
        if label.startswith(("# ", "// ")) or is_total_label(label) or is_harmless(label):
            return False
        if any(map(is_value, cells)) or _is_like_a_setting(cells):
            return True
        texts = [text for text in map(text_of, cells) if len(text.split()) <= _LONGEST_LABEL]
        unread = [text for text in texts if not any(text in title for title in table.titles)]
        names_a_unit = any(topic_of(text) is Role.TIME and (unit_in(text) or measure_of(text)) for text in unread)
        is_closed = any(status_named(word) in ("done", "cancelled") for text in unread for word in text.split())
        return (
            names_a_unit
            or is_closed
            or any(map(lacking_feature, texts))
            or any(normal(t) in self._data.places for t in unread)
        )

    def _check_table(self, table: Table) -> None:
        columns = [column for column in range(table.body.width) if not self.is_unwanted(table, column)]
        is_settings = any(says(text, SETTINGS_TITLES) for text in [*table.titles, *table.headings[:1]])
        rows = table.source.cells[:1] if table.source.width == 2 else []
        has_bearing = not self._data.is_overridden(table.topic) and (
            any(self.bearing(table, column, may_name=column == 0) for column in columns)
            or any(
                self._row_has_bearing(table, cells) for _, cells, _ in _other_rows(table, set(table.body.rows), set())
            )
            or any(map(is_value, table.headings))
            or any(_is_like_a_setting(filled(cells)) for cells in rows)
            or (is_settings and any(len(filled(cells)) > 1 for cells in table.body.cells))
        )
        if has_bearing or self._ledger.of(table).objection:
            names = [*table.titles[:-2][:1], *filter(None, table.headings)] or map(
                text_of, filled(table.source.cells[0])
            )
            self._warnings.append(f"Not used: {table.source.area} ({shortlist(names, 8)}). {self._objection(table)}")
        elif table.body.height and table.body.width > 1:
            self._harmless.append(table.source.area)

    def _objection(self, table: Table) -> str:
        if objection := self._ledger.of(table).objection:
            return objection
        if kinds := [kind for text in [*table.titles, *table.headings] for kind in kinds_named(text)]:
            return f"It may hold {kinds[0]}, but was not understood. {_SEE_TEMPLATE}"
        if way := way_to(table, self._found):
            return f"It may hold times too. To read it, {way}"
        confirm = f". To leave its sheet out, {advise('ignore_sheets=[NAME]')}" * bool(table.body.sheet)
        return f"It was not understood{confirm}"

    def _check_hidden(self, grid: Grid) -> None:
        if any(_values_in(_sample(grid.column(column))) for column in range(grid.width)):
            advice = f"Unhide it, or to confirm that, {advise('ignore_sheets=[NAME]')}"
            self._warnings.append(f"Not used: the hidden {grid.locate()}. {advice}")
        else:
            self._harmless.append(f"the hidden {grid.locate()}")

    def _check_settings(self) -> None:
        for name, given in self._ledger.settings.items():
            is_used = name in self._ledger.used_settings
            for setting in given:
                cell = f"{setting.label!r:.60} in {setting.place}"
                if getattr(self._data.options, name, None) is not None:
                    self._harmless.append(cell)
                elif not (is_used and setting.value == given[0].value):
                    is_overruled = is_used or name in FOR_ALL
                    cause = (
                        "Another cell takes its place" if is_overruled else "It needs both a plan start and a time unit"
                    )
                    self._warnings.append(f"Not used: {cell}. {cause}")

    def _where(self, table: Table) -> str:
        return "" if table.source is self._found.main.table.source else f" in {table.place}"


def _ways_to_use(table: Table, column: int, is_among_times: bool) -> Iterator[str]:
    heading, cells = table.headings[column], _sample(table.body.column(column))
    if not any(map(is_value, cells)):
        yield from [f"To have it read, head it {_HEADINGS[role]}"] if (role := role_of(heading)) in _HEADINGS else []
        return
    for (what, option), words in _PERHAPS.items():
        if says(heading, words):
            yield f"If it holds {what}, {advise(f'{option}=NAME')}"
            return
    if is_among_times and role_of(heading) in _PERHAPS_MACHINES and any(map(is_amount, cells)):
        yield f"If it is a machine, {advise('time_columns=[...]')}"


def _is_like_a_setting(cells: Sequence[Cell]) -> bool:
    return len(cells) > 1 and bool(setting_named(cells[0]) or says(cells[0], _GOALS) or answer_in(cells[1]) is not None)


def _sample(cells: Sequence[Cell]) -> list[Cell]:
    """The first cells that say something, and the first further on that is no text."""
    sample = list(islice((cell for cell in cells if not is_placeholder(cell)), _SAMPLE_CELLS))
    return sample + list(islice((cell for cell in cells[_SAMPLE_CELLS:] if cell and not isinstance(cell, str)), 1))


def _values_in(cells: Sequence[Cell]) -> str | None:
    """What the cells hold, if that is more than words."""
    if any(map(is_date, cells)):
        return "dates"
    if any(map(is_amount, cells)) or 2 * sum(text_of(cell).lstrip("€$£¥<>~ ")[:1].isdecimal() for cell in cells) > len(
        cells
    ):
        return "numbers"
    if cells and all(answer_in(cell) is not None for cell in cells):
        return "yes or no"
    return "weekdays" if cells and all(map(weekdays_in, cells)) else None


def _other_rows(table: Table, used: set[int], spare: set[int]) -> Iterator[tuple[str, list[Cell], bool]]:
    """The name and the filled cells of each row that is neither `used` nor a heading, and whether it is `spare`."""
    source = table.source
    top = next((row for row, cells in enumerate(source.cells[:_TITLE_ROWS]) if any(map(is_value, cells))), 0)
    if not table.has_headings or table.body.is_turned:
        source = source.part(row for row in range(source.height) if row != top or not gives_sizes(source, row))
    if table.body.is_turned:
        titles = [row for row, number in enumerate(source.rows) if number < table.body.columns[0]]
        yield from ((source.name_row(row), filled(source.cells[row]), False) for row in titles)
        source = source.part(range(len(titles), source.height)).turned()
    for row, number in enumerate(source.rows):
        if number not in used and number not in table.heading_rows:
            yield source.name_row(row), filled(source.cells[row]), number in spare
