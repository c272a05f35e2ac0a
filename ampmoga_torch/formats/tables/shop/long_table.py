"""Finding the jobs, stages and machines of a table, which in the long layout takes all of its rows."""

import heapq
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import carried_down
from ampmoga_torch.formats.tables.cells.labels import role_of
from ampmoga_torch.formats.tables.cells.numbering import by_number
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal, says, word_set
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.shop.operations import Operations, names_in, wide_operations
from ampmoga_torch.limits import check_shop_size

Routes = dict[str, dict[str, int]]  # for each job, the row of each machine or stage that it visits

_STAGE = word_set("stage stufe etapa etap fase")


def find_operations(columns: Columns, listed: dict[str, str]) -> Operations:
    """The operations of a wide or a long table. `listed` has the stages that other tables give to machines."""
    if not columns.is_long:
        return wide_operations(columns, listed)
    table, step = columns.table, columns.first(Role.STEP)
    named = [c for c in columns.guessed(Role.STEP, Role.OTHER) if role_of(table.headings[c]) is Role.STEP]
    label = min(named, key=lambda column: column == step, default=None)
    routes = _routes(columns, _machine_names(columns, label))
    stage_of = _stages(columns, routes, label, listed)
    order = _stage_order(columns, _by_stage(columns, routes, stage_of), list(dict.fromkeys(stage_of.values())))
    places = {stage: place for place, stage in enumerate(order)}
    machines = sorted(stage_of, key=lambda machine: places[stage_of[machine]])
    rows = [[route.get(machine) for machine in machines] for route in routes.values()]
    keys = [column for column in (columns.first(Role.MACHINE), step, label) if column is not None]
    if len(order) == len(machines):
        return Operations(columns, list(routes), order, rows, key_columns=keys)
    return Operations(
        columns, list(routes), machines, rows, groups=[stage_of[name] for name in machines], key_columns=keys
    )


def _machine_names(columns: Columns, label: int | None) -> list[str]:
    """Each row's machine. Numbers that begin anew in every stage get its name in front."""
    spellings: dict[str, str] = {}
    names = [spellings.setdefault(loosely(name), name) for name in names_in(columns, columns.having(Role.MACHINE)[0])]
    if label is None or not all(map(str.isdecimal, spellings)):
        return names
    stages = carried_down(columns.table.body.column(label))
    has_digits = any(any(map(str.isdecimal, stage)) for stage in set(stages))
    pairs = list(zip(stages, names, strict=True))
    if (has_digits and not says(columns.table.headings[label], _STAGE)) or len(set(pairs)) <= len(spellings):
        return names
    return [f"{stage}{'.' if stage.isdecimal() else ' '}{name}" for stage, name in pairs]


def _routes(columns: Columns, machines: list[str]) -> Routes:
    body, job_column = columns.table.body, columns.having(Role.JOB)[0]
    routes: Routes = {}
    for row, (job, machine) in enumerate(zip(names_in(columns, job_column, carry_down=True), machines, strict=True)):
        if (first := routes.setdefault(job, {}).setdefault(machine, row)) != row:
            cause = f"job {job!r} on {machine!r} is also in {body.name_row(first)}, so this is no flow shop"
            raise body.fault(row, columns.having(Role.MACHINE)[0], cause)
    if columns.is_main and len(set(machines)) > 1 and len(routes) == body.height:
        raise InputError(
            f"{columns.table.place}: no job in {columns.table.label(job_column)} has rows for two machines, so this is "
            f"no flow shop. If another column names the jobs, {advise('job_column=NAME')}"
        )
    check_shop_size(len(routes), len(set(machines)))
    return routes


