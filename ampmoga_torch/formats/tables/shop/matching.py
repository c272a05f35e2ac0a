"""Matching the jobs and machines of a side table to those of the main one."""

from collections.abc import Callable, Sequence

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, shortlist
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.labels import JOB_FACTS, STAGE_FACTS, Role, subject_of
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal
from ampmoga_torch.formats.tables.cells.uncertain import mention_in
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.shop.operations import Operations


def machine_of(shop: Operations, name: str) -> int | None:
    """The machine that a heading such as `Mill`, `Rate of Mill` or `rate_2` speaks of."""
    spellings: list[Callable[[str], str]] = [str, normal, subject_of, _number_in]
    for spell in spellings:
        matches = [index for index, machine in enumerate(shop.machine_names) if spell(machine) == spell(name) != ""]
        if len(matches) == 1:
            return matches[0]
    mention = mention_in(name)
    return machine_of(shop, mention.subject) if mention and mention.subject else None


def no_such_machine(shop: Operations, name: str) -> str:
    return f"cannot tell which machine {name!r:.60} is; the machines are {shortlist(shop.machine_names)}"


def match_machines(shop: Operations, names: Sequence[str], table: Table, role: Role) -> list[int | None]:
    """For each machine, its place among `names`, which stand for its rate or another of its facts."""
    places: list[int | None] = [None] * shop.machine_count
    for place, name in enumerate(names):
        machine = machine_of(shop, name) if name or len(names) != len(places) else place
        if machine is None or places[machine] is not None:
            way_out = f"To leave rates out, {advise('rate=0')}" if role is Role.RATE else "Use these names, each once"
            raise InputError(f"{table.place}: for the {STAGE_FACTS[role]}, {no_such_machine(shop, name)}. {way_out}")
        places[machine] = place
    return places


def columns_by_machine(shop: Operations, table: Table, found: list[int], role: Role) -> list[int | None]:
    """For each machine, its column among those `found`."""
    places = match_machines(shop, [table.headings[column] for column in found], table, role)
    return [None if place is None else found[place] for place in places]


def shares_machines(shop: Operations, columns: Columns) -> bool:
    """Whether a side table has columns of times for machines of the main one."""
    own = {subject_of(name) or normal(name) for name in shop.machines or ()} - {""}
    headings = [columns.table.headings[column] for column in columns.having(Role.TIME)]
    return any((subject_of(heading) or normal(heading)) in own for heading in headings)


def names_to_match(shop: Operations, columns: Columns) -> list[str] | None:
    """The jobs' names or their products', whichever a side table lists; none if it is about other things."""
    if (column := columns.first(Role.JOB)) is None or shop.jobs is None:
        return None
    listed = set(map(loosely, columns.table.body.column(column)))
    return next((names for names in (shop.jobs, shop.products or []) if listed & set(map(loosely, names))), [])


def match_jobs(shop: Operations, side: Operations, notes: list[str]) -> Sequence[int | None]:
    """For each job, its place in a side table."""
    place, count_here = side.columns.table.place, len(shop.rows)
    if side.jobs is None or shop.jobs is None:
        if len(side.rows) != count_here:
            facts = " or ".join(JOB_FACTS[role] for role in JOB_FACTS if role in side.columns.roles) or "values"
            rows = count(len(side.rows), "row")
            raise InputError(f"{place} has {rows} of {facts} for {count_here:,} jobs, and no names to match")
        notes.append(f"The rows of {place} are matched to the jobs by their order.")
        return range(count_here)
    names = names_to_match(shop, side.columns) or shop.jobs
    exact, own = {name: index for index, name in enumerate(side.jobs)}, set(names)
    loose = {loosely(name): index for name, index in exact.items() if name not in own}
    places = [exact.get(name, loose.get(loosely(name))) for name in names]
    missing = [name for name, index in zip(names, places, strict=True) if index is None]
    strangers = sorted(set(range(len(side.jobs))) - set(places))
    if missing and strangers:
        cause = f"there is no job {side.jobs[strangers[0]]!r} with times, and this table lacks {shortlist(missing, 5)}"
        raise side.columns.table.body.fault(side.rows_of(strangers[0])[0], side.columns.having(Role.JOB)[0], cause)
    if strangers and names is shop.jobs:
        notes.append(
            f"These jobs of {place} have no times and are left out: {shortlist([side.jobs[i] for i in strangers], 5)}."
        )
    return places


def _number_in(name: str) -> str:
    return " ".join(word for word in normal(name).split() if word.isdecimal())
