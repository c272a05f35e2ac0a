"""Changeovers between the jobs' families, from matrices, lists of pairs or one time for each stage."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, sentence, shortlist, warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_dash
from ampmoga_torch.formats.tables.cells.grid import carried_down, text_of
from ampmoga_torch.formats.tables.cells.labels import Role, role_of, subject_of
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal, says, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import (
    FROM,
    SETUP_WORDS,
    TO,
    Kind,
    ShopTable,
    headed,
    label_column,
    stage_columns,
)
from ampmoga_torch.formats.tables.shop.conversion import ValueReader
from ampmoga_torch.formats.tables.shop.job_data import JobData, Link
from ampmoga_torch.formats.tables.shop.matching import machine_of, no_such_machine
from ampmoga_torch.limits import check_setup_size

_FIRST, _ALL = word_set(vocabulary.FIRST), word_set(vocabulary.ALL)
_OF_ANY_TITLE = word_set(vocabulary.FAMILY, vocabulary.PRODUCT, vocabulary.JOB, vocabulary.ALL, vocabulary.STEP)
_OF_ANY_TITLE |= word_set(vocabulary.MACHINE, "matrix table between sequence dependent rows columns") | FROM | TO
_NO_FAMILY = "(none)"


class Entry(NamedTuple):
    """One time of a table. A `stage` of `None` stands for all; the families are spelled loosely."""

    stage: int | None
    previous: str
    following: str
    time: float
    table: Table


class Families(NamedTuple):
    """Each job's family [n] and where that is written."""

    names: list[str]
    source: str
    link: Link | None = None
    column: int = 0


def read_changeovers(data: JobData, tables: list[ShopTable], skips: NDArray[np.bool_]) -> dict[str, Any]:
    """The arguments of `Instance` for changeovers. `skips` [n, m] tells which families meet in a stage."""
    entries = [entry for kind, table in tables for entry in _entries(data, table, kind)]
    flat = data.arrays.pop(Role.CHANGEOVER, None)
    families = _find_families(data, entries) if entries or flat is not None else None
    if families is None:
        _do_without(data, tables, flat)
        return {}
    if families.link:
        families.link.used.add(families.column)
    spellings = {loosely(name): name for name in reversed(families.names)}
    numbers = {key: number for number, key in enumerate(dict.fromkeys(map(loosely, families.names)))}
    names, of_jobs = [spellings[key] for key in numbers], np.array([numbers[loosely(name)] for name in families.names])
    check_setup_size(data.shop.machine_count, len(names))
    times = np.zeros((data.shop.machine_count, len(names) + 1, len(names)))  # the last row is for a first job
    for stage, machine in enumerate(data.shop.machine_names):
        own = [entry for entry in entries if entry.stage == stage]
        if flat is not None and flat[0, stage] and not own:
            times[stage, :-1] = flat[0, stage] * (1 - np.eye(len(names)))
        elif layers := [layer for layer in ([entry for entry in entries if entry.stage is None], own) if layer]:
            table = np.full(times.shape[1:], np.nan)
            for layer in layers:
                table = np.where(np.isnan(given := _as_table(layer, numbers)), table, given)
            _check_pairs(data, table, np.unique(of_jobs[~skips[:, stage]]), names, layers[-1][0].table, machine)
            times[stage] = np.nan_to_num(table)
    data.shop_sources.append(f"families: {families.source} ({shortlist(names, 6)})")
    for _, source in tables:
        stages = dict.fromkeys(entry.stage for entry in entries if entry.table is source)
        where = shortlist("all stages" if stage is None else data.shop.machine_names[stage] for stage in stages)
        data.shop_sources.append(f"changeovers at {where or 'no stage'}: {source.place}")
    return {"setups": times[:, :-1], "first_setups": times[:, -1], "families": of_jobs, "family_names": names}


