"""The text layouts of the published flow shop benchmarks."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import Reading, choose, count, shortlist
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.text.fitting import counts_up
from ampmoga_torch.formats.text.lines import Line, Lines, split_lines
from ampmoga_torch.formats.text.sized import Block, is_table, read_sized
from ampmoga_torch.limits import check_shop_size
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.taillard import taillard

_TAILLARD_HEADING = re.compile(r"\s*number\s+of\s+jobs\W+number\s+of\s+machines", re.IGNORECASE)
_ORLIB_HEADING = re.compile(r"\s*instance\s+(\S+)\s*$", re.IGNORECASE)
_MODEL_DATA = re.compile(r"^[ \t]*(param\s[^\n]{0,200}:=|\w+\s*=\s*(\[|array\dd))", re.MULTILINE)
_XML = r"<\?xml|(<\w[^<>\n]{0,200}>\s*+){2}"
_ASSIGNMENTS = r"\[\w++ ?=|([A-Za-z][\w ]{0,40}+=[^\n]*+\n\s*+){2}[A-Za-z][\w ]{0,40}+=[^\n]*\d[ ,;]+\d"
_TAGGED = re.compile(rf"\s*+({_XML}|{_ASSIGNMENTS})")
_taillard = cache(taillard)


class Entry(NamedTuple):
    """One instance of a file, not yet parsed."""

    name: str
    lines: list[Line]
    parse: Callable[[list[Line], str, ReadOptions], Reading]


def find_entries(text: str, name: str, options: ReadOptions) -> list[Entry]:
    """The instances in `text`; none if it is a table."""
    if options.layout == "long" or options.header_row is not None:
        return []
    if _MODEL_DATA.search(text):
        raise InputError(
            "this is data for a modelling language such as OPL, AMPL or MiniZinc, a layout that is not read. "
            "Save the times as CSV, with a row per job and a column per machine"
        )
    if _TAGGED.match(text):
        raise InputError(
            "these are tagged values, a layout that is not read. Save the times as CSV, with a row per job and a "
            "column per machine"
        )
    lines = split_lines(text)
    if sections := _sections(lines, _TAILLARD_HEADING):
        return [Entry(f"{name}-{number}", part[1:], _parse_taillard) for number, part in enumerate(sections, 1)]
    if sections := [part for part in _sections(lines, _ORLIB_HEADING) if part[1:] and part[1].is_rule]:
        return [Entry(part[0].words[1], _orlib_body(part), _parse_sized) for part in sections]
    block = Block.of(lines)
    if sections := _uncaptioned_taillard(block):
        return [Entry(f"{name}-{number}", part, _parse_taillard) for number, part in enumerate(sections, 1)]
    if _is_liefooghe(block):
        return [Entry(name, block.lines, _parse_liefooghe)]
    return [] if is_table(block, options) else [Entry(name, lines, _parse_sized)]


def read_entry(entries: list[Entry], options: ReadOptions) -> Reading:
    """The instance that `options` chooses; by default the first."""
    if options.layout and entries[0].parse is not _parse_sized:
        raise InputError("the setting layout is for tables and plain numbers, but this benchmark layout is fixed")
    if entries[0].parse is _parse_taillard:  # these have no names in the file, but most are known by one
        readings = [entry.parse(entry.lines, entry.name, options) for entry in entries]
        entries = [entry._replace(name=known.instance.name) for entry, known in zip(entries, readings, strict=True)]
    names = [entry.name for entry in entries]
    index = 0 if options.instance is None else choose("instance", options.instance, names)
    name, lines, parse = entries[index]
    instance, notes = parse(lines, name, options)
    if len(entries) > 1:
        choice = f"This is {name}, number {index + 1} of {len(names)} in the file: {shortlist(names, 40)}."
        notes = (*notes, f"{choice} For another, {advise('instance=NAME')}.")
    return Reading(instance, notes)


def _sections(lines: list[Line], heading: re.Pattern[str]) -> list[list[Line]]:
    starts = [index for index, line in enumerate(lines) if heading.match(line.text)]
    return [lines[start:end] for start, end in pairwise([*starts, len(lines)])]


def _orlib_body(section: list[Line]) -> list[Line]:
    """The lines from the size to the closing rule."""
    body = section[2:] if section[2:] and section[2].is_numeric else section[3:]
    return body[: next((index for index, line in enumerate(body) if line.is_rule), None)]


def _uncaptioned_taillard(block: Block) -> list[list[Line]]:
    """The instances of a file that has several of Taillard's, with their numbers alone."""
    if not (block.sizes and block.has_seed):
        return []
    starts = [index for index, line in enumerate(block.lines) if line.width == len(block.header)]
    starts = [index for index in starts if Block(block.lines[index : index + 1], None, []).has_seed]
    parts = [Block(block.lines[start:end], None, []) for start, end in pairwise([*starts, len(block.lines)])]
    return [part.lines for part in parts] if parts[1:] and all(part.fits for part in parts) else []


