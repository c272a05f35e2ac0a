"""Updating the archive in five launches, whose work follows the size of the front and not the capacity."""

from typing import NamedTuple

import torch
import triton
import triton.language as tl
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.triton_backend.jit import pair_kernel, row_kernel
from ampmoga_torch.kernels.triton_backend.tiles import (
    count_marks,
    crowding_distance,
    lanes,
    load_points,
    marks_before,
    precedes,
    program,
    store_points,
)

MOST_AT_ONCE = 4096  # offered points are compared in pairs
_PROGRAMS_PER_RUN = 64


class Pool(NamedTuple):
    """Each run's M `points` [R, M, 2]: the B offered and then those of the archive.

    `alive` [R, M] marks the ones still in, and `line` [R, M] lists `lined` [R] of them by rising makespan.
    """

    points: Tensor
    alive: Tensor
    line: Tensor
    lined: Tensor


def offer(archive: Archive, sequences: Tensor, objectives: Tensor) -> None:
    (runs, rows, jobs), room, sequences = sequences.shape, archive.capacity + 1, sequences.contiguous()
    for first in range(0, rows, MOST_AT_ONCE):
        points = torch.cat([objectives[:, first : first + MOST_AT_ONCE], archive.objectives], dim=1)
        offered, size = points.shape[1] - room, archive.size
        pool = Pool(points, size.new_empty(points.shape[:2]), size.new_empty(points.shape[:2]), size.new_empty(runs))
        homes, spare = size.new_empty(runs, offered), size.new_empty(runs, 2, room)
        grid = runs, min(screen.tiles(offered + room), _PROGRAMS_PER_RUN)
        screen(grid, size, archive.open, pool, offered, room)
        line_up(grid, size, pool, offered, room)
        thin_out(grid, archive.overflowed, pool, offered, room)
        fronts = archive.objectives, archive.slots, archive.explored, size, archive.admitted
        commit((runs,), *fronts, spare, homes, pool, offered, room)
        store_newcomers(
            (runs * offered,), sequences, pool.alive, homes, archive.store, first, offered, rows, room, jobs
        )


@triton.jit
def _of_run(pool: Pool, rows: tl.tensor) -> tuple[tl.tensor, tl.tensor, tl.tensor, tl.tensor]:
    """This program's part of a `pool` of `rows` points a run."""
    first = program(0) * rows
    return pool.points + 2 * first, pool.alive + first, pool.line + first, pool.lined + program(0)


@pair_kernel
def screen(
    sizes: tl.tensor, is_open: tl.tensor, pool: Pool, offered: tl.int64, room: tl.int64, TILE: tl.constexpr
) -> None:
    """Mark the points that no other is as good as. Of equal ones the one held stays, or else the first."""
    points, alive, _, _ = _of_run(pool, offered + room)
    low, total = tl.where(tl.load(is_open + program(0)) != 0, 0, offered), offered + tl.load(sizes + program(0))
    for start in range(program(1) * TILE, total, tl.num_programs(1) * TILE):
        row = lanes(start, TILE)
        makespan, tardiness = load_points(points, row, row < total)
        beaten = tl.zeros([TILE], tl.int64)
        for first_rival in range(low, total, TILE):
            rival = lanes(first_rival, TILE)
            their_makespan, their_tardiness = load_points(points, rival, rival < total)
            senior = tl.where(rival < offered, rival, -1)[None, :] < tl.where(row < offered, row, -1)[:, None]
            ahead = precedes(their_makespan, makespan, precedes(their_tardiness, tardiness, senior))
            beaten += count_marks(ahead & (their_tardiness[None, :] <= tardiness[:, None]) & (rival < total)[None, :])
        stays = (beaten == 0) & (row >= low) & (makespan < float("inf")) & (tardiness < float("inf"))
        tl.store(alive + row, stays.to(tl.int64), row < total)


@pair_kernel
def line_up(sizes: tl.tensor, pool: Pool, offered: tl.int64, room: tl.int64, TILE: tl.constexpr) -> None:
    """Fill the line."""
    points, alive, line, lined = _of_run(pool, offered + room)
    total = offered + tl.load(sizes + program(0))
    for start in range(program(1) * TILE, total, tl.num_programs(1) * TILE):
        row = lanes(start, TILE)
        makespan = tl.load(points + 2 * row, row < total, other=0.0)
        place, living = tl.zeros([TILE], tl.int64), tl.zeros([], tl.int64)
        for first_rival in range(0, total, TILE):
            rival = lanes(first_rival, TILE)
            lives = tl.load(alive + rival, rival < total, other=0) != 0
            theirs = tl.load(points + 2 * rival, lives, other=float("inf"))
            place += count_marks(theirs[None, :] < makespan[:, None])
            living += count_marks(lives)
        tl.store(line + place, row, tl.load(alive + row, row < total, other=0) != 0)
        tl.store(lined, living, start == 0)


