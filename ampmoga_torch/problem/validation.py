"""Turning what users pass into checked arrays and names."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_MOST_AXES = 8


def as_numbers(name: str, values: Any, *, blank: float | None = None, flags: bool = False) -> Floats:
    """A float64 copy of `values`. `None` entries become `blank`, where one is given, and `flags` allows booleans."""
    if isinstance(values, torch.Tensor):
        values = values.detach().cpu()
        values = (values.double() if values.is_floating_point() else values).numpy()
    try:
        array = np.asarray(values)
    except (ValueError, TypeError, RuntimeError):
        raise InputError(_describe_ragged(name, values)) from None
    if array.dtype.kind in ("iufb" if flags else "iuf"):
        return np.array(array, dtype=np.float64, order="C")
    entries = [blank if entry is None else entry for entry in np.asarray(values, dtype=object).flat]
    for entry in entries:
        if (isinstance(entry, bool) and not flags) or not isinstance(entry, Real):
            raise InputError(f"{name} must hold numbers, but holds {entry!r:.60}")
    try:
        return np.array(entries, dtype=np.float64).reshape(array.shape)
    except OverflowError:
        raise InputError(f"{name} holds a number too large for float64") from None


def shape_of(values: Any) -> tuple[int, ...]:
    """The shape that `values` claim, without a copy: for nested lists, that of their first entries."""
    shape: list[int] = []
    while isinstance(values, Sequence) and not isinstance(values, str | bytes) and len(shape) < _MOST_AXES:
        shape.append(len(values))
        values = values[0] if values else None
    return (*shape, *getattr(values, "shape", ()))


def as_list(name: str, values: Any, entries: str) -> list[Any]:
    """`values` as a list. `entries` says in the message what it should hold."""
    listed = values.tolist() if isinstance(values, np.ndarray | torch.Tensor) else values
    if isinstance(listed, str | bytes | Mapping) or not isinstance(listed, Iterable):
        raise InputError(f"{name} must be a list of {entries}, not {values!r:.60}")
    return list(listed)


def _describe_ragged(name: str, rows: Any) -> str:
    if isinstance(rows, list | tuple):
        lengths = [len(row) if isinstance(row, list | tuple) else math.prod(shape_of(row)) for row in rows]
        for index, length in enumerate(lengths):
            if length != lengths[0]:
                return f"{name} has ragged rows: row {index} has {length} values, but row 0 has {lengths[0]}"
    return f"{name} is not a rectangular table of numbers"


def check_entries(name: str, array: Floats, wrong: Flags, rule: str) -> None:
    """Name the first entry of `array` that `wrong` marks."""
    if wrong.any():
        place = np.argwhere(wrong)[0]
        raise InputError(f"{name}{place.tolist() or ''} is {array[tuple(place)]:g}, but {rule}")


def check_amounts(name: str, array: Floats) -> None:
    """Refuse negative and non-finite entries."""
    check_entries(name, array, ~np.isfinite(array), f"{name} must be finite")
    check_entries(name, array, array < 0, f"{name} must not be negative")


def as_names(what: str, names: Iterable[object] | None, count: int, prefix: str) -> tuple[str, ...]:
    """`count` distinct names; by default `prefix` and a number from 1."""
    if names is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{what} must be a list of names, not {names!r:.60}")
    texts = tuple(as_text(name) for name in names)
    if len(texts) != count:
        raise InputError(f"there are {count} {what}, but {len(texts)} names for them")
    name, uses = Counter(texts).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the name {name!r} is given to {uses} {what}")
    return texts


def as_text(name: object) -> str:
    """`name` as text that can be written: undecodable bytes of a file name become question marks."""
    return str(name).encode(errors="replace").decode()
