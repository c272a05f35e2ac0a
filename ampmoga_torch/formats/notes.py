"""Telling users what was read, and what else they can choose."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.instance import Instance

WARNING = "Warning: "
IGNORED = "Ignored: "


class Reading(NamedTuple):
    """An instance, and a few lines that tell a person how it was read."""

    instance: Instance
    notes: tuple[str, ...]


def warning(text: str) -> str:
    """A note which says that the plan may be wrong."""
    return f"{WARNING}{text}"


class Notes(list[str]):
    """The notes of a reading, in the order in which they come up."""

    def warn(self, text: str) -> None:
        self.append(warning(text))


def is_warning(note: str) -> bool:
    return note.startswith(WARNING)


def sentence(text: str) -> str:
    """`text` with a capital letter and a full stop."""
    return f"{text[:1].upper()}{text[1:]}."


def count(number: int, noun: str) -> str:
    """Such as `1 job` or `1,200 jobs`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shortlist(names: Iterable[str], most: int = 12) -> str:
    """`names` between commas, without the middle of a long list."""
    shown = [f"{name:.80}" for name in names]
    return ", ".join(shown if len(shown) <= most else [*shown[: most - 3], "...", *shown[-2:]])


def choose(what: str, wanted: object, names: Sequence[str]) -> int:
    """The index of the one among `names` that `wanted` gives by name, in any letter case, or by number from 1."""
    for labels in (names, [str(number) for number in range(1, len(names) + 1)]):
        for index, label in enumerate(labels):
            if label.strip().casefold() == str(wanted).strip().casefold():
                return index
    raise InputError(f"there is no {what} {wanted!r}; the file has {count(len(names), what)}: {shortlist(names, 40)}")
