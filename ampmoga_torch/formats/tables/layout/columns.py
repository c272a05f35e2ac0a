"""Deciding what each column of a table holds: by the user's word, by its heading, and by its numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import warning
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_dash, is_placeholder, rough_value
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.grid import carried_down, filled, text_of
from ampmoga_torch.formats.tables.cells.labels import (
    JOB_FACTS,
    Role,
    by_number,
    is_numbered_machine,
    look_like_machines,
    role_of,
    says_parallel,
    stem_of,
    subject_of,
)
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS, normal, says
from ampmoga_torch.formats.tables.cells.units import measure_of, unit_in
from ampmoga_torch.formats.tables.layout.column_options import COLUMN_OPTIONS, chosen_columns, label_columns
from ampmoga_torch.formats.tables.layout.headings import Table

_NAMING = (Role.JOB, Role.NAME, Role.UNKNOWN, Role.SERIAL, Role.FAMILY)  # the best first
_SEQUENCE = frozenset({"seq", "sequence", "pos", "position"})
_OUTLIER_FACTOR = 10
_EDGE_COLUMNS = 20  # in a very wide table, only those at either end are suspected of being no machines


@dataclass
class Columns:
    """The `roles` of a table's columns. `chosen` holds those that the user set, in the user's order.

    `labels` has the columns that the options `product_column` and `family_column` give.
    """

    table: Table
    roles: list[Role]
    chosen: dict[int, Role]
    labels: dict[str, int]
    is_main: bool
    notes: list[str] = field(default_factory=list)
    route: list[int] | None = None  # the columns of times, if the machines' order is not theirs

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """[rows, columns] rough values; NaN where there is none."""
        body = self.table.body
        return np.array([[rough_value(cell) for cell in row] for row in body.cells]).reshape(body.height, body.width)

    @property
    def is_long(self) -> bool:
        return Role.MACHINE in self.roles and Role.JOB in self.roles

    def having(self, role: Role) -> list[int]:
        if role is Role.TIME and self.route:
            return self.route
        given = [column for column, chosen in self.chosen.items() if chosen is role]
        return given or [column for column, found in enumerate(self.roles) if found is role]

    def first(self, role: Role) -> int | None:
        return next(iter(self.having(role)), None)

    def only(self, role: Role) -> int:
        """The one column that has `role`."""
        first, *more = self.having(role)
        if more:
            both = f"both {self.table.label(first)} and {self.table.label(more[0])}"
            advice = advise(f"{COLUMN_OPTIONS[role]}=NAME")
            raise InputError(f"{self.table.place}: {both} may be the {JOB_FACTS.get(role, 'times')}; {advice}")
        return first

    def guessed(self, *roles: Role) -> list[int]:
        return [column for column, role in enumerate(self.roles) if role in roles and column not in self.chosen]

    def set_aside(self, column: int, role: Role, reason: str, *, is_doubtful: bool = False) -> None:
        """Take a column of numbers for something other than a machine, and say so."""
        self.roles[column] = role
        label = self.table.label(column)
        note = f"{label} is not taken as a machine: {reason}. To change that, {advise('time_columns=[...]')}."
        self.notes.append(warning(note) if is_doubtful else note)


def classify(table: Table, options: ReadOptions, *, is_main: bool) -> Columns:
    """The role of every column. Options that give columns by position hold for the main table alone."""
    chosen = chosen_columns(table, options, by_position=is_main)
    labels = label_columns(table, options, by_position=is_main)
    guesses = [_guess(table, column, role) for column, role in enumerate(_roles_by_heading(table.headings))]
    for column in labels.values():
        guesses[column] = guesses[column] if guesses[column] in (Role.JOB, Role.NAME) else Role.FAMILY
    settled = set(chosen.values())
    guesses = [Role.OTHER if role in settled else role for role in guesses]
    columns = Columns(table, [chosen.get(column, role) for column, role in enumerate(guesses)], chosen, labels, is_main)
    layout = options.layout if is_main else None
    _find_long_form(columns, layout)
    _find_job_column(columns)
    _find_step_column(columns)
    _find_setup_stage(columns)
    _find_times(columns, blanks_skip=options.blank == "skip")
    _undo_text_sorting(columns)
    return columns


def _roles_by_heading(headings: list[str]) -> list[Role]:
    """A lone d is a due date beside p1 and p2, but a machine beside A, B and C."""
    letters = {heading.lower() for heading in headings if len(heading) == 1 and heading.isascii() and heading.isalpha()}
    are_machines = not letters <= set("ijpdrw")
    return [Role.UNKNOWN if are_machines and text.lower() in letters else role_of(text) for text in headings]


def _guess(table: Table, column: int, role: Role) -> Role:
    """The role by the heading, unless the cells speak against it."""
    if table.body.is_turned and column == 0 and role in (Role.MACHINE, Role.STEP):
        return Role.JOB  # the corner spoke of what is now across
    if role is Role.QUANTITY and not any(
        text_of(cell)[:1] in "0123456789=" for cell in filled(table.body.column(column))
    ):
        return Role.OTHER
    if role in (Role.SETUP, Role.CHANGEOVER):  # a column of words is a family or a remark
        return Role.SETUP if any(map(is_amount, table.body.column(column))) else Role.OTHER
    return Role.OTHER if column == table.unit_column else role


def _undo_text_sorting(columns: Columns) -> None:
    """A pivot table puts M10 before M2."""
    by_name = {columns.table.headings[column]: column for column in columns.guessed(Role.TIME)}
    names = list(by_name)
    if len(names) == len(columns.having(Role.TIME)) and names == sorted(names):
        route = by_number(names)
        if route and route != names:
            columns.route = [by_name[name] for name in route]
            columns.notes.append("The machines were sorted as text, and are taken in the order of their numbers.")


def _is_text(columns: Columns, column: int) -> bool:
    """Whether most of what the column says is no number."""
    cells = [cell for cell in columns.table.body.column(column) if not is_placeholder(cell)]
    return 2 * sum(map(is_amount, cells)) < len(cells)


def _repeats(columns: Columns, column: int) -> bool:
    cells = filled(columns.table.body.column(column))
    return len(set(cells)) < len(cells)


def _find_long_form(columns: Columns, layout: str | None) -> None:
    """Leave a MACHINE column only where it names the machine of each row."""
    roles = columns.roles
    keys = [*columns.having(Role.MACHINE), *columns.guessed(Role.STEP)]
    has_value = Role.TIME in roles or Role.RATE in roles
    is_long = layout == "long" or Role.MACHINE in columns.chosen.values()
    if keys and layout in (None, "long") and (is_long or has_value or _repeats(columns, columns.first(Role.JOB) or 0)):
        counts = {column for column in keys if says_parallel(columns.table.headings[column])}
        keys.sort(key=lambda c: (c not in columns.chosen, not _is_text(columns, c), c in counts))
        for column in keys[1:]:
            roles[column] = (
                Role.OTHER if _is_text(columns, column) else Role.PARALLEL if column in counts else Role.STEP
            )
        roles[keys[0]] = Role.MACHINE
        return
    for column in keys:
        roles[column] = Role.OTHER if _is_text(columns, column) else Role.UNKNOWN
    unnamed = [
        c for c, role in enumerate(roles) if role in _NAMING[:-1] and not is_numbered_machine(columns.table.headings[c])
    ]
    if len(unnamed) > 1 and (is_long or (layout is None and _are_crossed(columns, *unnamed[:2]))):
        job, machine = unnamed[:2]
        if roles[machine] is Role.JOB or look_like_machines(columns.table.body.column(job)):
            job, machine = machine, job
        roles[job], roles[machine] = Role.JOB, Role.MACHINE


def _are_crossed(columns: Columns, first: int, second: int) -> bool:
    """Whether two columns hold each pair of their values once, as the jobs and machines of a long table do."""
    left, right = (columns.table.body.column(column) for column in (first, second))
    sizes = len(set(left)), len(set(right))
    is_clear = len(left) >= 6 or (_is_text(columns, first) and _is_text(columns, second))
    is_narrow = len(columns.guessed(Role.UNKNOWN, Role.TIME)) <= 3 and len(columns.roles) >= 3
    is_full = len(set(zip(left, right, strict=True))) == len(left) == sizes[0] * sizes[1]
    return is_clear and is_narrow and is_full and min(sizes) > 1


def _find_job_column(columns: Columns) -> None:
    roles, headings = columns.roles, columns.table.headings
    open_columns = columns.guessed(*_NAMING)
    candidates = [column for column in open_columns if _may_name_jobs(columns, column)]

    def rank(column: int) -> tuple[object, ...]:
        fit = _long_misfits(columns, column) if Role.MACHINE in roles else [_repeats(columns, column)]
        is_plain = "job" not in normal(headings[column])
        is_job = roles[column] is Role.JOB
        return (
            not is_job,
            fit if Role.MACHINE in roles or not is_job else [],
            _NAMING.index(roles[column]),
            is_plain,
            not _is_text(columns, column),
        )

    best = None if Role.JOB in columns.chosen.values() else min(candidates, key=rank, default=None)
    if best is not None and roles[best] is Role.UNKNOWN and not _is_text(columns, best):
        is_named = bool(headings[best]) and not any(map(is_numbered_machine, headings))
        if is_named or not _counts(columns, best):
            is_doubtful = is_named and not _counts(columns, best)
            columns.set_aside(best, Role.JOB, "its numbers look like the jobs' ids", is_doubtful=is_doubtful)
    for column in open_columns:
        if roles[column] not in (Role.UNKNOWN, Role.FAMILY):
            roles[column] = Role.OTHER
    if best is not None:
        roles[best] = Role.JOB


def _long_misfits(columns: Columns, column: int) -> list[bool]:
    """What speaks against a column as the jobs of a long table: a name twice on one machine, or no name twice."""
    body = columns.table.body
    names = carried_down(body.column(column))
    pairs = set(zip(names, body.column(columns.roles.index(Role.MACHINE)), strict=True))
    return [len(pairs) < body.height, len(set(names)) == body.height]


def _find_step_column(columns: Columns) -> None:
    """In a long table, a column such as `Sequence` that numbers each job's rows gives their order."""
    if columns.is_long and Role.STEP not in columns.roles:
        body = columns.table.body
        jobs = body.column(columns.having(Role.JOB)[0])
        for column in columns.guessed(Role.OTHER):
            if says(columns.table.headings[column], _SEQUENCE) and all(map(is_amount, cells := body.column(column))):
                named = [pair for pair in zip(jobs, cells, strict=True) if pair[0] is not None]
                columns.roles[column] = Role.STEP if len(set(named)) == len(named) else Role.OTHER


