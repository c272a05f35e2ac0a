"""Reading an instance from any supported source, whose format is told by its content."""

import math
import os
import re
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import torch

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats import strict_json
from ampmoga_torch.formats.files import PathLike, decode, naming, read_bytes
from ampmoga_torch.formats.instance_json import instance_from_dict
from ampmoga_torch.formats.notes import WARNING, Reading, choose, count, is_warning, warning
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.tables.cells.dates import calendar_of, zone_named
from ampmoga_torch.formats.tables.cells.grid import Grid
from ampmoga_torch.formats.tables.pipeline import read_tables
from ampmoga_torch.formats.tables.sources.delimited import read_delimited
from ampmoga_torch.formats.tables.sources.frame import is_frame, read_frame
from ampmoga_torch.formats.tables.sources.sheet import Sheet
from ampmoga_torch.formats.tables.sources.workbook import is_workbook, open_workbook
from ampmoga_torch.formats.text import benchmarks
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.timetable import timetable

__all__ = ["Reading", "count_instances", "read", "read_with_notes"]

_FENCE = re.compile(r"^```.*", re.MULTILINE)
_JSON_START = re.compile(r'\s*(\{\s*(["\'}]|$)|\[\s*([\[{\]]|$))')


def read(source: Any, *, instance: str | int | None = None, **options: Any) -> Instance:
    """The instance in a JSON, benchmark, CSV or spreadsheet file, or in a pandas DataFrame.

    Its `notes` say how it was read. Those that doubt the reading are also issued as warnings.

    Args:
        source: A path or a DataFrame.
        instance: The name, or number from 1, of one instance in a file of several; the first by default.
        options: Other fields of `ReadOptions`, which override what the reader would guess.
    """
    shop, notes = read_with_notes(source, instance=instance, **options)
    for note in filter(is_warning, notes):
        warnings.warn(note.removeprefix(WARNING), stacklevel=2)
    return shop


def read_with_notes(source: Any, **options: Any) -> Reading:
    """Like `read`, with a few lines that say how the source was understood."""
    settings = ReadOptions.of(options)
    if is_frame(source):
        reading = _from_sheets([Sheet("", partial(read_frame, source))], "table", settings)
    else:
        with naming(_checked_path(source)):
            reading = _from_file(source, settings)
    return _overridden(reading, settings)


def count_instances(path: PathLike, **options: Any) -> int:
    """How many instances a file holds, for the option `instance` to choose from."""
    settings = ReadOptions.of(options)
    with naming(path):
        if is_workbook(content := read_bytes(path)):
            return 1
        text = decode(content, settings.encoding)[0]
        return 1 if _is_json(text) else len(benchmarks.find_entries(text, "", settings)) or 1


def _is_json(text: str) -> bool:
    return bool(_JSON_START.match(text)) or '"times":' in text  # the second finds JSON behind a comment, to say so


def _checked_path(source: Any) -> PathLike:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a DataFrame, not a {type(source).__name__}; Instance() takes arrays")
    return source


def _from_file(path: PathLike, options: ReadOptions) -> Reading:
    content, name = read_bytes(path), Path(path).stem
    if is_workbook(content):
        return _from_sheets(open_workbook(content), name, options)
    text, notes = decode(content, options.encoding)
    instance, more = _from_text(text, name, options)
    return Reading(instance, (*more, *notes))


def _from_text(text: str, name: str, options: ReadOptions) -> Reading:
    if _is_json(text):
        _refuse_table_options(options.for_tables() + ["layout"] * bool(options.layout), "a JSON instance")
        instance = instance_from_dict(strict_json.loads(_FENCE.sub("", text)), name)
        _check_choice_of_one(instance.name, options)
        return _with_options(Reading(instance, ()), options)
    if entries := benchmarks.find_entries(text, name, options):
        _refuse_table_options(options.for_tables(), "a benchmark file")
        return _with_options(benchmarks.read_entry(entries, options), options)
    return _from_sheets([Sheet("", partial(read_delimited, text, options.separator))], name, options)


