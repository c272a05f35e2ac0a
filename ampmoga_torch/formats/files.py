"""Getting a file's bytes and text, however it was saved."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import advise

PathLike = str | os.PathLike[str]

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # in text that was copied from a terminal
_CHUNK_BYTES = 2**20


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name in front of the faults found in it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_bytes(path: PathLike) -> bytes:
    """The content of a file or a pipe, unless it is too large."""
    content = bytearray()
    try:
        with Path(path).expanduser().open("rb") as file:
            limits.check_limit("the size in bytes", os.fstat(file.fileno()).st_size, limits.FILE_BYTES)
            while len(content) <= limits.FILE_BYTES and (chunk := file.read(_CHUNK_BYTES)):
                content += chunk
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', None) or error}") from None
    limits.check_limit("the size in bytes", len(content), limits.FILE_BYTES)  # a pipe does not tell its size
    return bytes(content)


def decode(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if the encoding was a guess."""
    notes = []
    if not encoding and _is_damaged_utf8(content):
        content = content.decode(errors="replace").encode()
        notes.append("Some bytes are not UTF-8 like the rest of the text, and show as \ufffd.")
    if not (encoding := encoding or _evident_encoding(content)):
        encoding = _likely_code_page(content)
        notes.append(
            f"The text is not UTF-8 and was read as {encoding}. If names look wrong, {advise('encoding=...')}."
        )
    try:
        text = content.decode(str(encoding))
    except LookupError:
        raise InputError(f"there is no text encoding called {encoding!r}") from None
    except ValueError as error:
        raise InputError(f"the file is not text in {encoding}: {error}") from None
    if "\0" in text:
        raise InputError("the file is neither text nor a workbook; save it as xlsx or CSV")
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = _COLOUR_CODE.sub("", text)
    if not text.strip():
        raise InputError("the file is empty")
    return text, notes


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:  # UTF-16 without a mark: every digit comes with a zero byte
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _is_damaged_utf8(content: bytes) -> bool:
    """Whether a few stray bytes stand among many proper UTF-8 letters, which no code page gives by chance."""
    if content.isascii() or _evident_encoding(content):
        return False
    text = content.decode(errors="replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - stray >= 3 * stray


def _likely_code_page(content: bytes) -> str:
    """Western European, where that gives plausible words: detectors do badly on the few words of a table."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in content[:_CHUNK_BYTES].splitlines() if not line.isascii())
    if _looks_western(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def _looks_western(text: str) -> bool:
    """Whether accented letters come singly or in pairs, and no symbol stands inside a word."""
    for before, letter, after in zip(text, text[1:], text[2:], strict=False):
        crowded = not (before.isascii() or letter.isascii() or after.isascii())
        stray = not letter.isascii() and unicodedata.category(letter)[0] in "SN" and before.isalpha()
        if crowded or stray:
            return False
    return "\ufffd" not in text
