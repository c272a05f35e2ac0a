"""The shop's rules: when every operation starts and ends, and what that costs. All back ends are held to this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.sequences import as_sequences

ROUNDING = 1e-12  # relative differences below this come from the order of arithmetic, not from the schedule


@dataclass(frozen=True)
class Timetable:
    """CPU tensors indexed by job, not by position: `start` and `completion` [..., n, m], `lateness` [..., n].

    Lateness is `max(0, completion on the last machine - due)`, without the job's weight.
    """

    start: Tensor
    completion: Tensor
    lateness: Tensor

    @property
    def finish(self) -> Tensor:
        """[..., n] when each job is complete."""
        return self.completion[..., -1]


def complete(start: Any, growth: Any, time: Any) -> Any:
    """When an operation ends, with `growth` one plus its rate. For numbers or arrays; Numba can compile it."""
    return growth * start + time


def timetable(instance: Instance, sequences: Any) -> Timetable:
    """The times of all operations under `sequences` [..., n]."""
    checked = as_sequences(sequences, instance.n_jobs).cpu()
    rows = checked.reshape(-1, instance.n_jobs).numpy()
    times = np.empty((2, *rows.shape, instance.n_machines))
    for jobs, machines, start, completion in _diagonals(instance, rows):
        times[:, np.arange(len(rows))[:, None], jobs, machines] = start, completion
    starts, completions = torch.from_numpy(times).reshape(2, *checked.shape, instance.n_machines)
    return Timetable(starts, completions, (completions[..., -1] - instance.due).clamp(min=0))


def objectives_in_order(instance: Instance, sequences: Tensor) -> Tensor:
    """Makespan and tardiness [k, 2] of permutations [k, n], rounded exactly as the plain double loop rounds them."""
    due, weights = instance.cost_from.numpy(), instance.weights.numpy()
    makespan, tardiness = np.zeros((2, len(sequences)))
    for jobs, machines, _, completion in _diagonals(instance, sequences.cpu().numpy()):
        if machines[-1] == instance.n_machines - 1:
            makespan = completion[:, -1]
            tardiness += weights[jobs[:, -1]] * np.maximum(makespan - due[jobs[:, -1]], 0)
    return torch.from_numpy(np.stack([makespan, tardiness], axis=1))


def finish_alone(instance: Instance) -> Tensor:
    """[n] when each job would be complete in an empty shop."""
    clock = instance.release
    for growth, times in zip(1 + instance.rates.T, instance.times.T, strict=True):
        clock = complete(clock, growth, times)
    return clock


def total_cost(instance: Instance, finish: Tensor) -> Tensor:
    """The second objective [...] of jobs that are complete at `finish` [..., n]."""
    return (instance.weights * (finish - instance.cost_from).clamp(min=0)).sum(-1)


def _diagonals(instance: Instance, rows: NDArray[np.int64]) -> Iterator[tuple[NDArray[Any], ...]]:
    """Yield jobs [k, d], machines [d], starts and completions [k, d] for each anti-diagonal of positions x machines.

    Operations on one diagonal do not wait for each other, so n + m array steps do the double loop's arithmetic.
    """
    n, m = instance.n_jobs, instance.n_machines
    times, growth, release = instance.times.numpy(), 1 + instance.rates.numpy(), instance.release.numpy()
    free = np.zeros((len(rows), m + 1))  # column 0 stands for the machine before the first
    for diagonal in range(n + m - 1):
        first, last = max(0, diagonal - n + 1), min(m, diagonal + 1)
        machines = np.arange(first, last)
        jobs = rows[:, diagonal - machines]
        free[:, 0] = release[jobs[:, 0]]
        start = np.maximum(free[:, first:last], free[:, first + 1 : last + 1])
        completion = complete(start, growth[jobs, machines], times[jobs, machines])
        free[:, first + 1 : last + 1] = completion
        yield jobs, machines, start, completion