def _find_setup_stage(columns: Columns) -> None:
    """A lone `Setup` or `Die setup` among the machines is one of them, unlike `Setup time` or `Saw setup`."""
    headings, setups = columns.table.headings, columns.guessed(Role.SETUP)
    machines = [headings[column] for column in columns.guessed(Role.UNKNOWN) if not _is_text(columns, column)]
    if columns.is_long or len(setups) != 1 or not machines or any(map(measure_of, headings)):
        return
    heading, subject = headings[setups[0]], subject_of(headings[setups[0]])
    is_for_a_machine = any(f" {subject_of(machine)}".endswith(f" {subject}") for machine in machines)
    if normal(BRACKETS.sub("", heading)) == "setup" or (subject and not is_for_a_machine):
        columns.roles[setups[0]] = Role.UNKNOWN
        advice = advise("setup_column=NAME")
        columns.notes.append(warning(f"{heading!r} is taken as a machine. If it precedes every operation, {advice}."))


def _may_name_jobs(columns: Columns, column: int) -> bool:
    heading, cells = columns.table.headings[column], filled(columns.table.body.column(column))
    role, is_long = columns.roles[column], Role.MACHINE in columns.roles
    if role is not Role.UNKNOWN:
        may_repeat = is_long or role is Role.JOB or (column == 0 and role is not Role.FAMILY)
        is_complete = is_long or role is not Role.FAMILY or len(cells) == columns.table.body.height
        return bool(cells) and is_complete and (may_repeat or not _repeats(columns, column))
    if not cells or is_numbered_machine(heading) or unit_in(heading) or any(map(is_date, cells[:3])):
        return False
    is_first = not any(cell is not None for cells in columns.table.body.cells for cell in islice(cells, column))
    if _is_text(columns, column):
        return is_first or is_long or (len(cells) == columns.table.body.height and not _repeats(columns, column))
    if not is_first or len(columns.roles) == 1 or _is_in_series(columns, column):
        return False
    is_corner = columns.table.has_headings and not heading
    return is_corner or _counts(columns, column) or _look_like_ids(columns, column)