def _do_without(data: JobData, tables: list[ShopTable], flat: Any) -> None:
    if data.options.family_column is not None:
        raise InputError("family_column needs changeovers: a table from family to family, or a time for each stage")
    if flat is not None:
        data.arrays[Role.SETUP] = data.arrays.get(Role.SETUP, 0) + flat
        advice = advise("family_column=NAME")
        data.notes.append(f"There are no families, so a changeover precedes every job. If a column has them, {advice}.")
    for _, table in tables:
        data.notes.append(
            warning(
                f"The changeovers in {table.source.area} are not in the plan, since no column of the jobs has their "
                f"families. Add such a column, or {advise('family_column=NAME')}."
            )
        )


def _entries(data: JobData, table: Table, kind: Kind) -> Iterator[Entry]:
    body = table.body
    if kind is Kind.MATRIX:
        keys = [label_column(table)]
        values = [c for c in range(keys[0] + 1, body.width) if table.headings[c] and _has_times(table, c)]
    else:
        keys = [headed(table, FROM - TO)[0], headed(table, TO - FROM)[0]]
        values = _time_columns(data, table, [*keys, *stage_columns(table)])
    reader = ValueReader(table, values, data.clock, data.options)
    labels = [[loosely(text) for text in carried_down(body.column(key))] for key in keys]
    stages = _row_stages(data, table, [column for column in stage_columns(table) if column not in keys + values])
    corner = normal(table.headings[keys[0]]).split()
    is_turned = kind is Kind.MATRIX and len(corner) > 1 and corner[0] in TO and corner[-1] in FROM
    for column in values:
        heading = table.headings[column]
        named = machine_of(data.shop, heading) if kind is Kind.PAIRS and subject_of(heading) else None
        for row, time in enumerate(reader.column(column, Role.CHANGEOVER)):
            if time is not None or is_dash(body.cells[row][column]):
                pair = labels[0][row], loosely(heading) if kind is Kind.MATRIX else labels[1][row]
                for stage in stages[row] if named is None else [named]:
                    yield Entry(stage, pair[is_turned], pair[not is_turned], time or 0.0, table)


def _has_times(table: Table, column: int) -> bool:
    return any(is_amount(cell) or is_dash(cell) for cell in table.body.column(column))


def _time_columns(data: JobData, table: Table, keys: list[int]) -> list[int]:
    """The one column of times in a list of pairs, or one for each stage."""
    found = [column for column in range(table.body.width) if column not in keys and _has_times(table, column)]
    found = [c for c in found if role_of(table.headings[c]) in (Role.TIME, Role.SETUP, Role.CHANGEOVER, Role.UNKNOWN)]
    per_stage = [
        c for c in found if subject_of(table.headings[c]) and machine_of(data.shop, table.headings[c]) is not None
    ]
    if (len(found) != 1 and per_stage != found) or not found:
        machines = shortlist(data.shop.machine_names)
        raise InputError(f"{table.source.area}: changeovers need one column of times, or one each of {machines}")
    return found


def _row_stages(data: JobData, table: Table, columns: list[int]) -> list[list[int | None]]:
    """The stages that each row is for: by a column, by the table's title, or else all."""
    if not columns:
        return [_title_stages(data, table)] * table.body.height
    stages: list[list[int | None]] = []
    for row, name in enumerate(carried_down(table.body.column(columns[0]))):
        stage = machine_of(data.shop, name)
        if stage is None and name not in ("", "*") and not says(name, _ALL):
            raise table.body.fault(row, columns[0], no_such_machine(data.shop, name))
        stages.append([stage])
    return stages


def _title_stages(data: JobData, table: Table) -> list[int | None]:
    machines = [f" {subject_of(name) or normal(name)} " for name in data.shop.machine_names]
    strange: list[str] = []
    for title in [table.headings[0], *table.titles]:
        says_setup, text = says(title, SETUP_WORDS), f" {normal(title)} "
        is_label = says(title, word_set(vocabulary.MACHINE, vocabulary.STEP)) or says_setup
        found = [name for name in machines if (name in text if is_label else name == text)]
        if found := [name for name in found if not any(name in other != name for other in found)]:
            return [machines.index(name) for name in found]
        strange += [title] * (says_setup and not set(subject_of(title).split()) <= _OF_ANY_TITLE)
    if strange:
        advice = f"To keep them to one, put its name in the title: {shortlist(data.shop.machine_names)}"
        data.notes.append(warning(f"{strange[0]!r:.80} names no stage, so its changeovers hold at all. {advice}."))
    return [None]


