"""Trying one job in many places of a sequence, one place to a lane."""

from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import LANES, first_lanes, larger, load, plus, spread, store
from ampmoga_torch.kernels.numba_backend.shop.table import (
    DUE,
    RELEASE,
    TIME,
    WEIGHT,
    completion,
    machine_count,
    with_lateness,
)


class Workspace(NamedTuple):
    """One thread's scratch. Successive moves share most of a sequence, so heads and tails are kept where they hold.

    Attributes:
        others: [n] the sequence without the job that moves.
        known: [3] the length of `others`, and for how many of its first and last jobs heads and tails hold.
        heads: [m + 1, n + LANES] column p: when each machine is free after the first p of `others`; then the tardiness.
        tails: [m + 1, n + LANES] column n - q: the time from each machine to the end through the last q of `others`;
            then the makespan that their releases force. Only for a classic shop.
        free: [m * LANES] when each machine is free in each lane.
    """

    others: Integers
    known: Integers
    heads: Floats
    tails: Floats
    free: Floats


LENGTH, HEADS, TAILS = range(3)


@kernel
def new_workspace(table: Floats, classic: bool) -> Workspace:
    jobs, machines = len(table), machine_count(table)
    columns = (jobs + LANES) | LANES  # never a large power of two, whose rows would share cache sets
    heads, tails = np.zeros((machines + 1, columns)), np.zeros((machines + 1, columns if classic else 0))
    return Workspace(np.zeros(jobs, np.int64), np.zeros(3, np.int64), heads, tails, np.empty(machines * LANES))


@kernel
def insertions(
    first: int, last: int, table: Floats, classic: bool, sequences: Integers, origins: Integers, objectives: Floats
) -> None:
    """Fill `objectives` [B, w, 2]."""
    width = objectives.shape[1]
    space, tried = new_workspace(table, classic), np.empty((2, width + LANES))
    for row in range(first, last):
        try_places(table, space, sequences[row], origins[row], width, tried)
        for place in range(width):
            objectives[row, place, 0], objectives[row, place, 1] = tried[0, place], tried[1, place]


