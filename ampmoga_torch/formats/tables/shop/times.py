"""The processing times: which operations are skipped, and which times are multiplied by a quantity."""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, shortlist
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.amounts import rough_value
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import filled
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.cells.units import BULK, Basis
from ampmoga_torch.formats.tables.shop.job_data import JobData, Link
from ampmoga_torch.formats.tables.shop.matching import own_times
from ampmoga_torch.problem.validation import Flags, Floats

_CODES = {basis: code for code, basis in enumerate(Basis)}


class Written(NamedTuple):
    """The `times` [n, c] on the table's machines, with NaN for none, and the code of each one's basis, or NaN."""

    times: Floats
    bases: Floats
    goods: set[str]


def read_times(data: JobData, passed: Flags) -> tuple[Floats, Flags]:
    """The times [n, c] of whole orders, with inf for none, and the skips [n, m], which include the stages `passed`."""
    shop = data.shop
    has_alternatives = [len(shop.members[stage]) > 1 and not shop.columns.is_long for stage in shop.stages]
    written = _written(data.main, shop.columns.having(Role.TIME), may_be_blank=has_alternatives)
    _check_for_blank_stages(data)
    if data.links[0] is not data.main:
        _take_own_times(data, data.links[0], written)
    times, is_ahead = written.times, ~passed[:, shop.stages]
    gaps, zeros = np.isnan(times), (times == 0) & (data.options.zero != "time")
    visits = is_ahead & ~gaps & ~zeros
    _note_skips(data, ~shop.in_stage(visits) & ~passed, shop.in_stage(zeros))
    per_piece, quantities = _quantities(data, written, visits)
    if quantities is not None:
        products, places = np.unique((times * quantities[:, None])[per_piece], return_inverse=True)
        times[per_piece] = np.array([float(f"{time:.14g}") for time in products])[places]  # 3 x 0.1 is 0.3 to a planner
        visits &= (quantities != 0)[:, None]
    return np.where(visits, times, np.inf), ~shop.in_stage(visits)


def _written(link: Link, columns: list[int], may_be_blank: list[bool]) -> Written:
    table, reader = link.table, link.reader
    rows = range(1 if table.unit_column is None else table.body.height)
    measures = [[reader.measure(column, row) for row in rows] for column in columns]
    codes = [
        [measure and _CODES[measure.basis] for measure in own] * (table.body.height // len(rows)) for own in measures
    ]
    times = [reader.times(column, may_be_blank=blank) for column, blank in zip(columns, may_be_blank, strict=False)]
    goods = {measure.goods for own in measures for measure in own if measure}
    return Written(link.operations.per_operation(times), link.operations.per_operation(codes), goods)


def _check_for_blank_stages(data: JobData) -> None:
    """Among a stage's machines a blank bars one, but if all are blank, that is a fault as anywhere else."""
    columns = data.shop.columns
    for members in [] if columns.is_long or data.options.blank else filter(lambda own: own[1:], data.shop.members):
        own = [columns.having(Role.TIME)[member] for member in members]
        for row, cells in enumerate(columns.table.body.cells):
            if row not in columns.closed_rows and all(cells[column] is None for column in own):
                cause = f"the job has no time in this stage. If it skips it, write a dash or {advise('blank=skip')}"
                raise columns.table.body.fault(row, own[0], cause)


def _take_own_times(data: JobData, orders: Link, written: Written) -> None:
    """A time or a dash in an order's own row takes the place of its routing's."""
    if not (machines := own_times(data.shop, orders.columns)):
        return
    own = _written(orders, list(machines), may_be_blank=[True] * len(machines))
    for place, (column, machine) in enumerate(machines.items()):
        given = [cell is not None for cell in orders.table.body.column(column)]
        written.times[given, machine], written.bases[given, machine] = own.times[given, place], own.bases[given, place]
    data.ledger.use(orders.table, machines, "the orders' own times")


def _note_skips(data: JobData, skips: Flags, zeros: Flags) -> None:
    if skips.any():
        kinds = "a dash or no row" if data.shop.columns.is_long else "a dash"
        kinds += " or a blank" * (data.options.blank == "skip")
        masks = (("a 0", skips & zeros), (kinds, skips & ~zeros))
        counts = ", ".join(f"{mask.sum():,} with {what}" for what, mask in masks if mask.any())
        keep = f" To keep a 0 as a time, {advise('zero=time')}." * bool((skips & zeros).any())
        data.notes.append(f"Skipped: {count(int(skips.sum()), 'operation')} ({counts}).{keep}")


def _quantities(data: JobData, written: Written, visits: Flags) -> tuple[Flags, Floats | None]:
    """Which times [n, c] are per piece, and the quantities [n] if there are any for them."""
    told, said = data.options.times_per, {basis: written.bases == code for basis, code in _CODES.items()}
    unstated = visits & np.isnan(written.bases)
    per_piece = visits & (said[Basis.SPEED] | (said[Basis.PIECE] & (told != "order")) | (unstated & (told == "piece")))
    link = next((link for link in data.links if Role.QUANTITY in link.columns.roles), None)
    if link is None:
        _check_without_quantities(data, has_speeds=bool(said[Basis.SPEED].any()), has_pieces=bool(per_piece.any()))
        return per_piece, None
    if told is None and unstated.any():
        _warn_of_unstated_basis(data, link, unstated, is_all=not per_piece.any())
    if not per_piece.any():
        data.ledger.use(link.table, link.columns.having(Role.QUANTITY)[:1], "quantities", " (no time is per piece)")
        return per_piece, None
    column = link.columns.only(Role.QUANTITY)
    quantities = np.array(link.job_values(column, Role.QUANTITY), dtype=float)
    if len(blank := np.flatnonzero(np.isnan(quantities) & per_piece.any(1))):
        names = shortlist([data.shop.job_names[job] for job in blank], 5)
        raise InputError(f"{link.label(column)} has no quantity for {names}, whose times are per piece; fill it in")
    data.ledger.use(link.table, [column], "times per piece are multiplied by")
    if unlike := (written.goods & BULK) - set(normal(link.table.headings[column]).split()):
        data.notes.warn(f"The times are per {min(unlike)}, so {link.label(column)} is taken to count in that.")
    return per_piece, quantities


def _check_without_quantities(data: JobData, *, has_speeds: bool, has_pieces: bool) -> None:
    advice = (
        "Add a column 'Quantity', or a table of orders with a product and a quantity, on another sheet or as "
        f"second_file. If a column has them under another heading, {advise('quantity_column=NAME')}"
    )
    if has_speeds:
        raise InputError(f"{data.shop.columns.table.place} has speeds, which give times only with quantities. {advice}")
    if has_pieces and data.options.times_per == "piece":
        raise InputError(f"times_per is piece, but there are no quantities. {advice}")
    if has_pieces:
        data.notes.warn(f"The times are per piece, but there are no quantities: each job is one piece. {advice}.")


def _warn_of_unstated_basis(data: JobData, link: Link, unstated: Flags, *, is_all: bool) -> None:
    column = link.columns.having(Role.QUANTITY)[0]
    if all(rough_value(cell) == 1 for cell in filled(link.table.body.column(column))):
        return
    machines = shortlist([data.shop.machine_names[machine] for machine in np.flatnonzero(unstated.any(0))])
    data.notes.warn(
        f"There is a quantity, {link.label(column)}, but nothing says whether the times"
        f"{'' if is_all else f' of {machines}'} are per piece. They are taken for the whole order. To multiply "
        f"them, {advise('times_per=piece')}; to confirm this reading, "
        f"{'times_per=order' if is_all else 'add (min/order) or the like to their headings'}."
    )