def _candidates(data: JobData) -> Iterator[tuple[Families, Role]]:
    """Everything that is written beside the jobs, and so may be their family."""
    for link in data.links:
        for column, role in enumerate(link.columns.roles):
            if role in (Role.FAMILY, Role.OTHER, Role.JOB):
                cells = [text_of(cell) or None for cell in link.parsed.table.body.column(column)]
                of_jobs = [
                    {cells[row] for row in link.operations.rows_of(job)} - {None}
                    for job in range(len(link.operations.rows))
                ]
                if all(len(found) <= 1 for found in of_jobs):
                    names = link.by_job([next(iter(found), None) for found in of_jobs])
                    heading_role = role_of(link.parsed.table.headings[column])
                    role = Role.FAMILY if heading_role is Role.FAMILY else role
                    yield Families([name or _NO_FAMILY for name in names], link.label(column), link, column), role
    yield Families(data.shop.job_names, "a job each"), Role.JOB


def _find_families(data: JobData, entries: list[Entry]) -> Families | None:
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
        names = [loosely(name) for name in families.names if name != _NO_FAMILY]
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


def _as_table(entries: list[Entry], numbers: dict[str, int]) -> NDArray[np.float64]:
    """[F + 1, F] the times by previous and next family, and last those before a first job; NaN where none is given."""
    size = len(numbers)
    table, given = np.full((size + 1, size), np.nan), dict[tuple[str, str], Entry]()

    def places(label: str) -> list[int]:
        return (
            [numbers[label]] if label in numbers else list(range(size)) if label == "*" or normal(label) in _ALL else []
        )

    for entry in sorted(entries, key=lambda entry: (entry.previous in numbers) + (entry.following in numbers)):
        if (first := given.setdefault((entry.previous, entry.following), entry)).time != entry.time:
            areas = " and ".join(dict.fromkeys([first.table.source.area, entry.table.source.area]))
            raise InputError(
                f"{areas}: the changeover from {entry.previous!r} to {entry.following!r} is both {first.time:g} and "
                f"{entry.time:g}. If these are for different stages, name the stage in each title or in a column"
            )
        is_first = entry.previous not in numbers and (not normal(entry.previous) or says(entry.previous, _FIRST))
        is_exact = entry.previous in numbers and entry.following in numbers
        for previous in places(entry.previous) or [size] * is_first:
            for following in places(entry.following):
                if is_exact or previous != following:
                    table[previous, following] = entry.time
    return table


def _check_pairs(
    data: JobData, table: NDArray[np.float64], met: NDArray[np.int64], names: list[str], source: Table, machine: str
) -> None:
    """Refuse a family that the table lacks, and warn of a pair that it lacks, among those `met` in one stage."""
    missing = np.isnan(table[np.ix_(met, met)]) & ~np.eye(len(met), dtype=bool)
    if not missing.any():
        return
    for family in met:
        if np.isnan(table[family]).all() and np.isnan(table[:, family]).all():
            lacking = "a job without a family" if names[family] == _NO_FAMILY else f"the family {names[family]!r:.60}"
            raise InputError(f"{source.source.area} has no changeovers for {lacking}, which {machine!r} gets; add them")
    previous, following = (names[family] for family in met[np.argwhere(missing)[0]])
    pairs = count(int(missing.sum()), "pair")
    note = f"{source.source.area} has no time for {pairs} of families, such as {previous!r} to {following!r}; 0 is used"
    data.notes.append(warning(sentence(note)))
