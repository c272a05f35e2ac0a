"""`completion_times` with a sequence in each lane. `kernels/completion.py` gives the shapes of the arguments.

An instance is first copied into a table, which stays in the cache while its sequences run. The table is float64
whatever the input, so float32 is rounded only once. All jobs pass a pair of machines before any goes on to the next
pair. So the machines' clocks stay in registers, and one load for each lane brings the numbers of both operations.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.compiling.jit import allocating, helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import LANES, spread, where
from ampmoga_torch.kernels.numba_backend.memory import as_tuple, item, load, new_lanes, store
from ampmoga_torch.kernels.numba_backend.step import step
from ampmoga_torch.kernels.numba_backend.threads import share, thread_count
from ampmoga_torch.kernels.numba_backend.transposing import four_columns, transpose
from ampmoga_torch.problem.sequences import check_job_range

_MOST_GROUPS = 16  # of one instance's sequences, each with its own sums. No thread count enters, so none changes a sum
_BACKWARD_STEPS = 4  # about what an operation costs there, in forward steps


def finish(times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor) -> Tensor:
    # NumPy asks for huge pages and torch does not, so a large answer would spend a third of its time in page faults.
    answer = torch.from_numpy(np.empty(sequences.shape, np.float32 if times.itemsize == 4 else np.float64))
    blocks = times.shape[0] * -(-sequences.shape[1] // LANES)
    _share(_forward, blocks, 1, times, sequences, rates, release, answer)
    return answer


def gradients(times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor, weights: Tensor) -> tuple[Tensor, ...]:
    groups = max(min(-(-sequences.shape[1] // LANES), _MOST_GROUPS // max(len(times), 1)), 1)
    (count, jobs, machines), zeros = times.shape, partial(times.new_zeros, dtype=torch.float64)
    sums = zeros(count, groups, machines, jobs), zeros(count, groups, machines, jobs), zeros(count, groups, jobs)
    _share(_backward, len(times) * groups, _BACKWARD_STEPS, times, sequences, rates, release, weights, *sums)
    totals = (each.sum(1) if groups > 1 else each[:, 0] for each in sums)
    return tuple(each.to(times).movedim(-1, 1).contiguous() for each in totals)


def _share(work: Any, tasks: int, cost: int, times: Tensor, sequences: Tensor, *others: Tensor) -> None:
    count, each, length = sequences.shape
    steps = cost * count * max(each, LANES) * length * times.shape[2]
    if not all(share(work, tasks, steps, thread_count(), *map(torch.Tensor.numpy, (times, sequences, *others)))):
        check_job_range(sequences, times.shape[1])


class _Scratch(NamedTuple):
    """One instance, and one block of its sequences. All but `rows` are flat, with room for a vector to run over.

    Attributes:
        by_job: [n, m, 2] each operation's growth (1 + rate) and time.
        table: The same as [pairs of machines, n, 4].
        releases: [n, 4], in the first column.
        by_lane: [LANES, L] where each job's row of 4 starts. Spare lanes keep an earlier sequence, or job 0.
        rows: The same as [L, LANES].
        clocks: [L, LANES] when each job reaches the next machine.
    """

    jobs: int
    machines: int
    by_job: Floats
    table: Floats
    releases: Floats
    by_lane: Integers
    rows: Integers
    clocks: Floats


@kernel
def _forward(first: int, last: int, times: Any, sequences: Integers, rates: Any, release: Any, answer: Any) -> bool:
    """Fill `answer` [I, K, L] for some blocks of `LANES` sequences. False at a job number out of range."""
    (_, count, length), (_, jobs, machines) = sequences.shape, times.shape
    scratch, ends, differ = _new_scratch(jobs, machines, length), np.empty((length + LANES) * LANES), False
    for task in range(first, last):
        shop, block = divmod(task, -(-count // LANES))
        if task == first or block == 0:
            differ = _take_instance(scratch, times[shop], rates[shop], release[shop])
        if not _take_sequences(scratch, sequences[shop, block * LANES : (block + 1) * LANES]):
            return False
        _schedule(scratch, differ, None, None)
        transpose(ends, scratch.clocks, length, LANES)
        filled = answer[shop, block * LANES : (block + 1) * LANES]
        for cell in range(filled.size):
            store(filled, cell, item(ends, cell))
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
    """Add up the gradients [I, groups, m, n] of some groups of sequences. False at a job number out of range."""
    (_, count, length), (_, groups, machines, jobs) = sequences.shape, by_times.shape
    scratch, flows = _new_scratch(jobs, machines, length), new_lanes(by_times, length)
    starts, paths = new_lanes(by_times, machines * length), new_lanes(by_times, machines * length)
    for task in range(first, last):
        shop, group = divmod(task, groups)
        differ = _take_instance(scratch, times[shop], rates[shop], release[shop])
        sums = by_times[shop, group], by_rates[shop, group], by_release[shop, group]
        for row in range(group * LANES, count, groups * LANES):
            block = sequences[shop, row : row + LANES]
            if not _take_sequences(scratch, block):
                return False
            _schedule(scratch, differ, starts, paths)
            for lane in range(len(block)):
                for position in range(length):
                    store(flows, position * LANES + lane, weights[shop, row + lane, position])
            _pass_back(scratch, flows, paths)
            _add_by_job(sums, scratch.rows, len(block), flows, starts, paths)
    return True


@allocating
def _new_scratch(jobs: int, machines: int, length: int) -> _Scratch:
    releases, by_lane = np.empty(4 * jobs), np.zeros((length + LANES) * LANES, np.int64)
    by_job, table = np.empty(2 * jobs * machines + LANES), new_lanes(releases, 2 * jobs * (machines + 1) // LANES + 2)
    rows, clocks = new_lanes(by_lane, length + LANES), new_lanes(releases, length + LANES)
    return _Scratch(jobs, machines, by_job, table, releases, by_lane, rows.reshape(-1, LANES)[:length], clocks)


@helper
def _take_instance(scratch: _Scratch, times: Any, rates: Any, release: Any) -> bool:
    """Says whether the releases differ."""
    (jobs, machines), differ = times.shape, False
    for cell in range(times.size):
        store(scratch.by_job, 2 * cell, 1.0 + np.float64(item(rates, cell)))
        store(scratch.by_job, 2 * cell + 1, np.float64(item(times, cell)))
    for pair in range((machines + 1) // 2):
        for job in range(jobs):  # a vector is two rows long, and the next job overwrites the second
            store(scratch.table, 4 * (pair * jobs + job), load(scratch.by_job, 2 * machines * job + 4 * pair))
    for job in range(jobs):
        store(scratch.releases, 4 * job, release[job])
        differ |= release[job] != release[0]
    return differ


@helper
def _take_sequences(scratch: _Scratch, block: Integers) -> bool:
    """Says whether all numbers in the `block` of at most `LANES` sequences are jobs."""
    outside = 0
    for cell in range(block.size):
        job = item(block, cell)
        store(scratch.by_lane, cell, 4 * job)
        outside |= job | (scratch.jobs - 1 - job)
    transpose(scratch.rows, scratch.by_lane, LANES, block.shape[1])
    return outside >= 0


@helper
def _schedule(scratch: _Scratch, releases_differ: bool, starts: Any, paths: Any) -> None:
    """Fill the clocks with the completions.

    Unless they are None, `starts` [m, L] gets lanes of each operation's start, and `paths` of how long its job waited.
    """
    machines, releases, rows, clocks = scratch.machines, scratch.releases, scratch.rows, scratch.clocks
    for position in range(len(rows)):
        release = spread(item(releases, 0))
        if releases_differ:
            release = four_columns(releases, as_tuple(rows[position], LANES), 0)[0]
        store(clocks, position * LANES, release)
    for pair in range(machines // 2):
        _pass_forward(scratch, pair, True, starts, paths)
    if machines % 2:
        _pass_forward(scratch, machines // 2, False, starts, paths)
    total = spread(0.0)  # carries a NaN on to the later jobs
    for position in range(len(rows)):
        clock = load(clocks, position * LANES)
        total = total + clock
        store(clocks, position * LANES, where(total == total, clock, total))


@helper
def _pass_forward(scratch: _Scratch, pair: int, is_whole: bool, starts: Any, paths: Any) -> None:
    """Take all jobs through a `pair` of machines, or through the first of them."""
    table, rows, clocks, first = scratch.table, scratch.rows, scratch.clocks, 4 * pair * scratch.jobs
    free = next_free = spread(0.0)
    for position in range(len(rows)):
        cell = (2 * pair * len(rows) + position) * LANES
        growth, time, next_growth, next_time = four_columns(table, as_tuple(rows[position], LANES), first)
        clock = free = _operate(load(clocks, position * LANES), free, growth, time, starts, paths, cell)
        if is_whole:
            clock = next_free = _operate(clock, next_free, next_growth, next_time, starts, paths, cell + rows.size)
        store(clocks, position * LANES, clock)


@helper
def _operate(arrival: Any, free: Any, growth: Any, time: Any, starts: Any, paths: Any, cell: int) -> Any:
    # The step's maximum keeps a NaN only in its second argument, and the job's must reach the last machine.
    _, start, end, _ = step(free, arrival, None, time, growth, None, None, None, None)
    store(starts, cell, start)
    store(paths, cell, start - arrival)
    return end


@helper
def _pass_back(scratch: _Scratch, flows: Floats, paths: Floats) -> None:
    """As `TorchCompletion.backward`, in lanes."""
    rows = scratch.rows
    for machine in range(scratch.machines - 1, -1, -1):
        column, from_next_job = 4 * (machine // 2) * scratch.jobs + 2 * (machine % 2), spread(0.0)
        for position in range(len(rows) - 1, -1, -1):
            growth = four_columns(scratch.table, as_tuple(rows[position], LANES), column)[0]
            cell, own = machine * rows.size + position * LANES, load(flows, position * LANES) + from_next_job
            passed, waited = own * growth, load(paths, cell) > 0.0
            store(paths, cell, own)
            store(flows, position * LANES, where(waited, 0.0, passed))
            from_next_job = where(waited, passed, 0.0)


@helper
def _add_by_job(
    sums: tuple[Floats, ...], rows: Integers, used: int, flows: Floats, starts: Floats, paths: Floats
) -> None:
    """Add the `used` lanes' gradients, which are by position, to the `sums` for the times, rates and releases."""
    by_times, by_rates, by_release = sums
    for machine in range(len(by_times)):
        time_sums, rate_sums, first = by_times[machine], by_rates[machine], machine * rows.size
        for position in range(len(rows)):
            for cell in range(position * LANES, position * LANES + used):
                job = np.uint64(item(rows, cell) // 4)  # an unsigned index spares the test for a negative one
                gradient, start = item(paths, first + cell), item(starts, first + cell)
                time_sums[job] += gradient
                rate_sums[job] += gradient * start
    for position in range(len(rows)):
        for lane in range(used):
            by_release[rows[position, lane] // 4] += item(flows, position * LANES + lane)
