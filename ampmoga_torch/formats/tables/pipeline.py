"""From the grids of a file to one instance: find the tables, choose the one of times, and let the others add to it."""

from functools import partial

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import Reading, count, warning
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.amounts import unit_of
from ampmoga_torch.formats.tables.cells.dates import calendar_of, is_dotted
from ampmoga_torch.formats.tables.cells.grid import Grid, text_of
from ampmoga_torch.formats.tables.cells.labels import Role
from ampmoga_torch.formats.tables.cells.units import Measure, basis_named, measure_of, unit_in, unit_named
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.shop_tables import Kind
from ampmoga_torch.formats.tables.layout.survey import Survey, survey
from ampmoga_torch.formats.tables.shop.assembly import assemble
from ampmoga_torch.formats.tables.shop.conversion import Clock
from ampmoga_torch.formats.tables.shop.description import describe
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.operations import find_operations
from ampmoga_torch.formats.tables.shop.orders import apply_routings, find_orders
from ampmoga_torch.formats.tables.shop.stages import take_stages


@np.errstate(all="ignore")  # guesses are made on unchecked numbers, which may be huge
def read_tables(sheets: list[Grid], second_file: list[Grid], name: str, options: ReadOptions) -> Reading:
    """The instance whose times are in one table of `sheets`, with what the other tables add to it."""
    found = survey(sheets, second_file, options)
    data = JobData(find_operations(found.main.columns), _clock(found, options), options)
    data.ignored += [f"the hidden {grid.locate()}" for grid in found.hidden]
    unused = _gather(found, data)
    if second_file and not _uses_second_file(found, unused):
        raise InputError(
            f"{second_file[0].file} has no due dates, orders or other data that can be told by their headings and "
            f"matched to the jobs. For a column of due dates, {advise('due_column=NAME')}"
        )
    instance = assemble(data, found.shop_tables, found.settings, name)
    spare = [parsed for parsed in found.others if any(parsed.table is table for table in unused)]
    plans = [parsed for parsed in spare if len(parsed.columns.having(Role.TIME)) > 1 and parsed.table.body.height > 1]
    return Reading(instance, describe(instance, data, unused, plans))


def _gather(found: Survey, data: JobData) -> list[Table]:
    """Let the orders and every table add to `data`, and return those that have nothing for it."""
    orders = find_orders(data.shop, found.others, data.options)
    if found.orders_sheet is not None:
        orders = [table for table in orders if table.parsed.table.body.sheet == found.orders_sheet]
        if not orders:
            raise InputError(f"sheet {found.orders_sheet!r} has no processing times, and no orders for another sheet's")
    if orders:
        (listing, column), routings = orders[0], len(data.shop.rows)
        data.shop = apply_routings(data.shop, orders[0])
        data.take(listing, lists_the_jobs=True)
        data.links[0].used.add(column)
        ordered = f"{len(set(data.shop.products or ())):,} of {count(routings, 'routing')} in use"
        data.sources.insert(0, f"products: {data.links[0].label(column)} ({ordered})")
    for other, _ in orders[1:]:
        data.notes.append(
            warning(f"The orders in {other.table.source.area} are not in the plan, which takes one table of them.")
        )
    unused = [other.table for other, _ in orders[1:]]
    unused += [table for kind, table in found.shop_tables if kind is Kind.UNMODELLED]
    rest = [parsed for parsed in (found.main, *found.others) if not any(parsed is table.parsed for table in orders)]
    stages = [table for kind, table in found.shop_tables if kind is Kind.STAGES]
    for is_second_file in (True, False):  # it was named on purpose, so its word counts first
        unused += [p.table for p in rest if bool(p.table.body.file) == is_second_file and not data.take(p)]
        unused += [t for t in stages if bool(t.body.file) == is_second_file and not take_stages(data, t)]
    return unused


def _uses_second_file(found: Survey, unused: list[Table]) -> bool:
    tables = [found.main.table, *(other.table for other in found.others), *(table for _, table in found.shop_tables)]
    has_settings = any(setting.grid.file for setting in found.settings.values())
    return has_settings or sum(bool(table.body.file) for table in tables) > sum(bool(t.body.file) for t in unused)


def _clock(found: Survey, options: ReadOptions) -> Clock:
    settings, table, times = found.settings, found.main.table, found.main.columns.having(Role.TIME)
    written = text_of(settings["unit"].value) if "unit" in settings else ""
    units = [options.unit, unit_named(written)]
    units += (unit for unit in map(unit_in, table.titles) if unit not in ("days", "weeks"))  # as in `Next week`
    units += (table.unit(column) for column in times)
    units += (unit_of(cell) for cells in table.body.cells[:1] for cell in map(cells.__getitem__, times))
    # Times are hardly counted more coarsely than due dates, but often more finely.
    units += (unit for unit in map(unit_in, table.headings) if unit in ("seconds", "minutes"))
    basis = basis_named(settings["times_per"].value) if "times_per" in settings else None
    clock = Clock(next(filter(None, units), None), None, measure_of(written) or (Measure(basis) if basis else None))
    start = options.start
    if start is not None:
        clock.calendar = calendar_of(start, clock.unit, options.date_order)
    elif "start" in settings and clock.unit is not None:
        (grid, row, column), start = settings["start"], text_of(settings["start"].value)
        clock.calendar = grid.parse(row, column, partial(calendar_of, unit=clock.unit, order=options.date_order))
    if options.date_order is None and is_dotted(text_of(start)):
        clock.note_dotted_dates()
    return clock
