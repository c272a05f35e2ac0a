"""The processing times: which operations are skipped, and which times are multiplied by a quantity."""

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, shortlist, warning
from ampmoga_torch.formats.options import advise
from ampmoga_torch.formats.tables.cells.amounts import rough_value
from ampmoga_torch.formats.tables.cells.grid import filled
from ampmoga_torch.formats.tables.cells.labels import Role
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.cells.units import BULK, Basis, Measure
from ampmoga_torch.formats.tables.shop.job_data import JobData, Link

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def read_times(data: JobData) -> tuple[Floats, Mask]:
    """The times [n, m] of whole orders, and the skips [n, m]."""
    shop, reader = data.shop, data.main.reader
    times = np.array(shop.per_operation([reader.times(c) for c in shop.columns.having(Role.TIME)]), dtype=float)
    gaps, zeros = np.isnan(times), (times == 0) & (data.options.zero != "time")
    skips = gaps | zeros
    if skips.any():
        kinds = "a dash or no row" if shop.columns.is_long else "a dash"
        kinds += " or a blank" * (data.options.blank == "skip")
        counts = [f"{mask.sum():,} with {what}" for what, mask in (("a 0", zeros), (kinds, gaps)) if mask.any()]
        keep = f" To keep a 0 as a time, {advise('zero=time')}." * bool(zeros.any())
        data.notes.append(f"Skipped: {count(int(skips.sum()), 'operation')} ({', '.join(counts)}).{keep}")
    times = np.where(skips, 0, times)
    per_piece, quantities = _quantities(data, ~skips)
    if quantities is not None:
        products = (times * quantities[:, None])[per_piece]
        times[per_piece] = [float(f"{time:.14g}") for time in products]  # 3 x 0.1 is 0.3 to a planner
        skips |= (quantities == 0)[:, None]
    return times, skips


def _measures(data: JobData) -> list[list[Measure | None]]:
    """[n][m] what the file says of each time."""
    table, reader = data.shop.columns.table, data.main.reader
    height = table.body.height
    return data.shop.per_operation(
        [
            [reader.measure(column, 0)] * height
            if table.unit_column is None
            else [reader.measure(column, row) for row in range(height)]
            for column in data.shop.columns.having(Role.TIME)
        ]
    )


def _quantities(data: JobData, visits: Mask) -> tuple[Mask, Floats | None]:
    """Which times [n, m] are per piece, and the quantities [n] if there are any for them."""
    measures, told = _measures(data), data.options.times_per
    said = {basis: np.array([[m is not None and m.basis is basis for m in row] for row in measures]) for basis in Basis}
    unsaid = visits & ~np.logical_or.reduce(list(said.values()))
    per_piece = visits & (said[Basis.SPEED] | (said[Basis.PIECE] & (told != "order")) | (unsaid & (told == "piece")))
    link = next((link for link in data.links if Role.QUANTITY in link.columns.roles), None)
    if link is None:
        _do_without(data, has_speeds=bool(said[Basis.SPEED].any()), has_pieces=bool(per_piece.any()))
        return per_piece, None
    if told is None and unsaid.any():
        _warn_of_unsaid(data, link, unsaid, is_all=not per_piece.any())
    if not per_piece.any():
        return per_piece, None
    column = link.columns.only(Role.QUANTITY)
    quantities = np.array(link.job_values(column, Role.QUANTITY), dtype=float)
    if len(blank := np.flatnonzero(np.isnan(quantities) & per_piece.any(1))):
        names = shortlist([data.shop.job_names[job] for job in blank], 5)
        raise InputError(f"{link.label(column)} has no quantity for {names}, whose times are per piece; fill it in")
    data.sources.append(f"times per piece are multiplied by {link.label(column)}")
    goods = {measure.goods for row in measures for measure in row if measure} & BULK
    if unlike := goods - set(normal(link.parsed.table.headings[column]).split()):
        data.notes.append(
            warning(f"The times are per {min(unlike)}, so {link.label(column)} is taken to count in that.")
        )
    return per_piece, quantities


def _do_without(data: JobData, *, has_speeds: bool, has_pieces: bool) -> None:
    advice = (
        "Add a column 'Quantity', or a table of orders with a product and a quantity, on another sheet or as "
        f"second_file. If a column has them under another heading, {advise('quantity_column=NAME')}"
    )
    if has_speeds:
        raise InputError(f"{data.shop.columns.table.place} has speeds, which give times only with quantities. {advice}")
    if has_pieces and data.options.times_per == "piece":
        raise InputError(f"times_per is piece, but there are no quantities. {advice}")
    if has_pieces:
        data.notes.append(
            warning(f"The times are per piece, but there are no quantities: each job is one piece. {advice}.")
        )


def _warn_of_unsaid(data: JobData, link: Link, unsaid: Mask, *, is_all: bool) -> None:
    column = link.columns.having(Role.QUANTITY)[0]
    if all(rough_value(cell) == 1 for cell in filled(link.parsed.table.body.column(column))):
        return
    machines = shortlist([data.shop.machine_names[stage] for stage in np.flatnonzero(unsaid.any(0))])
    data.notes.append(
        warning(
            f"There is a quantity, {link.label(column)}, but nothing says whether the times"
            f"{'' if is_all else f' of {machines}'} are per piece. They are taken for the whole order. To multiply "
            f"them, {advise('times_per=piece')}; to confirm this reading, "
            f"{'times_per=order' if is_all else 'add (min/order) or the like to their headings'}."
        )
    )
