"""Reading numbers line by line, with faults that name the line."""

import math
import re
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ampmoga_torch.errors import InputError

_NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?")
_COMMENT = re.compile(r"\s*(#|//|%|/\*.*\*/\s*$)")
_DECORATION = re.compile(r"\s*(```|~~~|[|: ]*[-=]{3}[-=|:+ ]*$)")  # a code fence, or a rule as under headings
_CLOSING_COMMENT = re.compile(r"\s(#|//|%).*")
_CONTENT = re.compile(r'[^\s,;"]')
_NUMBERS_APART = re.compile(r"\d(?:\s*;\s*|[ \t]+)\d")
_DECIMAL_COMMA = re.compile(r"(?<![\d,])(\d++),(?!\d{3}\b)(\d++)(?!,)")  # 1,250 may be a thousand and more


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def is_decoration(line: str) -> bool:
    return bool(_DECORATION.match(line))


@dataclass(frozen=True)
class Line:
    """A line of text that is not blank, its number from 1, and the `caption`: the text or comment just above it."""

    number: int
    text: str
    caption: str = ""
    has_decimal_commas: bool = False

    @cached_property
    def words(self) -> list[str]:
        text = _CLOSING_COMMENT.sub("", self.text)
        if self.has_decimal_commas and text.count(",") <= len(text.replace(";", " ").split()) and ", " not in text:
            text = _DECIMAL_COMMA.sub(r"\1.\2", text)
        else:
            text = text.replace(",", " ")
        return text.replace(";", " ").replace('"', " ").split()

    @property
    def width(self) -> int:
        return len(self.words)

    @cached_property
    def is_numeric(self) -> bool:
        return all(map(_NUMBER.fullmatch, self.words))

    @property
    def starts_with_number(self) -> bool:
        return bool(_NUMBER.fullmatch(self.words[0]))

    @property
    def is_rule(self) -> bool:
        return self.text.lstrip().startswith("+++")

    def numbers(self, expected: int | None = None) -> list[float]:
        """The line's numbers, of which there must be `expected`."""
        if not self.is_numeric or not all(map(math.isfinite, numbers := list(map(float, self.words)))):
            word = next(word for word in self.words if not (_NUMBER.fullmatch(word) and math.isfinite(float(word))))
            raise self.fault(f"{word!r:.40} is not a number")
        if expected not in (None, self.width):
            raise self.fault(f"the line has {self.width} numbers, but should have {expected}")
        return numbers

    def amounts(self, expected: int | None = None) -> list[float]:
        """Like `numbers`, none of them negative."""
        if (least := min(numbers := self.numbers(expected))) < 0:
            raise self.fault(f"{least:g} is negative")
        return numbers

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")


def split_lines(text: str) -> list[Line]:
    """The lines that say something: no blank ones, comments or code fences."""
    kept, caption = [], ""
    for number, written in enumerate(text.split("\n"), 1):
        if is_comment(written):
            caption = written
        elif (content := _CONTENT.search(_CLOSING_COMMENT.sub("", written))) and not is_decoration(written):
            kept.append((number, written, caption))
            caption = written if content[0].isalpha() else ""
    has_decimal_commas = any(_NUMBERS_APART.search(line) for _, line, _ in kept[:100] if line.lstrip()[0].isdecimal())
    return [Line(*line, has_decimal_commas) for line in kept]


class Lines:
    """The lines that are still to be read."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self._left = deque(lines)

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
            if line.starts_with_number:
                raise line.fault("there are more data than the stated numbers of jobs and machines call for")
