"""Comparing texts without their letter case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache

from ampmoga_torch.formats.tables.cells.grid import text_of

LONGEST_HEADING = 200
BRACKETS = re.compile(r"[(\[（]([^)\]）]*)[)\]）]")  # noqa: RUF001


def normal(cell: object) -> str:
    """The words and numbers of a cell in lower case, without accents or punctuation."""
    return _normal(text_of(cell)[:LONGEST_HEADING])


@lru_cache(maxsize=2**14)
def _normal(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"[#№]|\b[Nn][°º]", " no ", text))
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    words = " ".join(re.findall(r"[^\W\d_]+|\d+|∑", letters.replace("ł", "l").replace("\u0131", "i")))
    return re.sub(r"\b(set(?= ups?\b)|change(?= overs?\b)) ", r"\1", words)


def word_set(*listings: str) -> frozenset[str]:
    """The words of some lists in `vocabulary`."""
    return frozenset(_normal(word) for listing in listings for word in listing.split())


def says(cell: object, words: frozenset[str]) -> bool:
    """Whether the cell has one of `words`."""
    return not words.isdisjoint(normal(cell).split())


def loosely(name: object) -> str:
    """A name as a spreadsheet may have changed it: in another letter case or width, or without leading zeros."""
    text = unicodedata.normalize("NFKC", text_of(name)).casefold()
    return text.lstrip("0") or text[:1]
