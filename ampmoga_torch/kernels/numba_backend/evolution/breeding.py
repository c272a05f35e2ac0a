"""Random numbers, crossover and mutation."""

import numpy as np

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.torch_backend.evolution.random import FIRST_MULTIPLIER, GOLDEN, SECOND_MULTIPLIER


@kernel
def uniform(first: int, last: int, keys: Integers, drawn: int, draws: Floats) -> None:
    for run in range(first, last):
        for index in range(draws.shape[1]):
            draws[run, index] = draw(keys[run], drawn + index)


@helper
def draw(key: int, number: int) -> float:
    """That `number` of the stream `key`."""
    bits = key + number * GOLDEN
    bits = (bits ^ _shift(bits, 30)) * FIRST_MULTIPLIER
    bits = (bits ^ _shift(bits, 27)) * SECOND_MULTIPLIER
    return _shift(bits ^ _shift(bits, 31), 11) * 2.0**-53


@helper
def _shift(bits: int, by: int) -> np.int64:
    return np.int64(np.uint64(bits) >> np.uint64(by))


@kernel
def breed(
    first: int,
    last: int,
    pool: Integers,
    mothers: Integers,
    fathers: Integers,
    draws: Floats,
    crossover: float,
    mutation: float,
    children: Integers,
) -> None:
    """Rows count the children of all runs."""
    per_run, jobs = children.shape[1:]
    kept_by, rest = np.full(jobs, -1), np.empty(jobs + 1, np.int64)
    for row in range(first, last):
        run, index = divmod(row, per_run)
        mother, father = pool[run, mothers[run, index]], pool[run, fathers[run, index]]
        child, draw = children[run, index], draws[run, index]
        low, high = 0, jobs - 1
        if draw[0] < crossover:
            low, high = int(min(draw[1], draw[2]) * jobs), int(max(draw[1], draw[2]) * jobs)
        for place in range(np.uint64(low), np.uint64(high + 1)):
            child[place] = mother[place]
            kept_by[np.uint64(mother[place])] = row
        count = np.uint64(0)
        for job in father:  # no branch: whether a job was kept cannot be predicted
            rest[count] = job
            count += np.uint64(kept_by[np.uint64(job)] != row)
        for place in range(low):
            child[place] = rest[place]
        for place in range(np.uint64(low), count):
            child[place + np.uint64(high + 1 - low)] = rest[place]
        if draw[3] < mutation:
            one = int(draw[4] * jobs)
            other = (one + 1 + int(draw[5] * (jobs - 1))) % jobs
            child[one], child[other] = child[other], child[one]