def _is_in_series(columns: Columns, column: int) -> bool:
    return stem_of(columns.table.headings[column]) is not None


def _present(columns: Columns, column: int) -> NDArray[np.float64]:
    values = columns.numbers[:, column]
    return values[np.isfinite(values)]


def _counts(columns: Columns, column: int) -> bool:
    """Whether the column counts its rows from 0, 1 or a high number. A few small times may rise by one by chance."""
    values = _present(columns, column)
    if len(values) < 2 or (np.diff(values) != 1).any():
        return False
    return values[0] >= 100 or (values[0] in (0, 1) and len(values) >= (5 if column else 3))


def _look_like_ids(columns: Columns, column: int) -> bool:
    values = _present(columns, column)
    if len(values) < 2 or (values != values.round()).any():
        return False
    others = [other for other in columns.guessed(Role.UNKNOWN) if other != column]
    if not others:
        return False
    is_shuffled_count = (
        len(values) >= 5 and values.min() <= 1 and sorted(values - values.min()) == list(range(len(values)))
    )
    rises = len(values) >= 8 and bool((np.diff(values) > 0).all())
    before_machines = all(is_numbered_machine(columns.table.headings[other]) for other in others[:2])
    is_padded = any(str(cell).startswith("00") for cell in columns.table.body.column(column))
    is_huge = values.min() >= 1000 and _towers(columns, column, others)
    return is_shuffled_count or rises or is_padded or is_huge or (before_machines and len(others) > 1)


