"""Matching the jobs and machines of a side table to those of the main one."""

from collections.abc import Callable, Sequence

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, shortlist
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.grid import text_of
from ampmoga_torch.formats.tables.cells.labels import Role, normal, subject_of
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.shop.operations import Operations


def machine_of(shop: Operations, name: str) -> int | None:
    """The machine that a heading such as `Mill`, `Rate of Mill` or `rate_2` speaks of."""
    machines = shop.machines or [f"M{number + 1}" for number in range(shop.machine_count)]
    spellings: list[Callable[[str], str]] = [str, normal, subject_of, _number_in]
    for spell in spellings:
        matches = [index for index, machine in enumerate(machines) if spell(machine) == spell(name) != ""]
        if len(matches) == 1:
            return matches[0]
    return None


def match_machines(shop: Operations, names: Sequence[str], columns: Columns) -> list[int | None]:
    """For each machine, its place among `names`."""
    places: list[int | None] = [None] * shop.machine_count
    for place, name in enumerate(names):
        machine = machine_of(shop, name) if name or len(names) != len(places) else place
        if machine is None or places[machine] is not None:
            known = f"the machines are {shortlist(shop.machines or ['not named'])}"
            cause = f"cannot tell which machine the rate {name!r} is for; {known}"
            raise InputError(f"{columns.table.place}: {cause}. To leave rates out, {advise('rate=0')}")
        places[machine] = place
    return places


def columns_by_machine(shop: Operations, columns: Columns, found: list[int]) -> list[int | None]:
    """For each machine, the column of its rates."""
    places = match_machines(shop, [columns.table.headings[column] for column in found], columns)
    return [None if place is None else found[place] for place in places]


def match_jobs(shop: Operations, side: Operations) -> Sequence[int | None] | None:
    """For each job, its place in a side table; `None` if that is about other jobs altogether."""
    place, count_here = side.columns.table.place, len(shop.rows)
    if side.jobs is None or shop.jobs is None:
        if len(side.rows) != count_here:
            raise InputError(
                f"{place} has {count(len(side.rows), 'row')} for {count_here:,} jobs, and no names to match"
            )
        shop.columns.notes.append(f"The rows of {place} are matched to the jobs by their order.")
        return range(count_here)
    exact, own = {name: index for index, name in enumerate(side.jobs)}, set(shop.jobs)
    loose = {_loosely(name): index for name, index in exact.items() if name not in own}
    places = [exact.get(name, loose.get(_loosely(name))) for name in shop.jobs]
    missing = [name for name, index in zip(shop.jobs, places, strict=True) if index is None]
    strangers = sorted(set(range(len(side.jobs))) - set(places))
    if len(missing) == count_here and not side.columns.table.body.file:
        return None
    if missing and strangers:
        cause = f"there is no job {side.jobs[strangers[0]]!r} with times, and this table lacks {shortlist(missing, 5)}"
        raise side.columns.table.body.fault(side.rows[strangers[0]][0], side.columns.having(Role.JOB)[0], cause)
    if strangers:
        names = shortlist([side.jobs[index] for index in strangers], 5)
        shop.columns.notes.append(f"These jobs of {place} have no times and are left out: {names}.")
    return places


def _number_in(name: str) -> str:
    return " ".join(word for word in normal(name).split() if word.isdecimal())


def _loosely(name: str) -> str:
    """A name as a spreadsheet may have changed it: in another letter case, or without leading zeros."""
    return text_of(name).casefold().lstrip("0")
