"""A table with a row for each stage or machine: how many there are, their names, and what holds for them."""

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.amounts import rough_value
from ampmoga_torch.formats.tables.cells.facts import MACHINE_FACTS, STAGE_FACTS, UNCERTAIN_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import carried_down
from ampmoga_torch.formats.tables.cells.labels import role_beside_stages, role_of
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.layout.column_options import chosen_columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import counts_machines, stage_columns
from ampmoga_torch.formats.tables.shop.conversion import ValueReader, Values
from ampmoga_torch.formats.tables.shop.job_data import JobData, MachineColumn, Place
from ampmoga_torch.formats.tables.shop.matching import no_such_machine, stage_of
from ampmoga_torch.formats.tables.shop.operations import agreed
from ampmoga_torch.problem.names import numbered_machines


def listed_stages(tables: list[Table]) -> dict[str, str]:
    """The stage of each machine in the lists of machines, by its name in normal spelling."""
    listed = {}
    for table in tables:
        keys = [_names(table, column) for column in _key_columns(table)]
        machines = next((names for names in keys if len(set(names)) == len(names)), None)
        stages = next((names for names in keys if len(set(names)) < len(names)), None)
        for machine, stage in zip(machines, stages, strict=True) if machines and stages else ():
            listed[normal(machine)] = f"Stage {stage}" if stage.isdecimal() else stage or machine
        counts = [column for column in range(table.body.width) if _role(table, column) is Role.PARALLEL]
        for column in counts:
            for stage, many in zip(machines or (), map(rough_value, table.body.column(column)), strict=False):
                units = range(int(many)) if 1 < many <= limits.PARALLEL_MACHINES else ()
                listed |= {f"{normal(stage)} {unit + 1}": stage for unit in units}  # as in `Saw 1` and `Saw 2`
    return listed


def rank_of(table: Table) -> tuple[bool, bool, bool]:
    """Tables that count or list the machines come before those that refer to them, and further files first."""
    has_counts = any(_role(table, column) is Role.PARALLEL for column in range(table.body.width))
    return not has_counts, len(_key_columns(table)) < 2, not table.body.file


def take_stages(data: JobData, whole: Table) -> None:
    """Add what the table says of the stages, if it is about this shop."""
    chosen = chosen_columns(whole, data.options, by_position=False)
    roles = [chosen.get(column) or _role(whole, column) for column in range(whole.body.width)]
    places = data.places
    machine_types = [column for column, role in enumerate(roles) if role is Role.FAMILY]
    keys = _key_columns(whole) + machine_types
    found = {key: [_stage_of(data, places, name) for name in _names(whole, key)] for key in keys}
    key = max(
        found, key=lambda key: (len(set(found[key]) - {None}), -found[key].count(None), -len(set(_names(whole, key))))
    )
    unmatched = [row for row, stage in enumerate(found[key]) if stage is None]
    is_complete = len(set(found[key]) - {None}) == data.shop.stage_count
    has_rates = Role.RATE in roles and data.wants(Role.RATE)
    if len(unmatched) == whole.body.height and not has_rates and UNCERTAIN_FACTS.keys().isdisjoint(roles):
        return
    if unmatched and not is_complete:
        cause = no_such_machine(data.shop, _names(whole, key)[unmatched[0]])
        way_out = f". To leave rates out, {advise('rate=0')}" * (has_rates and len(unmatched) == whole.body.height)
        raise whole.body.fault(unmatched[0], key, cause + way_out)
    table, stages = whole.without(set(unmatched)), [stage for stage in found[key] if stage is not None]
    rows = [[row for row, own in enumerate(stages) if own == stage] for stage in range(data.shop.stage_count)]
    facts = {role: roles.index(role) for role in STAGE_FACTS if role in roles and data.wants(role)}
    reader = ValueReader(table, facts.values(), data.clock, data.options, chosen)
    counts: Values = [None] * table.body.height
    for role, column in facts.items():
        values = reader.column(column, role)
        if role is Role.PARALLEL:
            counts = values
            by_stage = [sum(values[row] or 1 for row in own) or None for own in rows]
            _check_counts(data, table, column, by_stage)
        else:
            by_stage = [agreed(table, values, own, column, "stage") for own in rows]
        data.add(role, [by_stage], table, [column])
    data.ledger.use(table, [key, *_key_columns(table)])
    row_places = _take_machines(data, table, key, rows, counts)
    for role in MACHINE_FACTS.keys() & set(roles):
        data.machine_columns.setdefault(role, []).append(MachineColumn(table, roles.index(role), row_places))


