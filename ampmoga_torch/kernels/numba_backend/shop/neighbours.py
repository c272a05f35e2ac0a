"""Trying one job in many places of a sequence, one place to a lane."""

from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import LANES, first_lanes, larger, load, plus, spread, store
from ampmoga_torch.kernels.numba_backend.shop.outlook import value_rest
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
    """One thread's scratch.

    Attributes:
        others: [n] the sequence without the job that moves.
        heads: [m + 1, n + LANES] column p: when each machine is free after the first p of `others`; then the tardiness.
        tails: [m + 1, n + LANES] column p: the time from each machine to the end through the rest of `others`; then
            the makespan that their releases force. Only for a classic shop.
        free: [m * LANES] when each machine is free in each lane.
        tried: [2, width + LANES] the answers of `try_places`.
    """

    others: Integers
    heads: Floats
    tails: Floats
    free: Floats
    tried: Floats


@kernel
def new_workspace(table: Floats, width: int, classic: bool) -> Workspace:
    jobs, machines = len(table), machine_count(table)
    columns = (jobs + LANES) | LANES  # never a large power of two, whose rows would share cache sets
    heads, tails = np.zeros((machines + 1, columns)), np.zeros((machines + 1, columns if classic else 0))
    return Workspace(np.zeros(jobs, np.int64), heads, tails, np.empty(machines * LANES), np.empty((2, width + LANES)))


