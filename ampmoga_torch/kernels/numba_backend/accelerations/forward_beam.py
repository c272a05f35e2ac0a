"""Layers of a forward beam search, one open job to a lane and one search to a thread."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.compiling.jit import helper, kernel
from ampmoga_torch.kernels.beam import BRANCHES
from ampmoga_torch.kernels.forward_beam import GAP_PRICE
from ampmoga_torch.kernels.numba_backend.accelerations.two_ended_beam import choose, keep_best
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import LANES, maximum, multiply_add, spread
from ampmoga_torch.kernels.numba_backend.memory import load, store
from ampmoga_torch.kernels.numba_backend.step import plain_end
from ampmoga_torch.kernels.sweep import Means
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.tables import COST_FROM, FAMILY, RATE, RELEASE, TIME, WEIGHT

FEATURES = PLAIN


class Nodes(NamedTuple):
    """The tensors of a `ForwardBeam`, twice: [2, N, D, ...]. Layers are read from one and written to the other."""

    sequences: NDArray[np.int32]
    clocks: Floats
    paid: Floats


class Prices(NamedTuple):
    """A `ForwardGuide` as arrays."""

    weights: Floats
    levers: Floats
    gaps: Floats
    job_prices: Floats
    idle_prices: Floats
    clock_prices: Floats
    window: int


class _Layer(NamedTuple):
    """What all schedules of a layer share. A job that waited for a whole window would end at `later`."""

    weight: float
    lever: float
    pace: float
    gap: float
    later: float
    idle_prices: Floats
    clock_prices: Floats


_PRICE = FAMILY  # the column that a plain shop leaves free


@kernel
def grow(
    first: int, last: int, table: Floats, means: Means, nodes: Nodes, guide: Prices, placed: int, layers: int
) -> None:
    """Place `layers` more jobs, starting from the first copy of the `nodes`."""
    (width, machines), jobs = nodes.clocks.shape[2:], len(table)
    stride = (guide.window + layers + 2 * LANES) | LANES
    columns, held, tried = np.zeros((table.shape[1], stride)), np.empty(stride, np.int32), np.zeros((2, stride))
    kept, worst = np.empty((1, width), np.int64), np.empty(1)
    for search in range(first, last):
        held[:], job_prices = -1, guide.job_prices[search]
        for step in range(layers):
            edge, old, new = placed + step, step % 2, 1 - step % 2
            sequences, clocks, paid = nodes.sequences[old, search], nodes.clocks[old, search], nodes.paid[old, search]
            count, pace = min(guide.window, jobs - edge), means.time + means.rate * clocks[0, machines // 2]
            shares = guide.weights[search], guide.levers[search, edge], pace, guide.gaps[search, edge]
            later = clocks[0, -1] + guide.window * pace
            layer = _Layer(*shares, later, guide.idle_prices[search], guide.clock_prices[search])
            branches = min(BRANCHES, width, count)
            ratings, places = np.full((width, branches), np.inf), np.full((width, branches), edge)
            for node in range(width):
                if paid[node, 0] < np.inf:
                    _lay_out(table, job_prices, sequences[node, placed:], step, step + count, held, columns)
                    _try_jobs(columns, step, count, layer, clocks[node], paid[node], tried)
                    keep_best(tried, edge, count, np.inf, ratings[node], places[node])
            worst[0] = _nth_least(ratings.reshape(-1).copy(), width - 1)
            choose(ratings.reshape(1, -1), worst, kept)
            for child in range(width):
                node, branch = divmod(kept[0, child], branches)
                job = _put_next(sequences[node], edge, places[node, branch], nodes.sequences[new, search, child])
                cost, waste = _run(table[job], layer, clocks[node], nodes.clocks[new, search, child])
                nodes.paid[new, search, child, 0] = paid[node, 0] + cost
                nodes.paid[new, search, child, 1] = paid[node, 1] + waste + pace * job_prices[job]


@helper
def _lay_out(
    table: Floats, prices: Floats, jobs: NDArray[np.int32], low: int, high: int, held: Any, columns: Floats
) -> None:
    """Give each job of the window a column. Related schedules lie side by side, so few columns change."""
    for column in range(low, high):
        if held[np.uint64(column)] != jobs[np.uint64(column)]:
            held[column] = job = jobs[column]
            for item, value in enumerate(table[job]):
                columns[np.uint64(item), np.uint64(column)] = value
            columns[_PRICE, column] = prices[job]


@helper
def _try_jobs(
    columns: Floats, low: int, count: int, layer: _Layer, clocks: Floats, paid: Floats, tried: Floats
) -> None:
    """Fill the second row of `tried` with ratings. Two blocks at a time, so that their chains overlap."""
    stride, waste = columns.shape[1], paid[1]
    for machine in range(len(clocks)):
        waste -= layer.idle_prices[machine] * clocks[machine]  # so that the lanes can price starts for idle times
    for block in range(low, low + count, 2 * LANES):
        left = load(columns, RELEASE * stride + block), spread(waste), spread(0.0)
        right = load(columns, RELEASE * stride + block + LANES), spread(waste), spread(0.0)
        for machine in range(len(clocks)):
            at = (RATE + 2 * machine) * stride + block
            left = _visit(left, layer, np.uint64(machine), clocks, columns, at)
            right = _visit(right, layer, np.uint64(machine), clocks, columns, at + LANES)
        for at, (end, linear, uneven) in ((block, left), (block + LANES, right)):
            cost = _cost(layer, end, load(columns, COST_FROM * stride + at), load(columns, WEIGHT * stride + at))
            linear = multiply_add(load(columns, _PRICE * stride + at), layer.pace, linear)
            rest = multiply_add(uneven, layer.pace * GAP_PRICE / len(clocks), linear)
            store(tried, stride + at - low, multiply_add(rest, layer.lever, cost + paid[0]))


@helper
def _visit(lanes: Any, layer: _Layer, machine: Any, clocks: Floats, columns: Floats, at: int) -> tuple[Any, Any, Any]:
    """The jobs' clock, and the linear and the squared part of their rating, after one more machine."""
    ready, linear, uneven = lanes
    end = plain_end(ready, clocks[machine], load(columns, at), load(columns, at + columns.shape[1]))
    linear = multiply_add(maximum(ready, clocks[machine]), layer.idle_prices[machine], linear)
    if machine:
        error = multiply_add(end - ready, 1 / layer.pace, -layer.gap)
        uneven = multiply_add(error, error, uneven)
    return end, multiply_add(end, layer.clock_prices[machine], linear), uneven


