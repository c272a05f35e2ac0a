"""An instance's names and texts, which decide no timetable."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.validation import as_list, as_text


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
    """The distinct names among `jobs` that every sequence begins with."""
    names = () if first is None else tuple(map(as_text, as_list("first", first, "job names")))
    known = set(jobs) if names else set()
    for name, count in Counter(names).items():
        if name not in known:
            hint = "".join(f"; did you mean {close!r}?" for close in get_close_matches(name, jobs, 1))
            raise InputError(f"first pins {name!r}, which is not among the jobs to plan{hint}")
        if count > 1:
            raise InputError(f"first names the job {name!r} {count} times")
    return names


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