def _towers(columns: Columns, column: int, others: list[int]) -> bool:
    """Whether the column's values are far above all of the others."""
    values, rest = _present(columns, column), np.nan_to_num(columns.numbers[:, others])
    return bool(len(values) and rest.any() and np.median(values) > _OUTLIER_FACTOR * np.median(rest[rest != 0]))


def _find_times(columns: Columns, *, blanks_skip: bool) -> None:
    roles, table = columns.roles, columns.table
    unknown = columns.guessed(Role.UNKNOWN)
    plain = columns.guessed(Role.TIME)
    is_settled = Role.TIME in columns.chosen.values() or (columns.is_long and plain)
    found = set() if is_settled else set(_numeric(columns, unknown))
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
        for column in plain:  # `Duration` beside several machines is their total
            if len(plain) == 1 and len(found) > 1 and not columns.is_long:
                columns.set_aside(column, Role.TOTAL, "its heading names none")
        _set_aside_impostors(columns)


def _is_always_skipped(columns: Columns, column: int, *, blanks_skip: bool) -> bool:
    cells = columns.table.body.column(column)
    return bool(columns.table.headings[column]) and all(is_dash(c) or (blanks_skip and c is None) for c in cells)


def _lone_values(columns: Columns, candidates: list[int]) -> list[int]:
    """The columns that a title such as `Due dates` may be about."""
    headings, body = columns.table.headings, columns.table.body
    dated = [column for column in columns.guessed(Role.OTHER) if any(map(is_date, body.column(column)))]
    values = [c for c in candidates if not _is_text(columns, c) or any(map(is_date, body.column(c)))]
    return [] if any(is_numbered_machine(headings[column]) for column in values) else values + dated


def _numeric(columns: Columns, candidates: list[int]) -> Iterator[int]:
    """The candidates that hold times, even faulty ones: a machine must not vanish because its cells are wrong."""
    table = columns.table
    with_numbers = [column for column in candidates if len(_present(columns, column))]
    for column in candidates:
        heading, cells = table.headings[column], table.body.column(column)
        is_amid = bool(heading and with_numbers) and with_numbers[0] < column < with_numbers[-1]
        if _is_text(columns, column):
            has_digits = all(str(cell)[0].isdecimal() and not is_date(cell) for cell in filled(cells))
            if (
                is_numbered_machine(heading)
                or (is_amid and has_digits)
                or 4 * len(_present(columns, column)) >= len(cells)
            ):
                yield column
        elif any(map(is_amount, cells)) or is_numbered_machine(heading) or is_amid:
            yield column


def _set_aside_impostors(columns: Columns) -> None:
    """Find counters, totals and strangers among the columns of numbers."""
    headings = columns.table.headings
    machines = [column for column in columns.having(Role.TIME) if is_numbered_machine(headings[column])]
    suspects = [column for column in columns.guessed(Role.TIME) if not _is_in_series(columns, column)]
    for column in sorted({*suspects[:_EDGE_COLUMNS], *suspects[-_EDGE_COLUMNS:]}, reverse=True):
        others = [other for other in columns.having(Role.TIME) if other != column]
        is_margin = column < (columns.first(Role.JOB) or 0) or (columns.table.has_headings and not headings[column])
        if others and is_margin and _counts(columns, column):
            columns.set_aside(column, Role.OTHER, "it counts the rows")
        elif _is_sum(columns, column, others):
            columns.set_aside(column, Role.TOTAL, "it is the sum of the other times")
        elif len(machines) > 1 and headings[column] and not machines[0] < column < machines[-1]:
            reason = f"its heading is unlike {columns.table.label(machines[0])}"
            columns.set_aside(column, Role.OTHER, reason, is_doubtful=True)
        elif (
            len(others) > 1 and headings[column] and not unit_in(headings[column]) and _towers(columns, column, others)
        ):
            columns.notes.append(
                f"{columns.table.label(column)} is taken as a machine, though its numbers are far larger than the "
                f"other times. If it is none, {advise('due_column=NAME')} or ignore_columns=[NAME]."
            )


def _is_sum(columns: Columns, column: int, others: list[int]) -> bool:
    """Whether the column adds up all the other times, or those to its left. One that merely repeats them does not."""
    total = np.nan_to_num(columns.numbers[:, column])
    if len(total) < 2 or not (total > 0).any():
        return False
    groups = (np.nan_to_num(columns.numbers[:, group]) for group in (others, [c for c in others if c < column]))
    return any(((group != 0).sum(1) > 1).any() and np.allclose(group.sum(1), total, rtol=1e-6) for group in groups)
