"""An instance's names and texts, which decide no timetable."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.validation import as_list, as_text

_NAMES_IN_MESSAGE = 5


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


class NameFinder:
    """Finds a name's index. What `fold` drops, by default letter case and spacing, only tells two names apart."""

    def __init__(self, names: Sequence[str], fold: Callable[[str], str] = _folded) -> None:
        self._fold, self._exact = fold, {name: index for index, name in enumerate(names)}
        uses = Counter(map(fold, names))
        self._loose = {fold(name): index for name, index in self._exact.items() if uses[fold(name)] == 1}

    def find(self, name: str) -> int | None:
        return self._exact.get(name, self._exact.get(name.strip(), self._loose.get(self._fold(name))))


def numbered_machines(stages: Sequence[str], parallel: Iterable[int]) -> tuple[str, ...]:
    """Distinct names of the single machines: the stage's, with a number from 1 where it has several."""
    names, taken = [], set(stages)
    for stage, count in zip(stages, parallel, strict=True):
        for number in range(1, count + 1):
            name = f"{stage} {number}" if count > 1 else stage
            while count > 1 and name in taken:
                name += "'"
            names.append(name)
            taken.add(name)
    return tuple(names)


def checked_first(first: Any, jobs: Sequence[str]) -> tuple[str, ...]:
    """The distinct names among `jobs` that every sequence begins with, from a list of names or one name."""
    names = [first] if isinstance(first, str) else [] if first is None else as_list("first", first, "job names")
    if not names:
        return ()
    finder, found = NameFinder(jobs), []
    for name in map(as_text, names):
        if (job := finder.find(name)) is None:
            hint = "".join(f"; did you mean {close!r}?" for close in get_close_matches(name, jobs, 1))
            raise InputError(f"first pins {name!r}, which is unknown, done or cancelled{hint}")
        found.append(jobs[job])
    check_distinct("first", found)
    return tuple(found)


def check_distinct(what: str, names: Iterable[str]) -> None:
    """Refuse a list of jobs that holds one twice."""
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"{what} names the job {name!r} {count} times")


def listing(names: Iterable[str], most: int = _NAMES_IN_MESSAGE) -> str:
    """The first few `names` for a message, and how many more there are."""
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def some(names: Iterable[str]) -> str:
    """A `listing` with quotes around each name."""
    return listing(map(repr, names))


def checked_details(details: Any, jobs: int) -> dict[str, tuple[str, ...]]:
    """A text for each job under each heading. `None` becomes an empty one."""
    if details is not None and not isinstance(details, Mapping):
        raise InputError(f"details must map headings to lists of texts, not {details!r:.60}")
    columns = {}
    for heading, values in (details or {}).items():
        texts = as_list(f"details[{heading!r}]", values, "texts")
        if len(texts) != jobs:
            raise InputError(f"there are {jobs} jobs, but details[{heading!r}] has {len(texts)} texts")
        columns[as_text(heading)] = tuple("" if text is None else as_text(text) for text in texts)
    return columns
