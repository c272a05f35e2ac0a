"""One layer of the beam search from both ends of `kernels/beam.py`, one open job to a lane."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import LANES, maximum, multiply_add, spread
from ampmoga_torch.kernels.numba_backend.memory import load, store
from ampmoga_torch.problem.features import PLAIN

FEATURES = PLAIN - {"releases"}


class Nodes(NamedTuple):
    """The tensors of a `Beam` as arrays, with the runs' schedules one after another."""

    sequences: NDArray[np.int32]
    ends: Floats
    loads: Floats
    waste: Floats


class Layer(NamedTuple):
    """The `side` that grows, its idle prices [R, m] and job prices [n], and the `length` open places from `low` on."""

    side: int
    low: int
    length: int
    idle_prices: Floats
    job_prices: Floats
    pull: Floats
    ceiling: Floats


class Clock(NamedTuple):
    """A `LogClock` with arrays. A shop without rates has only `times`, and no `fading`."""

    base: Floats
    excess: Floats
    times: Floats
    fading: float = 0.0
    horizon: float = 0.0
    pace: float = 0.0


_END, _REST, _PRICE, _BEND = range(4)


@kernel
def rate(first: int, last: int, clock: Clock, nodes: Nodes, layer: Layer, ratings: Floats, places: Integers) -> None:
    """Fill `ratings` and `places` [B, K] with each schedule's best extensions, the best first."""
    machines, stride = nodes.loads.shape[1], (layer.length + 2 * LANES) | LANES
    columns, held = np.zeros((2 * machines + 1, stride)), np.full(layer.length, -1, np.int32)
    route, tried, priced = np.empty((machines, 4)), np.empty((2, stride)), -1
    for node in range(first, last):
        ratings[node], places[node] = np.inf, layer.low
        if nodes.waste[node] == np.inf:
            continue
        waste, run = nodes.waste[node], node // (len(ratings) // len(layer.pull))
        if run != priced:
            held[:], priced = -1, run
        _lay_out(clock, layer, run, nodes.sequences[node, layer.low :], held, columns)
        for step in range(machines):
            machine = _machine(layer, step)
            end, price = nodes.ends[node, layer.side, machine], layer.idle_prices[run, machine]
            route[step, _END], route[step, _REST], route[step, _PRICE] = end, nodes.loads[node, machine] - end, price
            waste -= price * end  # so that the lanes can price starts, which they have, for idle times
        if clock.fading:
            _find_bends(clock, layer.side, route)
            _try_jobs(columns, layer.length, route, waste, layer.pull[run], tried, machines * stride)
        else:
            _try_jobs(columns, layer.length, route, waste, layer.pull[run], tried, None)
        keep_best(tried, layer.low, layer.length, layer.ceiling[run], ratings[node], places[node])


@kernel
def choose(ratings: Floats, worst: Floats, kept: Integers) -> None:
    """Fill `kept` [R, W] with the flat places of the least `ratings` [R, x], of which `worst` [R] is the last."""
    for run in range(len(kept)):
        row, count, ties = ratings[run], 0, kept.shape[1]
        for index in range(len(row)):
            ties -= row[index] < worst[run]
        for index in range(len(row)):
            if count == kept.shape[1]:
                break
            tie = (row[index] == worst[run]) & (ties > 0)
            kept[run, count] = run * len(row) + index  # the next one overwrites it, unless it counts
            count += (row[index] < worst[run]) | tie
            ties -= tie


@kernel
def grow(
    first: int,
    last: int,
    clock: Clock,
    nodes: Nodes,
    layer: Layer,
    ratings: Floats,
    places: Integers,
    kept: Integers,
    children: Nodes,
) -> None:
    """Fill `children` with the extensions `kept` [W], which are flat places in `ratings` and `places` [B, K]."""
    side, edge = layer.side, layer.low + layer.side * (layer.length - 1)
    for child in range(first, last):
        node, branch = divmod(kept[child], places.shape[1])
        source, sequence, place = nodes.sequences[node], children.sequences[child], places[node, branch]
        for position in range(len(sequence)):
            sequence[position] = source[position]
        job = source[place]
        sequence[place], sequence[edge] = source[edge], job
        run = node // (len(ratings) // len(layer.pull))
        ready, waste, prices = 0.0, nodes.waste[node] + layer.job_prices[run, job], layer.idle_prices[run]
        for step in range(nodes.loads.shape[1]):
            machine = _machine(layer, step)
            end = nodes.ends[node, side, machine]
            start, time = maximum(ready, end), clock.times[job, machine]
            if clock.fading:  # it ends as if it had its usual length and began that much later
                excess = clock.excess[job, machine] * _weight(clock, side, start)
                start += clock.base[job, machine] + np.log1p(excess) / clock.fading - time
            ready = children.ends[child, side, machine] = start + time
            children.ends[child, 1 - side, machine] = nodes.ends[node, 1 - side, machine]
            children.loads[child, machine] = nodes.loads[node, machine] + (start - end)
            waste += prices[machine] * (start - end)
        children.waste[child] = waste if ratings[node, branch] < np.inf else np.inf


