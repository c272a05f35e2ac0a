"""What a heading or a label means."""

import re
import unicodedata
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of

_LONGEST_HEADING = 200
_BRACKETS = re.compile(r"[(\[（]([^)\]）]*)[)\]）]")  # noqa: RUF001


class Role(StrEnum):
    """What a column holds. The four that describe a job have the names of `Instance`'s arguments."""

    JOB = "job"
    NAME = "name"  # names the jobs, unless a better column does
    SERIAL = "serial"  # a running number or a code
    MACHINE = "machine"
    STEP = "step"
    TIME = "time"
    DUE = "due"
    RELEASE = "release"
    WEIGHT = "weights"
    RATE = "rates"
    TOTAL = "total"
    OTHER = "other"
    UNKNOWN = "unknown"


JOB_FACTS = {Role.DUE: "due dates", Role.RELEASE: "releases", Role.WEIGHT: "weights", Role.RATE: "rates"}


def normal(cell: object) -> str:
    """The words and numbers of a cell in lower case, without accents or punctuation."""
    return _normal(text_of(cell)[:_LONGEST_HEADING])


@lru_cache(maxsize=2**14)
def _normal(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"[#№]|\b[Nn][°º]", " no ", text))
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+|∑", letters.replace("ł", "l").replace("\u0131", "i")))


def _words(listing: str) -> frozenset[str]:
    return frozenset(map(_normal, listing.split()))


_UNITS = {word: unit for unit, listing in vocabulary.UNITS.items() for word in _words(listing)}
_JOB, _NAME, _SERIAL = _words(vocabulary.JOB) - {"is"}, _words(vocabulary.NAME), _words(vocabulary.SERIAL)
_MACHINE, _STEP, _TIME = _words(vocabulary.MACHINE), _words(vocabulary.STEP), _words(vocabulary.TIME)
_DUE, _TOTAL, _OTHER = _words(vocabulary.DUE), _words(vocabulary.TOTAL), _words(vocabulary.OTHER)
_DATE, _FILLER = _words(vocabulary.DATE), _words(vocabulary.FILLER)
_PROPERTY, _OTHER_TIME = _words(vocabulary.PROPERTY), _words(vocabulary.OTHER_TIME)
_DETERIORATION = _words(vocabulary.DETERIORATION)
_RATE = _words(vocabulary.RATE) | _DETERIORATION
_QUALIFIERS = _JOB | _DATE | _FILLER | (_TIME - {"p", "t"}) | {word for word in _UNITS if word != "d"} | {"j"}
_WHOLE_HEADINGS = (  # a role, its words, and the words that may go with them
    (Role.DUE, _words(vocabulary.DUE_ALONE), _QUALIFIERS),
    (Role.RELEASE, _words(vocabulary.RELEASE), _QUALIFIERS | {"start", "material"}),
    (Role.WEIGHT, _words(vocabulary.WEIGHT), _QUALIFIERS | {"factor"}),
    (Role.TIME, _TIME, _JOB | _FILLER | _MACHINE | _STEP | set(_UNITS) | {"ij", "run", "cycle"}),
    (Role.JOB, _JOB, _NAME | _SERIAL | _FILLER | {"work", "sales", "production"}),
    (Role.MACHINE, _MACHINE, _NAME | _SERIAL | _FILLER),
    (Role.STEP, _STEP, _NAME | _SERIAL | _FILLER),
    (Role.NAME, _NAME, _SERIAL | _FILLER),
    (Role.TIME, frozenset(word for word in _UNITS if len(word) > 3), _FILLER),
    (Role.TOTAL, _words(vocabulary.EXTREME), _QUALIFIERS),
)
_PLAN_START, _TIME_UNIT = _words(vocabulary.PLAN_START), _words(vocabulary.TIME_UNIT)


def role_of(heading: object) -> Role:
    """The role that a heading announces. `Order picking` is no order, so most roles need the whole heading."""
    return _role_of(text_of(heading)[:_LONGEST_HEADING])


@lru_cache(maxsize=2**14)
def _role_of(heading: str) -> Role:
    words = normal(_BRACKETS.sub(" ", heading)).split() or normal(heading).split()
    remark = set(normal(" ".join(_BRACKETS.findall(heading))).split())
    present = set(words)
    if present & _DUE:
        return Role.OTHER if present & {"past", "amount"} else Role.DUE
    if (present | remark) & _RATE:
        return Role.OTHER if (present | remark) & _OTHER and not present & _DETERIORATION else Role.RATE
    if present & _TOTAL:
        return Role.TOTAL
    if _is_corner(words):
        return Role.JOB if words[0] in _JOB else Role.MACHINE
    if len(words) == 2 and len(words[0]) > 1 and len(words[1]) == 1 and words[0] in _JOB | _NAME | _MACHINE | _STEP:
        return Role.UNKNOWN  # `Job D` is no due date
    for role, keywords, companions in _WHOLE_HEADINGS:
        if "".join(words) in keywords or (present & keywords and present <= keywords | companions):
            is_mass = role is Role.WEIGHT and remark & (_OTHER | {"t", "g"})
            return Role.OTHER if is_mass else role
    return _minor_role(heading, words, remark)


