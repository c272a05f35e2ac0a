"""Several files, or a folder of them, as a sweep over their instances."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ampmoga_torch.cli.terminal.output import say, warn
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.best_known_csv import USUAL_NAMES
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.reading import count_instances, read_with_notes

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_SIGNS_OF_OUTPUT = (".hydra", "multirun.yaml", "result.json")


def expanded(word: str) -> list[str]:
    """The paths that a pattern such as `*.txt` stands for, where no shell has expanded it. Any other word stays."""
    if os.path.lexists(word) or glob.escape(word) == word:
        return [word]
    if not (paths := sorted(glob.glob(word, recursive=True))):  # noqa: PTH207 (Path.glob takes no absolute pattern)
        raise InputError(f"no file is named {word}, and none matches it as a pattern")
    return paths


def find_instances(words: Sequence[str], options: dict[str, Any]) -> list[tuple[str, int | None]]:
    """The path of each instance in or below `words`, and its number if its file has several. Other files are named."""
    paths = list(dict.fromkeys(path for word in words for path in _files(Path(word).expanduser())))
    names = {name for path in paths for name in (path.name, path.stem) if not name.isdigit()}
    further = {Path(str(file)).expanduser().resolve() for file in ReadOptions.of(options).further_files}
    found: list[tuple[str, int | None]] = []
    skipped = []
    for path in paths:
        if path.match(USUAL_NAMES) or path.resolve() in further:
            say(f"{path} is no instance, and goes with the others.")
            continue
        try:
            count = 1 if options.get("instance") is not None else count_instances(path, **options)
            shop, _ = read_with_notes(path, **options)  # each run prints its own file's notes
            if len(names.intersection(shop.jobs)) > 1:
                raise InputError(f"{path}: its rows name other files, so it is a table about them")
        except InputError as error:
            warn(f"skipped {error}" if str(error).startswith(str(path)) else f"skipped {path}: {error}")
            skipped.append(path)
            continue
        found += [(str(path), None if count == 1 else number) for number in range(1, count + 1)]
    advice = "If the files are the tables of one shop, give one, and the others as instance.second_file=[FILE,FILE]"
    if not found:
        raise InputError(f"there is no instance in {', '.join(words)}" + f". {advice}" * (len(skipped) > 1))
    if any(path.suffix.lower() in _TABLES for path in skipped) and len(found) == 1:
        warn(advice)
    return found


def _files(path: Path) -> Iterator[Path]:
    if not os.path.exists(path):  # noqa: PTH110 (Path raises on a very long name)
        raise InputError(f"{str(path)!r} is neither a setting (key=value) nor a file or folder")
    if not path.is_dir():
        yield path
        return
    if (path / "result.json").exists():
        raise InputError(f"{path} is a run's folder: give its instance.json, or go on with it by resume={path}")
    for folder, subfolders, files in os.walk(path, onerror=lambda error: warn(f"skipped {error.filename}: {error}")):
        if any(sign in (*files, *subfolders) for sign in _SIGNS_OF_OUTPUT):
            say(f"{folder} holds results, and is left out.")
            subfolders.clear()
            continue
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        yield from filter(Path.is_file, (Path(folder, name) for name in sorted(files) if not name.startswith(".")))
