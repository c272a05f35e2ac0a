"""Numbers as people like to read them. Files for machines keep every digit."""

import math
from collections.abc import Sequence

DIGITS = 5

_LONGEST_PLAIN = 1e9
_ALL_DIGITS = 17


def for_people(value: float, digits: int = DIGITS) -> str:
    """`value` to about `digits` significant digits, such as `1,278`, `3,476.2`, `0.125` or `2.5e+12`."""
    if not value or not 1e-4 <= abs(value) < max(_LONGEST_PLAIN, 10**digits):
        return f"{value:.{digits}g}"
    text = f"{value:,.{_decimals(value, digits)}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def column_for_people(values: Sequence[float]) -> list[str]:
    """`values` with equally many decimals, and with more digits than usual where it takes them to tell two apart."""
    largest = max(map(abs, values))
    for digits in range(DIGITS, _ALL_DIGITS + 1):
        if 1e-4 <= largest < _LONGEST_PLAIN:
            decimals = _decimals(largest, digits)
            while decimals and all(round(value, decimals - 1) == round(value, decimals) for value in values):
                decimals -= 1
            texts = [f"{value:,.{decimals}f}" for value in values]
        else:
            texts = [for_people(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def _decimals(value: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(abs(value))), 0)
