"""Where Windows differs in what people type and see."""

import io
import os
import re
import shlex
import sys

WINDOWS = sys.platform == "win32"


def quoted(path: str | os.PathLike[str]) -> str:
    """`path` as one word of a command. Windows' cmd knows only double quotes, and no path there can hold one."""
    text = os.fspath(path)
    if not WINDOWS:
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'


def spell_out_unprintable() -> None:
    """Keep a letter that the output's encoding lacks from ending the command. Windows gives a pipe its code page."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
