"""Lags from a table that goes from stage to stage, such as one of transport times."""

from dataclasses import replace

import numpy as np

from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.labels import role_of
from ampmoga_torch.formats.tables.cells.units import plan_unit, unit_in
from ampmoga_torch.formats.tables.layout.shop_tables import ShopTable
from ampmoga_torch.formats.tables.shop.changeover_tables import read_entries
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.matching import no_such_machine, stage_of
from ampmoga_torch.problem.validation import Flags


def holds_lags(found: ShopTable) -> bool:
    return Role.LAG in map(role_of, [*found.table.titles, *found.table.headings])


def take_lags(data: JobData, found: ShopTable, skips: Flags) -> None:
    """Give each job the time from every stage that it visits to its next one, by the `skips` [n, m]."""
    table, stages = found.table, data.shop.stage_count
    unit = data.clock.unit or next(filter(None, map(plan_unit, map(unit_in, [*table.headings, *table.titles]))), None)
    entries = (
        list(read_entries(replace(data, clock=replace(data.clock, unit=unit)), found)) if data.wants(Role.LAG) else []
    )
    between = np.full((stages, stages + 1), np.nan)  # the last column is for a job's last stage
    for entry in entries:
        ends = [stage_of(data.shop, name) for name in (entry.previous, entry.following)]
        if ends[0] is None or ends[1] is None:
            cause = no_such_machine(data.shop, entry.previous if ends[0] is None else entry.following)
            data.ledger.reject(table, f"Lags go from stage to stage, but the reader {cause}")
            return
        if ends[0] >= ends[1]:  # no job goes that way
            continue
        if not np.isnan(known := between[ends[0], ends[1]]) and known != entry.time:
            data.ledger.reject(
                table, "It has several times from one stage to another; lags of single machines are not modelled"
            )
            return
        between[ends[0], ends[1]] = entry.time
    if np.isnan(between).all():
        if entries:
            data.ledger.reject(table, "It has no time from a stage to a later one")
        return
    visited = np.where(skips, stages, np.arange(stages))
    following = np.minimum.accumulate(np.c_[visited[:, 1:], np.full(len(skips), stages)][:, ::-1], axis=1)[:, ::-1]
    columns = sorted({column for entry in entries for column in entry.columns})
    lags = between[np.arange(stages), following]
    data.add(Role.LAG, lags, table, columns, "from stage to stage")
    jumps = ~skips & (following > np.arange(stages) + 1) & (following < stages)
    for job, stage in np.argwhere(jumps & np.isnan(lags))[:1]:
        names = data.shop.stage_names
        move = f"from {names[stage]!r} to {names[following[job, stage]]!r}, as job {data.shop.job_names[job]!r} goes"
        data.notes.warn(f"There is no lag {move}, in {table.place}; 0 is used.")
    if unit != data.clock.unit:
        data.notes.warn(f"The lags in {table.place} count {unit}, so the processing times are taken to do so too.")
