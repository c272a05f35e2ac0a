"""Evaluating sequences, one to a lane."""

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import (
    LANES,
    as_tuple,
    block_starts,
    load,
    load_pairs,
    spread,
    store,
)
from ampmoga_torch.kernels.numba_backend.shop.table import DUE, GROWTH, RELEASE, machine_count, operation, with_lateness


@kernel
def evaluate(
    first: int, last: int, table: Floats, sequences: Integers, objectives: Floats, finish: Floats, check: bool
) -> bool:
    """Fill `objectives` [B, 2], and `finish` [B, n] unless it is empty. With `check`, false at a non-permutation."""
    jobs, machines = sequences.shape[1], machine_count(table)
    free, spill = np.empty(machines * LANES), np.empty((2, LANES))
    rows, starts, seen = np.empty(LANES, np.uint64), np.empty(LANES, np.int64), np.full(jobs, -1)
    for block in block_starts(first, last):
        for lane in range(LANES):
            rows[lane] = min(block + lane, len(sequences) - 1)  # spare lanes repeat the last row
            if check and not _is_permutation(sequences[rows[lane]], seen, block + lane):
                return False
        free[:] = 0.0
        clock = tardiness = spread(0.0)
        for position in range(jobs):
            for lane in range(LANES):
                starts[lane] = sequences[rows[lane], np.uint64(position)] * table.shape[1]
            at = as_tuple(starts, LANES)
            clock, _ = load_pairs(table, at, RELEASE)
            for machine in range(machines):
                growth, time = load_pairs(table, at, GROWTH + 2 * machine)
                clock = operation(clock, load(free, machine * LANES), growth, time)
                store(free, machine * LANES, clock)
            due, weight = load_pairs(table, at, DUE)
            tardiness = with_lateness(tardiness, clock, due, weight)
            if finish.size:
                store(spill, 0, clock)
                for lane in range(LANES):
                    finish[rows[lane], np.uint64(sequences[rows[lane], np.uint64(position)])] = spill[0, lane]
        store(spill, 0, clock)
        store(spill, LANES, tardiness)
        for lane in range(LANES):
            objectives[rows[lane], 0], objectives[rows[lane], 1] = spill[0, lane], spill[1, lane]
    return True


@helper
def _is_permutation(sequence: Integers, seen: Integers, stamp: int) -> bool:
    """`seen` [n] holds the stamps of earlier calls, so it never needs clearing."""
    jobs, outside, missing = len(sequence), 0, 0
    # Three loops without branches beat one with them.
    for position in range(jobs):
        outside |= sequence[position] | (jobs - 1 - sequence[position])
    if outside < 0:
        return False
    for position in range(jobs):
        seen[np.uint64(sequence[position])] = stamp
    for job in range(jobs):
        missing |= seen[job] ^ stamp
    return missing == 0
