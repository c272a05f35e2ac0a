"""The single machines: their own times and speeds, which of them a job may take, and when they are free."""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.amounts import is_placeholder
from ampmoga_torch.formats.tables.cells.facts import JOB_STATE, MACHINE_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.spelling import normal, word_set
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.settings import queue_named
from ampmoga_torch.formats.tables.shop.conversion import ValueReader
from ampmoga_torch.formats.tables.shop.job_data import JobData, Place
from ampmoga_torch.problem.names import numbered_machines
from ampmoga_torch.problem.validation import Flags, Floats

_ALL = word_set(vocabulary.ALL)
_BETWEEN_NAMES = re.compile(r"[,;/|&+\n]|\s(?:or|and|oder|und|ou)\s")


def read_machines(data: JobData, times: Floats, skips: Flags) -> dict[str, Any]:
    """The arguments of `Instance` for times and machines. `times` [n, c] is by the table's machines; inf for none."""
    counts = data.counts
    arguments: dict[str, Any] = {"parallel": counts, **_queues(data)}
    if data.machine_names:
        arguments["machine_names"] = machine_names(data)
    if any(free := per_machine(data, Role.AVAILABLE)):
        arguments["available"] = [max(time or 0.0, 0.0) for time in free]
    speeds, factors = ([value or 1.0 for value in per_machine(data, role)] for role in (Role.SPEED, Role.TIME_FACTOR))
    has_lists = any(Role.ALLOWED in link.columns.roles for link in data.links)
    if not (data.shop.groups or has_lists or set(speeds + factors) != {1}):
        return arguments | {"times": np.where(skips, 0, times)}
    limits.check_shop_size(len(times), sum(counts))
    sources = [c for own, many in zip(data.shop.members, counts, strict=True) for c in (own if own[1:] else own * many)]
    own_times = np.where(_allowed(data), times[:, sources] * factors / speeds, np.inf)
    least = np.minimum.reduceat(own_times, first_units(data)[:-1], axis=1)
    for job, stage in np.argwhere(np.isinf(least) & ~skips)[:1]:
        raise InputError(
            f"job {data.shop.job_names[job]!r} has no time on its allowed machines in {data.shop.stage_names[stage]!r}"
        )
    own_times = np.where(np.repeat(skips, counts, axis=1), 0, own_times)
    return arguments | {"times": np.where(skips, 0, least), "machine_times": own_times}


def machine_names(data: JobData) -> list[str]:
    """[U]"""
    stages = enumerate(zip(data.shop.stage_names, data.counts, strict=True))
    return [
        name for k, (stage, many) in stages for name in data.machine_names.get(k) or numbered_machines([stage], [many])
    ]


def per_machine(data: JobData, role: Role, read: Callable[[Table, int], Sequence[Any]] | None = None) -> list[Any]:
    """[U] what the tables of machines say in `role`, or `None`. `read` gives the values of a column of words."""
    firsts = first_units(data)
    found: list[Any] = [None] * firsts[-1]
    for table, column, places in data.machine_columns.get(role, ()):
        values = (
            read(table, column) if read else ValueReader(table, [column], data.clock, data.options).column(column, role)
        )
        data.ledger.use(table, [column], MACHINE_FACTS[role])
        for row, value in enumerate(values):
            for unit in (unit for place in places[row] for unit in _units(place, firsts) if value is not None):
                if found[unit] not in (None, value):
                    raise table.body.fault(row, column, "another row gives this machine another value")
                found[unit] = value
    return found


def first_units(data: JobData) -> list[int]:
    """[m + 1] where each stage's machines begin."""
    return [0, *accumulate(data.counts)]


def _units(place: Place, firsts: list[int]) -> range:
    of_stage = range(firsts[place.stage], firsts[place.stage + 1])
    return of_stage if place.machine is None else of_stage[place.machine : place.machine + 1]


def _queues(data: JobData) -> dict[str, Any]:
    own = per_machine(data, Role.QUEUE, lambda table, column: table.body.parse_column(column, _queue))
    if setting := data.ledger.setting("queues"):
        data.ledger.phrases[setting.place].append(f"queues by {setting.parse(_queue)}")
    elif not any(own):
        return {}
    for_all, queues = setting.parse(_queue) if setting else "arrival", []
    for stage, (first, end) in zip(data.shop.stage_names, pairwise(first_units(data)), strict=True):
        if len(stated := set(own[first:end]) - {None}) > 1:
            raise InputError(
                f"the machines of {stage!r} share one queue, but it is given both by arrival and by sequence"
            )
        queues.append(stated.pop() if stated else for_all)
    return {"queues": queues}


def _queue(cell: Cell) -> str | None:
    if not (is_placeholder(cell) or queue_named(cell)):
        raise InputError(f"{text_of(cell)!r:.60} should be arrival or sequence")
    return queue_named(cell)


def _allowed(data: JobData) -> Flags:
    """[n, U]. A job's list limits it in the stages of which it names a machine."""
    places, firsts = data.places, first_units(data)
    allowed = np.ones((len(data.shop.rows), firsts[-1]), dtype=bool)

    def named(cell: Cell) -> list[Place]:
        """A name may hold a space or a slash itself, so a text is split only as far as it must be."""
        if is_placeholder(cell) or normal(cell) in _ALL:
            return []
        found = []
        for part in [text_of(cell)] if normal(cell) in places else _BETWEEN_NAMES.split(text_of(cell)):
            names = [normal(part)] if normal(part) in places else list(map(normal, part.split()))
            if not all(name in places for name in names):
                known = shortlist(machine_names(data), 30)
                raise InputError(f"there is no machine {part.strip()!r:.60}; the machines are {known}")
            found += [places[name] for name in names]
        return found

    for link in data.links:
        for column in link.columns.having(Role.ALLOWED):
            data.ledger.use(link.table, [column], JOB_STATE[Role.ALLOWED])
            for job, rows in enumerate(link.job_rows()):
                own = [place for row in rows for place in link.table.body.parse(row, column, named)]
                units = {unit for place in own for unit in _units(place, firsts)}
                barred = {unit for place in own for unit in _units(Place(place.stage), firsts)} - units
                allowed[job, list(barred)] = False
    return allowed
