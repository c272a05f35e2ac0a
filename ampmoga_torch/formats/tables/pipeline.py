"""From the grids of a file to one instance."""

from functools import partial

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import Reading, choose
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.amounts import NumberReader, unit_of
from ampmoga_torch.formats.tables.cells.dates import calendar_of
from ampmoga_torch.formats.tables.cells.grid import Grid
from ampmoga_torch.formats.tables.cells.labels import Role, is_numbered_machine, says_deterioration, unit_in, unit_named
from ampmoga_torch.formats.tables.layout.blocks import check_tables, split
from ampmoga_torch.formats.tables.layout.column_options import check_references
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.headings import lay_out
from ampmoga_torch.formats.tables.layout.rows import Parsed, parse_table
from ampmoga_torch.formats.tables.layout.settings import Setting, take_settings
from ampmoga_torch.formats.tables.shop.conversion import Clock, ValueReader, read_rate
from ampmoga_torch.formats.tables.shop.description import describe
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.operations import find_operations
from ampmoga_torch.problem.instance import Instance


@np.errstate(all="ignore")  # guesses are made on unchecked numbers, which may be huge
def read_tables(sheets: list[Grid], second_file: list[Grid], name: str, options: ReadOptions) -> Reading:
    """The instance whose times are in one table of `sheets`, with what the other tables add to it."""
    wanted = None if options.sheet is None else sheets[choose("sheet", options.sheet, [s.sheet for s in sheets])]
    blocks, settings = _blocks([grid for grid in sheets + second_file if grid is wanted or not grid.is_hidden], wanted)
    main, others = _main_and_others(blocks, wanted, options)
    check_references(main.table, [other.table for other in others], options)
    _check_times(main.columns)
    clock = _clock(main.columns, settings, options)
    shop = find_operations(main.columns)
    times = shop.per_operation(ValueReader(main.columns, clock, options), main.columns.having(Role.TIME), Role.TIME)
    facts = JobData(shop, clock, options)
    named = [other for other in others if other.table.body.file]  # named on purpose, so their word counts first
    tables = [*named, main, *(other for other in others if not other.table.body.file)]
    unused = [table for table in tables if not facts.take(table) and table is not main]
    if second_file and not main.table.body.file and sum(bool(t.table.body.file) for t in unused) == len(named):
        raise InputError(
            f"{second_file[0].file} has no due dates, releases, weights or rates that can be told by their heading; "
            f"{advise('due_column=NAME')}"
        )
    if "rate" in settings and facts.wants(Role.RATE):
        _add_common_rate(facts, settings["rate"])
    arrays = {str(role): values for role, values in facts.arrays.items()}
    instance = Instance(times, **arrays, name=name, jobs=shop.jobs, machines=shop.machines, calendar=clock.calendar)
    return Reading(instance, describe(instance, facts, unused))


def _blocks(grids: list[Grid], wanted: Grid | None) -> tuple[list[Grid], dict[str, Setting]]:
    blocks: list[Grid] = []
    settings: dict[str, Setting] = {}
    for grid in grids:
        rest, found = take_settings(grid)
        settings = settings | found if grid is wanted else found | settings
        blocks += split(rest) if rest.height else []
        check_tables(len(blocks))
    return blocks, settings


def _main_and_others(blocks: list[Grid], wanted: Grid | None, options: ReadOptions) -> tuple[Parsed, list[Parsed]]:
    tables = [parse_table(lay_out(block), options, is_main=False) for block in blocks]
    eligible = [
        i for i, block in enumerate(blocks) if wanted is None or (block.sheet, block.file) == (wanted.sheet, "")
    ]
    if options.header_row and options.layout != "columns":
        eligible = [index for index in eligible if options.header_row in blocks[index].rows] or eligible
    if not eligible:
        raise InputError("there is no table of processing times")
    best = max(eligible, key=lambda index: _promise(tables[index].columns))
    main = parse_table(lay_out(blocks[best], options.layout, options.header_row), options, is_main=True)
    return main, tables[:best] + tables[best + 1 :]


def _promise(columns: Columns) -> tuple[object, ...]:
    """How much a table looks like the one with the processing times. Of equals the first is taken."""
    table, times = columns.table, columns.having(Role.TIME)
    has_machines = columns.is_long or any(is_numbered_machine(table.headings[column]) for column in times)
    return (
        bool(times and table.body.height),
        table.topic is not Role.RATE,
        not (table.body.file and not (columns.numbers[:, times] > 1).any()),
        Role.TIME in columns.chosen.values(),
        table.body.height > 1,
        has_machines or len(times) > 1,
        Role.JOB in columns.roles,
        table.topic is Role.TIME,
        has_machines,
    )


def _check_times(columns: Columns) -> None:
    table, times = columns.table, columns.having(Role.TIME)
    if not times or not table.body.height:
        raise InputError(
            f"{table.place}: found no processing times, which need a row per job and a column of numbers per machine. "
            f"If they are there, {advise('time_columns=[...]')}, or layout, header_row or separator"
        )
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


def _clock(main: Columns, settings: dict[str, Setting], options: ReadOptions) -> Clock:
    table, times = main.table, main.having(Role.TIME)
    units = [options.unit, unit_named(settings["unit"].value) if "unit" in settings else None]
    units += map(unit_in, [*table.titles, *(table.headings[column] for column in times)])
    units += (unit_of(cell) for cells in table.body.cells[:1] for cell in map(cells.__getitem__, times))
    # Times are hardly counted more coarsely than due dates, but often more finely.
    units += (unit for unit in map(unit_in, table.headings) if unit in ("seconds", "minutes"))
    unit = next(filter(None, units), None)
    if options.start is not None:
        return Clock(unit, calendar_of(options.start, unit, options.date_order))
    if "start" in settings and unit is not None:
        grid, row, column = settings["start"]
        return Clock(unit, grid.parse(row, column, partial(calendar_of, unit=unit, order=options.date_order)))
    return Clock(unit, None)


def _add_common_rate(facts: JobData, setting: Setting) -> None:
    grid, row, column = setting
    numbers = NumberReader([setting.value], grid.separator, facts.options.decimal)
    parser = partial(read_rate, numbers, context=setting.label, is_certain=says_deterioration(setting.label))
    rate = grid.parse(row, column, parser)
    facts.add(Role.RATE, [[rate]], f"{rate:g} for all, {grid.locate(grid.name_row(row))}")
