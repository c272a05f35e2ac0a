"""Forming subpopulations, and mating and surviving within them. Counting who comes first takes the place of sorts."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.jit import pair_kernel, row_kernel
from ampmoga_torch.kernels.triton_backend.tiles import (
    count_marks,
    keep_least,
    lanes,
    load_points,
    pick,
    precedes,
    program,
    store_points,
)


@triton.jit
def _tchebycheff(makespan: tl.tensor, tardiness: tl.tensor, ideal: tl.tensor, weights: tl.tensor) -> tl.tensor:
    """`ideal` and `weights` point to a pair each."""
    return tl.maximum(
        (makespan - tl.load(ideal)) * tl.load(weights), (tardiness - tl.load(ideal + 1)) * tl.load(weights + 1)
    )


@row_kernel
def choose_leaders(
    objectives: tl.tensor,
    ideal: tl.tensor,
    weights: tl.tensor,
    claimed: tl.tensor,
    leaders: tl.tensor,
    population: tl.int64,
    problems: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per run fills `leaders` [R, W]. `claimed` [R, N] is scratch."""
    run = program(0)
    objectives += run * population * 2
    claimed += run * population
    _fill(claimed, population, 0, TILE)
    for problem in range(run * problems, (run + 1) * problems):
        tl.debug_barrier()
        least, leader = tl.zeros([], tl.float64), tl.full([], -1, tl.int64)
        for start in range(0, population, TILE):
            row = lanes(start, TILE)
            makespan, tardiness = load_points(objectives, row, row < population)
            values = _tchebycheff(makespan, tardiness, ideal + 2 * run, weights + 2 * problem)
            least, leader = keep_least(
                least, leader, values, row, tl.load(claimed + row, row < population, other=1) == 0
            )
        leader = tl.maximum(leader, 0)  # stays in bounds even if all values are NaN
        tl.debug_barrier()
        tl.store(claimed + leader, 1)
        tl.store(leaders + problem, leader)


