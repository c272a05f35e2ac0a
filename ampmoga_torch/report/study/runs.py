"""Finding the runs below some folders."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ampmoga_torch.errors import InputError, check_number
from ampmoga_torch.formats.results import INSTANCE_FILE, RESULT_FILE, load_results
from ampmoga_torch.problem.result import Result

_SIGNS_OF_A_RUN = {RESULT_FILE, INSTANCE_FILE, ".hydra"}


class FoundRuns(NamedTuple):
    """The finished runs in the order of their folders' names, and a sentence for each folder that was skipped."""

    results: list[Result]
    skipped: list[str]


def find_runs(folders: Iterable[Path]) -> FoundRuns:
    """Load every run in or below `folders`. One that is damaged or unfinished does not stop the rest."""
    found = FoundRuns([], [])
    for folder in _run_folders(folders, found.skipped):
        try:
            found.results.extend(_load_finished(folder))
        except InputError as error:
            found.skipped.append(f"Skipped {folder}: {error}")
    return found


def _load_finished(folder: Path) -> list[Result]:
    if not os.path.lexists(folder / RESULT_FILE):
        raise InputError(f"it has no {RESULT_FILE}, so the run failed or has not finished")
    results = load_results(folder)
    for result in results:
        if result.stopped_by == "interrupt":
            raise InputError("the run was interrupted before its stop")
        for unit, amount in result.budget.items():
            if amount is not None:
                check_number(f"the budget of {unit}", amount, 0)
    return results


def _run_folders(roots: Iterable[Path], skipped: list[str]) -> Iterator[Path]:
    """Each folder once, however many links or roots lead to it."""

    def note(error: OSError) -> None:
        skipped.append(f"Skipped {error.filename}: {error.strerror}")

    seen = set()
    for root in roots:
        if not os.path.isdir(root):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            raise InputError(f"{root} is not a folder")
        for folder, subfolders, files in os.walk(root, onerror=note, followlinks=True):
            if (real := os.path.realpath(folder)) in seen:
                subfolders.clear()
                continue
            seen.add(real)
            subfolders.sort()
            if _SIGNS_OF_A_RUN & {*files, *subfolders}:
                yield Path(folder)
