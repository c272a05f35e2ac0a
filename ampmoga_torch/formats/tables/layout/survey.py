"""Sorting out all that a file holds: settings, the table of times, other tables of jobs, and tables about the shop."""

from dataclasses import dataclass, replace

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, JOB_STATE, OPERATION_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Grid, filled, letters
from ampmoga_torch.formats.tables.cells.labels import role_of, says_product
from ampmoga_torch.formats.tables.cells.numbering import is_numbered_machine
from ampmoga_torch.formats.tables.cells.spelling import loosely
from ampmoga_torch.formats.tables.layout.blocks import check_tables, split
from ampmoga_torch.formats.tables.layout.column_options import COLUMN_OPTIONS, check_references, has_time_columns
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import Table, lay_out
from ampmoga_torch.formats.tables.layout.other_shops import check_for_routes, check_jobs_are_named
from ampmoga_torch.formats.tables.layout.rows import Parsed, parse_table
from ampmoga_torch.formats.tables.layout.settings import Setting, check_agreement, take_settings
from ampmoga_torch.formats.tables.layout.shop_tables import ShopTable, recognise

_SAMPLE_ROWS = 100


@dataclass(frozen=True)
class Survey:
    """What a file holds.

    Attributes:
        others: The other tables that may be about jobs. Of a long one that cannot be, only the first rows.
        settings: All cells that give each setting; the first counts.
        tables: Every table, whole and in reading order.
        orders_sheet: The sheet that the user chose, if the times are on another.
    """

    main: Parsed
    others: list[Parsed]
    shop_tables: list[ShopTable]
    settings: dict[str, list[Setting]]
    tables: list[Table]
    hidden: list[Grid]
    orders_sheet: str | None


def survey(grids: list[Grid], wanted: Grid | None, options: ReadOptions) -> Survey:
    """The tables of all sheets and files. `wanted` is the sheet that the user chose."""
    blocks, settings = _blocks([grid for grid in grids if grid is wanted or not grid.is_hidden], wanted)
    eligible = [
        i for i, block in enumerate(blocks) if wanted is None or (block.sheet, block.file) == (wanted.sheet, "")
    ]
    # A lone table can only be the times, whatever it looks like.
    kinds = [None if eligible == [index] else recognise(block) for index, block in enumerate(blocks)]
    tables = [kind.table if kind else lay_out(block) for kind, block in zip(kinds, blocks, strict=True)]
    plain = [index for index, kind in enumerate(kinds) if kind is None]
    if len(plain) == 1 and plain[0] in eligible:
        best, samples, for_main = plain[0], dict[int, Parsed](), options
    else:
        samples = {index: _sample(tables[index], options) for index in plain}
        best = _choose_main(samples, [index for index in eligible if index in samples], options)
        for_main = _options_for_main(samples.pop(best).columns, [each.columns for each in samples.values()], options)
    if options.layout is not None or options.header_row is not None:
        tables[best] = lay_out(blocks[best], options.layout, options.header_row)
    main = parse_table(tables[best], for_main, is_main=True)
    others = [
        parse_table(tables[index], options, is_main=False) if _needs_all_rows(sample, tables[index]) else sample
        for index, sample in samples.items()
    ]
    check_references(main.table, tables[:best] + tables[best + 1 :], options)
    check_for_routes(main.columns, [other.columns for other in others])
    _check_times(main.columns, options)
    hidden = [grid for grid in grids if grid.is_hidden and grid is not wanted and grid.height]
    orders_sheet = wanted.sheet if wanted and best not in eligible else None
    return Survey(main, others, list(filter(None, kinds)), settings, tables, hidden, orders_sheet)


def _blocks(grids: list[Grid], wanted: Grid | None) -> tuple[list[Grid], dict[str, list[Setting]]]:
    blocks: list[Grid] = []
    settings: dict[str, list[Setting]] = {}
    for grid in grids:
        rest, found = take_settings(grid)
        check_agreement({name: given[0] for name, given in settings.items()}, found)
        for name, setting in found.items():
            given = settings.setdefault(name, [])
            given.insert(0 if grid is wanted else len(given), setting)
        blocks += split(rest) if rest.height else []
        check_tables(len(blocks))
    return blocks, settings


def _sample(table: Table, options: ReadOptions) -> Parsed:
    body = table.body.with_rows(range(min(table.body.height, _SAMPLE_ROWS)))
    return parse_table(replace(table, body=body), options, is_main=False)


def _needs_all_rows(sample: Parsed, table: Table) -> bool:
    """Whether a long table may say something of the jobs."""
    has_facts = not {*JOB_FACTS, *JOB_STATE, Role.FAMILY}.isdisjoint([*sample.columns.roles, table.topic])
    may_matter = has_facts or table.body.file or sample.columns.labels or Role.JOB in map(role_of, table.headings)
    return bool(may_matter) and table.body.height > _SAMPLE_ROWS


