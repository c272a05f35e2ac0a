"""Finding the columns of processing times, and the counters and totals that look like them."""

from collections.abc import Iterator

import numpy as np

from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_dash, is_percentage, unit_of
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, OPERATION_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import filled
from ampmoga_torch.formats.tables.cells.hours import is_clock
from ampmoga_torch.formats.tables.cells.labels import machines_in, role_of
from ampmoga_torch.formats.tables.cells.numbering import by_number, is_numbered_machine
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS, normal
from ampmoga_torch.formats.tables.cells.uncertain import says_percent
from ampmoga_torch.formats.tables.cells.units import measure_of, unit_in
from ampmoga_torch.formats.tables.layout.columns import (
    Columns,
    counts_rows,
    is_far_larger,
    is_in_series,
    is_text,
    numbers_in,
)

_SAMPLE_ROWS = 500
_EDGE_COLUMNS = 20  # in a very wide table, only those at either end are suspected of being no machines


def undo_text_sorting(columns: Columns) -> None:
    """A pivot table puts M10 before M2."""
    by_name = {columns.table.headings[column]: column for column in columns.guessed(Role.TIME)}
    names = list(by_name)
    if len(names) == len(columns.having(Role.TIME)) and names == sorted(names):
        route = by_number(names)
        if route and route != names:
            columns.route = [by_name[name] for name in route]
            columns.notes.append("The machines were sorted as text, and are taken in the order of their numbers.")


def find_setup_stage(columns: Columns) -> None:
    """A lone `Setup` among the machines is one of them, unlike `Setup time` or `Saw setup`."""
    headings, setups = columns.table.headings, columns.guessed(Role.SETUP)
    if columns.is_long or len(setups) != 1 or any(map(measure_of, headings)):
        return
    has_machines = not all(is_text(columns, column) for column in columns.guessed(Role.UNKNOWN))
    if has_machines and normal(BRACKETS.sub("", heading := headings[setups[0]])) == "setup":
        columns.roles[setups[0]] = Role.UNKNOWN
        advice = advise("setup_column=NAME")
        columns.notes.warn(f"{heading!r} is taken as a machine. If it precedes every operation, {advice}.")


def find_times(columns: Columns, *, blanks_skip: bool) -> None:
    roles, table = columns.roles, columns.table
    unknown = columns.guessed(Role.UNKNOWN)
    plain = columns.guessed(Role.TIME)
    is_settled = Role.TIME in columns.chosen.values() or (columns.is_long and plain)
    found = set() if is_settled else {c for c in _numeric(columns, unknown) if not _holds_shares(columns, c)}
    if columns.is_long:
        found = {column for column in found if unit_in(table.headings[column])} or found
    if found and not columns.is_long:
        found |= {column for column in unknown if _is_always_skipped(columns, column, blanks_skip=blanks_skip)}
    if (
        table.topic in JOB_FACTS
        and set(JOB_FACTS).isdisjoint(roles)
        and len(lone := _lone_values(columns, unknown + plain)) == 1
    ):
        roles[lone[0]] = table.topic
        found, plain = set(), []
    for column in unknown:
        if roles[column] is Role.UNKNOWN:
            roles[column] = Role.TIME if column in found else Role.OTHER
    if found:
        _set_aside_other_numbers(columns)
        if len(plain) == 1 and len(found) > 1 and roles[plain[0]] is Role.TIME:
            roles[plain[0]] = Role.OTHER  # `Duration` beside several machines names none


def _holds_shares(columns: Columns, column: int) -> bool:
    """Percentages are no times, but may be a machine's rates in a table about those."""
    table = columns.table
    cells = filled(table.body.column(column))
    are_shares = says_percent(table.headings[column]) or (bool(cells) and all(map(is_percentage, cells)))
    return are_shares and (columns.is_main or table.topic not in OPERATION_FACTS)


def _is_always_skipped(columns: Columns, column: int, *, blanks_skip: bool) -> bool:
    cells = columns.table.body.column(column)
    return bool(columns.table.headings[column]) and all(is_dash(c) or (blanks_skip and c is None) for c in cells)


