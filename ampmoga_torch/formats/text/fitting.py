"""Finding every way in which lines of numbers fit the sizes that stand before them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.formats.text.lines import Line

_CAPTIONS = {
    "due": r"due|deadline",
    "release": r"release|ready|arrival",
    "weights": r"weight",
    "rates": r"\brates?\b|deterior",
    "parallel": r"parallel|machines (per|in|at)",
}
_PER_JOB = ("due", "release", "weights")
_FORMS = ("rows", "pairs", "numbered", "columns")  # how times are written; all but the last have a row per job
_USUAL_MACHINES_PER_STAGE = 5

Parts = dict[str, list[Line]]  # by the names of Instance's arguments


@dataclass(frozen=True)
class Fit:
    """One way to read the lines. `is_swapped` says that the number of machines came first."""

    jobs: int
    machines: int
    is_swapped: bool
    form: str
    parts: Parts

    @property
    def layout(self) -> str:
        return "columns" if self.form == "columns" else "rows"

    @cached_property
    def arrays(self) -> dict[str, NDArray[np.float64]]:
        """Arguments of `Instance`: times and rates [n, m], setups [m, n, n], parallel [m], and the rest [n]."""
        arrays = {}
        for key, lines in self.parts.items():
            block = np.array([line.numbers() if key == "due" else line.amounts() for line in lines])
            if key in ("times", "rates"):
                forms = {"rows": block, "pairs": block[:, 1::2], "numbered": block[:, 1:], "columns": block.T}
                arrays[key] = forms[self.form]
            else:
                arrays[key] = block.reshape((self.machines, self.jobs, self.jobs) if key == "setups" else -1)
        return arrays

    @property
    @np.errstate(all="ignore")  # guesses are made on unchecked numbers, which may be huge
    def is_plausible(self) -> bool:
        """Whether the lists that have no caption can be told from a stray row of times."""
        arrays, usual_time = self.arrays, self.arrays["times"].mean()
        unnamed = {key for key, lines in self.parts.items() if subject_of(lines[0].caption) != key}
        if "parallel" in arrays:
            counts = arrays["parallel"]
            most = max(_USUAL_MACHINES_PER_STAGE, min(self.jobs, usual_time / 2)) if "parallel" in unnamed else np.inf
            if (counts != counts.round()).any() or not 1 <= counts.min() <= counts.max() <= most:
                return False
        is_like_times = "due" in unnamed and self.parts["due"][0].width == self.parts["times"][0].width
        return not is_like_times or np.median(arrays["due"]) > 1.5 * usual_time or arrays["due"].min() < 0


def subject_of(caption: str) -> str | None:
    """The one argument of `Instance` that a caption speaks of."""
    found = [key for key, pattern in _CAPTIONS.items() if re.search(pattern, caption, re.IGNORECASE)]
    return found[0] if len(found) == 1 else None


def find_fits(first: int, second: int, body: list[Line]) -> list[Fit]:
    """The readings of `body` under two sizes, with those first that take them as jobs and then machines."""
    sizes = dict.fromkeys([(first, second), (second, first)])
    fits = (
        Fit(jobs, machines, bool(is_swapped), form, parts)
        for is_swapped, (jobs, machines) in enumerate(sizes)
        for form in _FORMS
        for parts in _divisions(body, jobs, machines, form, {})
    )
    return [fit for fit in fits if _has_its_form(fit) and fit.is_plausible]


def counts_up(words: list[str]) -> bool:
    """Whether the words are 0, 1, 2 ... or 1, 2, 3 ..."""
    return any(words == [str(start + step) for step in range(len(words))] for start in (0, 1))


def _has_its_form(fit: Fit) -> bool:
    rows = fit.parts["times"]
    if fit.form == "numbered":
        return len(rows) > 2 and counts_up([row.words[0] for row in rows])
    return fit.form != "pairs" or all(counts_up(row.words[::2]) for row in rows)


def _divisions(lines: list[Line], jobs: int, machines: int, form: str, found: Parts) -> Iterator[Parts]:
    """Every way to divide `lines` into parts of the right shapes, the times among them."""
    if not lines:
        yield from [found] if "times" in found else []
        return
    for key, height, width in dict.fromkeys(_shapes(lines[0], jobs, machines, form, "times" in found)):
        part = lines[:height]
        if key not in found and len(part) == height and all(line.width == width for line in part):
            yield from _divisions(lines[height:], jobs, machines, form, found | {key: part})


def _shapes(line: Line, jobs: int, machines: int, form: str, follows_times: bool) -> Iterator[tuple[str, int, int]]:
    """The parts that may begin at `line`, with their numbers of lines and of numbers in a line."""
    subject = subject_of(line.caption)
    widths = {"rows": machines, "pairs": 2 * machines, "numbered": machines + 1}
    table = (jobs, widths[form]) if form in widths else (machines, jobs)
    if subject == "rates" and follows_times:
        yield "rates", *table
        return
    if not follows_times and subject not in _PER_JOB:
        yield from (("parallel", 1, machines), ("parallel", machines, 1))
    if subject not in ("rates", "parallel"):
        yield from ((subject or "due", 1, jobs), (subject or "due", jobs, 1))
    yield "times", *table
    if follows_times and jobs > 1:
        yield "setups", machines * jobs, jobs