def _choose_main(tables: dict[int, Parsed], eligible: list[int], options: ReadOptions) -> int:
    if options.header_row and options.layout != "columns":
        eligible = [index for index in eligible if options.header_row in tables[index].table.source.rows] or eligible
    eligible = [index for index in eligible if has_time_columns(tables[index].table, options)] or eligible
    if not eligible:
        raise InputError("there is no table of processing times")
    best = max(eligible, key=lambda index: _likeness_to_times(tables[index].columns))
    columns = tables[best].columns
    has_only_orders = Role.TIME not in columns.roles and any(map(says_product, columns.table.headings))
    if has_only_orders and options.time_columns is None:  # the user has chosen the sheet of the orders
        return max([best, *tables], key=lambda index: _likeness_to_times(tables[index].columns))
    return next((index for index, other in tables.items() if _is_routing_of(other.columns, columns)), best)


def _is_routing_of(routing: Columns, orders: Columns) -> bool:
    """Whether `orders` have times of their own only here and there, and `routing` has those of their products."""
    job, times = routing.first(Role.JOB), orders.having(Role.TIME)
    if job is None or not routing.having(Role.TIME) or not any(None in orders.table.body.column(c) for c in times):
        return False
    known = set(map(loosely, routing.table.body.column(job)))
    products = (
        c
        for c, heading in enumerate(orders.table.headings)
        if says_product(heading) and orders.roles[c] is not Role.JOB
    )
    return any(known.intersection(map(loosely, filled(orders.table.body.column(column)))) for column in products)


def _likeness_to_times(columns: Columns) -> tuple[object, ...]:
    """How much a table looks like the one with the processing times. Of equals the first is taken."""
    table, times = columns.table, columns.having(Role.TIME)
    has_machines = columns.is_long or any(is_numbered_machine(table.headings[column]) for column in times)
    has_measure = any(table.measure(column) for column in times) if table.body.height else False
    is_headed = any(role_of(heading) is Role.JOB or says_product(heading) for heading in table.headings)
    return (
        bool(times and table.body.height),
        bool(times) or is_headed,
        table.topic not in (*OPERATION_FACTS, Role.OTHER),
        has_measure or not (table.body.file and not (columns.numbers[:, times] > 1).any()),
        Role.TIME in columns.chosen.values(),
        has_measure,
        table.body.height > 1,
        has_machines or len(times) > 1,
        Role.JOB in columns.roles,
        table.topic is Role.TIME,
        has_machines,
        is_headed,
    )


def _options_for_main(main: Columns, others: list[Columns], options: ReadOptions) -> ReadOptions:
    """Where a table beside the times has a column per machine too, `due_column=M2` speaks of that table alone."""
    machines = {main.table.headings[column] for column in main.having(Role.TIME)}
    for other in others:
        repeats_machines = any(other.table.headings[column] in machines for column in other.having(Role.TIME))
        for column, role in other.chosen.items():
            is_machine = repeats_machines or is_numbered_machine(other.table.headings[column])
            if role in JOB_FACTS and is_machine and (other.table.body.file or other.table.topic is role):
                options = replace(options, **{COLUMN_OPTIONS[role]: None})
    return options


def _check_times(columns: Columns, options: ReadOptions) -> None:
    table, times = columns.table, columns.having(Role.TIME)
    if not times or not table.body.height:
        cause = f"{table.place}: found no processing times, so this is no flow shop"
        cause += ". That needs a row per job and a column of numbers per machine"
        if table.body.height and (Role.QUANTITY in columns.roles or any(map(says_product, table.headings))):
            cause += (
                f". If these are orders, put their products' times on another sheet, or {advise('second_file=FILE')}"
            )
        if table.body.height and np.isfinite(columns.numbers).any():
            cause += f". If some of the columns are times, {advise('time_columns=[...]')}"
        raise InputError(cause)
    if options.layout == "long" and not columns.is_long:
        advice = advise("job_column=NAME", "machine_column=NAME")
        raise InputError(f"{table.place}: layout is long, but no columns name jobs and machines; {advice}")
    if columns.is_long:
        columns.only(Role.TIME)
        return
    check_jobs_are_named(columns)
    seen: dict[str, int] = {}
    for column in times:
        heading = table.headings[column]
        if not heading and column not in columns.chosen and any(table.headings[other] for other in times):
            row = next((row for row, cell in enumerate(table.body.column(column)) if cell is not None), 0)
            advice = advise(f"ignore_columns=[{table.body.columns[column]}]")
            raise table.body.fault(row, column, f"this number has no heading; give it one, or {advice}")
        if heading and seen.setdefault(heading, column) != column:
            both = f"{table.body.name_column(seen[heading])} and {table.body.name_column(column)}"
            raise InputError(f"{table.body.locate(both)}: two machines are called {heading!r}")


def way_to(table: Table, found: Survey) -> str | None:
    """The setting that chooses `table` for the times, if it may hold some."""
    other = next((other.columns for other in found.others if other.table.source is table.source), None)
    body, main = table.body, found.main.table
    if other is None or len(other.having(Role.TIME)) < 2 or body.height < 2 or table.topic is Role.OTHER:
        return None
    if body.file != main.body.file:
        return "give its file alone"
    if body.sheet != main.body.sheet:
        return advise("sheet=NAME")
    if body.is_turned or not table.heading_rows:
        return "put it in a file of its own"
    if table.heading_rows[0] not in main.source.rows:
        return advise(f"header_row={table.heading_rows[0]}")
    first, *_, last = (letters(body.columns[column]) for column in other.having(Role.TIME))
    return advise(f"time_columns={first}-{last}")
