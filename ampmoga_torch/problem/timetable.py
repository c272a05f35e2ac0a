"""When every operation of a schedule starts and ends, and what that costs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.problem import rules
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.problem.step import ROUNDING as ROUNDING
from ampmoga_torch.problem.step import complete, deterioration, step, with_cost
from ampmoga_torch.problem.validation import Floats, Integers

_AS_IN_A_PLAIN_SHOP: Any = None


@dataclass(frozen=True)
class Timetable:
    """CPU tensors [..., n, m], indexed by job and not by position. Where a job skips, all its times are its arrival.

    Attributes:
        start: With `completion`. Pauses over downtime lie between the two.
        lateness: [..., n] `max(0, finish - due)`, without the job's weight.
        machine: Which of the stage's machines, from 0; -1 where the job skips.
        setup: The working time of the setup before the operation.
        setup_start: With `setup_end`; both equal `start` where there is no setup.
        deterioration: How much more working time the operation takes than its plain time.
    """

    start: Tensor
    completion: Tensor
    lateness: Tensor
    machine: Tensor = _AS_IN_A_PLAIN_SHOP
    setup: Tensor = _AS_IN_A_PLAIN_SHOP
    setup_start: Tensor = _AS_IN_A_PLAIN_SHOP
    setup_end: Tensor = _AS_IN_A_PLAIN_SHOP
    deterioration: Tensor = _AS_IN_A_PLAIN_SHOP

    def __post_init__(self) -> None:
        def zeros(dtype: type = np.float64) -> Tensor:
            return torch.from_numpy(np.zeros(np.shape(self.start), dtype))  # NumPy's take no memory until written

        plain = {"machine": zeros(np.int64), "setup": zeros(), "deterioration": zeros()}
        for key, values in (plain | {"setup_start": self.start, "setup_end": self.start}).items():
            if getattr(self, key) is _AS_IN_A_PLAIN_SHOP:
                object.__setattr__(self, key, values)

    @property
    def finish(self) -> Tensor:
        """[..., n] when each job is complete."""
        return self.completion[..., -1]


def timetable(instance: Instance, sequences: Any) -> Timetable:
    """The times of all operations under `sequences` [..., n]."""
    checked = as_sequences(sequences, instance.n_jobs).cpu()
    rows = checked.reshape(-1, instance.n_jobs).numpy()
    table = _plain_table(instance, rows) if instance.is_plain else _table(instance, rows)
    start, completion, *rest = torch.from_numpy(table).reshape(len(table), *checked.shape, instance.n_machines)
    more = {"deterioration": _deterioration(instance, start)}
    if rest:
        machine, setup, setup_start, setup_end = rest
        more |= {"machine": machine.long(), "setup": setup, "setup_start": setup_start, "setup_end": setup_end}
    return Timetable(start, completion, (completion[..., -1] - instance.due).clamp(min=0), **more)


def objectives_in_order(instance: Instance, sequences: Tensor) -> Tensor:
    """Both objectives [k, 2] of permutations [k, n], summed job after job, so that equal schedules round equally."""
    rows = sequences.cpu().numpy()
    finish = _plain_finish(instance, rows) if instance.is_plain else rules.stage_by_stage(instance, rows)
    cost = cost_in_order(instance.weights.numpy()[rows], finish, instance.cost_from.numpy()[rows])
    return torch.from_numpy(np.stack([finish.max(axis=1), cost], axis=1))


def cost_in_order(weights: Floats, finish: Floats, cost_from: Floats) -> Floats:
    """The weighted time [...] past `cost_from`, summed from first to last. All arrays are [..., n], by position."""
    return with_cost(0.0, finish, cost_from, weights).cumsum(axis=-1)[..., -1]


def total_cost(instance: Instance, finish: Tensor) -> Tensor:
    """The second objective [...] of jobs that are complete at `finish` [..., n], by job."""
    return (instance.weights * (finish - instance.cost_from).clamp(min=0)).sum(-1)


def finish_alone(instance: Instance) -> Tensor:
    """[n] when each job would be complete in an empty shop without setups or downtime."""
    origin = instance.origin
    age = instance.release - origin
    lags = torch.nn.functional.pad(instance.lags, (0, 1))
    stages = zip(1 + instance.rates.T, instance.times.T, instance.max_deterioration.T, lags.T, strict=True)
    for growth, times, cap, lag in stages:
        age = complete(age, growth, times).minimum(age + (times + cap)) + lag
    return origin + age


def _table(instance: Instance, rows: Integers) -> Floats:
    """[COLUMNS, k, n, m] for `rows` [k, n]."""
    table = np.empty((rules.COLUMNS, *rows.shape, instance.n_machines))
    rules.stage_by_stage(instance, rows, table)
    return table


def _deterioration(instance: Instance, start: Tensor) -> Tensor:
    rates, origin, caps = (each.numpy() for each in (instance.rates, instance.origin, instance.max_deterioration))
    return torch.from_numpy(deterioration(start.numpy(), rates, origin[:, None], caps))


# In a plain shop, the operations on one anti-diagonal of positions x machines do not wait for each other. So n + m
# array steps do them all.


def _plain_table(instance: Instance, rows: Integers) -> Floats:
    """Starts and completions [2, k, n, m] for `rows` [k, n]."""
    n, m, count = instance.n_jobs, instance.n_machines, len(rows)
    # Row 0 stands for the job before the first, and column 0 for the machine before the first.
    grids = np.zeros((3, n + 1, m + 1, count))
    grids[0, 1:, 0] = instance.release.numpy()[rows.T]
    grids[1, 1:, 1:] = (1 + instance.rates.numpy())[rows].transpose(1, 2, 0)
    grids[2, 1:, 1:] = instance.times.numpy()[rows].transpose(1, 2, 0)
    ends, growth, times = grids.reshape(3, (n + 1) * (m + 1), count)  # here a diagonal is every m-th cell
    for diagonal in range(2, n + m + 1):
        first, stop = diagonal + m * max(1, diagonal - m), diagonal + m * min(n, diagonal - 1) + 1
        arrival, free = ends[first - 1 : stop - 1 : m], ends[first - m - 1 : stop - m - 1 : m]
        ends[first:stop:m] = _plain_end(arrival, free, growth[first:stop:m], times[first:stop:m])
    table, by_job, grid = np.empty((2, count, n, m)), (np.arange(count)[:, None], rows), grids[0].transpose(2, 0, 1)
    table[0][by_job], table[1][by_job] = np.maximum(grid[:, :-1, 1:], grid[:, 1:, :-1]), grid[:, 1:, 1:]
    return table


def _plain_finish(instance: Instance, rows: Integers) -> Floats:
    """[k, n] by position. It holds one diagonal at a time, so that a whole front of a large shop fits in memory."""
    n, m = instance.n_jobs, instance.n_machines
    times, growth, release = instance.times.numpy(), 1 + instance.rates.numpy(), instance.release.numpy()
    backwards, machines, finish = m * rows[:, ::-1], np.arange(m), np.empty(rows.shape)
    free = np.zeros((len(rows), m + 1))
    for diagonal in range(n + m - 1):
        first, last, shift = max(0, diagonal - n + 1), min(m, diagonal + 1), n - 1 - diagonal
        operations = backwards[:, shift + first : shift + last] + machines[first:last]
        if diagonal < n:
            free[:, 0] = release[rows[:, diagonal]]
        arrival, busy = free[:, first:last], free[:, first + 1 : last + 1]
        busy[:] = _plain_end(arrival, busy, growth.take(operations), times.take(operations))
        if last == m:
            finish[:, diagonal - m + 1] = free[:, m]
    return finish


def _plain_end(arrival: Floats, free: Floats, growth: Floats, time: Floats) -> Floats:
    return step(arrival, free, None, time, growth, None, None, None, None)[2]
