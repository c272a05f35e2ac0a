"""Changeovers between the jobs' families, from matrices, lists of pairs or one time for each stage."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, sentence, shortlist
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_placeholder
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import text_of
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal, says, says_only, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import ShopTable
from ampmoga_torch.formats.tables.shop.changeover_tables import Entry, read_entries
from ampmoga_torch.formats.tables.shop.families import NO_FAMILY, find_families
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.machines import first_units, per_machine
from ampmoga_torch.limits import check_setup_size

_FIRST, _ALL = word_set(vocabulary.FIRST), word_set(vocabulary.ALL)


def read_changeovers(data: JobData, tables: list[ShopTable], skips: NDArray[np.bool_]) -> dict[str, Any]:
    """The arguments of `Instance` for changeovers. `skips` [n, m] tells which families meet in a stage."""
    entries = [entry for table in tables for entry in read_entries(data, table)]
    flat = data.arrays.pop(Role.CHANGEOVER, None)
    families = find_families(data, entries) if entries or flat is not None else None
    if families is None:
        _take_without_families(data, entries, flat)
        return {}
    if families.link:
        data.ledger.use(families.link.table, [families.column], "families")
    known = {*map(loosely, families.names), *(name for entry in entries for name in (entry.previous, entry.following))}
    last = per_machine(data, Role.LAST_FAMILY, partial(_last_families, known=known if flat is None else None))
    all_names = families.names + list(filter(None, last))
    spellings = {loosely(name): name for name in reversed(all_names)}
    numbers = {key: number for number, key in enumerate(dict.fromkeys(map(loosely, all_names)))}
    names, of_jobs = [spellings[key] for key in numbers], np.array([numbers[loosely(name)] for name in families.names])
    check_setup_size(data.shop.stage_count, len(names))
    times = np.zeros((data.shop.stage_count, len(names) + 1, len(names)))  # the last row is for a first job
    current, units = [numbers[loosely(name)] if name else None for name in last], first_units(data)
    common = [entry for entry in entries if entry.stage is None]
    if flat is not None and flat[0].all() and len(common) == len(entries):
        for entry in common:
            data.ledger.reject(entry.table, "Every stage has one time under 'Changeover', which takes its place")
        entries = common = []
    for stage, machine in enumerate(data.shop.stage_names):
        own = [entry for entry in entries if entry.stage == stage]
        if flat is not None and flat[0, stage] and not own:
            times[stage, :-1] = flat[0, stage] * (1 - np.eye(len(names)))
        elif own or common:
            table = np.where(np.isnan(given := _as_table(own, numbers)), _as_table(common, numbers), given)
            before = [family for family in current[units[stage] : units[stage + 1]] if family is not None]
            met = np.unique([*of_jobs[~skips[:, stage]], *before]).astype(int)
            _check_pairs(data, table, met, names, (own or common)[0].table, machine)
            times[stage] = np.nan_to_num(table)
    for _, source in tables:
        if own := [entry for entry in entries if entry.table is source]:
            _record_use(data, source, own)
    arguments = {"setups": times[:, :-1], "first_setups": times[:, -1], "families": of_jobs, "family_names": names}
    return arguments | {"current_families": current}


def _last_families(table: Table, column: int, known: set[str] | None) -> list[str | None]:
    """The families that machines last ran, which must be `known` if the changeovers depend on them."""
    names = [None if is_placeholder(cell) else text_of(cell) for cell in table.body.column(column)]
    for row, name in enumerate(names):
        if name and known is not None and loosely(name) not in known:
            raise table.body.fault(
                row, column, f"there is no family {name!r:.60}; there are {shortlist(sorted(known))}"
            )
    return names


def _record_use(data: JobData, table: Table, entries: list[Entry]) -> None:
    data.ledger.use(table, {column for entry in entries for column in entry.columns})
    stages = dict.fromkeys(entry.stage for entry in entries)
    names = ("all stages" if stage is None else data.shop.stage_names[stage] for stage in stages)
    data.ledger.say(table, f"changeovers at {shortlist(names)}")


def _take_without_families(data: JobData, entries: list[Entry], flat: Any) -> None:
    if data.options.family_column is not None:
        raise InputError("family_column needs changeovers: a table from family to family, or a time for each stage")
    if flat is not None:
        data.arrays[Role.SETUP] = data.arrays.get(Role.SETUP, 0) + flat
        advice = advise("family_column=NAME")
        data.notes.append(f"There are no families, so a changeover precedes every job. If a column has them, {advice}.")
    for entry in entries:
        advice = f"Add such a column, or {advise('family_column=NAME')}"
        data.ledger.reject(entry.table, f"It holds changeovers, but no column of the jobs has their families. {advice}")


def _as_table(entries: list[Entry], numbers: dict[str, int]) -> NDArray[np.float64]:
    """[F + 1, F] the times by previous and next family, and last those before a first job; NaN where none is given."""
    size = len(numbers)
    table, given = np.full((size + 1, size), np.nan), dict[tuple[str, str], Entry]()
    next_families = {entry.following for entry in entries}

    def places(label: str) -> list[int]:
        if label in numbers:
            return [numbers[label]]
        return list(range(size)) if label == "*" or normal(label) in _ALL else []

    for entry in sorted(entries, key=lambda entry: (entry.previous in numbers) + (entry.following in numbers)):
        if (first := given.setdefault((entry.previous, entry.following), entry)).time != entry.time:
            areas = " and ".join(dict.fromkeys([first.table.source.area, entry.table.source.area]))
            raise InputError(
                f"{areas}: the changeover from {entry.previous!r} to {entry.following!r} is both {first.time:g} and "
                f"{entry.time:g}. If these are for different stages, name the stage in each title or in a column"
            )
        is_first = entry.previous not in numbers and _stands_for_no_job(entry.previous, next_families)
        is_exact = entry.previous in numbers and entry.following in numbers
        for previous in places(entry.previous) or [size] * is_first:
            for following in places(entry.following):
                if is_exact or previous != following:
                    table[previous, following] = entry.time
    return table


def _stands_for_no_job(label: str, next_families: set[str]) -> bool:
    """Whether a previous family is like `Start` or `Clean machine`, and not a family such as `Clean white`."""
    return not normal(label) or says_only(label, _FIRST) or (says(label, _FIRST) and label not in next_families)


def _check_pairs(
    data: JobData, table: NDArray[np.float64], met: NDArray[np.int64], names: list[str], source: Table, machine: str
) -> None:
    """Refuse a family that the table lacks, and warn of a pair that it lacks, among those `met` in one stage."""
    missing = np.isnan(table[np.ix_(met, met)]) & ~np.eye(len(met), dtype=bool)
    if not missing.any():
        return
    for family in met:
        if np.isnan(table[family]).all() and np.isnan(table[:, family]).all():
            lacking = "a job without a family" if names[family] == NO_FAMILY else f"the family {names[family]!r:.60}"
            raise InputError(f"{source.source.area} has no changeovers for {lacking}, which {machine!r} gets; add them")
    previous, following = (names[family] for family in met[np.argwhere(missing)[0]])
    pairs = count(int(missing.sum()), "pair")
    note = f"{source.source.area} has no time for {pairs} of families, such as {previous!r} to {following!r}; 0 is used"
    data.notes.warn(sentence(note))
