"""Putting the numbers of all tables together as one instance."""

from functools import partial
from typing import Any

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.amounts import NumberReader, is_placeholder
from ampmoga_torch.formats.tables.cells.facts import FOR_ALL, Role
from ampmoga_torch.formats.tables.cells.labels import says_deterioration
from ampmoga_torch.formats.tables.cells.units import unit_in
from ampmoga_torch.formats.tables.layout.settings import Setting
from ampmoga_torch.formats.tables.layout.shop_tables import Kind, ShopTable
from ampmoga_torch.formats.tables.shop.changeovers import read_changeovers
from ampmoga_torch.formats.tables.shop.conversion import read_length, read_rate, read_share
from ampmoga_torch.formats.tables.shop.details import read_details
from ampmoga_torch.formats.tables.shop.hours.tables import read_working_hours
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.lags import holds_lags, take_lags
from ampmoga_torch.formats.tables.shop.machines import read_machines
from ampmoga_torch.formats.tables.shop.progress import planned_jobs, read_pins, read_progress
from ampmoga_torch.formats.tables.shop.times import read_times
from ampmoga_torch.formats.tables.shop.uncertainty import read_uncertainty
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.validation import Flags

_AS_READ = (Role.DUE, Role.WEIGHT, Role.RATE, Role.SETUP, Role.CAP)
_BY_JOB = (*map(str, _AS_READ), "release", "times", "machine_times", "skips", "lags", "families", "jobs")
_HOURS = (Kind.SHIFTS, Kind.HOLIDAYS, Kind.MAINTENANCE)


def assemble(data: JobData, tables: list[ShopTable], name: str) -> Instance:
    """The shop of `data`, with the changeovers, lags and hours in `tables`, and only the jobs with work left."""
    progress = read_progress(data)
    times, skips = read_times(data, progress.passed)
    is_planned = planned_jobs(data, progress, skips)
    matrices = [table for table in tables if table.kind in (Kind.MATRIX, Kind.PAIRS)]
    for table in filter(holds_lags, matrices):
        take_lags(data, table, skips)
    for key, role in FOR_ALL.items():
        if data.wants(role) and (setting := data.ledger.setting(key)):
            _add_for_all(data, role, setting)
    arguments = read_changeovers(data, [table for table in matrices if not holds_lags(table)], skips)
    arguments |= read_machines(data, times, skips) | read_working_hours(data, [t for t in tables if t.kind in _HOURS])
    arguments |= {str(role): data.arrays[role] for role in _AS_READ if role in data.arrays}
    arguments |= _lags(data) | _releases(data, is_planned)
    arguments |= {"skips": skips, "jobs": np.array(data.shop.job_names, dtype=object)}
    arguments |= {key: arguments[key][is_planned] for key in _BY_JOB if key in arguments}
    arguments["uncertainty"] = read_uncertainty(data, np.flatnonzero(is_planned))
    arguments["first"] = read_pins(data, progress, is_planned)
    arguments["details"] = read_details(data, is_planned)
    return Instance(**arguments, name=name, machines=data.shop.stage_names)


def _add_for_all(data: JobData, role: Role, setting: Setting) -> None:
    if is_placeholder(setting.value):
        return
    numbers = NumberReader([setting.value], setting.grid.separator, data.options.decimal)
    if role is Role.RATE:
        parser = partial(read_rate, numbers, context=setting.label, is_certain=says_deterioration(setting.label))
    elif role in (Role.SPREAD, Role.REWORK):
        parser = partial(read_share, numbers, role=role, context=setting.label)
    else:
        parser = partial(
            read_length, numbers, role=role, given_unit=unit_in(setting.label.lower()), unit=data.clock.unit
        )
    value = setting.parse(parser)
    data.add_from(role, [[value]], setting.place, f"{value:g} for all")


def _lags(data: JobData) -> dict[str, Any]:
    if (lags := data.arrays.get(Role.LAG)) is None:
        return {}
    if lags[:, -1].any() and (lags.shape[1] == 1 or (lags != lags[:, -1:]).any()):
        data.notes.warn(f"The lag after the last stage, {data.shop.stage_names[-1]!r}, has no effect.")
    return {"lags": lags[:, :-1]} if lags[:, :-1].any() else {}


def _releases(data: JobData, is_planned: Flags) -> dict[str, Any]:
    """No job starts before time 0 or before it can go on, but it may have aged since earlier."""
    released = data.arrays.get(Role.RELEASE, zeros := np.zeros(len(is_planned)))
    release = np.maximum(np.maximum(released, data.arrays.get(Role.RESUME, zeros)), 0)
    if data.options.deteriorates_from is not None and not data.clock.ages_from_release:
        return {"release": release, "deteriorates_from": data.options.deteriorates_from}
    usual = released if data.clock.ages_from_release else zeros
    origin = np.where(np.isnan(own := data.arrays.get(Role.ORIGIN, usual)), usual, own)
    for job in np.flatnonzero((origin > release) & is_planned)[:1]:
        raise InputError(
            f"job {data.shop.job_names[job]!r} begins to deteriorate after its release; release it no earlier"
        )
    if data.clock.ages_from_release and (origin == release)[is_planned].all():
        return {"release": release, "deteriorates_from": "release"}
    return {"release": release, "deteriorates_from": origin[is_planned] if origin[is_planned].any() else "zero"}