@helper
def try_places(table: Floats, space: Workspace, sequence: Integers, origin: int, width: int, tried: Floats) -> int:
    """Fill `tried` [2, width + LANES] with the objectives at the places around `origin`; return the first place."""
    low = min(max(origin - width // 2, 0), len(sequence) - width)
    row = table[sequence[origin]]
    _take_out(space, sequence, origin)
    _extend_heads(table, space, low + width - 1)
    if space.tails.size:
        _extend_tails(table, space, len(sequence) - 1 - low)
    for block in range(low, low + width, LANES):
        if space.tails.size:
            makespan, tardiness = _join_tails(row, space, block), spread(0.0)
        else:
            makespan, tardiness = _run_to_end(table, row, space, block)
        store(tried, block - low, makespan)
        store(tried, tried.shape[1] + block - low, tardiness)
    return low


@helper
def _take_out(space: Workspace, sequence: Integers, origin: int) -> None:
    """Make `others` the sequence without `origin`, and forget the heads and tails that this changes."""
    others, known, count = space.others, space.known, len(sequence) - 1
    same = 0
    while same < min(known[TAILS], count):
        place = count - 1 - same
        if others[known[LENGTH] - 1 - same] != sequence[place + (place >= origin)]:
            break
        same += 1
    known[TAILS], same = same, 0
    while same < min(known[HEADS], count) and others[same] == sequence[same + (same >= origin)]:
        same += 1
    known[HEADS], known[LENGTH] = same, count
    for place in range(same, count):
        others[place] = sequence[place + (place >= origin)]


@helper
def _extend_heads(table: Floats, space: Workspace, count: int) -> None:
    heads, machines = space.heads, machine_count(table)
    for place in range(space.known[HEADS], count):
        row, before, after = table[space.others[place]], np.uint64(place), np.uint64(place + 1)
        clock = row[RELEASE]
        for machine in range(machines):
            clock = completion(row, machine, clock, heads[np.uint64(machine), before])
            heads[np.uint64(machine), after] = clock
        heads[machines, after] = with_lateness(heads[machines, before], clock, row[DUE], row[WEIGHT])
    space.known[HEADS] = max(space.known[HEADS], count)


@helper
def _extend_tails(table: Floats, space: Workspace, count: int) -> None:
    tails, machines = space.tails, machine_count(table)
    for behind in range(space.known[TAILS], count):
        row = table[space.others[space.known[LENGTH] - 1 - behind]]
        here, after = np.uint64(len(table) - behind - 1), np.uint64(len(table) - behind)
        rest = 0.0
        for machine in range(machines - 1, -1, -1):
            rest = larger(rest, tails[np.uint64(machine), after]) + row[np.uint64(TIME + 2 * machine)]
            tails[np.uint64(machine), here] = rest
        tails[machines, here] = larger(tails[machines, after], row[RELEASE] + rest)
    space.known[TAILS] = max(space.known[TAILS], count)


@helper
def _join_tails(row: Floats, space: Workspace, block: int) -> Any:
    """Taillard's acceleration: the makespans with the job of `row` at the places from `block` on."""
    machines, stride = space.heads.shape[0] - 1, space.heads.shape[1]
    behind = len(space.others) - space.known[LENGTH] + block
    clock, makespan = spread(row[RELEASE]), load(space.tails, machines * stride + behind)
    for machine in range(machines):
        clock = plus(larger(clock, load(space.heads, machine * stride + block)), row[np.uint64(TIME + 2 * machine)])
        makespan = larger(makespan, plus(clock, load(space.tails, machine * stride + behind)))
    return makespan


@helper
def _run_to_end(table: Floats, row: Floats, space: Workspace, block: int) -> tuple[Any, Any]:
    """Both objectives with the job of `row` at the places from `block` on. All lanes meet the same jobs behind it."""
    heads, free, others, count = space.heads, space.free, space.others, space.known[LENGTH]
    machines, stride = machine_count(table), heads.shape[1]
    clock = spread(row[RELEASE])
    for machine in range(machines):
        clock = completion(row, machine, clock, load(heads, machine * stride + block))
        store(free, machine * LANES, clock)
    tardiness = with_lateness(load(heads, machines * stride + block), clock, row[DUE], row[WEIGHT])

    # Within the block, a job is behind the moved one only in the first lanes. One more makes the rest an even number.
    together = min(block + LANES - 1, count)
    together += (count - together) % 2
    for place in range(block, together):
        row, lanes = table[others[place]], place - block + 1
        clock = spread(row[RELEASE])
        for machine in range(machines):
            before = load(free, machine * LANES)
            clock = completion(row, machine, clock, before)
            # Not `first_lanes(lanes, clock, before)`: that becomes a masked store, which is very slow on AMD.
            store(free, machine * LANES, larger(first_lanes(lanes, clock, spread(0.0)), before))
        tardiness = first_lanes(lanes, with_lateness(tardiness, clock, row[DUE], row[WEIGHT]), tardiness)

    # Two jobs at a time: their chains overlap, and the first one's completions never touch memory.
    for place in range(together, count, 2):
        row, next_row = table[others[place]], table[others[place + 1]]
        clock, next_clock = spread(row[RELEASE]), spread(next_row[RELEASE])
        for machine in range(machines):
            clock = completion(row, machine, clock, load(free, machine * LANES))
            next_clock = completion(next_row, machine, next_clock, clock)
            store(free, machine * LANES, next_clock)
        tardiness = with_lateness(tardiness, clock, row[DUE], row[WEIGHT])
        tardiness = with_lateness(tardiness, next_clock, next_row[DUE], next_row[WEIGHT])
    return load(free, (machines - 1) * LANES), tardiness
