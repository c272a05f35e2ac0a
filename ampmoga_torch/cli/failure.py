"""How every command ends on bad input."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ampmoga_torch.errors import InputError

BAD_INPUT_EXIT = 2


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(c if c == "\n" or c.isprintable() else c.encode("unicode_escape").decode() for c in text)


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Turn bad input into one message and a non-zero exit."""
    try:
        yield
    except InputError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        raise SystemExit(BAD_INPUT_EXIT) from None
