"""Numbered names, such as `M12` and `Order A`."""

from collections.abc import Sequence

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS, LONGEST_HEADING, normal, word_set
from ampmoga_torch.formats.tables.cells.units import UNITS

_JOB = word_set(vocabulary.JOB, "j") - {"is"}
_MACHINE = word_set(vocabulary.MACHINE, vocabulary.STEP, "m")
_IN_A_MACHINES_NAME = _MACHINE | word_set(vocabulary.TIME, vocabulary.FILLER, "no") | set(UNITS)


def stem_of(name: object) -> str | None:
    """What is left of a numbered name such as `M12` without its number; `None` if it has none."""
    words = normal(BRACKETS.sub(" ", text_of(name)[:LONGEST_HEADING])).split()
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
    return bool(words - set(UNITS)) and words <= _IN_A_MACHINES_NAME


def look_like_machines(names: Sequence[Cell]) -> bool:
    """Whether most `names` are like `M3` or `Machine A`."""
    return _mostly_start_with(names, _MACHINE)


def look_like_jobs(names: Sequence[Cell]) -> bool:
    """Whether most `names` are like `J3` or `Order A`."""
    return _mostly_start_with(names, _JOB)


def _mostly_start_with(names: Sequence[Cell], stems: frozenset[str]) -> bool:
    sample = [normal(name).split() for name in names[:100]]
    hits = sum(len(w) == 2 and w[0] in stems and (w[1].isdecimal() or len(w[1]) == 1) for w in sample)
    return 2 * hits > len(sample)
