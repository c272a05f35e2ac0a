"""A stable sort of row numbers by two keys, without allocation."""

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers

_SHORT = 12  # stretches this short are sorted by insertion


@kernel
def sort_rows(rows: Integers, major: Floats, minor: Floats, spare: Integers) -> None:
    """Sort `rows` in place by `major[row]`, then `minor[row]`. `spare` is at least as long."""
    count = len(rows)
    for start in range(0, count, _SHORT):
        for end in range(start + 1, min(start + _SHORT, count)):
            row, place = rows[end], end
            while place > start and _precedes(row, rows[place - 1], major, minor):
                rows[place] = rows[place - 1]
                place -= 1
            rows[place] = row
    width = _SHORT
    while width < count:
        for start in range(0, count - width, 2 * width):
            _merge(rows[start : start + 2 * width], width, major, minor, spare)
        width *= 2


@helper
def _merge(rows: Integers, middle: int, major: Floats, minor: Floats, spare: Integers) -> None:
    for place in range(middle):
        spare[place] = rows[place]
    left, right = 0, middle
    while left < middle:
        from_right = right < len(rows) and _precedes(rows[right], spare[left], major, minor)
        rows[left + right - middle] = rows[right] if from_right else spare[left]
        right += from_right
        left += not from_right


@helper
def _precedes(row: int, other: int, major: Floats, minor: Floats) -> bool:
    return (major[row] < major[other]) | ((major[row] == major[other]) & (minor[row] < minor[other]))
