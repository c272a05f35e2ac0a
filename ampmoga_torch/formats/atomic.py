"""Writing a file so that a crash or a full disk leaves the old one whole."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ampmoga_torch.errors import InputError

PARTIAL_PREFIX = ".partial-"

_IN_USE = (5, 32)  # Windows' errors for a file that is open elsewhere: access denied, and sharing violation
_PAUSES = (0.01, 0.05, 0.2, 0.75)  # seconds; a virus scanner or a sync client soon lets go


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that takes the place of `path` once the block has ended well."""
    target = Path(path)
    partial = target.parent / f"{PARTIAL_PREFIX}{secrets.token_hex(8)}"
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _move(partial, target)
    except OSError as error:
        advice = "; if another program has it open, close it there" if _is_in_use(error) else ""
        raise InputError(f"cannot write {target}: {error.strerror or error}{advice}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _move(source: Path, target: Path) -> None:
    """Windows replaces no file while another program has it open, so it gets several tries."""
    for pause in _PAUSES:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not _is_in_use(error):
                raise
        time.sleep(pause)
    source.replace(target)


def _is_in_use(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _IN_USE


def make_folder(folder: Path) -> None:
    """Make `folder` and its parents, where they are missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror or error}") from error


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Replace `path` with `text` in UTF-8."""
    with replacing(path) as file:
        file.write(text.encode())
