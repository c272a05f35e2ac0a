"""Numbers after two sizes: times, and perhaps due dates, machines per stage and setup tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import IGNORED, Reading, count, shortlist, warning
from ampmoga_torch.formats.options import ReadOptions, advise
from ampmoga_torch.formats.text.fitting import Fit, find_fits, subject_of
from ampmoga_torch.formats.text.lines import Line
from ampmoga_torch.limits import check_shop_size
from ampmoga_torch.problem.instance import Instance

_TITLE_LINES = 10
_SMALLEST_SEED = 1000
_SIZES_CAPTION = re.compile(r"(?:[\W_]|number|num|nb|no|of|and|[nmx]){0,40}(job|machine|stage)s?", re.IGNORECASE)
_LABEL = re.compile(r"([^\d]+?)[:=\s]+(?=-?\d)")
_PART_NAMES = {
    "parallel": "machines per stage",
    "due": "due dates",
    "release": "releases",
    "weights": "weights",
    "rates": "deterioration rates",
    "setups": "setup tables",
}


@dataclass(frozen=True)
class Block:
    """The `lines` of numbers in a text, the text line just `above` them, and the `remarks` among them."""

    lines: list[Line]
    above: Line | None
    remarks: list[Line]

    @classmethod
    def of(cls, text: list[Line]) -> "Block":
        start = next((index for index, line in enumerate(text[:_TITLE_LINES]) if line.is_numeric), len(text))
        rest = [_without_label(line) for line in text[start:]]
        numbers, remarks = ([line for line in rest if line.starts_with_number is kind] for kind in (True, False))
        return cls(numbers, text[start - 1] if start else None, remarks)

    @cached_property
    def head(self) -> list[Line]:
        """The one or two lines that would hold the sizes."""
        return self.lines[: 2 if [line.width for line in self.lines[:2]] == [1, 1] else 1]

    @cached_property
    def header(self) -> list[str]:
        return [word for line in self.head for word in line.words]

    @property
    def body(self) -> list[Line]:
        return self.lines[len(self.head) :]

    @cached_property
    def sizes(self) -> tuple[int, int] | None:
        are_whole = [word.isdecimal() and len(word) < 20 and int(word) > 0 for word in self.header[:2]]
        return (int(self.header[0]), int(self.header[1])) if are_whole == [True, True] else None

    @property
    def has_seed(self) -> bool:
        """Whether the sizes go on as Taillard's do: with a seed and up to two bounds."""
        seed = self.header[2] if 3 <= len(self.header) <= 5 else ""
        return seed.isdecimal() and float(seed) >= _SMALLEST_SEED

    @cached_property
    def is_rectangular(self) -> bool:
        return len({line.width for line in self.lines}) == 1

    @property
    def first_size(self) -> str | None:
        """`job`, `machine` or `stage`, if a caption such as `machines jobs` stands above the sizes."""
        first = _SIZES_CAPTION.match(self.lines[0].caption)
        return first[1].lower() if first and _SIZES_CAPTION.match(self.lines[0].caption, first.end()) else None

    @cached_property
    def fits(self) -> list[Fit]:
        """The possible readings, the likeliest first."""
        if self.sizes is None or not all(line.is_numeric for line in self.lines):
            return []
        fits = find_fits(*self.sizes, self.body)
        is_swapped = self.first_size in ("machine", "stage")
        return sorted(fits, key=lambda fit: (fit.is_swapped != is_swapped, (fit.form == "columns") != self.has_seed))


def _without_label(line: Line) -> Line:
    """`Due dates: 20 31` as a line of numbers with a caption."""
    label = _LABEL.match(line.text)
    bare = replace(line, text=line.text[label.end() :], caption=label[1]) if label and subject_of(label[1]) else line
    return bare if bare.is_numeric else line


def is_table(block: Block, options: ReadOptions) -> bool:
    """Whether the block is for the reader of tables: it has headings, or rows of one length and no sizes."""
    named_rows = (line for line in block.remarks if line.width > 2 and line.words[-1][-1].isdecimal())
    if not block.body or any(line.number < block.body[0].number for line in named_rows):
        return True
    first, widest = block.lines[0], max(line.width for line in block.lines)
    delimiter = next((mark for mark in ";,\t" if mark in block.lines[-1].text.strip(" ")), None)
    above = block.above if block.above and not block.first_size else None
    opens_with_sizes = len(block.header) == 2 and block.sizes is not None
    if above and above.width > 1 and delimiter and delimiter in above.text.strip(" \t,;") and above.width >= widest - 1:
        return True
    if block.is_rectangular:
        may_be_sizes = block.has_seed or (opens_with_sizes and delimiter in (None, "\t"))
        has_headings = above is not None and above.width == widest
        if has_headings or not may_be_sizes or options.for_tables():
            return True
        return not any(len(fit.parts) == 1 for fit in block.fits)
    has_blank_cells = delimiter is not None and len({line.text.count(delimiter) for line in block.lines}) == 1
    if delimiter and options.for_tables() and (has_blank_cells or delimiter != "\t"):
        return True
    if opens_with_sizes and not re.search(r"^[,;]|[,;]\s*[,;]\s*\d" + r"|\d\t\t+\d" * has_blank_cells, first.text):
        return False
    has_words = bool(block.remarks) or not all(line.is_numeric for line in block.lines)
    return (has_blank_cells or has_words or (above is not None and above.width >= widest)) and not block.fits


