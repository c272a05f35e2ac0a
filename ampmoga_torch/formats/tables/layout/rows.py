"""Taking out the rows of a table that are no jobs: remarks, totals and a row of rates."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.grid import filled, text_of
from ampmoga_torch.formats.tables.cells.labels import Role, is_total_label, role_of, setting_named, stem_of
from ampmoga_torch.formats.tables.layout.columns import Columns, classify
from ampmoga_torch.formats.tables.layout.headings import Table, is_value

_MOST_TOTALS = 1000


@dataclass(frozen=True)
class Parsed:
    """A table whose rows are all jobs or operations.

    Attributes:
        rate_row: A table of the one row that gives each machine's rate, if there is one.
        dropped: What else was taken out, in words.
    """

    columns: Columns
    rate_row: Table | None
    dropped: list[str]

    @property
    def table(self) -> Table:
        return self.columns.table


def parse_table(table: Table, options: ReadOptions, *, is_main: bool) -> Parsed:
    """Decide what the rows and columns of `table` are."""
    rows = range(table.body.height)
    labels = [text_of(next(iter(filled(cells)), None)) for cells in table.body.cells]
    stem = _common_stem(labels)
    rate_rows = [row for row in rows if setting_named(labels[row]) == "rate" and not _is_remark(table, row, stem)][:1]
    unwanted = _asked_to_ignore(table, options, is_main=is_main)
    unwanted |= {row for row in rows if _is_remark(table, row, stem) or _is_summary(labels[row], stem)}
    unwanted -= set(rate_rows)
    kept = table.without(unwanted | set(rate_rows))
    columns = classify(kept, options, is_main=is_main)
    dropped = [_describe(table, row) for row in sorted(unwanted)]
    if totals := _computed_rows(columns):
        dropped += [f"{_describe(kept, row)}, which sums up the others" for row in sorted(totals)]
        columns = classify(kept.without(totals), options, is_main=is_main)
    return Parsed(columns, table.without(set(rows) - set(rate_rows)) if rate_rows else None, dropped)


def _describe(table: Table, row: int) -> str:
    first = next(iter(filled(table.body.cells[row])), None)
    return table.body.name_row(row) + ("" if first is None or is_value(first) else f" ({text_of(first):.30})")


def _common_stem(labels: list[str]) -> str | None:
    """What most labels have in common beside their number, such as the J of J1, J2, J3."""
    stem, uses = Counter(map(stem_of, labels)).most_common(1)[0] if labels else (None, 0)
    return stem if 2 * uses >= len(labels) else None


def _asked_to_ignore(table: Table, options: ReadOptions, *, is_main: bool) -> set[int]:
    rows: set[int] = set()
    for wanted in options.ignore_rows or ():
        if isinstance(wanted, int):
            found = {row for row, number in enumerate(table.body.rows) if is_main and number == wanted}
        else:
            found = {row for row, cells in enumerate(table.body.cells) if text_of(wanted) in map(text_of, cells)}
        if is_main and not found:
            raise InputError(f"ignore_rows: the table has no row {wanted!r}")
        rows |= found
    return rows


def _is_remark(table: Table, row: int, stem: str | None) -> bool:
    """Whether the row is a stray text. A lone name may be a job whose times are missing, which is a fault."""
    body = table.body
    present = filled(body.cells[row])
    if not present or (isinstance(present[0], str) and present[0].startswith(("# ", "* ", "// "))):
        return True
    label = text_of(present[0])
    if is_value(present[0]) or body.width == 1 or (stem is not None and stem_of(label) == stem):
        return False
    after_gap = row > 0 and body.rows[row] > body.rows[row - 1] + 1
    if len(present) > 1:  # such as `Printed on:` and a date
        return label.endswith(":") and 2 * len(present) <= body.width + 1 and not is_total_label(label)
    is_sentence = len(label.split()) > 3 or ": " in label or label.startswith(("*", "#", "(")) or label.endswith(".")
    is_footer_or_section = after_gap if row == body.height - 1 else stem is not None
    return is_sentence or body.cells[row][0] is None or is_footer_or_section


def _is_summary(label: str, stem: str | None) -> bool:
    """Whether the label is `Total`, or one such as `Capacity` among numbered jobs."""
    return is_total_label(label) or (stem is not None and stem_of(label) is None and role_of(label) is Role.OTHER)


def _computed_rows(columns: Columns) -> set[int]:
    """The rows, in whatever language they are labelled, whose times sum up the rows before them."""
    times = columns.numbers[:, columns.having(Role.TIME)]
    computed: set[int] = set()
    is_job = np.ones(len(times), dtype=bool)
    section_start = 0
    for row, says_total in _suspects(columns, times.shape[1])[-_MOST_TOTALS:]:
        before, section = times[:row][is_job[:row]], times[section_start:row]
        summaries = [part.sum(0) for part in (before, section) if len(part) > 1 or says_total]
        if len(before) > 1 and (says_total or times.shape[1] > 1):
            summaries += [before.mean(0).round(digits) for digits in (1, 2, 9)]
        if len(before) and says_total:
            summaries += [before.min(0), before.max(0)]
        if times[row].any() and any(np.allclose(times[row], summary, rtol=1e-6) for summary in summaries):
            computed.add(row)
            is_job[row], section_start = False, row + 1
    return computed


def _suspects(columns: Columns, machines: int) -> list[tuple[int, bool]]:
    """The rows that are not named like a job, and whether their label hints at a total."""
    body, job = columns.table.body, columns.first(Role.JOB)
    names = [None] * body.height if job is None else [text_of(cell) for cell in body.column(job)]
    stem = _common_stem([name or "" for name in names])
    suspects = []
    for row, name in enumerate(names):
        says_total = role_of(name) is Role.TOTAL
        is_odd = stem is not None and stem_of(name) != stem and not (columns.is_long and not name)
        ends_table = stem is None and row == body.height - 1 and row * machines >= 6  # too many to agree by chance
        if says_total or is_odd or ends_table:
            suspects.append((row, says_total))
    return suspects
