"""A table with a row for each stage or machine: how many there are, and their rates and setups."""

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import shortlist, warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.amounts import rough_value
from ampmoga_torch.formats.tables.cells.grid import carried_down
from ampmoga_torch.formats.tables.cells.labels import (
    STAGE_FACTS,
    UNCERTAIN_FACTS,
    Role,
    lacking_feature,
    role_beside_stages,
)
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.layout.column_options import chosen_columns
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import counts_machines, stage_columns
from ampmoga_torch.formats.tables.shop.conversion import ValueReader, Values
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.matching import machine_of, no_such_machine
from ampmoga_torch.formats.tables.shop.operations import agreed

_FEW_MACHINES = 20


def take_stages(data: JobData, table: Table) -> bool:
    """Add what the table says of the stages, and say whether it is about this shop."""
    chosen = chosen_columns(table, data.options, by_position=False)
    roles = [chosen.get(column) or _role(table, column) for column in range(table.body.width)]
    keys = [c for c, role in enumerate(roles) if c in (stage_columns(table) or [0]) or role is Role.NAME]
    stages = {key: [_stage_of(data, name) for name in _names(table, key)] for key in keys}
    key = max(keys, key=lambda key: (len(set(stages[key]) - {None}), -stages[key].count(None)))
    rows = [
        [row for row, found in enumerate(stages[key]) if found == stage] for stage in range(data.shop.machine_count)
    ]
    has_rates = Role.RATE in roles and data.wants(Role.RATE)
    if not any(rows) and not has_rates and UNCERTAIN_FACTS.keys().isdisjoint(roles):
        return False
    if strangers := [row for row, stage in enumerate(stages[key]) if stage is None]:
        if not all(rows):
            cause = no_such_machine(data.shop, _names(table, key)[strangers[0]])
            way_out = "" if any(rows) or not has_rates else f". To leave rates out, {advise('rate=0')}"
            raise table.body.fault(strangers[0], key, cause + way_out)
        data.ignored.append(f"{shortlist([_names(table, key)[row] for row in strangers], 5)} in {table.place}")
    facts = {role: roles.index(role) for role in STAGE_FACTS if role in roles and data.wants(role)}
    reader = ValueReader(table, facts.values(), data.clock, data.options, chosen)
    for role, column in facts.items():
        values = reader.column(column, role)
        per_stage = [
            _count(values, own) if role is Role.PARALLEL else agreed(table, values, own, column, "stage")
            for own in rows
        ]
        data.add(
            role,
            [per_stage],
            f"{'' if role is Role.PARALLEL else 'per machine, '}{table.label(column)} in {table.place}",
        )
    if any(own[1:] for own in rows):
        _take_single_machines(data, table, keys, rows)
    _note_the_rest(data, table, [c for c in range(table.body.width) if c not in (*keys, *facts.values())])
    return True


def _role(table: Table, column: int) -> Role:
    role = role_beside_stages(table.headings[column])
    return Role.PARALLEL if role is Role.QUANTITY or counts_machines(table, column) else role


def _names(table: Table, column: int) -> list[str]:
    return carried_down(table.body.column(column))


def _stage_of(data: JobData, name: str) -> int | None:
    """The stage that is called `name`, or that has a machine such as `Oven 2`."""
    stage, _, number = normal(name).rpartition(" ")
    found = machine_of(data.shop, name)
    return machine_of(data.shop, stage) if found is None and (number.isdecimal() or len(number) == 1) else found


def _count(values: Values, rows: list[int]) -> float | None:
    return sum(values[row] or 1 for row in rows) if any(values[row] for row in rows) else None


def _take_single_machines(data: JobData, table: Table, keys: list[int], rows: list[list[int]]) -> None:
    """Several rows for one stage are its machines."""
    names = next((names for key in keys if len(set(names := _names(table, key))) == table.body.height), None)
    if names is None:
        raise InputError(f"{table.place}: a stage has several rows; give each stage one, or each machine its own name")
    if data.wants(Role.PARALLEL):
        data.add(Role.PARALLEL, [[len(own) or None for own in rows]], f"the rows of {table.place}")
    data.machines |= {normal(names[row]): (stage, k) for stage, own in enumerate(rows) for k, row in enumerate(own)}


def _note_the_rest(data: JobData, table: Table, columns: list[int]) -> None:
    for column in columns:
        label = f"{table.label(column)} in {table.place}"
        if feature := lacking_feature(table.headings[column]):
            data.notes.append(warning(f"Not modelled, and so not in the plan: {label}, {feature}."))
        elif data.wants(Role.PARALLEL) and _may_count_machines(table, column):
            data.notes.append(warning(f"{label} is not used. If it counts each stage's machines, head it 'Machines'."))
        else:
            data.ignored.append(label)


def _may_count_machines(table: Table, column: int) -> bool:
    values = [rough_value(cell) for cell in table.body.column(column)]
    is_serial = values == list(range(1, len(values) + 1))
    are_few = all(value in range(1, _FEW_MACHINES + 1) for value in values) and max(values) > 1
    return are_few and not is_serial and _role(table, column) not in STAGE_FACTS