def _role(table: Table, column: int) -> Role:
    role = role_beside_stages(table.headings[column])
    return Role.PARALLEL if role is Role.QUANTITY or counts_machines(table, column) else role


def _key_columns(table: Table) -> list[int]:
    named = [column for column, heading in enumerate(table.headings) if role_of(heading) is Role.NAME]
    return sorted({*(stage_columns(table) or [0]), *named})


def _names(table: Table, column: int) -> list[str]:
    return carried_down(table.body.column(column))


def _stage_of(data: JobData, places: dict[str, Place], name: str) -> int | None:
    """The stage that is called `name`, or that has a machine such as `Robot` or `Oven 2`."""
    if (place := places.get(normal(name))) is not None:
        return place.stage
    stage, _, number = normal(name).rpartition(" ")
    found = stage_of(data.shop, name)
    return stage_of(data.shop, stage) if found is None and (number.isdecimal() or len(number) == 1) else found


def _check_counts(data: JobData, table: Table, column: int, counts: Values) -> None:
    for stage, names in data.machine_names.items():
        if len(names) > 1 and counts[stage] not in (None, len(names)):
            raise InputError(
                f"{table.label(column)} in {table.place} gives {data.shop.stage_names[stage]!r} {counts[stage]:g} "
                f"machines, but there are times for {len(names)}"
            )


def _take_machines(data: JobData, table: Table, key: int, rows: list[list[int]], counts: Values) -> list[list[Place]]:
    """What each row is about: its whole stage, a machine that is known, or one that it introduces."""
    column, known = _machine_column(table, key), data.places
    names, places = _names(table, column), dict[int, list[Place]]()
    for stage, own in enumerate(rows):
        prefix = f"{data.shop.stage_names[stage]} " * (column != key)
        called = {row: prefix * names[row].isdecimal() + names[row] for row in own}
        if len(set(called.values())) < len(own):
            raise InputError(
                f"{table.place}: a stage has several rows; give each stage one, or each machine its own name"
            )
        found = {row: place for row in own if (place := known.get(normal(called[row]))) and place.stage == stage}
        if len(own) == 1 and (counts[own[0]] or 1) > 1:
            places[own[0]] = [Place(stage)]
        elif len(own) == 1 and (found or (column == key and stage_of(data.shop, names[own[0]]) == stage)):
            places[own[0]] = [found.get(own[0], Place(stage))]
        elif len(found) == len(own) and Place(stage) not in found.values():
            places |= {row: [place] for row, place in found.items()}
        else:
            places |= _add_machines(
                data, table, column, stage, {row: (called[row], int(counts[row] or 1)) for row in own}
            )
    return [places[row] for row in range(table.body.height)]


def _add_machines(
    data: JobData, table: Table, column: int, stage: int, rows: dict[int, tuple[str, int]]
) -> dict[int, list[Place]]:
    """Give a stage the machines of some `rows`, each with a name and a count."""
    machines, places = list[str](), {}
    for row, (name, many) in rows.items():
        places[row] = [Place(stage, len(machines) + unit) for unit in range(many)]
        machines += numbered_machines([name], [many])
    if stage in data.machine_names or data.counts[stage] not in (1, len(machines)):
        odd = next((row for row, (name, _) in rows.items() if normal(name) not in data.places), min(rows))
        cause = f"{data.shop.stage_names[stage]!r} has {count(data.counts[stage], 'machine')} in another table"
        raise table.body.fault(odd, column, f"{cause}, and {rows[odd][0]!r:.60} is not among them")
    data.machine_names[stage] = machines
    data.ledger.use(table, [column], "machine names")
    return places


def _machine_column(table: Table, key: int) -> int:
    """The column that names single machines, beside the `key` that tells their stages. It may be that one."""
    others = [
        column for column in _key_columns(table) if column != key and role_of(table.headings[column]) is not Role.STEP
    ]
    is_list = role_of(table.headings[key]) is Role.STEP or len(set(_names(table, key))) < table.body.height
    return max(others, key=lambda column: len(set(_names(table, column)))) if others and is_list else key
