"""Lines for the user, and how every command ends on bad input. Nothing that goes wrong here may end a search."""

import argparse
import logging
import os
import re
import shutil
import sys
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import WARNING, is_warning

BAD_INPUT_EXIT = 2

_HEADED = re.compile(r"(?:Sheet '(?=.{1,31}': )|In )?([^:]{1,40}?)'?: (.*?)\.?", re.DOTALL)
_NARROWEST = 40
_WHOLE_WORDS: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}


def command_parser(name: str, description: str, examples: str | None = None) -> argparse.ArgumentParser:
    """The parser of a command that Hydra has no part in."""
    as_written = argparse.RawDescriptionHelpFormatter
    return argparse.ArgumentParser(name, None, description, examples, formatter_class=as_written, allow_abbrev=False)


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(c if c == "\n" or c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(text: str = "") -> None:
    """Print a line of the results."""
    _write(text, sys.stdout)


def say_notes(notes: Sequence[str], warning_prefix: str = "") -> None:
    """Print how the input was read: a table of the notes with a heading, then the others, and the warnings last."""
    plain = [note for note in notes if not is_warning(note)]
    rows = {note: found.groups() for note in plain[1:] if (found := _HEADED.fullmatch(note))}
    indent = 4 + max((len(heading) for heading, _ in rows.values()), default=0)
    width = max(shutil.get_terminal_size().columns, indent + _NARROWEST) if sys.stdout.isatty() else sys.maxsize
    for note in sorted(plain, key=lambda note: note != plain[0] and note not in rows):
        heading, text = rows.get(note, ("", note))
        first, others = (f"  {heading}".ljust(indent), " " * indent) if heading else ("", "")
        say(textwrap.fill(text, width, initial_indent=first, subsequent_indent=others, **_WHOLE_WORDS))
    for note in filter(is_warning, notes):
        warn(warning_prefix + note.removeprefix(WARNING))


def warn(text: str) -> None:
    """Print a warning, in colour on a terminal."""
    colour = sys.stderr.isatty() and "NO_COLOR" not in os.environ and os.environ.get("TERM", "dumb") != "dumb"
    _write(f"warning: {text}", sys.stderr, "\033[33m{}\033[0m" if colour else "{}")


@contextmanager
def tolerating(consequence: str) -> Iterator[None]:
    """Turn any failure of something that the front does not depend on into a warning."""
    try:
        yield
    except Exception as error:
        warn(f"{consequence}: {error if isinstance(error, InputError | OSError) else repr(error)}")


@contextmanager
def showing_remarks() -> Iterator[None]:
    """Print what the library logs, and Python's warnings as our own, without the line of code that raised them."""
    logger = logging.getLogger("ampmoga_torch")
    before = logger.handlers, logger.propagate, logger.level
    logger.handlers, logger.propagate = [_Saying()], False
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *place, **stream: warn(str(message))
            yield
    finally:
        logger.handlers, logger.propagate = before[:2]
        logger.setLevel(before[2])


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Turn bad input into one message and a non-zero exit."""
    try:
        yield
    except InputError as error:
        _write(f"error: {error}", sys.stderr)
        raise SystemExit(BAD_INPUT_EXIT) from None


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _write(text: str, stream: TextIO, frame: str = "{}") -> None:
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(frame.format(printable(text)).encode(encoding, "backslashreplace").decode(encoding) + "\n")
        stream.flush()
    except OSError:  # a closed pipe or a full disk: drop the rest too, or Python complains as it exits
        with suppress(OSError), Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
