"""Putting a report in a folder without touching anything else there."""

import json
import os
from collections.abc import Collection, Mapping
from pathlib import Path

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import replacing, write_text

_MANIFEST = "report.json"
_FORMAT = 1


def replace_report(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write `files`, by path within `folder`, in place of an earlier report's. Refuse to overwrite any other file."""
    try:
        earlier = _earlier_files(folder)
        for name in files.keys() - earlier:
            _refuse_if_present(folder / name)
        for parent in {(folder / name).parent for name in files}:
            parent.mkdir(parents=True, exist_ok=True)
        _write_manifest(folder, earlier | files.keys())  # first, so that a report cut short can be made again
        for name, content in files.items():
            with replacing(folder / name) as file:
                file.write(content)
        for name in earlier - files.keys():
            (folder / name).unlink()
        _write_manifest(folder, files)
    except OSError as error:
        raise InputError(f"cannot write the report to {folder}: {error.strerror or error}") from error


def _earlier_files(folder: Path) -> set[str]:
    """The files that the manifest lists, as far as they are in the folder."""
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        listed = set(manifest["files"]) if manifest["format"] == _FORMAT else None
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        listed = None
    if listed is None:
        _refuse_if_present(folder / _MANIFEST)
        return set()
    return listed & {path.relative_to(folder).as_posix() for pattern in ("*", "*/*") for path in folder.glob(pattern)}


def _refuse_if_present(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(f"{path} exists and is not part of an earlier report; choose another output folder")


def _write_manifest(folder: Path, names: Collection[str]) -> None:
    write_text(folder / _MANIFEST, json.dumps({"format": _FORMAT, "files": sorted(names)}, indent=1) + "\n")