@pair_kernel
def thin_out(overflowed: tl.tensor, pool: Pool, offered: tl.int64, room: tl.int64, TILE: tl.constexpr) -> None:
    """Where the line is longer than the capacity, its most crowded points die."""
    points, alive, line, lined = _of_run(pool, offered + room)
    count = tl.load(lined)
    if count >= room:
        tl.store(overflowed + program(0), 1, program(1) == 0)
        for start in range(program(1) * TILE, count, tl.num_programs(1) * TILE):
            place = lanes(start, TILE)
            gap = _gap_in_line(points, line, place, count)
            ahead = tl.zeros([TILE], tl.int64)
            for first_rival in range(0, count, TILE):
                rival = lanes(first_rival, TILE)
                wider = precedes(-_gap_in_line(points, line, rival, count), -gap, rival[None, :] < place[:, None])
                ahead += count_marks(wider & (rival < count)[None, :])
            dies = (place < count) & (ahead >= room - 1)
            tl.store(alive + tl.load(line + place, dies, other=0), 0, dies)


@triton.jit
def _gap_in_line(points: tl.tensor, line: tl.tensor, place: tl.tensor, count: tl.tensor) -> tl.tensor:
    first = tl.zeros_like(place)
    inner = (place > 0) & (place < count - 1)
    return crowding_distance(points, line, first, place - 1, place + 1, first + count - 1, inner)


@row_kernel
def commit(
    objectives: tl.tensor,
    slots: tl.tensor,
    explored: tl.tensor,
    sizes: tl.tensor,
    admitted: tl.tensor,
    spare: tl.tensor,
    homes: tl.tensor,
    pool: Pool,
    offered: tl.int64,
    room: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per run writes the new front, and each newcomer's slot to `homes` [R, B]. `spare` is scratch."""
    points, alive, line, lined = _of_run(pool, offered + room)
    run, count = program(0), tl.load(lined)
    objectives += run * room * 2
    slots += run * room
    old_slots, free_slots = spare + 2 * run * room, spare + (2 * run + 1) * room
    admitted_before = tl.load(admitted + run)
    _list_slots(slots, alive + offered, old_slots, free_slots, tl.load(sizes + run), room, TILE)
    tl.debug_barrier()

    size, newcomers = tl.zeros([], tl.int64), tl.zeros([], tl.int64)
    for start in range(0, count, TILE):
        real = lanes(start, TILE) < count
        row = tl.load(line + lanes(start, TILE), real, other=0)
        kept = tl.load(alive + row, real, other=0) != 0
        new = kept & (row < offered)
        free_slot = tl.load(free_slots + newcomers + marks_before(new), new, other=0)
        slot = tl.where(new, free_slot, tl.load(old_slots + row - offered, row >= offered, other=0))
        place = size + marks_before(kept)
        makespan, tardiness = load_points(points, row, kept)
        store_points(objectives, place, makespan, tardiness, kept)
        tl.store(slots + place, slot, kept)
        tl.store(explored + run * room + slot, 0, new)
        tl.store(homes + run * offered + row, slot, new)
        size += count_marks(kept)
        newcomers += count_marks(new)

    for start in range(size, room, TILE):
        empty = lanes(start, TILE)
        tl.store(slots + empty, tl.load(free_slots + newcomers + empty - size, empty < room, other=0), empty < room)
        store_points(objectives, empty, float("inf"), float("inf"), empty < room)
    tl.store(sizes + run, size)
    tl.store(admitted + run, admitted_before + newcomers)


@triton.jit
def _list_slots(
    slots: tl.tensor,
    alive: tl.tensor,
    old_slots: tl.tensor,
    free_slots: tl.tensor,
    size: tl.tensor,
    room: tl.tensor,
    TILE: tl.constexpr,
) -> None:
    """Copy `slots` [K] to `old_slots`, and those whose point is not `alive` [K] to the front of `free_slots`."""
    listed = tl.zeros([], tl.int64)
    for start in range(0, room, TILE):
        place = lanes(start, TILE)
        slot = tl.load(slots + place, place < room, other=0)
        free = (place < room) & (tl.load(alive + place, place < size, other=0) == 0)
        tl.store(old_slots + place, slot, place < room)
        tl.store(free_slots + listed + marks_before(free), slot, free)
        listed += count_marks(free)


@row_kernel
def store_newcomers(
    sequences: tl.tensor,
    alive: tl.tensor,
    homes: tl.tensor,
    store: tl.tensor,
    first: tl.int64,
    offered: tl.int64,
    rows: tl.int64,
    room: tl.int64,
    jobs: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per offered point; they are a run's `rows` from `first` on."""
    run, nth = program(0) // offered, program(0) % offered
    if tl.load(alive + run * (offered + room) + nth) != 0:
        sequence = sequences + (run * rows + first + nth) * jobs
        home = store + (run * room + tl.load(homes + program(0))) * jobs
        for start in range(0, jobs, TILE):
            place = lanes(start, TILE)
            tl.store(home + place, tl.load(sequence + place, place < jobs), place < jobs)