def read_sized(block: Block, name: str, options: ReadOptions) -> Reading:
    """The likeliest reading that agrees with the option `layout`."""
    if faulty := next((line for line in block.lines if not line.is_numeric), None):
        faulty.numbers()  # raises the fault
    if block.sizes and len(block.header) == 2:
        check_shop_size(*block.sizes)
    fits = [fit for fit in block.fits if options.layout in (None, fit.layout)]
    if not fits:
        raise InputError(_misfit(block, options))
    arrays: dict[str, Any] = fits[0].arrays
    return Reading(Instance(**arrays, name=name), (_summary(block, fits[0]), *_doubts(block, fits)))


def _shop(fit: Fit) -> str:
    stages = count(fit.machines, "stage" if "parallel" in fit.parts else "machine")
    row = {"columns": "per machine", "pairs": "of (machine, time) pairs per job"}.get(fit.form, "per job")
    return f"{count(fit.jobs, 'job')} on {stages}, a row {row}"


def _span(lines: list[Line]) -> str:
    return f"lines {lines[0].number} to {lines[-1].number}" if lines[1:] else f"line {lines[0].number}"


def _summary(block: Block, fit: Fit) -> str:
    order = "machines, then jobs" if fit.is_swapped else "jobs, then machines"
    parts = [f"sizes ({order}): {_span(block.head)}"]
    parts += [f"{what}: {_span(fit.parts[key])}" for key, what in _PART_NAMES.items() if key in fit.parts]
    parts += [f"no {_PART_NAMES[key]}" for key in ("due", "rates") if key not in fit.parts]
    return f"Read {_shop(fit)}; {'; '.join(parts)}."


def _doubts(block: Block, fits: list[Fit]) -> Iterator[str]:
    ignored = [f"line {line.number}" for line in block.remarks if any(map(str.isdecimal, line.words))]
    if block.header[2:]:
        ignored.insert(0, f"the {count(len(block.header) - 2, 'number')} after the sizes")
    if ignored:
        yield f"{IGNORED}{shortlist(ignored)}."
    taken, other = fits[0], next((fit for fit in fits if fit.layout != fits[0].layout), None)
    is_settled = block.has_seed or taken.form == "pairs" or (block.first_size and taken.jobs != taken.machines)
    if other and not is_settled:
        note = f"The numbers also fit {_shop(other)}. For that reading, {advise(f'layout={other.layout}')}."
        yield warning(note) if other.jobs > taken.jobs else note
    if block.is_rectangular:
        yield f"If the first numbers are times and no sizes, {advise('header_row=0')}."


def _misfit(block: Block, options: ReadOptions) -> str:
    if block.fits:
        return f"the numbers fit {_shop(block.fits[0])}, but layout is {options.layout}; leave that setting out"
    runs = [list(run) for _, run in groupby(block.body if block.sizes else block.lines, lambda line: line.width)]
    shape = shortlist(
        (f"{count(len(run), 'line')} of {count(run[0].width, 'number')} ({_span(run)})" for run in runs), 6
    )
    if not block.sizes:
        return (
            f"these numbers are in no layout that is read: {shape}. A table needs as many numbers in every line, with "
            "a dash where a job skips a machine; the other layouts begin with the numbers of jobs and machines"
        )
    a, b = block.sizes
    fitting = " or ".join(dict.fromkeys(f"{count(x, 'line')} of {count(y, 'time')}" for x, y in ((a, b), (b, a))))
    message = (
        f"these numbers are in no layout that is read. After {a} and {b}, taken as the numbers of jobs and machines, "
        f"come {shape}. What would fit is {fitting}, perhaps with a line of due dates or of machines per stage"
    )
    if len(runs) == 1 and len(block.body) == a and runs[0][0].width > b:
        settings = "header_row=0", f"ignore_rows=[{','.join(str(line.number) for line in block.head)}]"
        return f"{message}. If the rows hold more than times, {advise(*settings)} and name the columns of that table"
    return message if len(block.header) == 2 else f"{message}. A table needs as many numbers in every line"