def _stages(columns: Columns, routes: Routes, label: int | None, listed: dict[str, str]) -> dict[str, str]:
    """Each machine's stage: by a list of machines, by a column that names it, or by the steps that machines share."""
    body, step = columns.table.body, columns.first(Role.STEP)
    machines = list(dict.fromkeys(machine for route in routes.values() for machine in route))
    stage_of = {machine: listed.get(normal(machine), machine) for machine in machines}
    if len(set(stage_of.values())) < len(machines):
        return stage_of
    if label is not None and (named := _named_stages(columns, routes, label)):
        return named
    members = {machine: [machine] for machine in machines}
    column = label if step is None else step
    steps = [] if column is None else carried_down(body.column(column))
    for route in routes.values() if steps else ():
        first_at: dict[str, str] = {}
        for machine, row in route.items():
            if (first := members[first_at.setdefault(steps[row] or machine, machine)]) is not members[machine]:
                first += members[machine]
                members |= dict.fromkeys(members[machine], first)
    return {machine: " / ".join(members[machine]) for machine in machines}


def _named_stages(columns: Columns, routes: Routes, label: int) -> dict[str, str] | None:
    """The stages in a column, if each machine has one, and they say more than the machines' own names."""
    body, step, heading = columns.table.body, columns.first(Role.STEP), columns.table.headings[label]
    cells, stage_of, steps = carried_down(body.column(label)), dict[str, str](), defaultdict(set)
    for job, route in routes.items():
        for machine, row in route.items():
            name = f"{heading} {cells[row]}" if cells[row].isdecimal() else cells[row]
            if not name or stage_of.setdefault(machine, name) != name:
                return None
            steps[job, name].add(None if step is None else body.cells[row][step])
    are_steps = all(map(str.isdecimal, cells)) and not says(heading, _STAGE)  # a job's second step may be anywhere
    adds_nothing = len(set(stage_of.values())) == len(stage_of) and not all(map(str.isdecimal, stage_of))
    return None if are_steps or adds_nothing or any(len(own) > 1 for own in steps.values()) else stage_of


def _by_stage(columns: Columns, routes: Routes, stage_of: dict[str, str]) -> Routes:
    step, cells = columns.first(Role.STEP), columns.table.body.cells
    by_stage: Routes = defaultdict(dict)
    for job, route in routes.items():
        for machine, row in route.items():
            first = by_stage[job].setdefault(stage_of[machine], row)
            if step is not None and cells[row][step] not in (None, cells[first][step]):
                cause = f"job {job!r} comes to {stage_of[machine]!r:.60} in two steps, so this is no flow shop"
                raise columns.table.body.fault(row, step, cause)
    return by_stage


def _stage_order(columns: Columns, routes: Routes, machines: list[str]) -> list[str]:
    """The order of a column of steps; else that of the rows, unless they are shuffled or sorted as text."""
    step, numbered = columns.first(Role.STEP), by_number(machines)
    if step is not None:
        orders = [sorted(route, key=lambda name: columns.numbers[route[name], step]) for route in routes.values()]
    else:
        orders = [list(route) for route in routes.values()]
        if numbered and all(order == sorted(order) for order in orders):
            return numbered
    try:
        return _merged(orders, numbered or machines)
    except CycleError as error:
        circle = set(pairwise(error.args[1]))
    if step is None and numbered:
        columns.notes.append("The rows list the machines in different orders, so their numbers give the order.")
        return numbered
    first_users = {
        pair: job for job, order in reversed(list(zip(routes, orders, strict=True))) for pair in pairwise(order)
    }
    odd = max((first_users[pair] for pair in circle), key=list(routes).index)
    cause = f"job {odd!r} passes the machines in another order than the jobs above, so this is no flow shop"
    raise columns.table.body.fault(min(routes[odd].values()), columns.having(Role.JOB)[0], cause)


def _merged(orders: list[list[str]], machines: list[str]) -> list[str]:
    """An order of all `machines` that every job keeps. Where the jobs leave it open, theirs decides."""
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(machines, ()))
    for earlier, later in dict.fromkeys(pair for order in orders for pair in pairwise(order)):
        sorter.add(later, earlier)
    sorter.prepare()
    places = {machine: place for place, machine in enumerate(machines)}
    ready: list[int] = []
    merged: list[str] = []
    while sorter.is_active():
        for machine in sorter.get_ready():
            heapq.heappush(ready, places[machine])
        merged.append(machines[heapq.heappop(ready)])
        sorter.done(merged[-1])
    return merged
