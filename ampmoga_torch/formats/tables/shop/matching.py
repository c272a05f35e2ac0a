"""Matching the jobs and machines of a side table to those of the main one."""

from collections.abc import Callable, Sequence

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import Notes, count, shortlist
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, STAGE_FACTS, Role
from ampmoga_torch.formats.tables.cells.labels import role_of, subject_of
from ampmoga_torch.formats.tables.cells.numbering import is_numbered_machine, stem_of
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal
from ampmoga_torch.formats.tables.cells.uncertain import mention_in
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.shop.operations import Operations
from ampmoga_torch.problem.validation import Floats


def stage_of(shop: Operations, name: str) -> int | None:
    """The stage that a heading such as `Mill`, `Rate of Mill` or `rate_2` speaks of, perhaps by one of its machines."""
    known = [*enumerate(shop.stage_names), *zip(shop.stages, shop.machine_names, strict=True)]
    spellings: list[Callable[[str], str]] = [str, normal, subject_of]
    if _is_bare_number(name):
        spellings.append(_number_in)
    for spell in spellings:
        if len(matches := {stage for stage, own in known if spell(own) == spell(name) != ""}) == 1:
            return matches.pop()
    mention = mention_in(name)
    return stage_of(shop, mention.subject) if mention and mention.subject else None


def no_such_machine(shop: Operations, name: str) -> str:
    return f"cannot tell which machine {name!r:.60} is; the machines are {shortlist(shop.stage_names)}"


def stages_named(shop: Operations, names: Sequence[str], table: Table, role: Role) -> list[int | None]:
    """The stage of each of `names`, which head a rate or another fact. One may name none, if all stages are named."""
    if not any(names) and len(names) == shop.stage_count:
        return list(range(len(names)))
    stages = [stage_of(shop, name) for name in names]
    if None in stages and len(set(stages)) <= shop.stage_count:
        way_out = f"To leave rates out, {advise('rate=0')}" if role is Role.RATE else "Use these names"
        cause = no_such_machine(shop, names[stages.index(None)])
        raise InputError(f"{table.place}: for the {STAGE_FACTS[role]}, {cause}. {way_out}")
    return stages


def by_stage(shop: Operations, values: Floats, stages: Sequence[int | None], table: Table, role: Role) -> Floats:
    """[n, m] from `values` [n, k] whose columns are for `stages`; NaN where there is none."""
    merged = np.full((len(values), shop.stage_count), np.nan)
    for own, stage in ((own, stage) for own, stage in zip(values.T, stages, strict=True) if stage is not None):
        if (np.abs(merged[:, stage] - own) > 0).any():
            raise InputError(
                f"{table.place}: the {STAGE_FACTS[role]} of {shop.stage_names[stage]!r} are given twice, and differ. "
                "The machines of a stage differ only in their times"
            )
        merged[:, stage] = np.fmax(merged[:, stage], own)
    return merged


def own_times(shop: Operations, columns: Columns) -> dict[int, int]:
    """The columns of a side table that are headed like machines of the main one, and those machines."""
    machines = {subject_of(name) or normal(name): place for place, name in enumerate(shop.machines or ())}
    headings = {c: columns.table.headings[c] for c in columns.guessed(Role.TIME, Role.OTHER) if not columns.is_main}
    names = {
        c: subject_of(text) or normal(text)
        for c, text in headings.items()
        if role_of(text) in (Role.UNKNOWN, Role.TIME)
    }
    return {column: machines[name] for column, name in names.items() if name and name in machines}


def shares_machines(shop: Operations, columns: Columns) -> bool:
    """Whether a side table has columns of times for machines of the main one."""
    return any(columns.roles[column] is Role.TIME for column in own_times(shop, columns))


def names_to_match(shop: Operations, columns: Columns) -> list[str] | None:
    """The jobs' names or their products', whichever a side table lists; none if it is about other things."""
    if (column := columns.first(Role.JOB)) is None or shop.jobs is None:
        return None
    listed = set(map(loosely, columns.table.body.column(column)))
    return next((names for names in (shop.jobs, shop.products or []) if listed & set(map(loosely, names))), [])


def match_jobs(shop: Operations, side: Operations, notes: Notes) -> Sequence[int | None]:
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
    closed = side.columns.closed_rows
    unmatched = [i for i in sorted(set(range(len(side.jobs))) - set(places)) if not closed.issuperset(side.rows_of(i))]
    if missing and unmatched:
        cause = f"there is no job {side.jobs[unmatched[0]]!r} with times, and this table lacks {shortlist(missing, 5)}"
        raise side.columns.table.body.fault(side.rows_of(unmatched[0])[0], side.columns.having(Role.JOB)[0], cause)
    if unmatched and names is shop.jobs:
        left_out = shortlist([side.jobs[index] for index in unmatched], 5)
        notes.warn(f"These jobs of {place} have no times and are left out: {left_out}.")
    return places


def _is_bare_number(name: str) -> bool:
    """Whether a name is like `rate_2` or `M2`, and not like `Oven 2`."""
    return is_numbered_machine(subject := subject_of(name)) or len(stem_of(subject) or "") <= 1


def _number_in(name: str) -> str:
    return " ".join(word for word in normal(name).split() if word.isdecimal())
