"""From grids to one instance: find the tables, let each add what it knows, and account for the rest."""

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import Reading, count
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.account import account
from ampmoga_torch.formats.tables.cells.facts import JOB_STATE, Role
from ampmoga_torch.formats.tables.cells.grid import Grid
from ampmoga_torch.formats.tables.description import describe
from ampmoga_torch.formats.tables.layout.shop_tables import Kind
from ampmoga_torch.formats.tables.layout.survey import Survey, survey
from ampmoga_torch.formats.tables.shop.assembly import assemble
from ampmoga_torch.formats.tables.shop.clock import read_clock_settings
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.job_tables import take_job_table
from ampmoga_torch.formats.tables.shop.ledger import Ledger
from ampmoga_torch.formats.tables.shop.long_table import find_operations
from ampmoga_torch.formats.tables.shop.orders import Orders, apply_routings, find_orders
from ampmoga_torch.formats.tables.shop.stages import listed_stages, rank_of, take_stages


@np.errstate(all="ignore")  # guesses are made on unchecked numbers, which may be huge
def read_tables(grids: list[Grid], wanted: Grid | None, name: str, options: ReadOptions) -> Reading:
    """The instance whose times are in one table of `grids`. `wanted` is the sheet that the user chose."""
    found = survey(grids, wanted, options)
    data = _gather(found, options)
    instance = assemble(data, found.shop_tables, name)
    _check_further_files(grids, found, data.ledger)
    return Reading(instance, tuple(dict.fromkeys([*describe(instance, data), *account(found, data)])))


def _gather(found: Survey, options: ReadOptions) -> JobData:
    """Let the orders, and every table of jobs or stages, add what it knows."""
    ledger = Ledger(found.settings)
    stages = sorted((table for kind, table in found.shop_tables if kind is Kind.STAGES), key=rank_of)
    shop = find_operations(found.main.columns, listed_stages(stages))
    data = JobData(shop, read_clock_settings(found.main.columns, ledger, options), options, ledger)
    for stage, members in enumerate(shop.members):
        if (names := [shop.machine_names[machine] for machine in members]) != [shop.stage_names[stage]]:
            data.machine_names[stage] = names
    orders = _take_orders(found, data)
    rest = [parsed for parsed in (found.main, *found.others) if not any(parsed is each.parsed for each in orders)]
    rest.sort(key=lambda parsed: not parsed.table.body.file)  # a further file was named on purpose, so it counts first
    for parsed in rest:
        take_job_table(data, parsed)
    data.links.sort(key=lambda link: link.columns is not (orders[0].parsed if orders else found.main).columns)
    for table in stages:
        take_stages(data, table)
    return data


def _take_orders(found: Survey, data: JobData) -> list[Orders]:
    """Make a job of each row of the first table of orders, and return all such tables."""
    orders = find_orders(data.shop, found.others, data.options)
    if found.orders_sheet is not None:
        orders.sort(key=lambda each: each.parsed.table.body.sheet != found.orders_sheet)
        if not orders or orders[0].parsed.table.body.sheet != found.orders_sheet:
            raise InputError(f"sheet {found.orders_sheet!r} has no processing times, and no orders for another sheet's")
    for other, _ in orders[1:]:
        advice = f"; for these, {advise('sheet=NAME')}" * bool(other.table.body.sheet)
        data.ledger.reject(other.table, f"The plan takes one table of orders{advice}")
    if orders:
        (listing, column), routings = orders[0], found.main.columns
        for status in routings.guessed(*JOB_STATE.keys() - {Role.ALLOWED}):  # that of a routing is not an order's
            routings.roles[status] = Role.OTHER
        data.shop = apply_routings(data.shop, orders[0])
        take_job_table(data, listing, lists_the_jobs=True)
        data.ledger.use(listing.table, [column], "products")
        data.ledger.say(routings.table, f"the times of {count(len(set(data.shop.products or ())), 'product')}")
    return orders


def _check_further_files(grids: list[Grid], found: Survey, ledger: Ledger) -> None:
    """Refuse further files of which none adds anything. Among others, a useless one gets a warning like any table."""
    used = [table.body for table in found.tables if ledger.of(table).rows or ledger.of(table).objection]
    used += [setting.grid for given in found.settings.values() for setting in given]
    if (further := [grid.file for grid in grids if grid.file]) and not any(grid.file for grid in used):
        raise InputError(
            f"{further[0]} has no due dates, orders or other data that can be told by their headings and "
            f"matched to the jobs. For a column of due dates, {advise('due_column=NAME')}"
        )
