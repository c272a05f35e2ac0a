"""Deciding what each column holds: by the user's word, by its heading, and by its numbers."""

from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.amounts import is_amount
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import filled, text_of
from ampmoga_torch.formats.tables.cells.hours import answer_in
from ampmoga_torch.formats.tables.cells.labels import role_of, status_named
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.layout.column_options import chosen_columns, label_columns
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.key_columns import find_job_column, find_long_form, find_step_column
from ampmoga_torch.formats.tables.layout.time_columns import find_setup_stage, find_times, undo_text_sorting
from ampmoga_torch.formats.tables.layout.uncertain_columns import find_uncertain

_MAY_BE_MACHINES = ("first", "pin", "frozen")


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
    find_long_form(columns, layout)
    find_job_column(columns)
    find_step_column(columns)
    find_uncertain(columns)
    find_setup_stage(columns)
    find_times(columns, blanks_skip=options.blank == "skip")
    undo_text_sorting(columns)
    return columns


def _roles_by_heading(headings: list[str]) -> list[Role]:
    """A lone d is a due date beside p1 and p2, but a machine beside A, B and C."""
    letters = {heading.lower() for heading in headings if len(heading) == 1 and heading.isascii() and heading.isalpha()}
    are_machines = not letters <= set("ijpdrw")
    return [Role.UNKNOWN if are_machines and text.lower() in letters else role_of(text) for text in headings]


def _guess(table: Table, column: int, role: Role) -> Role:
    """The role by the heading, unless the cells speak against it."""
    cells = table.body.column(column)
    if table.body.is_turned and column == 0 and role in (Role.MACHINE, Role.STEP):
        return Role.JOB  # the corner spoke of what is now across
    if role is Role.QUANTITY and not any(text_of(cell)[:1] in "0123456789=" for cell in filled(cells)):
        return Role.OTHER
    if role in (Role.SETUP, Role.CHANGEOVER, Role.LAG) and not any(map(is_amount, cells)):
        return Role.OTHER  # a column of words is a family or a remark
    if role is Role.CHANGEOVER:
        return Role.SETUP
    if (word := normal(table.headings[column])) in _MAY_BE_MACHINES:
        has_marks = not all(map(is_amount, cells)) or set(map(text_of, cells)) == {"0", "1"}
        is_pin = has_marks and "second" not in map(normal, table.headings)
        return Role.PIN if is_pin else Role.UNKNOWN
    if status_named(word) in ("done", "cancelled") and None not in map(answer_in, filled(cells)):
        return Role.STATUS
    return Role.OTHER if column == table.unit_column else role
