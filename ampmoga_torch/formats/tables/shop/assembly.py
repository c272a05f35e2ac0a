"""Putting the numbers of all tables together as one instance."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, shortlist, warning
from ampmoga_torch.formats.tables.cells.amounts import NumberReader, is_placeholder
from ampmoga_torch.formats.tables.cells.labels import FOR_ALL, Role, says_deterioration
from ampmoga_torch.formats.tables.cells.units import unit_in
from ampmoga_torch.formats.tables.layout.settings import Setting, origin_named
from ampmoga_torch.formats.tables.layout.shop_tables import Kind, ShopTable
from ampmoga_torch.formats.tables.shop.changeovers import read_changeovers
from ampmoga_torch.formats.tables.shop.closures import needs_calendar, read_closures
from ampmoga_torch.formats.tables.shop.conversion import read_length, read_rate, read_share
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.shifts import describe_shifts, read_shifts
from ampmoga_torch.formats.tables.shop.times import read_times
from ampmoga_torch.formats.tables.shop.uncertainty import read_uncertainty
from ampmoga_torch.problem.instance import Instance

_BY_JOB = ("times", "skips", "rates", "due", "release", "weights", "fixed_setups", "families", "jobs")


def assemble(data: JobData, tables: list[ShopTable], settings: dict[str, Setting], name: str) -> Instance:
    """The shop of `data`, with the changeovers and working hours in `tables`."""
    for key, role in FOR_ALL.items():
        if key in settings and data.wants(role):
            _add_for_all(data, role, settings[key])
        elif key in settings:
            data.ignored.append(f"{settings[key].label!r:.60} in {settings[key].place}")
    times, skips = read_times(data)
    arguments = read_changeovers(data, [table for table in tables if table.kind in (Kind.MATRIX, Kind.PAIRS)], skips)
    arguments |= _working_hours(data, tables)
    arguments |= {str(role): values[0] if role is Role.PARALLEL else values for role, values in data.arrays.items()}
    arguments |= {"times": times, "skips": skips, "jobs": np.array(data.shop.job_names, dtype=object)}
    if "deteriorates_from" in settings:
        arguments["deteriorates_from"] = origin_named(settings["deteriorates_from"].value)
    planned = np.flatnonzero(~skips.all(1))
    _drop_jobs_without_work(data, arguments)
    arguments["uncertainty"] = read_uncertainty(data, planned)
    return Instance(**arguments, name=name, machines=data.shop.machine_names)


def _add_for_all(data: JobData, role: Role, setting: Setting) -> None:
    grid, row, column = setting
    if is_placeholder(setting.value):
        return
    numbers = NumberReader([setting.value], grid.separator, data.options.decimal)
    if role is Role.RATE:
        parser = partial(read_rate, numbers, context=setting.label, is_certain=says_deterioration(setting.label))
    elif role in (Role.SPREAD, Role.REWORK):
        parser = partial(read_share, numbers, role=role, context=setting.label)
    else:
        parser = partial(
            read_length, numbers, role=role, given_unit=unit_in(setting.label.lower()), unit=data.clock.unit
        )
    value = grid.parse(row, column, parser)
    data.add(role, [[value]], f"{value:g} for all, {setting.place}")


def _working_hours(data: JobData, tables: list[ShopTable]) -> dict[str, Any]:
    calendar = data.clock.calendar
    shifts, holidays = [], []
    downtime: list[list[tuple[float, ...]]] = [[] for _ in range(data.shop.machine_count)]
    for kind, table in tables:
        if kind not in (Kind.SHIFTS, Kind.HOLIDAYS, Kind.MAINTENANCE):
            continue
        if calendar is None and (kind is Kind.SHIFTS or needs_calendar(table)):
            cause = f"The plan has no start, so it ignores the {kind} in {table.source.area}"
            data.notes.append(warning(f"{cause}; {data.clock.advise_start()}."))
        elif kind is Kind.SHIFTS:
            shifts += (own := read_shifts(data, table))
            data.shop_sources.append(f"shifts: {describe_shifts(own)}, in {table.place}")
        else:
            closures = list(read_closures(data, table, kind))
            for closure in closures:
                holidays += (days := closure.days(calendar) if kind is Kind.HOLIDAYS else [])
                span = closure[:2] if closure.machine is None else (*closure[:2], closure.machine)
                for stage in [] if days else range(len(downtime)) if closure.stage is None else [closure.stage]:
                    downtime[stage].append(span)
            data.shop_sources.append(f"{kind}: {count(len(closures), 'period')} in {table.place}")
    return {"calendar": calendar and replace(calendar, shifts=shifts or None, holidays=holidays), "downtime": downtime}


def _drop_jobs_without_work(data: JobData, arguments: dict[str, Any]) -> None:
    idle = arguments["skips"].all(1)
    if idle.all():
        raise InputError("no job has any work: all times or quantities are 0 or missing")
    if idle.any():
        names = shortlist(arguments["jobs"][idle], 8)
        data.notes.append(warning(f"These jobs have no work on any machine, and are not in the plan: {names}."))
        arguments |= {key: arguments[key][~idle] for key in _BY_JOB if key in arguments}
