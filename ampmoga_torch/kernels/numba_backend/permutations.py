"""Checking sequences that come from outside."""

import numpy as np

from ampmoga_torch.compiling.jit import kernel
from ampmoga_torch.kernels.numba_backend.arrays import Integers


@kernel
def are_permutations(first: int, last: int, sequences: Integers) -> bool:
    """Three loops without branches beat one with them. A job is stamped with the row that it was last seen in."""
    jobs = sequences.shape[1]
    seen = np.full(jobs, -1)
    for row in range(first, last):
        sequence, outside, missing = sequences[row], 0, 0
        for position in range(jobs):
            outside |= sequence[position] | (jobs - 1 - sequence[position])
        if outside < 0:
            return False
        for position in range(jobs):
            seen[np.uint64(sequence[position])] = row
        for job in range(jobs):
            missing |= seen[job] ^ row
        if missing:
            return False
    return True
