"""The error that all bad input raises, and the checks that settings share."""

import math
from collections.abc import Collection
from numbers import Integral, Real


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show without a traceback."""


def check_whole(name: str, value: object, low: int, high: float = math.inf) -> int:
    """Return `value` as an int in `low..high`. A whole float such as 1e6 passes."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if whole and not isinstance(value, bool) and low <= (number := int(value)) <= high:  # type: ignore[call-overload]
        return number
    span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r}")


def check_number(name: str, value: object, low: float, high: float = math.inf, *, above: bool = False) -> float:
    """Return `value` as a finite float from `low` (or, with `above`, greater than it) to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 1e308:  # type: ignore[operator]
        number = float(value)
        if (number > low if above else number >= low) and number <= high:
            return number
    start = f"above {low:g}" if above else f"of at least {low:g}"
    end = "" if high == math.inf else f" and at most {high:g}"
    raise InputError(f"{name} must be a number {start}{end}, not {value!r}")


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Refuse a `value` that is not among `choices`."""
    if value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")
