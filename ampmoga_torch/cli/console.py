"""Lines for the user. Nothing that goes wrong here may end a search."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from ampmoga_torch.cli.failure import printable
from ampmoga_torch.errors import InputError


def say(text: str = "") -> None:
    """Print a line of the results."""
    _write(text, sys.stdout)


def warn(text: str) -> None:
    """Print a warning."""
    _write(f"warning: {text}", sys.stderr)


@contextmanager
def tolerating(consequence: str) -> Iterator[None]:
    """Turn any failure of something that the front does not depend on into a warning."""
    try:
        yield
    except Exception as error:
        warn(f"{consequence}: {error if isinstance(error, InputError | OSError) else repr(error)}")


def shortened(path: Path) -> Path:
    """`path` from the working folder, if it lies below it."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _write(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(printable(text).encode(encoding, "backslashreplace").decode(encoding) + "\n")
        stream.flush()
    except OSError:  # a closed pipe or a full disk: drop the rest too, or Python complains as it exits
        with suppress(OSError), Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
