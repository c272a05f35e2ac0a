"""List scheduling on a stage whose machines are interchangeable: a job ends first on the one that is free first.

So the machines need no identity. Their clocks are kept sorted, and a job takes one step, however many there are.
"""

from typing import Any

from ampmoga_torch.compiling.jit import helper
from ampmoga_torch.kernels.numba_backend.arrays import Floats
from ampmoga_torch.kernels.numba_backend.lanes import LANES, maximum, minimum
from ampmoga_torch.kernels.numba_backend.memory import load, store, value_of
from ampmoga_torch.kernels.numba_backend.queues import ENTRY, Queue, jobs_at, line_up
from ampmoga_torch.kernels.numba_backend.step import departure, operation_of, step, unless_skipped
from ampmoga_torch.problem.support import EVERY_SHOP
from ampmoga_torch.problem.tables import Tables

FEATURES = EVERY_SHOP - {"downtime"}  # and only in stages without changeovers or unequal machines: `Tables.alike`


@helper
def sort_clocks(free: Floats, first: int, last: int) -> None:
    """Those of the machines `first..last-1`."""
    for unit in range(last - 2, first - 1, -1):
        _sink(free, unit, last, load(free, unit * LANES))


@helper
def serve_queue(shop: Tables, stage: int, free: Floats, queue: Queue, low: int, high: int, overtaken: int) -> None:
    """Replace each job's arrival by its departure, and `line_up` with so many that are `overtaken`."""
    first, last = shop.first_unit[stage], shop.first_unit[stage + 1]
    soonest = load(free, first * LANES)  # it stays in a register, since each job waits for it
    for row in range(low, high):
        jobs, arrival = jobs_at(queue, row), load(queue.times, row * ENTRY)
        (time, growth, rate, origin, cap), skips = operation_of(shop, jobs, stage)
        end = step(arrival, soonest, value_of(shop.fixed_setups, jobs, stage), time, growth, rate, origin, cap, None)[2]
        soonest = unless_skipped(skips, end, soonest)
        if last - first > 1:
            rival = load(free, (first + 1) * LANES)
            _sink(free, first + 1, last, maximum(soonest, rival))
            soonest = minimum(soonest, rival)
        line_up(queue, low, row, departure(arrival, end, value_of(shop.lags, jobs, stage), skips), overtaken)
    store(free, first * LANES, soonest)


@helper
def _sink(free: Floats, first: int, last: int, clock: Any) -> None:
    """Replace the first of the sorted clocks."""
    for unit in range(first + 1, last):
        rival = load(free, unit * LANES)
        store(free, (unit - 1) * LANES, minimum(clock, rival))
        clock = maximum(clock, rival)
    store(free, (last - 1) * LANES, clock)
