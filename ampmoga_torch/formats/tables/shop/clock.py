"""How all tables of a reading count time: the unit, the start, and what a date without a time means."""

from dataclasses import dataclass, field
from datetime import datetime, time, timedelta, timezone
from functools import partial

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import Notes
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.amounts import unit_of
from ampmoga_torch.formats.tables.cells.dates import (
    calendar_of,
    is_dotted,
    plan_time,
    read_date,
    spells_a_time,
    zone_named,
)
from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import Cell, as_cell, text_of
from ampmoga_torch.formats.tables.cells.hours import read_clock
from ampmoga_torch.formats.tables.cells.units import (
    Measure,
    basis_named,
    measure_of,
    plan_unit,
    unit_as_heading,
    unit_in,
    unit_named,
)
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.settings import origin_named
from ampmoga_torch.formats.tables.shop.ledger import Ledger
from ampmoga_torch.problem.calendar import Calendar


@dataclass
class Clock:
    """Turns dates into plan times, and gathers `notes` on them.

    Attributes:
        measure: What a setting such as `Time unit: min/pc` says of all processing times.
        due_time: The seconds from midnight to a due date that has no time of day.
        whole_days: The roles of the columns in which a date had none.
    """

    unit: str | None
    calendar: Calendar | None = None
    measure: Measure | None = None
    due_time: int = 0
    ages_from_release: bool = False
    has_dates: bool = False
    whole_days: set[Role] = field(default_factory=set)
    notes: Notes = field(default_factory=Notes)

    def plan_time(self, cell: Cell, order: str | None, role: Role) -> float:
        """The plan time of a date, whose `order` of day and month may be known."""
        if self.calendar is None:
            raise InputError(f"{text_of(cell)} is a calendar date, so the plan needs its start; {self.advise_start()}")
        if order is None and is_dotted(cell):
            self.note_dotted_dates()
        moment, start = read_date(cell, order), self.calendar.start
        self.has_dates = True
        if moment.time() == time() and not spells_a_time(cell):
            self.whole_days.add(role)
            moment += timedelta(seconds=self.due_time if role is Role.DUE and moment.year < datetime.max.year else 0)
        if moment.tzinfo and isinstance(start.tzinfo, timezone) and moment.utcoffset() != start.utcoffset():
            self.notes.warn(
                f"Some dates have another offset than the start, and are shown in the start's, {start.tzname()}. "
                f"If the shop's clocks change, name its zone: for Berlin, {advise('time_zone=Europe/Berlin')}."
            )
        return plan_time(moment, self.calendar)

    def note_dotted_dates(self) -> None:
        self.notes.append(f"Dates with dots are read day first. For month first, {advise('date_order=mdy')}.")

    def advise_start(self) -> str:
        return f"{advise('start=2025-03-03T06:00', *([] if self.unit else ['unit=minutes']))}, with your own values"


def read_clock_settings(main: Columns, ledger: Ledger, options: ReadOptions) -> Clock:
    """The clock that the options, the settings and the table of times give, in that order."""
    unit, basis, origin = map(ledger.setting, ("unit", "times_per", "deteriorates_from"))
    written = text_of(unit.value) if unit else ""
    per = basis_named(basis.value) if basis else None
    clock = Clock(options.unit or _unit(main, written), measure=measure_of(written) or (Measure(per) if per else None))
    ages_from = (
        origin and origin_named(origin.value) if options.deteriorates_from is None else options.deteriorates_from
    )
    clock.ages_from_release = isinstance(ages_from, str) and ages_from == "release"
    if options.due_time is not None:
        clock.due_time = read_clock(as_cell(options.due_time))
    elif setting := ledger.setting("due_time"):
        clock.due_time = setting.parse(read_clock)
    start = ledger.setting("start") if options.start is None and clock.unit else None
    if start is None and options.start is None:
        if options.due_time is not None or options.time_zone is not None:
            raise InputError(f"due_time and time_zone are for a plan with dates; {clock.advise_start()}")
        return clock
    zone = None if options.time_zone is None else zone_named(options.time_zone)
    if zone is None and (setting := ledger.setting("time_zone")):
        zone = setting.parse(zone_named)
    calendar = partial(calendar_of, unit=clock.unit, order=options.date_order, zone=zone)
    clock.calendar = start.parse(calendar) if start else calendar(options.start)
    if options.date_order is None and is_dotted(text_of(start.value if start else options.start)):
        clock.note_dotted_dates()
    return clock


def _unit(main: Columns, setting: str) -> str | None:
    table, times = main.table, main.having(Role.TIME)
    units = [unit_named(setting)]
    units += (unit for unit in map(unit_in, table.titles) if unit not in ("days", "weeks"))  # as in `Next week`
    units += (unit_as_heading(table.headings[column]) or table.unit(column) for column in times)
    units += (unit_of(cell) for cells in table.body.cells[:1] for cell in map(cells.__getitem__, times))
    # Times are hardly counted more coarsely than due dates, but often more finely.
    units += (unit for unit in map(unit_in, table.headings) if unit in ("seconds", "minutes"))
    return next(filter(None, map(plan_unit, units)), None)
