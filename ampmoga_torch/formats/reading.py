"""Reading an instance from any supported source, whose format is told by its content."""

import os
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats import strict_json
from ampmoga_torch.formats.files import PathLike, decode, naming, read_bytes
from ampmoga_torch.formats.instance_json import instance_from_dict
from ampmoga_torch.formats.notes import WARNING, Reading, choose, count, is_warning
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.dates import calendar_of
from ampmoga_torch.formats.tables.cells.grid import Grid
from ampmoga_torch.formats.tables.pipeline import read_tables
from ampmoga_torch.formats.tables.sources.delimited import read_delimited
from ampmoga_torch.formats.tables.sources.frame import is_frame, read_frame
from ampmoga_torch.formats.tables.sources.workbook import is_workbook, read_workbook
from ampmoga_torch.formats.text import benchmarks
from ampmoga_torch.problem.instance import Instance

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
        reading = _from_grids([read_frame(source)], "table", settings)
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
        return _from_grids(read_workbook(content), name, options)
    text, notes = decode(content, options.encoding)
    instance, more = _from_text(text, name, options)
    return Reading(instance, (*more, *notes))


def _from_text(text: str, name: str, options: ReadOptions) -> Reading:
    if _is_json(text):
        _refuse_table_options(options.for_tables() + ["layout"] * bool(options.layout), "a JSON instance")
        instance = instance_from_dict(strict_json.loads(_FENCE.sub("", text)), name)
        _check_choice_of_one(instance.name, options)
        return _with_calendar(_with_skips(Reading(instance, ()), options), options)
    if entries := benchmarks.find_entries(text, name, options):
        _refuse_table_options(options.for_tables(), "a benchmark file")
        return _with_calendar(_with_skips(benchmarks.read_entry(entries, options), options), options)
    return _from_grids([read_delimited(text, options.separator)], name, options)


def _from_grids(grids: list[Grid], name: str, options: ReadOptions) -> Reading:
    _check_choice_of_one(name, options)
    return read_tables(grids, _second_grids(options), name, options)


def _second_grids(options: ReadOptions) -> list[Grid]:
    if (source := options.second_file) is None:
        return []
    if is_frame(source):
        return [replace(read_frame(source), file="the second table")]
    with naming(_checked_path(source)):
        content = read_bytes(source)
        if is_workbook(content):
            grids = read_workbook(content)
        else:
            grids = [read_delimited(decode(content, options.encoding)[0], None)]
    return [replace(grid, file=Path(source).name) for grid in grids]


def _check_choice_of_one(name: str, options: ReadOptions) -> None:
    if options.instance is not None:
        choose("instance", options.instance, [name])


def _refuse_table_options(misplaced: list[str], kind: str) -> None:
    if misplaced:
        raise InputError(f"the setting {misplaced[0]} is for spreadsheets, but this is {kind}")


def _with_skips(reading: Reading, options: ReadOptions) -> Reading:
    if options.zero != "skip":
        return reading
    skips = reading.instance.times == 0
    note = f"Skipped: {count(int(skips.sum()), 'operation')} with a 0."
    return Reading(reading.instance.replace(skips=skips), (*reading.notes, note))


def _with_calendar(reading: Reading, options: ReadOptions) -> Reading:
    if options.start is None:
        return reading
    known = reading.instance.calendar
    calendar = calendar_of(options.start, options.unit or (known.unit if known else None), options.date_order)
    calendar = replace(known, start=calendar.start, unit=calendar.unit) if known else calendar  # with its shifts
    return reading._replace(instance=reading.instance.replace(calendar=calendar))


def _overridden(reading: Reading, options: ReadOptions) -> Reading:
    instance, notes = reading
    if options.rate is not None:
        instance = instance.replace(rates=options.rate)
        notes += (f"As set, every operation has the deterioration rate {options.rate:g}.",)
    if options.use_weights is False:
        instance = instance.replace(weights=None)
    return Reading(instance.replace(notes=notes), notes)