@helper
def _cost(layer: _Layer, end: Any, due: Any, weight: Any) -> Any:
    change = maximum(end - due, 0.0) - maximum(layer.later - due, 0.0)
    return change * weight * layer.weight


@helper
def _put_next(parent: NDArray[np.int32], edge: int, place: int, child: NDArray[np.int32]) -> Any:
    for position in range(len(parent)):
        child[position] = parent[position]
    child[place], child[edge] = parent[edge], parent[place]
    return parent[place]


@helper
def _run(row: Floats, layer: _Layer, before: Floats, after: Floats) -> tuple[float, float]:
    """Fill the clocks `after` the job of `row`; return its cost and the price of the idle time."""
    clock, waste = row[RELEASE], 0.0
    for machine in range(len(before)):
        waste += layer.idle_prices[machine] * maximum(clock - before[machine], 0.0)
        clock = after[machine] = plain_end(clock, before[machine], row[RATE + 2 * machine], row[TIME + 2 * machine])
    return _cost(layer, clock, row[COST_FROM], row[WEIGHT]), waste


@helper
def _nth_least(values: Floats | Integers, nth: int) -> float:
    """Quickselect, which compiles much sooner than NumPy's `partition`."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, left, right = values[(low + high) // 2], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right], left, right = values[right], values[left], left + 1, right - 1
        low, high = (low, right) if nth <= right else (left, high) if nth >= left else (nth, nth)
    return values[nth]
