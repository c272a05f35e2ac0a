"""The runs below some folders, and what their jobs left beside them."""

import os
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from omegaconf import OmegaConf

from ampmoga_torch.cli.run.folder import HYDRA_FOLDER
from ampmoga_torch.cli.run.sweep import ERROR_FILE
from ampmoga_torch.errors import InputError, check_number, check_whole
from ampmoga_torch.formats.files import decode, read_bytes
from ampmoga_torch.formats.results import INSTANCE_FILE, RESULT_FILE, load_results
from ampmoga_torch.problem.result import Result

_SIGNS_OF_A_JOB = {RESULT_FILE, INSTANCE_FILE, HYDRA_FOLDER, ERROR_FILE}
_LONGEST_CAUSE = 300


class FoundRuns(NamedTuple):
    """The finished runs in the order of their folders' names, and the config of each that the command made.

    Attributes:
        notes: A sentence for each job that failed and each folder that was skipped.
    """

    results: list[Result]
    configs: dict[Result, dict[str, Any]]
    notes: list[str]


def find_runs(folders: Iterable[Path]) -> FoundRuns:
    """Load every run in or below `folders`. One that is damaged, failed or unfinished does not stop the rest."""
    found = FoundRuns([], {}, [])
    for folder in _run_folders(folders, found.notes):
        failure = _failure(folder)
        try:
            results = _load_finished(folder)
        except InputError as error:
            found.notes.append(f"Skipped {folder}: {f'the job failed: {failure}' if failure else error}")
            continue
        if failure:
            found.notes.append(f"The runs in {folder} count, but the latest job there failed: {failure}")
        found.results.extend(results)
        found.configs.update(dict.fromkeys(results, _config(folder, found.notes)))
    return found


def _failure(folder: Path) -> str | None:
    """Why the job failed, if it did: its message, or the end of its traceback."""
    if not os.path.lexists(folder / ERROR_FILE):
        return None
    try:
        text = decode(read_bytes(folder / ERROR_FILE))[0].strip()
    except InputError:
        return f"see its {ERROR_FILE}"
    return textwrap.shorten(text.splitlines()[-1] if text.startswith("Traceback") else text, _LONGEST_CAUSE)


def _config(folder: Path, notes: list[str]) -> dict[str, Any]:
    """The sections of the job's config that its results do not hold. Runs saved from Python have none."""
    if not (path := folder / HYDRA_FOLDER / "config.yaml").exists():
        return {}
    try:
        config: Any = OmegaConf.to_container(OmegaConf.load(path))  # not resolved, which could read the environment
        sections = {name: dict(config[name]) for name in ("instance", "algorithm")}
        return sections | {"warm_start": config.get("warm_start")}
    except Exception:  # YAML, OmegaConf and the file system each have errors of their own
        notes.append(f"{path} cannot be read, so the swept values of its runs are missing.")
        return {}


def _load_finished(folder: Path) -> list[Result]:
    if not os.path.lexists(folder / RESULT_FILE):
        raise InputError(f"it has no {RESULT_FILE}, so the run failed or has not finished")
    results = load_results(folder)
    for result in results:
        if result.stopped_by == "interrupt":
            raise InputError("the run was interrupted before its stop")
        check_whole("the number of runs in a batch", result.runs, 1)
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
            if _SIGNS_OF_A_JOB & {*files, *subfolders}:
                yield Path(folder)
