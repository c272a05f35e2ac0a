"""Turning what users pass into checked arrays and names."""

import math
from collections import Counter
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

LARGEST_LOG10 = 300  # leaves float64 room for sums and differences of objectives


def as_numbers(name: str, values: Any, *, blank: float | None = None) -> Floats:
    """A float64 copy of `values`. `None` entries become `blank`, where one is given."""
    if isinstance(values, torch.Tensor):
        values = values.detach().cpu()
        values = (values.double() if values.is_floating_point() else values).numpy()
    try:
        array = np.asarray(values)
    except (ValueError, TypeError, RuntimeError):
        raise InputError(_describe_ragged(name, values)) from None
    if array.dtype.kind in "iuf":
        return np.array(array, dtype=np.float64, order="C")
    entries = [blank if entry is None else entry for entry in np.asarray(values, dtype=object).flat]
    for entry in entries:
        if isinstance(entry, bool) or not isinstance(entry, Real):
            raise InputError(f"{name} must hold numbers, but holds {entry!r:.60}")
    try:
        return np.array(entries, dtype=np.float64).reshape(array.shape)
    except OverflowError:
        raise InputError(f"{name} holds a number too large for float64") from None


def _describe_ragged(name: str, rows: Any) -> str:
    if isinstance(rows, list | tuple):
        lengths = [len(row) if isinstance(row, list | tuple) else np.size(row) for row in rows]
        for index, length in enumerate(lengths):
            if length != lengths[0]:
                return f"{name} has ragged rows: row {index} has {length} values, but row 0 has {lengths[0]}"
    return f"{name} is not a rectangular table of numbers"


def check_entries(name: str, array: Floats, wrong: Flags, rule: str) -> None:
    """Name the first entry of `array` that `wrong` marks."""
    if wrong.any():
        place = np.argwhere(wrong)[0]
        raise InputError(f"{name}[{', '.join(map(str, place))}] is {array[tuple(place)]:g}, but {rule}")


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


def check_no_overflow(times: Floats, rates: Floats, release: Floats, weights: Floats, due: Floats) -> None:
    """Refuse an instance in which some order could overflow float64.

    A chain of operations enters each job and each machine once, so their largest times and rates bound any chain.
    """
    with np.errstate(over="ignore"):
        work = release.max() + times.max(1).sum() + times.max(0).sum() - min(due.min(), 0)
        growth = (np.log1p(rates.max(1)).sum() + np.log1p(rates.max(0)).sum()) / math.log(10)
        digits = math.log10(max(work, 1)) + growth + math.log10(max(weights.sum(), len(weights)))
    if digits > LARGEST_LOG10:
        raise InputError(
            f"completion times could overflow float64: the objectives may reach 1e{digits:.0f}, and the limit is "
            f"1e{LARGEST_LOG10}. Use lower rates or times; a top rate of 3/jobs suits large shops"
        )
