"""Headings that speak of uncertainty: the spread of the times, rework, failures and repairs."""

import re
from functools import lru_cache
from typing import NamedTuple

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS, LONGEST_HEADING, normal, word_set
from ampmoga_torch.formats.tables.cells.units import UNITS

SHARES = ("time_cv", "rework")

_MOST_WORDS = 8  # a longer text is a remark
_PERCENT = word_set(vocabulary.PERCENT)
_OF_NO_MACHINE = word_set(vocabulary.FILLER, "time times jobs operation operations") | _PERCENT | set(UNITS)


class Mention(NamedTuple):
    """A heading names the argument `key` of `Uncertainty`, perhaps for the machine `subject`.

    One that `is_vague`, such as `Rework`, could as well be the name of a machine.
    """

    key: str
    subject: str
    is_vague: bool


@lru_cache(maxsize=2**14)
def mention_in(heading: str) -> Mention | None:
    """What a heading such as `MTBF (h)` or `Saw spread (%)` says."""
    heading = heading[:LONGEST_HEADING]
    words = normal(BRACKETS.sub(" ", heading))
    if len(words.split()) > _MOST_WORDS:
        return None
    for is_vague, patterns in enumerate((vocabulary.UNCERTAIN, vocabulary.PERHAPS_UNCERTAIN)):
        for key, pattern in patterns.items():
            rest, found = re.subn(rf"\b({pattern})\b", " ", words, count=1)
            if found:
                subject = " ".join(word for word in rest.split() if word not in _OF_NO_MACHINE or len(word) == 1)
                return Mention(key, subject, bool(is_vague) and not (key in SHARES and says_percent(heading)))
    return None


def says_percent(text: str) -> bool:
    return "%" in text or not _PERCENT.isdisjoint(normal(text).split())
