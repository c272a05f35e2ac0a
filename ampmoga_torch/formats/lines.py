"""Reading numbers line by line, with faults that name the line."""

import math
import re
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from ampmoga_torch.errors import InputError

_NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?")


class Line(NamedTuple):
    """A line of text that is not blank, and its number from 1."""

    number: int
    text: str

    @property
    def words(self) -> list[str]:
        return self.text.split()

    @property
    def is_numeric(self) -> bool:
        return all(map(_NUMBER.fullmatch, self.words))

    @property
    def is_rule(self) -> bool:
        return self.text.lstrip().startswith("+++")

    def numbers(self, expected: int | None = None) -> list[float]:
        """The line's numbers, of which there must be `expected`."""
        words = self.words
        for word in words:
            if not (_NUMBER.fullmatch(word) and math.isfinite(float(word))):
                raise self.fault(f"{word!r:.40} is not a number")
        if expected not in (None, len(words)):
            raise self.fault(f"the line has {len(words)} numbers, but should have {expected}")
        return [float(word) for word in words]

    def amounts(self, expected: int | None = None) -> list[float]:
        """Like `numbers`, none of them negative."""
        if (least := min(numbers := self.numbers(expected))) < 0:
            raise self.fault(f"{least:g} is negative")
        return numbers

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")


class Lines:
    """The lines that are still to be read."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self._left = deque(lines)

    def __len__(self) -> int:
        return len(self._left)

    @property
    def next_width(self) -> int:
        """The number of words in the next line; 0 at the end."""
        return len(self._left[0].words) if self._left else 0

    def take(self, expected: str) -> Line:
        """The next line, which should hold what `expected` says."""
        if not self._left:
            raise InputError(f"the data end before {expected}")
        return self._left.popleft()

    def skip(self, label: str) -> bool:
        """Pass the next line if it starts with `label`, and say whether it did."""
        if found := bool(self._left) and self._left[0].text.lstrip().lower().startswith(label):
            self._left.popleft()
        return found

    def flowing(self, count: int, expected: str) -> list[float]:
        """`count` amounts, however they are spread over lines."""
        amounts: list[float] = []
        while len(amounts) < count:
            line = self.take(f"all {expected} are given")
            amounts += line.amounts()
            if len(amounts) > count:
                raise line.fault(f"there are more than {expected}")
        return amounts

    def finish(self) -> None:
        """Refuse numbers beyond the stated size. Closing words are harmless."""
        for line in self._left:
            if _NUMBER.fullmatch(line.words[0]):
                raise line.fault("there are more data than the stated numbers of jobs and machines call for")
