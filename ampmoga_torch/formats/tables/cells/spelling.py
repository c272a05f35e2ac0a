"""Comparing texts without their letter case, accents and punctuation."""

import re
import unicodedata
from functools import cache, lru_cache

from ampmoga_torch.formats.tables.cells.grid import text_of

LONGEST_HEADING = 200
BRACKETS = re.compile(r"[(\[（]([^)\]）]*)[)\]）]")  # noqa: RUF001

_PLAIN_NAME = re.compile(r"([A-Z]*|[A-Z]?[a-z]*)[-\d ]*", re.ASCII)  # as most jobs have: none of the rest applies
_NUMBER_SIGN = re.compile(r"[#№]|\b[Nn][°º]")
_CAMEL_HUMP = re.compile(r"(?<=[A-Za-z][a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|\d+|∑")
_FIRST_HALF = re.compile(r"\b(set(?= ups?\b)|change(?= overs?\b)|work(?= (?:cent(?:er|re)|station)\b)) ")


def normal(cell: object) -> str:
    """The words and numbers of a cell in lower case, without accents or punctuation."""
    return _normal((cell if isinstance(cell, str) else text_of(cell))[:LONGEST_HEADING])


@lru_cache(maxsize=2**17)
def _normal(text: str) -> str:
    if _PLAIN_NAME.fullmatch(text):
        return " ".join(_WORD.findall(text.lower()))
    text = _CAMEL_HUMP.sub(" ", _NUMBER_SIGN.sub(" no ", text)).casefold()
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = " ".join(_WORD.findall(text.replace("ł", "l").replace("\u0131", "i")))
    return _FIRST_HALF.sub(r"\1", words).replace("set time", "setup time")


@cache
def word_set(*listings: str) -> frozenset[str]:
    """The words of some lists in `vocabulary`."""
    return frozenset(_normal(word) for listing in listings for word in listing.split())


def says(cell: object, words: frozenset[str]) -> bool:
    """Whether the cell has one of `words`."""
    return not words.isdisjoint(normal(cell).split())


def says_only(cell: object, words: frozenset[str], companions: frozenset[str] = frozenset()) -> bool:
    """Whether the cell has one of `words`, as they are or written apart, and beside it nothing but `companions`."""
    present = normal(cell).split()
    return "".join(present) in words or (not words.isdisjoint(present) and set(present) - words <= companions)


def loosely(name: object) -> str:
    """A name as a spreadsheet may have changed it: in another letter case or width, or without leading zeros."""
    text = unicodedata.normalize("NFKC", text_of(name)).casefold()
    return text.lstrip("0") or text[:1]
