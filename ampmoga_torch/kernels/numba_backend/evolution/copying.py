"""Copying rows."""

from typing import Any

from ampmoga_torch.compiling.jit import kernel
from ampmoga_torch.kernels.numba_backend.arrays import Integers


@kernel
def take_from_both(first: int, last: int, head: Any, tail: Any, rows: Integers, taken: Any) -> None:
    """Rows count those of `taken` [R, B, x] in all runs."""
    for number in range(first, last):
        run, index = divmod(number, rows.shape[1])
        row = rows[run, index]
        source, target = head[run, row] if row < head.shape[1] else tail[run, row - head.shape[1]], taken[run, index]
        for item in range(len(target)):
            target[item] = source[item]
