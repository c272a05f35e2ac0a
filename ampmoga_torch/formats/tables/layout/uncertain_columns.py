"""Telling a column of uncertainty from a machine with a name such as `Rework`."""

from ampmoga_torch.formats.tables.cells.amounts import is_percentage, is_placeholder
from ampmoga_torch.formats.tables.cells.facts import UNCERTAIN_FACTS, Role
from ampmoga_torch.formats.tables.cells.labels import subject_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.cells.uncertain import SHARES, mention_in, says_percent
from ampmoga_torch.formats.tables.layout.columns import Columns, is_text, numbers_in


def find_uncertain(columns: Columns) -> None:
    """Settle the columns whose headings leave a doubt, by their cells and their neighbours."""
    table = columns.table
    for column in columns.guessed(*UNCERTAIN_FACTS):
        if is_text(columns, column) and not len(numbers_in(columns, column)):
            columns.roles[column] = Role.OTHER
        elif role := _role_of_a_namesake(columns, column):
            columns.roles[column] = role
    for column in columns.guessed(Role.UNKNOWN):
        mention = mention_in(table.headings[column])
        if mention is None or not len(numbers := numbers_in(columns, column)):
            continue
        cells = [cell for cell in table.body.column(column) if not is_placeholder(cell)]
        is_share = mention.key in SHARES
        is_beside_times = columns.is_long and Role.TIME in columns.roles
        if is_beside_times or (is_share and table.topic is Role.UNKNOWN and any(map(is_percentage, cells))):
            columns.roles[column] = Role(mention.key)
        elif is_share and columns.is_main and 0 < numbers.max() < 1:
            advice = f"If it holds the {UNCERTAIN_FACTS[Role(mention.key)]}, write its numbers as percentages"
            columns.notes.warn(f"{table.label(column)} is taken as a machine. {advice}.")


def _role_of_a_namesake(columns: Columns, column: int) -> Role | None:
    """`Rework rate` beside `Saw rate`, and `Rework (%)` beside `Saw (%)`, are about a machine called Rework."""
    headings = columns.table.headings
    if normal(headings[column]) == "rework rate":
        has_machine = any(normal(heading) == "rework" for heading in headings)
        return Role.RATE if has_machine or any(subject_of(headings[c]) for c in columns.having(Role.RATE)) else None
    is_one_word = normal(headings[column]) in ("rework", "spread")
    is_among_shares = any(says_percent(headings[other]) for other in columns.guessed(Role.UNKNOWN))
    return Role.UNKNOWN if is_one_word and is_among_shares and not columns.is_main else None
