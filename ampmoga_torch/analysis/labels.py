"""Settings as short text, and names that are distinct and sort as people expect."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar

Item = TypeVar("Item")

UNSET = "null"


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    """`items` in groups of equal key, in the order of first appearance."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def numbered(names: Iterable[str]) -> list[str]:
    """`names` with -2, -3 ... after those that came before."""
    distinct: list[str] = []
    for name in names:
        unused, count = name, 1
        while unused in distinct:
            count += 1
            unused = f"{name}-{count}"
        distinct.append(unused)
    return distinct


def natural(label: str) -> list[str | float]:
    """A key that puts population=50 before population=100."""
    parts = re.split(r"(\d+\.?\d*(?:e[-+]\d+)?)", label)
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def extent(amounts: Iterable[float]) -> str:
    """One amount, or the least and the most."""
    rounded = {round(amount, 3) if amount >= 0.1 else float(f"{amount:.3g}") for amount in amounts}
    least, *others = map(_spell, sorted(rounded))
    return f"{least} to {others[-1]}" if others else least


def spelled(settings: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Nested settings as flat text, much as they are typed on the command line."""
    flat: dict[str, str] = {}
    for name, value in settings.items():
        key = f"{prefix}{name}"
        flat |= spelled(value, f"{key}.") if isinstance(value, Mapping) else {key: _spell(value)}
    return flat


def _spell(value: Any) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(value, separators=(",", ":"), default=str).removesuffix(".0")
