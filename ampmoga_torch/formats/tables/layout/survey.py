"""Sorting out all that a file holds: settings, the table of times, other tables of jobs, and tables about the shop."""

from dataclasses import dataclass, replace

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import choose
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.grid import Grid
from ampmoga_torch.formats.tables.cells.labels import JOB_FACTS, OPERATION_FACTS, Role, says_product
from ampmoga_torch.formats.tables.cells.numbering import is_numbered_machine
from ampmoga_torch.formats.tables.layout.blocks import check_tables, split
from ampmoga_torch.formats.tables.layout.column_options import COLUMN_OPTIONS, check_references, has_time_columns
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import lay_out
from ampmoga_torch.formats.tables.layout.rows import Parsed, parse_table
from ampmoga_torch.formats.tables.layout.settings import Setting, check_agreement, take_settings
from ampmoga_torch.formats.tables.layout.shop_tables import ShopTable, recognise


@dataclass(frozen=True)
class Survey:
    """What a file holds. `orders_sheet` is the sheet that the user chose, if the times are on another."""

    main: Parsed
    others: list[Parsed]
    shop_tables: list[ShopTable]
    settings: dict[str, Setting]
    hidden: list[Grid]
    orders_sheet: str | None


def survey(sheets: list[Grid], second_file: list[Grid], options: ReadOptions) -> Survey:
    """The tables of a file and of its `second_file`."""
    wanted = None if options.sheet is None else sheets[choose("sheet", options.sheet, [s.sheet for s in sheets])]
    grids = sheets + second_file
    unwanted = {choose("sheet", name, [grid.sheet for grid in grids]) for name in options.ignore_sheets or ()}
    grids = [grid for number, grid in enumerate(grids) if number not in unwanted]
    blocks, settings = _blocks([grid for grid in grids if grid is wanted or not grid.is_hidden], wanted)
    kinds = [recognise(block) for block in blocks]
    eligible = [
        i for i, block in enumerate(blocks) if wanted is None or (block.sheet, block.file) == (wanted.sheet, "")
    ]
    if len(eligible) == 1:  # it can only be the times, whatever it looks like
        kinds[eligible[0]] = None
    plain = [index for index, kind in enumerate(kinds) if kind is None]
    if len(plain) == 1 and plain[0] in eligible:
        best, tables, for_main = plain[0], dict[int, Parsed](), options
    else:
        tables = {index: parse_table(lay_out(blocks[index]), options, is_main=False) for index in plain}
        best = _choose_main(tables, [index for index in eligible if index in tables], options)
        for_main = _options_for_main(tables.pop(best).columns, [table.columns for table in tables.values()], options)
    main = parse_table(lay_out(blocks[best], options.layout, options.header_row), for_main, is_main=True)
    shop_tables = list(filter(None, kinds))
    check_references(main.table, [other.table for other in tables.values()] + [t for _, t in shop_tables], options)
    _check_times(main.columns, options)
    hidden = [grid for grid in grids if grid.is_hidden and grid is not wanted and grid.height]
    orders_sheet = wanted.sheet if wanted and best not in eligible else None
    return Survey(main, list(tables.values()), shop_tables, settings, hidden, orders_sheet)


def _blocks(grids: list[Grid], wanted: Grid | None) -> tuple[list[Grid], dict[str, Setting]]:
    blocks: list[Grid] = []
    settings: dict[str, Setting] = {}
    for grid in grids:
        rest, found = take_settings(grid)
        check_agreement(settings, found)
        settings = settings | found if grid is wanted else found | settings
        blocks += split(rest) if rest.height else []
        check_tables(len(blocks))
    return blocks, settings


def _choose_main(tables: dict[int, Parsed], eligible: list[int], options: ReadOptions) -> int:
    if options.header_row and options.layout != "columns":
        eligible = [index for index in eligible if options.header_row in tables[index].table.source.rows] or eligible
    eligible = [index for index in eligible if has_time_columns(tables[index].table, options)] or eligible
    if not eligible:
        raise InputError("there is no table of processing times")
    best = max(eligible, key=lambda index: _promise(tables[index].columns))
    columns = tables[best].columns
    has_only_orders = Role.TIME not in columns.roles and any(map(says_product, columns.table.headings))
    if has_only_orders and options.time_columns is None:  # the user has chosen the sheet of the orders
        return max([best, *tables], key=lambda index: _promise(tables[index].columns))
    return best


def _promise(columns: Columns) -> tuple[object, ...]:
    """How much a table looks like the one with the processing times. Of equals the first is taken."""
    table, times = columns.table, columns.having(Role.TIME)
    has_machines = columns.is_long or any(is_numbered_machine(table.headings[column]) for column in times)
    has_measure = any(table.measure(column) for column in times) if table.body.height else False
    return (
        bool(times and table.body.height),
        table.topic not in OPERATION_FACTS,
        has_measure or not (table.body.file and not (columns.numbers[:, times] > 1).any()),
        Role.TIME in columns.chosen.values(),
        has_measure,
        table.body.height > 1,
        has_machines or len(times) > 1,
        Role.JOB in columns.roles,
        table.topic is Role.TIME,
        has_machines,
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
        cause = (
            f"{table.place}: found no processing times, which need a row per job and a column of numbers per machine"
        )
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
