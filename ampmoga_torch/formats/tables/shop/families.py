"""Finding the column that gives each job its family."""

from collections.abc import Iterator
from typing import NamedTuple

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import text_of
from ampmoga_torch.formats.tables.cells.labels import role_of
from ampmoga_torch.formats.tables.cells.spelling import loosely
from ampmoga_torch.formats.tables.shop.changeover_tables import Entry
from ampmoga_torch.formats.tables.shop.job_data import JobData, Link

NO_FAMILY = "(none)"


class Families(NamedTuple):
    """Each job's family [n], and the column that has it, unless each job is a family."""

    names: list[str]
    link: Link | None = None
    column: int = 0


def _candidates(data: JobData) -> Iterator[tuple[Families, Role]]:
    """Everything that is written beside the jobs, and so may be their family."""
    for link in data.links:
        for column, role in enumerate(link.columns.roles):
            if role in (Role.FAMILY, Role.OTHER, Role.JOB):
                cells = [text_of(cell) or None for cell in link.table.body.column(column)]
                of_jobs = [{cells[row] for row in rows} - {None} for rows in link.job_rows()]
                if all(len(found) <= 1 for found in of_jobs):
                    names = [next(iter(found), None) for found in of_jobs]
                    heading_role = role_of(link.table.headings[column])
                    role = Role.FAMILY if heading_role is Role.FAMILY else role
                    yield Families([name or NO_FAMILY for name in names], link, column), role
    yield Families(data.shop.job_names), Role.JOB


def find_families(data: JobData, entries: list[Entry]) -> Families | None:
    """The column that the user gives, or else the one that has most of its values in the tables."""
    candidates = list(_candidates(data))
    if data.options.family_column is not None:
        chosen = (f for f, _ in candidates if f.link and f.link.columns.labels.get("family_column") == f.column)
        if (families := next(chosen, None)) is None:
            raise InputError("family_column must be in a table of the jobs, and have one value for each job")
        return families
    if not entries:
        named = [families for families, role in candidates if role is Role.FAMILY]
        return named[0] if named else None
    known = {entry.previous for entry in entries} | {entry.following for entry in entries}

    def merit(candidate: tuple[Families, Role]) -> tuple[float, bool, bool]:
        families, role = candidate
        names = [loosely(name) for name in families.names if name != NO_FAMILY]
        share = sum(name in known for name in names) / max(len(names), 1)
        # Numbers such as priorities may fit by chance.
        is_chance = role is Role.OTHER and all(map(str.isdecimal, names))
        return (
            0 if is_chance else share + (role is Role.FAMILY and share > 0),
            role is Role.FAMILY,
            role is not Role.JOB,
        )

    best = max(candidates, key=merit)
    return best[0] if merit(best)[0] >= 0.5 else None
