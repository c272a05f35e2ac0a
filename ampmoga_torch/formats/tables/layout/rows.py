"""Taking out the rows of a table that are no jobs: remarks, totals, and rows that describe the machines."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import sentence, warning
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.amounts import rough_value
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import filled, text_of
from ampmoga_torch.formats.tables.cells.labels import (
    hints_at_total,
    is_total_label,
    may_be_label,
    role_of,
    stage_fact_named,
)
from ampmoga_torch.formats.tables.cells.numbering import stem_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table, is_value
from ampmoga_torch.formats.tables.layout.roles import classify

_MOST_TOTALS = 1000
_SAMPLE_ROWS = 500
_ONE_DIGIT = str.maketrans("123456789", "0" * 9)
_NEVER_JOBS = (Role.UNMODELLED, Role.LAG)


@dataclass(frozen=True)
class Parsed:
    """A table whose rows are all jobs or operations.

    Attributes:
        stage_rows: For each fact that the table gives per machine, such as the rate, a table of that one row.
        excused: The numbers of the rows that the user has left out, or that sum up the others.
    """

    columns: Columns
    stage_rows: dict[Role, Table]
    excused: set[int]

    @property
    def table(self) -> Table:
        return self.columns.table


def parse_table(table: Table, options: ReadOptions, *, is_main: bool) -> Parsed:
    """Decide what the rows and columns of `table` are."""
    rows = range(table.body.height)
    labels = [text_of(cells[0] or next(iter(filled(cells)), None)) for cells in table.body.cells]
    stem = _common_stem(labels)
    asked = _asked_to_ignore(table, options, is_main=is_main)
    unwanted = asked | {row for row in rows if _is_remark(table, row, stem)}
    labelled = [row for row in rows if row not in unwanted and may_be_label(labels[row])]
    facts = {row: role for row in labelled if (role := _stage_fact(table, row, labels[row]))}
    odd = {row for row in labelled if row not in facts and _is_named_oddly(labels[row], stem)}
    columns = classify(table.without(unwanted | odd | set(facts)), options, is_main=is_main)
    odd_jobs = {row for row in odd if not _is_no_job(table, row, labels[row], columns)}
    kept = table.without(unwanted | (odd - odd_jobs) | set(facts))
    columns = classify(kept, options, is_main=is_main) if odd_jobs else columns
    if totals := _computed_rows(columns):
        columns = classify(kept.without(totals), options, is_main=is_main)
    excused = {table.body.rows[row] for row in asked} | {kept.body.rows[row] for row in totals}
    columns.notes += [
        _doubt(table, row, labels[row]) for row in sorted(odd_jobs) if table.body.rows[row] not in excused
    ]
    stage_rows = {role: replace(table, body=table.body.with_rows([row])) for row, role in reversed(facts.items())}
    return Parsed(columns, stage_rows, excused)


def _doubt(table: Table, row: int, label: str) -> str:
    advice = advise(f"ignore_rows=[{table.body.rows[row]}]")
    note = sentence(
        f"{table.body.name_row(row)} ({label:.30}) is taken as a job, despite its name. If it is none, {advice}"
    )
    return warning(note) if is_total_label(label) or role_of(label) in _NEVER_JOBS else note


def _common_stem(labels: list[str]) -> str | None:
    """What most labels have in common beside their number, such as the J of J1, J2, J3."""
    labels = labels[:_SAMPLE_ROWS]
    stem, uses = Counter(map(stem_of, labels)).most_common(1)[0] if labels else (None, 0)
    return stem if 2 * uses >= len(labels) else None


def _asked_to_ignore(table: Table, options: ReadOptions, *, is_main: bool) -> set[int]:
    rows: set[int] = set()
    for wanted in options.ignore_rows or ():
        if not isinstance(wanted, int):
            rows |= {row for row, cells in enumerate(table.body.cells) if text_of(wanted) in map(text_of, cells)}
        elif is_main and wanted in table.body.rows:
            rows.add(table.body.rows.index(wanted))
        elif is_main and wanted not in (table.source.columns if table.body.is_turned else table.source.rows):
            raise InputError(f"ignore_rows: the table has no row {wanted!r}")
    return rows


def _is_remark(table: Table, row: int, stem: str | None) -> bool:
    """Whether the row is a stray text. A lone name may be a job whose times are missing, which is a fault."""
    body = table.body
    present = filled(body.cells[row]) if None in body.cells[row] else body.cells[row]
    if not present or (isinstance(present[0], str) and present[0].startswith(("# ", "// "))):
        return True
    label = str(present[0])
    if len(present) > 1 and not (label.endswith(":") or label.startswith("* ")):
        return False
    if is_value(present[0]) or body.width == 1 or (stem is not None and stem_of(label) == stem):
        return False
    if len(present) > 1:  # such as `Printed on:` and a date, or a footnote that has commas
        is_short = 2 * len(present) <= body.width + 1 and not is_total_label(label)
        return is_short if label.endswith(":") else not any(map(is_value, present))
    is_sentence = len(label.split()) > 3 or ": " in label or label.startswith(("*", "#", "(")) or label.endswith(".")
    is_footer_or_section = (
        _follows_gap(table, row)
        if row == body.height - 1
        else stem is not None or (_follows_gap(table, row) and _follows_gap(table, row + 1))
    )
    return is_sentence or body.cells[row][0] is None or is_footer_or_section


def _follows_gap(table: Table, row: int) -> bool:
    return row > 0 and table.body.rows[row] > table.body.rows[row - 1] + 1


def _stage_fact(table: Table, row: int, label: str) -> Role | None:
    """What a row such as `Rate` or `Machines` says of each machine. A row with a due date is a job."""
    if not (role := stage_fact_named(label)):
        return None
    cells = table.body.cells[row]
    if any(
        c is not None and role_of(h) in (Role.DUE, Role.RELEASE) for h, c in zip(table.headings, cells, strict=True)
    ):
        return None
    return None if normal(label) == "alpha" and any(rough_value(cell) >= 1 for cell in cells) else role


def _is_named_oddly(label: str, stem: str | None) -> bool:
    """Whether the label is `Total`, `Batch size`, or one such as `Capacity` among numbered jobs."""
    is_heading = stem_of(label) is None and role_of(label) in (Role.OTHER, Role.QUANTITY)
    return is_total_label(label) or role_of(label) in _NEVER_JOBS or (stem is not None and is_heading)


def _is_no_job(table: Table, row: int, label: str, jobs: Columns) -> bool:
    """Whether the cells of an oddly named row show too that it is not one of the `jobs`."""
    cells, times = table.body.cells[row], jobs.having(Role.TIME)
    if not times:
        return is_total_label(label) or all(cells[c] is None for role in JOB_FACTS for c in jobs.having(role))
    own = np.array([rough_value(cells[column]) for column in times])
    given = np.isfinite(own)
    if not given.any() or (jobs.is_long and cells[jobs.having(Role.MACHINE)[0]] is None):
        return True
    own, others = own[given], np.nan_to_num(jobs.numbers[:, times][:, given])
    if not len(others):
        return False
    dates = jobs.having(Role.DUE) + jobs.having(Role.RELEASE)
    has_date = any(cells[column] is not None for column in dates)
    if is_total_label(label):
        sums_up = np.allclose(own, others.sum(0)) or np.allclose(own, others.mean(0), atol=0.051)
        stands_out = _follows_gap(table, row) or label.endswith(":") or (own >= others.max(0)).all()
        return bool(sums_up or (stands_out and not has_date))
    lacks_date = bool(dates) and role_of(label) in _NEVER_JOBS
    is_far_larger = (own > others.sum(0)).all() and (len(set(own)) == 1 < len(own) or (own > 10 * others.max(0)).all())
    return not has_date and bool(lacks_date or is_far_larger)


def _computed_rows(columns: Columns) -> set[int]:
    """The rows, in whatever language they are labelled, whose times sum up the rows before them."""
    times = np.nan_to_num(columns.numbers[:, columns.having(Role.TIME)])
    computed: set[int] = set()
    is_job = np.ones(len(times), dtype=bool)
    section_start = 0
    for row, says_total in _suspects(columns, times.shape[1])[-_MOST_TOTALS:]:
        before, section = times[:row][is_job[:row]], times[section_start:row]
        summaries = [part.sum(0) for part in (before, section) if len(part) > 1 or says_total]
        if len(before) > 1 and (says_total or _may_be_a_mean(times[row], before)):
            summaries += [before.mean(0).round(digits) for digits in (1, 2, 9)]
        if len(before) and says_total:
            summaries += [before.min(0), before.max(0)]
        if times[row].any() and any(np.allclose(times[row], summary, rtol=1e-6) for summary in summaries):
            computed.add(row)
            is_job[row], section_start = False, row + 1
    return computed


def _may_be_a_mean(row: NDArray[np.float64], before: NDArray[np.float64]) -> bool:
    """Whether a row could hardly equal the mean of those `before` by chance, as one of three like jobs does."""
    has_new_fractions = (row % 1).any() and not (before % 1).any()
    is_varied = len(before) > 3 and len(set(row)) > 2 and not (before == row).all(1).any()
    return len(row) > 1 and bool(has_new_fractions or is_varied)


def _suspects(columns: Columns, machines: int) -> list[tuple[int, bool]]:
    """The rows that are not named like a job, and whether their label hints at a total."""
    body, job = columns.table.body, columns.first(Role.JOB)
    names = [None] * body.height if job is None else [text_of(cell) for cell in body.column(job)]
    stem = _common_stem([name or "" for name in names])
    judge = cache(lambda name: (hints_at_total(name), stem is not None and stem_of(name) != stem))
    suspects = []
    for row, name in enumerate(names):
        says_total, is_odd = judge(name and name.translate(_ONE_DIGIT))  # J17 and J42 are judged once
        ends_table = stem is None and row == body.height - 1 and row * machines >= 6  # too many to agree by chance
        if says_total or ((is_odd or ends_table) and not _has_marks_of_a_job(columns, row)):
            suspects.append((row, says_total))
    return suspects


def _has_marks_of_a_job(columns: Columns, row: int) -> bool:
    """Whether the row names a machine, or has a due date of its own that is no sum or mean."""
    cells, due = columns.table.body.cells[row], columns.first(Role.DUE)
    if columns.is_long:
        return cells[columns.having(Role.MACHINE)[0]] is not None
    if due is None or cells[due] is None:
        return False
    total = np.nansum(columns.numbers[:row, due])
    return not np.isclose(columns.numbers[row, due], [total, total / max(row, 1)], atol=0.051).any()
