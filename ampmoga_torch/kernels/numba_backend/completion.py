"""`completion_times` with a sequence in each lane. `kernels/completion.py` gives the shapes of the arguments.

An instance is first copied into a small table, which stays in the cache while its sequences run. The table is float64
whatever the input, so float32 is rounded only once.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import LANES, spread, where
from ampmoga_torch.kernels.numba_backend.memory import as_tuple, item, load, new_lanes, pair_of, store, value_of
from ampmoga_torch.kernels.numba_backend.step import step
from ampmoga_torch.kernels.numba_backend.threads import share, thread_count
from ampmoga_torch.problem.sequences import check_job_range

_MOST_GROUPS = 16  # of one instance's sequences, each with its own sums. No thread count enters, so none changes a sum
_BACKWARD_STEPS = 4  # about what an operation costs there, in forward steps


def finish(times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor) -> Tensor:
    answer = times.new_empty(sequences.shape)
    blocks = len(times) * -(-sequences.shape[1] // LANES)
    _share(_forward, blocks, 1, times, sequences, rates, release, answer)
    return answer


def gradients(times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor, weights: Tensor) -> tuple[Tensor, ...]:
    groups = max(min(-(-sequences.shape[1] // LANES), _MOST_GROUPS // max(len(times), 1)), 1)
    sums = [each.new_zeros(len(each), groups, *each.shape[1:], dtype=torch.float64) for each in (times, rates, release)]
    _share(_backward, len(times) * groups, _BACKWARD_STEPS, times, sequences, rates, release, weights, *sums)
    return tuple((each.sum(1) if groups > 1 else each[:, 0]).to(times) for each in sums)


def _share(work: Any, tasks: int, cost: int, times: Tensor, sequences: Tensor, *others: Tensor) -> None:
    count, each, length = sequences.shape
    steps = cost * count * max(each, LANES) * length * times.shape[2]
    if not all(share(work, tasks, steps, thread_count(), *map(torch.Tensor.numpy, (times, sequences, *others)))):
        check_job_range(sequences, times.shape[1])


@kernel
def _forward(first: int, last: int, times: Any, sequences: Integers, rates: Any, release: Any, answer: Any) -> bool:
    """Fill `answer` [I, K, L] for some blocks of `LANES` sequences. False at a job number out of range."""
    (_, count, length), (_, jobs, machines) = sequences.shape, times.shape
    table, releases, order = np.empty((jobs, 2 * machines)), np.empty((jobs, 1)), np.empty((LANES, length), np.int64)
    free, ends, rows = new_lanes(table, machines), new_lanes(table, length), jobs
    for task in range(first, last):
        shop, block = divmod(task, -(-count // LANES))
        if task == first or block == 0:
            rows = _fill_tables(table, releases, times[shop], rates[shop], release[shop])
        if not _fill_lanes(order, sequences[shop], block * LANES, jobs):
            return False
        _schedule(table, releases[:rows], order, free, ends, None, None)
        for lane in range(min(LANES, count - block * LANES)):
            for position in range(length):
                answer[shop, block * LANES + lane, position] = item(ends, position * LANES + lane)
    return True


@kernel
def _backward(
    first: int,
    last: int,
    times: Any,
    sequences: Integers,
    rates: Any,
    release: Any,
    weights: Any,
    by_times: Floats,
    by_rates: Floats,
    by_release: Floats,
) -> bool:
    """Add up the gradients [I, groups, ...] of some groups of sequences. False at a job number out of range."""
    (_, count, length), (_, groups, jobs, machines) = sequences.shape, by_times.shape
    table, releases, order = np.empty((jobs, 2 * machines)), np.empty((jobs, 1)), np.empty((LANES, length), np.int64)
    free, flows = new_lanes(table, machines), new_lanes(table, length)
    starts, paths = new_lanes(table, length * machines), new_lanes(table, length * machines)
    for task in range(first, last):
        shop, group = divmod(task, groups)
        rows = _fill_tables(table, releases, times[shop], rates[shop], release[shop])
        sums = by_times[shop, group], by_rates[shop, group], by_release[shop, group]
        for row in range(group * LANES, count, groups * LANES):
            if not _fill_lanes(order, sequences[shop], row, jobs):
                return False
            _schedule(table, releases[:rows], order, free, flows, starts, paths)
            used = min(LANES, count - row)
            for lane in range(used):
                for position in range(length):
                    store(flows, position * LANES + lane, weights[shop, row + lane, position])
            _pass_back(table, order, free, flows, paths)
            _add_by_job(sums, order[:used], flows, starts, paths)
    return True


@helper
def _fill_tables(table: Floats, releases: Floats, times: Any, rates: Any, release: Any) -> int:
    """`table` [n, 2m] gets each operation's growth (1 + rate) and time, and `releases` [n, 1] the releases.

    Returns how many rows of those are needed: one, if all are the same.
    """
    for cell in range(times.size):
        store(table, 2 * cell, 1.0 + np.float64(item(rates, cell)))
        store(table, 2 * cell + 1, np.float64(item(times, cell)))
    differ = False
    for job in range(len(release)):
        releases[job, 0] = release[job]
        differ |= release[job] != release[0]
    return len(release) if differ else 1


@helper
def _fill_lanes(order: Integers, sequences: Integers, first: int, jobs: int) -> bool:
    """Put the `sequences` from `first` on in `order` [LANES, L], and say whether all numbers are jobs."""
    outside = 0
    for lane in range(LANES):
        sequence = sequences[min(first + lane, len(sequences) - 1)]  # spare lanes repeat the last one
        for position in range(len(sequence)):
            order[lane, position] = job = sequence[position]
            outside |= job | (jobs - 1 - job)
    return outside >= 0


@helper
def _schedule(
    table: Floats, releases: Floats, order: Integers, free: Floats, ends: Floats, starts: Any, paths: Any
) -> None:
    """Fill `ends` [L] with the completions. `free` [m] is scratch, and all entries are lanes.

    Unless they are None, `starts` [L, m] gets each operation's start, and `paths` [L, m] how long its job waited.
    """
    machines = len(free) // LANES
    for machine in range(machines):
        store(free, machine * LANES, spread(0.0))
    total = spread(0.0)  # the step's maximum may drop a NaN, and a sum does not
    for position in range(order.shape[1]):
        jobs = as_tuple(order[:, position], LANES)
        clock = value_of(releases, jobs, 0)
        total = total + clock
        for machine in range(machines):
            growth, time = pair_of(table, jobs, 2 * machine)
            _, start, end, _ = step(clock, load(free, machine * LANES), None, time, growth, None, None, None, None)
            store(free, machine * LANES, end)
            store(starts, (position * machines + machine) * LANES, start)
            store(paths, (position * machines + machine) * LANES, start - clock)
            clock, total = end, total + end
        store(ends, position * LANES, where(total == total, clock, total))


@helper
def _pass_back(table: Floats, order: Integers, from_next_job: Floats, flows: Floats, paths: Floats) -> None:
    """As `TorchCompletion.backward`, in lanes."""
    machines = len(from_next_job) // LANES
    for machine in range(machines):
        store(from_next_job, machine * LANES, spread(0.0))
    for position in range(order.shape[1] - 1, -1, -1):
        jobs, flow = as_tuple(order[:, position], LANES), load(flows, position * LANES)
        for machine in range(machines - 1, -1, -1):
            cell, own = (position * machines + machine) * LANES, flow + load(from_next_job, machine * LANES)
            passed, waited = own * pair_of(table, jobs, 2 * machine)[0], load(paths, cell) > 0.0
            store(paths, cell, own)
            store(from_next_job, machine * LANES, where(waited, passed, 0.0))
            flow = where(waited, 0.0, passed)
        store(flows, position * LANES, flow)


@helper
def _add_by_job(sums: tuple[Floats, ...], order: Integers, flows: Floats, starts: Floats, paths: Floats) -> None:
    """Add the lanes' gradients, which are by position, to the `sums` for the times, the rates and the releases."""
    by_times, by_rates, by_release = sums
    machines = by_times.shape[1]
    for position in range(order.shape[1]):
        for lane in range(len(order)):
            job = np.uint64(order[lane, position])  # an unsigned index spares the test for a negative one
            by_release[job] += item(flows, position * LANES + lane)
            for machine in range(machines):
                cell = (position * machines + machine) * LANES + lane
                by_times[job, machine] += item(paths, cell)
                by_rates[job, machine] += item(paths, cell) * item(starts, cell)
