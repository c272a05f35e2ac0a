"""An instance as one row per job, so that a step reads neighbouring memory."""

from typing import Any

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats
from ampmoga_torch.kernels.numba_backend.jit import helper
from ampmoga_torch.kernels.numba_backend.lanes import larger, minus, multiply_add
from ampmoga_torch.problem.instance import Instance

# The columns. Machine k's growth (1 + rate) is at GROWTH + 2k, and its time at TIME + 2k.
DUE, WEIGHT, RELEASE, _PADDING, GROWTH, TIME = range(6)


def job_table(instance: Instance) -> Floats:
    """[n, 4 + 2m]"""
    table = np.zeros((instance.n_jobs, GROWTH + 2 * instance.n_machines))
    table[:, DUE], table[:, WEIGHT] = instance.cost_from.numpy(), instance.weights.numpy()
    table[:, RELEASE] = instance.release.numpy()
    table[:, GROWTH::2], table[:, TIME::2] = 1 + instance.rates.numpy(), instance.times.numpy()
    return table


@helper
def machine_count(table: Floats) -> int:
    return (table.shape[1] - GROWTH) // 2


@helper
def operation(ready: Any, free: Any, growth: Any, time: Any) -> Any:
    """The shop's rule: the end of an operation whose job is `ready` and whose machine is `free` at those times."""
    return multiply_add(larger(ready, free), growth, time)


@helper
def completion(row: Floats, machine: int, ready: Any, free: Any) -> Any:
    column = np.uint64(2 * machine)  # an unsigned index spares the test for a negative one
    return operation(ready, free, row[column + np.uint64(GROWTH)], row[column + np.uint64(TIME)])


@helper
def with_lateness(tardiness: Any, finish: Any, due: Any, weight: Any) -> Any:
    return multiply_add(larger(minus(finish, due), 0.0), weight, tardiness)