@helper
def _machine(layer: Layer, step: int) -> Any:
    """The machine that a job meets at that step of its route."""
    return np.uint64(layer.idle_prices.shape[1] - 1 - step if layer.side else step)


@helper
def _weight(clock: Clock, side: int, start: float) -> Any:
    return np.exp(-clock.fading * (max(clock.horizon - clock.pace - start, 0.0) if side else start))


@helper
def _find_bends(clock: Clock, side: int, route: Floats) -> None:
    """Those that a mean job would meet on the `route`."""
    ready, halfway = 0.0, np.exp(-clock.fading * clock.horizon / 2)
    for machine in route:
        start = max(ready, machine[_END])
        machine[_BEND], ready = (_weight(clock, side, start) - halfway) / clock.fading, start + clock.pace


@helper
def _lay_out(
    clock: Clock, layer: Layer, run: int, jobs: NDArray[np.int32], held: NDArray[np.int32], columns: Floats
) -> None:
    """Give each open job a column: its times, its excesses and its price. Related schedules differ in few columns."""
    machines = clock.times.shape[1]
    for column in range(layer.length):
        if held[column] != jobs[column]:
            held[column] = job = jobs[column]
            for step in range(machines):
                columns[np.uint64(step), np.uint64(column)] = clock.times[job, _machine(layer, step)]
            for step in range(machines if clock.fading else 0):
                columns[np.uint64(machines + step), np.uint64(column)] = clock.excess[job, _machine(layer, step)]
            columns[-1, column] = layer.job_prices[run, job]


@helper
def _try_jobs(
    columns: Floats, count: int, route: Floats, waste: float, pull: float, tried: Floats, excesses: int | None
) -> None:
    """Fill `tried` with each job's bound and rating. Two blocks at a time, so that their chains overlap.

    With rates, the `excesses` lie so far behind the times.
    """
    stride = columns.shape[1]
    for block in range(0, count, 2 * LANES):
        prices = 2 * len(route) * stride + block
        left = spread(0.0), spread(0.0), load(columns, prices) + waste
        right = spread(0.0), spread(0.0), load(columns, prices + LANES) + waste
        for step in range(len(route)):
            left = _visit(left, route[step], columns, step * stride + block, excesses)
            right = _visit(right, route[step], columns, step * stride + block + LANES, excesses)
        for start, (_, bound, paid) in ((block, left), (block + LANES, right)):
            store(tried, start, bound)
            store(tried, stride + start, multiply_add(paid, pull, bound))


@helper
def _visit(
    lanes: tuple[Any, Any, Any], machine: Floats, columns: Floats, at: int, excesses: int | None
) -> tuple[Any, Any, Any]:
    """The jobs' clock, bound and waste after one more machine."""
    clock, bound, waste = lanes
    start, times = maximum(clock, machine[_END]), load(columns, at)
    if excesses is not None:
        start = multiply_add(load(columns, at + excesses), machine[_BEND], start)
    return start + times, maximum(bound, start + machine[_REST]), multiply_add(start, machine[_PRICE], waste)


@helper
def keep_best(tried: Floats, low: int, count: int, ceiling: float, ratings: Floats, places: Integers) -> None:
    """The least of `count` ratings whose bounds are below the `ceiling`, and their places, counted from `low`."""
    worst, found = np.inf, 0
    for column in range(count):
        rating = tried[1, column]
        if (rating < worst) & (tried[0, column] < ceiling):
            rank, one = np.uint64(min(found, len(ratings) - 1)), np.uint64(1)
            while rank and ratings[rank - one] > rating:
                ratings[rank], places[rank] = ratings[rank - one], places[rank - one]
                rank -= one
            ratings[rank], places[rank] = rating, low + column
            worst, found = ratings[-1], found + 1
