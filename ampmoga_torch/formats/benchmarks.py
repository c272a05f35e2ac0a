"""The text layouts of the published flow shop benchmarks."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ampmoga_torch.formats.lines import Line, Lines
from ampmoga_torch.formats.notes import Reading, choose, count, shortlist
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.limits import check_shop_size
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.taillard import taillard

_TAILLARD_HEADING = re.compile(r"\s*number\s+of\s+jobs\W+number\s+of\s+machines", re.IGNORECASE)
_ORLIB_HEADING = re.compile(r"\s*instance\s+(\S+)\s*$", re.IGNORECASE)
_taillard = cache(taillard)


class Entry(NamedTuple):
    """One instance of a file, not yet parsed."""

    name: str
    lines: list[Line]
    parse: Callable[[Lines, str, ReadOptions], Reading]


def find_entries(text: str, name: str) -> list[Entry]:
    """The instances in `text`; none if it is in no benchmark layout."""
    lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()[:1] not in "#"]
    if sections := _sections(lines, _TAILLARD_HEADING):
        return [Entry(f"{name}-{number}", part[1:], _parse_taillard) for number, part in enumerate(sections, 1)]
    sections = [part for part in _sections(lines, _ORLIB_HEADING) if part[1:] and part[1].is_rule]
    if sections:
        return [Entry(part[0].words[1], _orlib_body(part), _parse_sized) for part in sections]
    body = lines[next((index for index, line in enumerate(lines[:10]) if line.is_numeric), 0) :]
    if _is_liefooghe(body):
        return [Entry(name, body, _parse_liefooghe)]
    return [Entry(name, body, _parse_sized)] if _has_size_line(body) else []


def read_entry(entries: list[Entry], options: ReadOptions) -> Reading:
    """The instance that `options` chooses; by default the first."""
    if entries[0].parse is _parse_taillard:  # these have no names in the file, but most are known by one
        readings = [entry.parse(Lines(entry.lines), entry.name, options) for entry in entries]
        entries = [entry._replace(name=known.instance.name) for entry, known in zip(entries, readings, strict=True)]
    names = [entry.name for entry in entries]
    index = 0 if options.instance is None else choose("instance", options.instance, names)
    name, lines, parse = entries[index]
    instance, notes = parse(Lines(lines), name, options)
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


def _is_liefooghe(lines: list[Line]) -> bool:
    if len(lines) < 6 or not all(line.is_numeric and len(line.words) == 1 for line in lines[:5]):
        return False
    one_machine = lines[1].words == ["1"] and len(lines) % 3 == 0 and lines[0].words == [str(len(lines) // 3 - 1)]
    return one_machine or len(lines[5].words) > 1


def _has_size_line(lines: list[Line]) -> bool:
    """Whether the first line gives jobs and machines, and is not just the first job of a two-machine table."""
    if len(lines) < 2 or len(size := lines[0].words) != 2 or not all(word.isdecimal() for word in size):
        return False
    if not lines[1].words[0][0].isdecimal():
        return False
    jobs = sum(len(line.words) == 2 for line in lines[1:])
    return len(lines[1].words) != 2 or (size[0] == str(jobs) and size[1] in ("1", "2"))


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


def _parse_taillard(lines: Lines, name: str, _: ReadOptions) -> Reading:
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


def _parse_sized(lines: Lines, name: str, options: ReadOptions) -> Reading:
    """`n m`, then a row of pairs for each job and perhaps Minella's due dates, or else a plain table."""
    line = lines.take("the numbers of jobs and machines")
    jobs, machines = _read_size(line, line.numbers(2))
    width = lines.next_width
    if width in (machines, jobs) and (width != 2 * machines or len(lines) == machines):
        rows = [lines.take("a row of times").amounts(width) for _ in range(jobs * machines // width)]
        lines.finish()
        times, kind = (rows, "job") if width == machines else (np.transpose(rows), "machine")
        return _described(Instance(times, name=name), f"a line of sizes and a row per {kind}")
    times = [_times_of_pairs(lines.take(f"job {job + 1} of {jobs}"), machines) for job in range(jobs)]
    if lines.skip("reldue"):
        return _parse_minella(lines, Instance(times, name=name), options)
    lines.finish()
    return _described(Instance(times, name=name), "the layout of OR-Library and VRF")


def _times_of_pairs(line: Line, machines: int) -> list[float]:
    pairs = line.amounts(2 * machines)
    if pairs[::2] not in (list(range(machines)), list(range(1, machines + 1))):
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


def _parse_liefooghe(lines: Lines, name: str, _: ReadOptions) -> Reading:
    first, second, _seed = (lines.take("the sizes and the seed") for _ in range(3))
    jobs, machines = _read_size(first, first.numbers(1) + second.numbers(1))
    due, times = [], []
    for job in range(jobs):
        line = lines.take(f"job {job + 1} of {jobs}")
        if line.numbers(1)[0] not in (job, job + 1):
            raise line.fault(f"expected the job index {job}")
        due += lines.take(f"the due date of job {job + 1}").amounts(1)
        times.append(lines.take(f"the times of job {job + 1}").amounts(machines))
    lines.finish()
    return _described(Instance(times, due=due, name=name), "Liefooghe's layout")
