"""Whether cells that the plan does not use may matter to it all the same, or are harmless."""

import re
from collections.abc import Sequence
from itertools import islice

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_placeholder
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, JOB_STATE, MACHINE_FACTS, STAGE_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.hours import answer_in, weekdays_in
from ampmoga_torch.formats.tables.cells.labels import (
    is_harmless,
    is_total_label,
    lacking_feature,
    role_beside_stages,
    setting_named,
    status_named,
    topic_of,
)
from ampmoga_torch.formats.tables.cells.spelling import normal, says, word_set
from ampmoga_torch.formats.tables.cells.units import measure_of, unit_in
from ampmoga_torch.formats.tables.layout.column_options import chosen_columns
from ampmoga_torch.formats.tables.layout.headings import Table, is_value
from ampmoga_torch.formats.tables.shop.job_data import JobData

_SAMPLE_CELLS = 200
_LONGEST_LABEL = 8  # in words; a longer text is prose
_FACTS = JOB_FACTS | JOB_STATE | STAGE_FACTS | MACHINE_FACTS
_GOALS, _URGENCY = word_set(vocabulary.GOALS), word_set(vocabulary.URGENCY)


class Relevance:
    """Judges columns and rows by their cells, and by the names in the shop of `data`."""

    def __init__(self, data: JobData) -> None:
        self._data, self._places = data, data.places
        families = [link.table.body.column(c) for link in data.links for c in link.columns.having(Role.FAMILY)]
        labels = {*data.shop.job_names[:_SAMPLE_CELLS], *(data.shop.products or ())}.union(*families)
        self._names = {*self._places, *map(normal, labels)} - {""}

    def is_unwanted(self, table: Table, column: int) -> bool:
        """Whether an option leaves the column out."""
        is_main = table.source is self._data.main.table.source
        is_ignored = chosen_columns(table, self._data.options, by_position=is_main).get(column) is Role.OTHER
        return is_ignored or self._data.is_overridden(role_beside_stages(table.headings[column]))

    def of_column(self, table: Table, column: int, *, is_key: bool = False) -> str | None:
        """What a column holds that may matter. Names of jobs do, unless it `is_key` and so says what its rows are."""
        heading, cells = table.headings[column], sample(table.body.column(column))
        is_named_by_title = normal(heading) == "value" and table.topic in JOB_FACTS  # elsewhere it is money
        if not cells or (is_harmless(heading) and not is_named_by_title) or self.is_unwanted(table, column):
            return None
        if feature := lacking_feature(heading):
            return f"{feature}: not modelled"
        if values := values_in(cells):
            return values
        if (role := role_beside_stages(heading)) in _FACTS or says(heading, _URGENCY):
            return _FACTS.get(role, "priorities")
        names = (normal(name) for cell in cells for name in re.split("[,;/>]", text_of(cell)[:200]))
        return None if is_key or self._names.isdisjoint(names) else "names of jobs, families or machines"

    def of_row(self, table: Table, cells: Sequence[Cell]) -> bool:
        """Whether the filled cells of a title, a footnote or a row that was taken out may matter."""
        label = text_of(cells[0])
        if label.startswith(("# ", "// ")) or is_total_label(label) or is_harmless(label):
            return False
        texts = [text for text in map(text_of, cells) if len(text.split()) <= _LONGEST_LABEL]
        if any(map(is_value, cells)) or is_like_a_setting(cells) or any(map(lacking_feature, texts)):
            return True
        return any(self._qualifies(text) for text in texts if not any(text in title for title in table.titles))

    def _qualifies(self, text: str) -> bool:
        """Whether a stray text gives the rows near it a unit, a status or a stage."""
        names_a_unit = topic_of(text) is Role.TIME and (unit_in(text) or measure_of(text))
        is_closed = any(status_named(word) in ("done", "cancelled") for word in text.split())
        return bool(names_a_unit) or is_closed or normal(text) in self._places


def is_like_a_setting(cells: Sequence[Cell]) -> bool:
    """Whether filled cells are like `Time unit, shifts` or `Overlap, yes`."""
    return len(cells) > 1 and bool(setting_named(cells[0]) or says(cells[0], _GOALS) or answer_in(cells[1]) is not None)


def sample(cells: Sequence[Cell]) -> list[Cell]:
    """The first cells that say something, and the first further on that is no text."""
    first = list(islice((cell for cell in cells if not is_placeholder(cell)), _SAMPLE_CELLS))
    return first + list(islice((cell for cell in cells[_SAMPLE_CELLS:] if cell and not isinstance(cell, str)), 1))


def values_in(cells: Sequence[Cell]) -> str | None:
    """What the cells hold, if that is more than words."""
    if any(map(is_date, cells)):
        return "dates"
    with_digits = sum(text_of(cell).lstrip("€$£¥<>~ ")[:1].isdecimal() for cell in cells)  # such as `5 kg`
    if any(map(is_amount, cells)) or 2 * with_digits > len(cells):
        return "numbers"
    if cells and all(answer_in(cell) is not None for cell in cells):
        return "yes or no"
    return "weekdays" if cells and all(map(weekdays_in, cells)) else None