def _from_sheets(sheets: list[Sheet], name: str, options: ReadOptions) -> Reading:
    _check_choice_of_one(name, options)
    wanted = None if options.sheet is None else choose("sheet", options.sheet, [sheet.name for sheet in sheets])
    sheets = sheets + [
        sheet for place, file in enumerate(options.further_files, 2) for sheet in _further(file, place, options)
    ]
    unwanted = {choose("sheet", name, [sheet.name for sheet in sheets]) for name in options.ignore_sheets or ()}
    if wanted in unwanted:
        raise InputError(f"the sheet {options.sheet!r} is also among ignore_sheets")
    grids = {place: sheet.load() for place, sheet in enumerate(sheets) if place not in unwanted}
    return read_tables(list(grids.values()), None if wanted is None else grids[wanted], name, options)


def _further(source: Any, place: int, options: ReadOptions) -> list[Sheet]:
    """The sheets of a further file, whose grids carry its name."""
    if is_frame(source):
        return [Sheet("", lambda: replace(read_frame(source), file=f"table {place}"))]

    @naming(_checked_path(source))
    def load(sheet: Sheet) -> Grid:
        return replace(sheet.load(), file=Path(source).name)

    with naming(source):
        content = read_bytes(source)
        text = Sheet("", lambda: read_delimited(decode(content, options.encoding)[0], None))
        sheets = open_workbook(content) if is_workbook(content) else [text]
    return [Sheet(sheet.name, partial(load, sheet)) for sheet in sheets]


def _check_choice_of_one(name: str, options: ReadOptions) -> None:
    if options.instance is not None:
        choose("instance", options.instance, [name])


def _refuse_table_options(misplaced: list[str], kind: str) -> None:
    if misplaced:
        raise InputError(f"the setting {misplaced[0]} is for spreadsheets, but this is {kind}")


def _with_options(reading: Reading, options: ReadOptions) -> Reading:
    """Apply to a JSON or benchmark file those options that a table's reader applies as it goes."""
    if options.deteriorates_from is not None:
        reading = reading._replace(instance=reading.instance.replace(deteriorates_from=options.deteriorates_from))
    return _with_calendar(_with_skips(reading, options), options)


def _with_skips(reading: Reading, options: ReadOptions) -> Reading:
    if options.zero != "skip":
        return reading
    skips = reading.instance.times == 0
    note = f"Skipped: {count(int(skips.sum()), 'operation')} with a 0."
    return Reading(reading.instance.replace(skips=skips), (*reading.notes, note))


def _with_calendar(reading: Reading, options: ReadOptions) -> Reading:
    known = reading.instance.calendar
    if options.time_zone and options.start is None and not known:
        raise InputError(f"time_zone is for a plan with dates; {advise('start=2025-03-03T06:00', 'unit=minutes')}")
    if options.start is None and not (known and (options.time_zone or options.unit)):
        return reading
    start, unit = options.start or (known and known.start), options.unit or (known.unit if known else None)
    calendar = calendar_of(
        start, unit, options.date_order, zone_named(options.time_zone) if options.time_zone else None
    )
    calendar = replace(known, start=calendar.start, unit=calendar.unit) if known else calendar  # with its shifts
    return reading._replace(instance=reading.instance.replace(calendar=calendar))


def _overridden(reading: Reading, options: ReadOptions) -> Reading:
    instance, notes = reading
    if options.rate is not None:
        instance = instance.replace(rates=options.rate)
        notes += (f"As set, every operation has the deterioration rate {options.rate:g}.",)
    if options.use_weights is False:
        instance = instance.replace(weights=None)
    notes += _on_clock_change(instance)
    notes = tuple(sorted(notes, key=is_warning))
    return Reading(instance.replace(notes=notes), notes)


def _on_clock_change(instance: Instance) -> tuple[str, ...]:
    """A warning if the clocks change before the last due date, or before the jobs would end in their given order."""
    if (calendar := instance.calendar) is None or calendar.clock_change(math.inf) is None:
        return ()
    ends = torch.cat([timetable(instance, range(instance.n_jobs)).finish, instance.due[instance.due.isfinite()]])
    day = calendar.clock_change(ends.max().item())
    note = f"The clocks of {calendar.start.tzinfo} change on {day}, but the plan gives that day 24 hours."
    return (warning(note),) if day else ()