def _is_liefooghe(block: Block) -> bool:
    lines = block.lines
    if len(lines) < 6 or not all(line.is_numeric and line.width == 1 for line in lines[:5]):
        return False
    one_machine = lines[1].words == ["1"] and len(lines) % 3 == 0 and lines[0].words == [str(len(lines) // 3 - 1)]
    return one_machine or (lines[5].width > 1 and lines[3].words[0] in ("0", "1") and not block.fits)


def _read_size(line: Line, numbers: list[float]) -> tuple[int, int]:
    if len(numbers) < 2 or not all(number >= 1 and number.is_integer() for number in numbers[:2]):
        raise line.fault("expected the numbers of jobs and machines")
    jobs, machines = int(numbers[0]), int(numbers[1])
    check_shop_size(jobs, machines)
    return jobs, machines


def _described(instance: Instance, layout: str, *more: str) -> Reading:
    size = f"{count(instance.n_jobs, 'job')} on {count(instance.n_machines, 'machine')}"
    dates = "with due dates" if instance.has_due_dates else "no due dates"
    return Reading(instance, (f"Read {size} in {layout}; {dates}, no deterioration rates.", *more))


def _parse_taillard(text: list[Line], name: str, _: ReadOptions) -> Reading:
    lines = Lines(text)
    line = lines.take("the numbers of jobs and machines")
    jobs, machines = _read_size(line, line.numbers())
    lines.skip("processing")
    times = lines.flowing(jobs * machines, f"{jobs} x {machines} processing times")
    lines.finish()
    instance = Instance(np.reshape(times, (machines, jobs)).T, name=name)
    return _described(_published(instance) or instance, "Taillard's layout")


def _published(instance: Instance) -> Instance | None:
    """The same instance among Taillard's 120, which has its usual name and an up-to-date best makespan."""
    for first in range(1, 121, 10):  # sets of ten share a size
        if _taillard(first).times.shape == instance.times.shape:
            candidates = map(_taillard, range(first, first + 10))
            return next((known for known in candidates if known.fingerprint == instance.fingerprint), None)
    return None


def _parse_sized(text: list[Line], name: str, options: ReadOptions) -> Reading:
    block = Block.of(text)
    row = block.body[0].words if block.body else []
    has_pairs = block.sizes and len(row) == 2 * block.sizes[1] and counts_up(row[::2])
    if block.sizes and _has_routes(block.body, block.sizes[1]):
        raise InputError("the jobs visit the machines in different orders: this is a job shop, and no flow shop")
    has_reldue = any(line.words[0].lower() == "reldue" for line in block.remarks)
    if block.sizes and has_pairs and (has_reldue or not block.fits):
        return _parse_pairs(Lines(text[text.index(block.head[-1]) + 1 :]), *block.sizes, name, options)
    if not block.lines:
        raise InputError(f"the instance {name} has no numbers")
    instance, notes = read_sized(block, name, options)
    return Reading((block.has_seed and _published(instance)) or instance, notes)


def _has_routes(rows: list[Line], machines: int) -> bool:
    """Whether the rows are pairs of machine and time, with the machines in more than one order."""
    routes = {tuple(row.words[::2]) if row.width == 2 * machines else () for row in rows}
    return len(routes) > 1 and all(
        route and counts_up(sorted(route, key=lambda word: (len(word), word))) for route in routes
    )


def _parse_pairs(lines: Lines, jobs: int, machines: int, name: str, options: ReadOptions) -> Reading:
    """A row of (machine, time) pairs for each job, and perhaps Minella's due dates."""
    check_shop_size(jobs, machines)
    times = [_times_of_pairs(lines.take(f"job {job + 1} of {jobs}"), machines) for job in range(jobs)]
    if lines.skip("reldue"):
        return _parse_minella(lines, Instance(times, name=name), options)
    lines.finish()
    return _described(Instance(times, name=name), "the layout of OR-Library and VRF")


def _times_of_pairs(line: Line, machines: int) -> list[float]:
    pairs = line.amounts(2 * machines)
    if not counts_up(line.words[::2]):
        raise line.fault(f"expected pairs of machine and time for the machines 0 to {machines - 1}, in that order")
    return pairs[1::2]


def _parse_minella(lines: Lines, shop: Instance, options: ReadOptions) -> Reading:
    rows = [lines.take(f"the due date of job {job + 1}").numbers(4) for job in range(shop.n_jobs)]
    lines.finish()
    release, due, _, weights = np.transpose(rows)
    instance = shop.replace(due=due, release=np.where(release == -1, 0, release))
    if options.use_weights:
        return _described(instance.replace(weights=weights), "Minella's layout", "The file's weights are used.")
    unused = f"The weights are left out, as is usual for this set. To use them, {advise('use_weights=true')}."
    return _described(instance, "Minella's layout", unused)


def _parse_liefooghe(text: list[Line], name: str, _: ReadOptions) -> Reading:
    lines = Lines(text)
    first, second, _seed = (lines.take("the sizes and the seed") for _ in range(3))
    jobs, machines = _read_size(first, first.numbers(1) + second.numbers(1))
    due, times = [], []
    for job in range(jobs):
        line = lines.take(f"job {job + 1} of {jobs}")
        if line.numbers(1)[0] not in (job, job + 1):
            raise line.fault(f"expected the job index {job}")
        due += lines.take(f"the due date of job {job + 1}").numbers(1)
        times.append(lines.take(f"the times of job {job + 1}").amounts(machines))
    lines.finish()
    return _described(Instance(times, due=due, name=name), "Liefooghe's layout")