@pair_kernel
def assign(
    distances: tl.tensor,
    leaders: tl.tensor,
    wanted: tl.tensor,
    nearest: tl.tensor,
    free: tl.tensor,
    groups: tl.tensor,
    population: tl.int64,
    problems: tl.int64,
    room: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per run fills `groups` [R, N]. `wanted` and `nearest` [R, N] and `free` [R, W] are scratch."""
    run = program(0)
    distances += run * population * problems
    wanted += run * population
    nearest += run * population
    groups += run * population
    free += run * problems
    _fill(groups, population, -1, TILE)
    tl.debug_barrier()
    for start in range(0, problems, TILE):
        group = lanes(start, TILE)
        tl.store(groups + tl.load(leaders + run * problems + group, group < problems, other=0), group, group < problems)
    joined = tl.full([], 1, tl.int64)
    left = population - problems + tl.zeros([], tl.int64)
    while (left > 0) & (joined > 0):
        tl.debug_barrier()
        _count_free(groups, free, population, problems, room, TILE)
        tl.debug_barrier()
        _ask_nearest(distances, groups, free, wanted, nearest, population, problems, TILE)
        tl.debug_barrier()
        joined = _take_nearest(wanted, nearest, free, groups, population, TILE)
        left -= joined


@triton.jit
def _fill(row: tl.tensor, count: tl.tensor, value: tl.constexpr, TILE: tl.constexpr) -> None:
    for start in range(0, count, TILE):
        tl.store(row + lanes(start, TILE), value, lanes(start, TILE) < count)


@triton.jit
def _group_spans(
    groups: tl.tensor, group: tl.tensor, population: tl.tensor, TILE: tl.constexpr
) -> tuple[tl.tensor, tl.tensor]:
    """Where each `group` [TILE] begins in an order by `groups` [N], and its size."""
    begin, size = tl.zeros([TILE], tl.int64), tl.zeros([TILE], tl.int64)
    for start in range(0, population, TILE):
        theirs = tl.load(groups + lanes(start, TILE), lanes(start, TILE) < population, other=population)
        begin += count_marks(theirs[None, :] < group[:, None])
        size += count_marks(theirs[None, :] == group[:, None])
    return begin, size


@triton.jit
def _count_free(
    groups: tl.tensor, free: tl.tensor, population: tl.tensor, problems: tl.tensor, room: tl.tensor, TILE: tl.constexpr
) -> None:
    for start in range(0, problems, TILE):
        group = lanes(start, TILE)
        tl.store(free + group, room - _group_spans(groups, group, population, TILE)[1], group < problems)


@triton.jit
def _ask_nearest(
    distances: tl.tensor,
    groups: tl.tensor,
    free: tl.tensor,
    wanted: tl.tensor,
    nearest: tl.tensor,
    population: tl.tensor,
    problems: tl.tensor,
    TILE: tl.constexpr,
) -> None:
    """Everyone without a group notes the nearest leader with room, and the distance. The others note -1."""
    for start in range(0, population, TILE):
        row = lanes(start, TILE)
        asks = tl.load(groups + row, row < population, other=0) < 0
        least, found = tl.zeros([TILE], tl.float64), tl.full([TILE], -1, tl.int64)
        for first_group in range(0, problems, TILE):
            group = lanes(first_group, TILE)[None, :]
            allowed = asks[:, None] & (tl.load(free + group, group < problems, other=0) > 0)
            distance = tl.load(distances + row[:, None] * problems + group, allowed, other=0.0)
            least, found = keep_least(least, found, distance, group, allowed)
        tl.store(wanted + row, found, row < population)
        tl.store(nearest + row, least, row < population)


@triton.jit
def _take_nearest(
    wanted: tl.tensor, nearest: tl.tensor, free: tl.tensor, groups: tl.tensor, population: tl.tensor, TILE: tl.constexpr
) -> tl.tensor:
    """Each leader takes its nearest askers. Returns how many those are in all."""
    joined = tl.zeros([], tl.int64)
    for start in range(0, population, TILE):
        row = lanes(start, TILE)
        group = tl.load(wanted + row, row < population, other=-1)
        distance = tl.load(nearest + row, row < population, other=0.0)
        ahead = tl.zeros([TILE], tl.int64)
        for first_rival in range(0, population, TILE):
            rival = lanes(first_rival, TILE)
            same = tl.load(wanted + rival, rival < population, other=-1)[None, :] == group[:, None]
            theirs = tl.load(nearest + rival, rival < population, other=0.0)
            ahead += count_marks(same & precedes(theirs, distance, rival[None, :] < row[:, None]))
        taken = ahead < tl.load(free + group, group >= 0, other=0)
        tl.store(groups + row, group, taken)
        joined += count_marks(taken)
    return joined


@pair_kernel
def choose_mates(
    groups: tl.tensor,
    order: tl.tensor,
    draws: tl.tensor,
    thresholds: tl.tensor,
    mates: tl.tensor,
    population: tl.int64,
    elite: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per run and tile of the `order` [R, N] by group. Below `thresholds` [2] lie fellows and outsiders."""
    offset, place = program(0) * population, lanes(program(1) * TILE, TILE)
    real = place < population
    row = offset + tl.load(order + offset + place, real, other=0)
    begin, size = _group_spans(groups + offset, tl.load(groups + row), population, TILE)
    source, which = load_points(draws, row, real)
    fellow = begin + (place - begin + 1 + pick(which, size - 1)) % size
    outsider = (begin + size + pick(which, population - size)) % population
    mate = tl.load(order + offset + tl.where(source < tl.load(thresholds), fellow, outsider), real, other=0)
    tl.store(mates + row, tl.where(source < tl.load(thresholds + 1), mate, population + pick(which, elite)), real)


@pair_kernel
def judge_rows(
    objectives: tl.tensor,
    groups: tl.tensor,
    ideal: tl.tensor,
    weights: tl.tensor,
    merits: tl.tensor,
    rows: tl.int64,
    population: tl.int64,
    problems: tl.int64,
    duplicates_last: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per run and tile. `merits` [R, cN, 2]: 1 if the row is held back as a duplicate, and its value."""
    run, row = program(0), lanes(program(1) * TILE, TILE)
    objectives += run * rows * 2
    groups += run * population
    group = tl.load(groups + row % population)
    makespan, tardiness = load_points(objectives, row, row < rows)
    twins = tl.zeros([TILE], tl.int64)
    for start in range(0, rows * duplicates_last, TILE):
        rival = lanes(start, TILE)
        their_makespan, their_tardiness = load_points(objectives, rival, rival < rows)
        same = (their_makespan[None, :] == makespan[:, None]) & (their_tardiness[None, :] == tardiness[:, None])
        fellows = tl.load(groups + rival % population)[None, :] == group[:, None]
        twins += count_marks(same & fellows & (rival[None, :] < row[:, None]))
    value = _tchebycheff(makespan, tardiness, ideal + 2 * run, weights + 2 * (run * problems + group))
    store_points(merits, run * rows + row, tl.minimum(twins, 1).to(tl.float64), value, row < rows)


@pair_kernel
def choose_survivors(
    objectives: tl.tensor,
    groups: tl.tensor,
    merits: tl.tensor,
    survivors: tl.tensor,
    rows: tl.int64,
    population: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """A program per run and tile. A row lives on if fewer fellows are ahead of it than its group has members."""
    run, row = program(0), lanes(program(1) * TILE, TILE)
    objectives += run * rows * 2
    merits += run * rows * 2
    groups += run * population
    group = tl.load(groups + row % population)
    makespan, tardiness = load_points(objectives, row, row < rows)
    held_back, value = load_points(merits, row, row < rows)
    ahead = tl.zeros([TILE], tl.int64)
    for start in range(0, rows, TILE):
        rival = lanes(start, TILE)
        their_makespan, their_tardiness = load_points(objectives, rival, rival < rows)
        they_are_held_back, their_value = load_points(merits, rival, rival < rows)
        better = precedes(their_makespan, makespan, precedes(their_tardiness, tardiness, rival[None, :] < row[:, None]))
        better = precedes(they_are_held_back, held_back, precedes(their_value, value, better))
        fellows = tl.load(groups + rival % population, rival < rows, other=-1)[None, :] == group[:, None]
        ahead += count_marks(better & fellows)
    begin, size = _group_spans(groups, group, population, TILE)
    tl.store(survivors + run * population + begin + ahead, row, (row < rows) & (ahead < size))
