"""The unit that a heading names, and whether its numbers count per piece, per order or as a speed."""

import re
from enum import StrEnum
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.grid import text_of
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS, LONGEST_HEADING, normal, word_set
from ampmoga_torch.problem.calendar import UNIT_SECONDS

UNITS = {word: unit for unit, listing in vocabulary.UNITS.items() for word in word_set(listing)}
HOURS_AND_MINUTES = "h:mm"
PIECES = word_set(vocabulary.PIECES)
BULK = word_set(vocabulary.BULK)
MINUTES_AND_SECONDS = "min:sec"

_SLASH = "slash"
_PER = word_set(vocabulary.PER, _SLASH)
_GOODS = PIECES | BULK | word_set(vocabulary.PRODUCT)
_ORDERS = word_set(vocabulary.JOB, vocabulary.LOT)
_TIME = word_set(vocabulary.TIME, vocabulary.SETUP, vocabulary.CHANGEOVER)
_FILLER, _SPEED = word_set(vocabulary.FILLER), word_set(vocabulary.SPEED)
_FOREIGN = word_set(vocabulary.FOREIGN_UNITS)
_WITH_A_UNIT = _FILLER | _TIME | word_set(vocabulary.PLANNED, vocabulary.REMARKS, "calendar decimal")
_CLOCK_FORMAT = re.compile(
    r"\b(hh?|hrs?|hours|std|mm?|mins?|minutes) ?: ?(mm?|mins?|minutes|ss?|secs?|sek|seconds)(:ss)?\b", re.I
)


class Basis(StrEnum):
    """What a number in a column of times is for."""

    PIECE = "piece"
    ORDER = "order"
    SPEED = "speed"


class Measure(NamedTuple):
    """What a heading such as `Saw (min per 100 pcs)` says: the time `unit`, how many `pieces` of which `goods` a
    number is for, and the `rest` of its words."""

    basis: Basis
    unit: str | None = None
    pieces: float = 1.0
    goods: str = ""
    rest: str = ""


@lru_cache(maxsize=2**14)
def measure_of(heading: str) -> Measure | None:
    """What a heading says with `per` or a slash, if that is about times."""
    spelled = normal(heading[:LONGEST_HEADING].replace("/", f" {_SLASH} "))
    for short, long in vocabulary.SHORT_MEASURES.items():
        spelled = re.sub(short, long, spelled)
    words = spelled.split()
    for at in (at for at, word in enumerate(words) if word in _PER):
        digits = list(takewhile(str.isdecimal, words[at + 1 :]))
        end = at + 1 + len(digits)
        left, right = words[at - 1] if at else "", words[end] if end < len(words) else ""
        is_a_name = len(left) == 1 and left.isascii() and not re.search(f"(?<![A-Za-z]){left}(?![A-Za-z])", heading)
        unit = None if is_a_name else UNITS.get(left)
        is_time = bool(unit) or left in _TIME
        before, after = words[: at - bool(unit)], words[end + 1 :]
        if left in _GOODS and right in UNITS and not digits:
            rest = [word for word in words[: at - 1] + after if word not in _SPEED]
            return Measure(Basis.SPEED, UNITS[right], 1.0, left, _without_units(rest))
        if right in PIECES or (right in _GOODS and (is_time or words[at] != _SLASH)) or (unit and digits and not right):
            return Measure(Basis.PIECE, unit, float("".join(digits) or 1) or 1.0, right, _without_units(before + after))
        if right in _ORDERS and is_time:
            return Measure(Basis.ORDER, unit, rest=_without_units(before + after))
    return None


def _without_units(words: list[str]) -> str:
    return " ".join(word for word in words if word != _SLASH and not (len(word) > 1 and word in UNITS))


def unit_named(text: object) -> str | None:
    """The time unit that `text` is a word for, perhaps as in `min/pc`."""
    measure = measure_of(text) if isinstance(text, str) else None
    if isinstance(text, str) and _CLOCK_FORMAT.fullmatch(text.strip("()[]")):
        return unit_in(text)
    return measure.unit if measure and not measure.rest else UNITS.get(normal(text))


@lru_cache(maxsize=2**14)
def unit_in(heading: str) -> str | None:
    """The time unit in a heading such as `Mill (min)`, `mill_hours` or `Times in minutes`.

    One that cannot be converted, such as `working days` or `1/100 h`, is returned as it is written, to be refused.
    """
    if clock := _CLOCK_FORMAT.search(heading):
        return MINUTES_AND_SECONDS if clock[1][0] in "mM" else HOURS_AND_MINUTES
    if (measure := measure_of(heading)) and measure.unit:
        return measure.unit
    for remark in (part for found in BRACKETS.findall(heading) for part in re.split("[,;] ", found)):
        words = [word for word in normal(remark).split() if word not in _WITH_A_UNIT]
        if words and (len(remark) > 1 or not remark.isupper()):  # the H of `Oven (H)` is more likely a name
            if len(words) == 1 and words[0] in UNITS:
                return UNITS[words[0]]
            if _FOREIGN.issuperset(words) or (words[-1] in UNITS and (len(words[-1]) > 1 or remark.endswith(" h"))):
                return remark
    *before, last = normal(BRACKETS.sub(" ", heading)).split() or [""]
    if before[1:2] in (["until"], ["to"]):  # as in `Days until due`
        return UNITS.get(before[0])
    if before and last in _FOREIGN and (before[-1] == "in" or heading.endswith(f"_{last}")):
        return last
    return UNITS.get(last) if before and (len(last) > 1 or re.search(r"[ _/]h$", heading)) else None


def unit_as_heading(heading: str) -> str | None:
    """The time unit that is all of a heading, such as `Hours`. `H`, `Second` and `Week` more likely are none."""
    word = normal(heading)
    return UNITS.get(word) if len(word) > 3 and word not in ("second", "week") else None


def plan_unit(unit: str | None) -> str | None:
    """The unit in which a plan counts, if its times are written in `unit`."""
    return (
        unit if unit in UNIT_SECONDS else {MINUTES_AND_SECONDS: "seconds", HOURS_AND_MINUTES: "hours"}.get(unit or "")
    )


def rate_factor(text: str) -> float | None:
    """What turns a rate in the unit of `text`, such as `min/h`, into a plain one; `None` if it names no such unit."""
    words = normal(text.replace("/", f" {_SLASH} ").replace("%", " percent ")).split()
    for before, word, after in zip(["", *words], words, words[1:], strict=False):
        if word in _PER and before in UNITS and after in UNITS:
            return UNIT_SECONDS[UNITS[before]] / UNIT_SECONDS[UNITS[after]]
        if word in _PER and (after in UNITS or after in _FOREIGN or after.isdecimal() or after == "shift"):
            raise InputError(
                f"the unit of {text!r:.60} cannot be converted. A rate is the time that an operation gains for each "
                "unit of waiting: write it as a plain number, or in a unit such as (min/h)"
            )
    return None


def basis_named(cell: object) -> Basis | None:
    """The basis that a text such as `piece` or `per order` names."""
    measure = measure_of(f"time per {text_of(cell)}") or measure_of(text_of(cell))
    return measure.basis if measure and measure.basis is not Basis.SPEED else None


def without_measure(heading: str) -> str:
    """`Saw` for `Saw (min/pc)`, since the plan's times are no longer per piece."""
    return BRACKETS.sub(lambda remark: "" if measure_of(remark[1]) else remark[0], heading).strip() or heading