def _lone_values(columns: Columns, candidates: list[int]) -> list[int]:
    """The columns that a title such as `Due dates` may be about."""
    headings, body = columns.table.headings, columns.table.body
    dated = [column for column in columns.guessed(Role.OTHER) if any(map(is_date, body.column(column)))]
    values = [c for c in candidates if not is_text(columns, c) or any(map(is_date, body.column(c)))]
    return [] if any(is_numbered_machine(headings[column]) for column in values) else values + dated


def _numeric(columns: Columns, candidates: list[int]) -> Iterator[int]:
    """The candidates that hold times, even faulty ones: a machine must not vanish because its cells are wrong."""
    table = columns.table
    with_numbers = [column for column in candidates if len(numbers_in(columns, column))]
    for column in candidates:
        heading, cells = table.headings[column], table.body.column(column)
        is_amid = bool(heading and with_numbers) and with_numbers[0] < column < with_numbers[-1]
        if is_text(columns, column):
            has_digits = all(str(cell)[0].isdecimal() and not is_date(cell) for cell in filled(cells))
            if (
                is_numbered_machine(heading)
                or (is_amid and has_digits)
                or 4 * len(numbers_in(columns, column)) >= len(cells)
            ):
                yield column
        elif any(map(is_amount, cells)) or is_numbered_machine(heading) or is_amid:
            yield column


def _set_aside_other_numbers(columns: Columns) -> None:
    """Find counters, totals and other quantities among the columns of numbers."""
    headings = columns.table.headings
    machines = [column for column in columns.having(Role.TIME) if is_numbered_machine(headings[column])]
    suspects = [column for column in columns.guessed(Role.TIME) if not is_in_series(columns, column)]
    for column in sorted({*suspects[:_EDGE_COLUMNS], *suspects[-_EDGE_COLUMNS:]}, reverse=True):
        others = [other for other in columns.having(Role.TIME) if other != column]
        is_margin = column < (columns.first(Role.JOB) or 0) or (columns.table.has_headings and not headings[column])
        if others and is_margin and counts_rows(columns, column):
            columns.derive(column, "counts the rows")
        elif _is_sum(columns, column, others):
            columns.derive(column, "sums up the times")
        elif len(machines) > 1 and headings[column] and not machines[0] < column < machines[-1]:
            columns.roles[column] = Role.OTHER  # it is unlike M1, M2 ...
        elif headings[column] and not unit_in(headings[column]) and (doubt := _why_no_machine(columns, column, others)):
            advice = f"If it is none, {advise('due_column=NAME')} or ignore_columns=[NAME]"
            columns.notes.warn(f"{columns.table.label(column)} is taken as a machine, though {doubt}. {advice}.")


def _why_no_machine(columns: Columns, column: int, others: list[int]) -> str | None:
    table = columns.table
    if role_of(table.headings[column]) is Role.MACHINE:
        return "its heading may stand over the numbers of machines"
    has_remark = BRACKETS.search(machines_in(table.headings[column])[0])  # which may be a unit that is not known
    if len(others) >= (1 if has_remark else 2) and all(unit_in(table.headings[other]) for other in others):
        return "it has no unit like the other times"
    are_plain = not any(is_clock(cell) or unit_of(cell) for cell in table.body.column(column)[:1])
    if are_plain and len(others) > 1 and is_far_larger(columns, column, others):
        return "its numbers are far larger than the other times"
    values = numbers_in(columns, column)
    return "it holds only 0 and 1" if len(values) > 2 and set(np.unique(values)) == {0, 1} else None


def _is_sum(columns: Columns, column: int, others: list[int]) -> bool:
    """Whether the column adds up all the other times, or those to its left. One that merely repeats them does not."""
    total = np.nan_to_num(columns.numbers[:_SAMPLE_ROWS, column])
    if len(total) < 2 or not (total > 0).any():
        return False
    groups = (np.nan_to_num(columns.numbers[:_SAMPLE_ROWS, g]) for g in (others, [c for c in others if c < column]))
    return any(((group != 0).sum(1) > 1).any() and np.allclose(group.sum(1), total, rtol=1e-6) for group in groups)