@kernel
def insertions(
    first: int, last: int, table: Floats, classic: bool, sequences: Integers, origins: Integers, objectives: Floats
) -> None:
    """Fill `objectives` [B, w, 2]."""
    width = objectives.shape[1]
    space, no_rest = new_workspace(table, width, classic), np.empty((0, 4))
    for row in range(first, last):
        low = min(max(origins[row] - width // 2, 0), sequences.shape[1] - width)
        try_places(table, space, sequences[row], origins[row], low, width, np.int64(0), no_rest)
        for place in range(width):
            objectives[row, place, 0], objectives[row, place, 1] = space.tried[0, place], space.tried[1, place]


@helper
def try_places(
    table: Floats, space: Workspace, sequence: Integers, origin: int, low: int, width: int, known: int, rest: Floats
) -> None:
    """Fill `space.tried` with the objectives of the job at `origin` in the `width` places from `low` on.

    The heads hold up to column `known`. Where `sequence` is only the beginning of one, `rest` is the outlook at its
    end, and the value of the rest takes the makespan's place.
    """
    row, count, tried = table[sequence[origin]], len(sequence) - 1, space.tried
    for place in range(min(known, low), count):
        space.others[place] = sequence[place + (place >= origin)]
    _extend_heads(table, space, known, low + width - 1)
    if space.tails.size:
        _make_tails(table, space, low, count)
    for block in range(low, low + width, LANES):
        if space.tails.size:
            makespan, tardiness = _join_tails(row, space, block), spread(0.0)
        else:
            makespan, tardiness = _run_to_end(table, row, space, block, count)
        store(tried, block - low, makespan)
        store(tried, tried.shape[1] + block - low, tardiness)
        if len(rest):
            value_rest(rest, space.free, tried, block - low)


@helper
def _extend_heads(table: Floats, space: Workspace, known: int, count: int) -> None:
    """Two jobs at a time, so that their chains overlap. One column too many does no harm."""
    heads, machines = space.heads, machine_count(table)
    for place in range(known, count, 2):
        row, next_row = table[space.others[place]], table[space.others[place + 1]]
        before, between, after = np.uint64(place), np.uint64(place + 1), np.uint64(place + 2)
        clock, next_clock = row[RELEASE], next_row[RELEASE]
        for machine in range(machines):
            clocks = heads[np.uint64(machine)]
            clock = clocks[between] = completion(row, machine, clock, clocks[before])
            next_clock = clocks[after] = completion(next_row, machine, next_clock, clock)
        heads[machines, between] = with_lateness(heads[machines, before], clock, row[DUE], row[WEIGHT])
        heads[machines, after] = with_lateness(heads[machines, between], next_clock, next_row[DUE], next_row[WEIGHT])


@helper
def _make_tails(table: Floats, space: Workspace, low: int, count: int) -> None:
    tails, machines = space.tails, machine_count(table)
    for place in range(count - 1, low - 1, -1):
        row, here, after = table[space.others[place]], np.uint64(place), np.uint64(place + 1)
        rest = 0.0
        for machine in range(machines - 1, -1, -1):
            rest = larger(rest, tails[np.uint64(machine), after]) + row[np.uint64(TIME + 2 * machine)]
            tails[np.uint64(machine), here] = rest
        tails[machines, here] = larger(tails[machines, after], row[RELEASE] + rest)


@helper
def _join_tails(row: Floats, space: Workspace, block: int) -> Any:
    """Taillard's acceleration: the makespans with the job of `row` at the places from `block` on."""
    machines, stride = space.heads.shape[0] - 1, space.heads.shape[1]
    clock, makespan = spread(row[RELEASE]), load(space.tails, machines * stride + block)
    for machine in range(machines):
        clock = plus(larger(clock, load(space.heads, machine * stride + block)), row[np.uint64(TIME + 2 * machine)])
        makespan = larger(makespan, plus(clock, load(space.tails, machine * stride + block)))
    return makespan


@helper
def _run_to_end(table: Floats, row: Floats, space: Workspace, block: int, count: int) -> tuple[Any, Any]:
    """Both objectives with the job of `row` at the places from `block` on, among the first `count` others."""
    heads, free, machines, stride = space.heads, space.free, machine_count(table), space.heads.shape[1]
    clock = spread(row[RELEASE])
    for machine in range(machines):
        clock = completion(row, machine, clock, load(heads, machine * stride + block))
        store(free, machine * LANES, clock)
    tardiness = with_lateness(load(heads, machines * stride + block), clock, row[DUE], row[WEIGHT])
    # Within the block, a job is behind the moved one only in the first lanes, and before the block in none.
    for place in range(block - (block - count) % 4, count, 4):
        if place - block < LANES - 1:
            tardiness = _run_four(table, space, place, place - block + 1, tardiness)
        else:
            tardiness = _run_four(table, space, place, None, tardiness)
    return load(free, (machines - 1) * LANES), tardiness


@helper
def _run_four(table: Floats, space: Workspace, place: int, lanes: int | None, tardiness: Any) -> Any:
    """Four jobs at a time: their chains overlap, and only the last one's completions touch memory.

    The first job runs in `lanes` lanes, or in all, and each further one in one more.
    """
    others, free = space.others, space.free
    jobs = others[max(place, 0)], others[max(place + 1, 0)], others[max(place + 2, 0)], others[place + 3]
    rows = table[jobs[0]], table[jobs[1]], table[jobs[2]], table[jobs[3]]
    a, b, c, d = spread(rows[0][RELEASE]), spread(rows[1][RELEASE]), spread(rows[2][RELEASE]), spread(rows[3][RELEASE])
    for machine in range(machine_count(table)):
        clock = load(free, machine * LANES)
        a = completion(rows[0], machine, a, clock)
        clock = _where(lanes, 0, a, clock)
        b = completion(rows[1], machine, b, clock)
        clock = _where(lanes, 1, b, clock)
        c = completion(rows[2], machine, c, clock)
        clock = _where(lanes, 2, c, clock)
        d = completion(rows[3], machine, d, clock)
        # Not `_where(lanes, 3, d, clock)`: that becomes a masked store, which is very slow on AMD.
        store(free, machine * LANES, d if lanes is None else larger(_where(lanes, 3, d, spread(0.0)), clock))
    for nth, finish in enumerate((a, b, c, d)):
        tardiness = _where(lanes, nth, with_lateness(tardiness, finish, rows[nth][DUE], rows[nth][WEIGHT]), tardiness)
    return tardiness


@helper
def _where(lanes: int | None, nth: int, new: Any, old: Any) -> Any:
    if lanes is None:
        return new
    return first_lanes(lanes + nth, new, old)
