"""Forming subpopulations, and mating and surviving within them."""

import numpy as np

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.sorting import sort_rows
from ampmoga_torch.kernels.numba_backend.lanes import LANES, magnitude, maximum, spread
from ampmoga_torch.kernels.numba_backend.memory import load, store

NOBODY = -1


@helper
def _tchebycheff(makespan: float, tardiness: float, ideal: Floats, weights: Floats) -> float:
    return maximum((makespan - ideal[0]) * weights[0], (tardiness - ideal[1]) * weights[1])


@kernel
def leaders(first: int, last: int, objectives: Floats, ideal: Floats, weights: Floats, chosen: Integers) -> None:
    population = objectives.shape[1]
    claimed = np.empty(population, np.bool_)
    for run in range(first, last):
        claimed[:] = False
        points, best_point = objectives[run], ideal[run, 0]
        for problem in range(weights.shape[1]):
            best, least, weight = NOBODY, np.inf, weights[run, problem]
            for row in range(population):
                value = _tchebycheff(points[row, 0], points[row, 1], best_point, weight)
                if (value < least or best == NOBODY) and not claimed[row]:
                    best, least = row, value
            chosen[run, problem], claimed[best] = best, True


@kernel
def distances(first: int, last: int, features: Floats, leaders: Integers, found: Floats) -> None:
    """Fill `found` [R, N, W] for all but the leaders. Rows count the individuals of all runs."""
    population, length = features.shape[1:]
    problems = leaders.shape[1]
    # Leaders lie across the lanes, so that no sum has to be gathered from them.
    columns = -(-problems // (2 * LANES)) * 2 * LANES
    across, sums, leads = np.zeros((length, columns)), np.empty(columns), np.empty(population, np.bool_)
    for row in range(first, last):
        run, member = divmod(row, population)
        if member == 0 or row == first:
            leads[:] = False
            for problem in range(problems):
                leads[leaders[run, problem]], leader = True, features[run, leaders[run, problem]]
                for item in range(length):
                    across[item, problem] = leader[item]
        if not leads[member]:
            _sum_differences(features[run, member], across, sums)
            for problem in range(problems):
                found[run, member, problem] = sums[problem]


@helper
def _sum_differences(own: Floats, across: Floats, sums: Floats) -> None:
    columns = across.shape[1]
    for block in range(0, columns, 2 * LANES):
        left = right = spread(0.0)
        for item in range(len(own)):
            one = load(across, item * columns + block) - own[item]
            other = load(across, item * columns + block + LANES) - own[item]
            left, right = left + magnitude(one), right + magnitude(other)
        store(sums, block, left)
        store(sums, block + LANES, right)


@kernel
def assign(first: int, last: int, distances: Floats, leaders: Integers, room: int, groups: Integers) -> None:
    population, problems = distances.shape[1:]
    waiting, wanted, spare = np.empty((3, population), np.int64)
    nearest, numbers, free = np.empty(population), np.arange(population) * 1.0, np.empty(problems, np.int64)
    for run in range(first, last):
        group = groups[run]
        group[:], free[:] = NOBODY, room - 1
        for problem in range(problems):
            group[leaders[run, problem]] = problem
        left = population - problems
        while left:
            count = 0
            for row in range(population):
                if group[row] == NOBODY:
                    wanted[row], nearest[row] = _nearest_with_room(distances[run, row], free)
                    waiting[count] = row
                    count += 1
            sort_rows(waiting[:count], nearest, numbers, spare)
            for row in waiting[:count]:
                if free[wanted[row]]:
                    group[row] = wanted[row]
                    free[wanted[row]] -= 1
                    left -= 1


@helper
def _nearest_with_room(distances: Floats, free: Integers) -> tuple[int, float]:
    best, least = NOBODY, np.inf
    for problem in range(len(free)):
        if distances[problem] < least and free[problem]:
            best, least = problem, distances[problem]
    return best, least


@helper
def _sort_by_group(group: Integers, order: Integers, starts: Integers) -> None:
    """Fill `order` [N], with group g from `starts[g]` up to `starts[g + 1]`; `starts` is [N + 2]."""
    for index in range(len(starts)):
        starts[index] = 0
    for number in group:
        starts[number + 2] += 1
    for index in range(2, len(starts)):
        starts[index] += starts[index - 1]
    for row in range(len(group)):
        order[starts[group[row] + 1]] = row
        starts[group[row] + 1] += 1


@kernel
def mates(
    first: int, last: int, groups: Integers, draws: Floats, own: float, other: float, elite: int, chosen: Integers
) -> None:
    population = groups.shape[1]
    order, starts = np.empty(population, np.int64), np.empty(population + 2, np.int64)
    for run in range(first, last):
        _sort_by_group(groups[run], order, starts)
        for place, row in enumerate(order):
            start, end = starts[groups[run, row]], starts[groups[run, row] + 1]
            source, which, size = draws[run, row, 0], draws[run, row, 1], end - start
            if source < own:
                chosen[run, row] = order[start + (place - start + 1 + int(which * (size - 1))) % size]
            elif source < own + other:
                chosen[run, row] = order[(end + int(which * (population - size))) % population]
            else:
                chosen[run, row] = population + int(which * elite)


@kernel
def survivors(
    first: int,
    last: int,
    objectives: Floats,
    groups: Integers,
    ideal: Floats,
    weights: Floats,
    duplicates_last: bool,
    chosen: Integers,
) -> None:
    population, candidates = groups.shape[1], objectives.shape[1]
    order, starts = np.empty(population, np.int64), np.empty(population + 2, np.int64)
    rows, spare = np.empty((2, candidates), np.int64)
    values, makespan, tardiness = np.empty((3, candidates))
    for run in range(first, last):
        _sort_by_group(groups[run], order, starts)
        for problem in range(weights.shape[1]):
            members, count = order[starts[problem] : starts[problem + 1]], 0
            for brood in range(0, candidates, population):
                for member in members:
                    row = rows[count] = brood + member
                    makespan[row], tardiness[row] = objectives[run, row, 0], objectives[run, row, 1]
                    values[row] = _tchebycheff(makespan[row], tardiness[row], ideal[run, 0], weights[run, problem])
                    count += 1
            sort_rows(rows[:count], tardiness, tardiness, spare)
            sort_rows(rows[:count], values, makespan, spare)
            if duplicates_last:
                _move_repeats_back(rows[:count], makespan, tardiness, spare)
            for place in range(len(members)):
                chosen[run, starts[problem] + place] = rows[place]


@helper
def _move_repeats_back(rows: Integers, makespan: Floats, tardiness: Floats, spare: Integers) -> None:
    distinct = 1
    for place in range(1, len(rows)):
        row, previous = rows[place], rows[distinct - 1]
        if makespan[row] == makespan[previous] and tardiness[row] == tardiness[previous]:
            spare[place - distinct] = row
        else:
            rows[distinct] = row
            distinct += 1
    for place in range(distinct, len(rows)):
        rows[place] = spare[place - distinct]