def _minor_role(heading: str, words: list[str], remark: set[str]) -> Role:
    """Whether a heading without a keyword speaks of a running number or of something other than a machine."""
    present = set(words)
    if present & _OTHER_TIME and words != ["setup"] and (present <= _OTHER_TIME | _QUALIFIERS or words[-1] == "setup"):
        return Role.OTHER
    if words and words[-1] in _PROPERTY and "to" not in present:  # but `Cut to length` is a machine
        return Role.OTHER
    if not words or words[-1].isdecimal() or (unit_in(heading) and not present & _OTHER):
        return Role.UNKNOWN
    if present <= _SERIAL:
        return Role.SERIAL
    describes = (present | remark) & (_OTHER | _DATE) or words[-1] in _SERIAL or re.search("[€$£¥]", heading)
    return Role.OTHER if describes or heading.lower() in ("week", "day") else Role.UNKNOWN


def _is_corner(words: list[str]) -> bool:
    """Whether the words are like `Job / Machine`, of which the first tells what the rows are."""
    return len(words) == 2 and bool(set(words) & _JOB) and bool(set(words) & _MACHINE)


def topic_of(title: str) -> Role:
    """What a table with this title or sheet name is about."""
    words = set(normal(title).split())
    if (role := role_of(title)) in JOB_FACTS and not (words & _TIME and role is Role.RATE):
        return role
    return Role.TIME if words & (_TIME - {"p", "t"}) else Role.UNKNOWN


def is_total_label(label: str) -> bool:
    """Whether a row's label is like `Total` or `Sum per machine`, and not a name such as `Total Oil 17`."""
    words = set(normal(_BRACKETS.sub(" ", label[:_LONGEST_HEADING])).split())
    return bool(words & _TOTAL) and words <= _TOTAL | _QUALIFIERS | _MACHINE | {"load", "sub"}


def says_due_or_release(label: Cell) -> bool:
    """Whether a row's label can hardly be a job's name, as `Target` or `Delivery` could."""
    is_plain = bool(set(normal(label).split()) & (_DUE | {"release"}))
    return is_plain and role_of(label) in (Role.DUE, Role.RELEASE) and stem_of(label) is None


def says_deterioration(text: str) -> bool:
    return bool(set(normal(text).split()) & _DETERIORATION)


def subject_of(heading: str) -> str:
    """The machine in a heading such as `Rate of Mill` or `Mill time (min)`."""
    words = normal(_BRACKETS.sub(" ", heading)).split()
    return " ".join(word for word in words if word not in _RATE | _TIME | _FILLER and word not in _UNITS)


def unit_named(text: object) -> str | None:
    """The time unit that `text` is a word for."""
    return _UNITS.get(normal(text))


def unit_in(heading: str) -> str | None:
    """The time unit in a heading such as `Mill (min)`, `mill_hours` or `Times in minutes`."""
    for remark in _BRACKETS.findall(heading):
        if not remark.isupper() or len(remark) > 1:  # the H of `Oven (H)` is more likely a name
            words = [word for word in normal(remark).split() if word not in _FILLER]
            if len(words) == 1 and words[0] in _UNITS:
                return _UNITS[words[0]]
    *before, last = normal(heading).split() or [""]
    if before[1:2] in (["until"], ["to"]):  # as in `Days until due`
        return _UNITS.get(before[0])
    return _UNITS.get(last) if before and (len(last) > 1 or re.search(r"[ _/]h$", heading)) else None


def setting_named(label: Cell) -> str | None:
    """The option that a label beside a single value stands for."""
    if not isinstance(label, str):
        return None
    joined = normal(label).replace(" ", "")
    if joined in _PLAN_START:
        return "start"
    if joined in _TIME_UNIT:
        return "unit"
    return "rate" if role_of(label) is Role.RATE and subject_of(label) in ("", "jobs", "operations") else None


def stem_of(name: object) -> str | None:
    """What is left of a numbered name such as `M12` without its number; `None` if it has none."""
    words = normal(_BRACKETS.sub(" ", text_of(name)[:_LONGEST_HEADING])).split()
    return " ".join(word for word in words if not word.isdecimal()) if any(map(str.isdecimal, words)) else None


def by_number(names: list[str]) -> list[str] | None:
    """Names such as M10 and M2 in the order of their numbers; `None` unless they differ only in those."""
    stems = set(map(stem_of, names))
    if len(stems) != 1 or None in stems:
        return None
    return sorted(names, key=lambda name: [int(word) for word in normal(name).split() if word.isdecimal()])


def is_numbered_machine(name: object) -> bool:
    """Whether `name` is like `M3`, `Stage 2` or `p_machine1`."""
    words = set((stem_of(name) or "").split())
    return bool(words - set(_UNITS)) and words <= _MACHINE | _STEP | _TIME | _FILLER | set(_UNITS) | {"m", "no"}


def look_like_machines(names: Sequence[Cell]) -> bool:
    """Whether most `names` are like `M3` or `Machine A`."""
    return _mostly_start_with(names, _MACHINE | _STEP | {"m"})


def look_like_jobs(names: Sequence[Cell]) -> bool:
    """Whether most `names` are like `J3` or `Order A`."""
    return _mostly_start_with(names, _JOB | {"j"})


def _mostly_start_with(names: Sequence[Cell], stems: frozenset[str]) -> bool:
    sample = [normal(name).split() for name in names[:100]]
    hits = sum(len(w) == 2 and w[0] in stems and (w[1].isdecimal() or len(w[1]) == 1) for w in sample)
    return 2 * hits > len(sample)
