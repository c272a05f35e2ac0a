"""The stages of a rich shop, as `problem/rules.py` states them, with a thread for each queue."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.torch_backend.rich import tables
from ampmoga_torch.kernels.torch_backend.rich.tables import Tables
from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.tiles import lanes, program
from ampmoga_torch.problem.timetable import ROUNDING

_TIME, _RATE, _FIXED_SETUP, _ORIGIN, _FAMILY, _FIELDS, _ROUNDING = map(
    tl.constexpr, (tables.TIME, tables.RATE, tables.FIXED_SETUP, tables.ORIGIN, tables.FAMILY, tables.FIELDS, ROUNDING)
)


@warp_kernel
def serve(
    queues: tl.tensor,
    clocks: tl.tensor,
    frees: tl.tensor,
    lasts: tl.tensor,
    shop: Tables,
    count: tl.int64,
    length: tl.int64,
    first_stage: tl.int64,
    last_stage: tl.int64,
    stages: tl.int64,
    families: tl.int64,
    depth: tl.int64,
    TILE: tl.constexpr,
) -> None:
    """Advance `clocks` [L, B] of the jobs `queues` [L, B] through the stages from the first to before the last.

    `frees` and `lasts` [c, B] are scratch for a stage's machines. `depth` halvings find a row among the windows of any
    machine, and it is 0 if none pauses.
    """
    queue = lanes(program(0) * TILE, TILE)
    real = queue < count
    for stage in range(first_stage, last_stage):
        first_unit = tl.load(shop.first_unit + stage)
        machines = tl.load(shop.first_unit + stage + 1) - first_unit
        for machine in range(machines):
            tl.store(frees + machine * count + queue, 0.0, real)
            tl.store(lasts + machine * count + queue, 0, real)
        for place in range(length):
            tl.debug_barrier()
            cell = place * count + queue
            job = shop.jobs + tl.load(queues + cell, real, other=0) * (stages + 1) * _FIELDS
            operation, family = job + stage * _FIELDS, tl.load(job + stages * _FIELDS + _FAMILY).to(tl.int64)
            time, rate, origin = tl.load(operation + _TIME), tl.load(operation + _RATE), tl.load(operation + _ORIGIN)
            fixed_setup, arrival = tl.load(operation + _FIXED_SETUP), tl.load(clocks + cell, real, other=0.0)
            soonest = tl.full([TILE], float("inf"), tl.float64)
            idle_since, chosen = soonest, queue
            for machine in range(machines):
                slot, unit = machine * count + queue, first_unit + machine
                free, last = tl.load(frees + slot, real, other=0.0), tl.load(lasts + slot, real, other=0)
                setup = tl.load(shop.setups + (last * families + family) * stages + stage) + fixed_setup
                ready = tl.where(setup > 0, _work(shop, unit, depth, free, setup, 0.0, 0.0), free)
                end = _work(shop, unit, depth, tl.maximum(arrival, ready), time, rate, origin)
                sooner = (end < soonest) | ((end == soonest) & (free < idle_since))
                soonest, idle_since = tl.where(sooner, end, soonest), tl.where(sooner, free, idle_since)
                chosen = tl.where(sooner, slot, chosen)
            served = real & (time >= 0)
            tl.debug_barrier()
            tl.store(frees + chosen, soonest, served)
            tl.store(lasts + chosen, family, served)
            tl.store(clocks + cell, soonest, served)
        tl.debug_barrier()


@triton.jit
def _work(
    shop: Tables,
    unit: tl.tensor,
    depth: tl.tensor,
    earliest: tl.tensor,
    time: tl.tensor,
    rate: tl.tensor,
    origin: tl.tensor,
) -> tl.tensor:
    """When work ends [TILE] that may start on `unit` from `earliest` [TILE] on."""
    end = earliest + (time + rate * (earliest - origin))
    if depth > 0:
        low, high = tl.load(shop.rows + 2 * unit), tl.load(shop.rows + 2 * unit + 1)
        period, period_work = tl.load(shop.period), tl.load(shop.period + 1)
        rounding = tl.full([], _ROUNDING, tl.float64)
        moment = earliest * (1 + rounding)
        laps = tl.maximum(tl.floor((moment - tl.load(shop.repeat_from + unit)) / period), 0.0)
        row = _first_above(shop.closes, low, high, depth, moment - laps * period, False)
        start = tl.maximum(earliest, tl.load(shop.opens + row) + laps * period)
        end = start + (time + rate * (start - origin))
        over, slack = end - (tl.load(shop.closes + row) + laps * period), end * rounding
        target = tl.where(over > slack, _worked_by_close(shop, row) + over, 0.0)
        more = tl.maximum(tl.ceil((target - slack - _worked_by_close(shop, high)) / period_work), 0.0)
        target -= more * period_work
        row = _first_above(shop.before + 1, low, high, depth, target - slack, True)
        resumed = tl.load(shop.opens + row) + (target - tl.load(shop.before + row)) + (laps + more) * period
        end = tl.where(over > slack, tl.maximum(end, resumed), end)
    return end


@triton.jit
def _first_above(
    column: tl.tensor, first: tl.tensor, last: tl.tensor, depth: tl.tensor, value: tl.tensor, OR_EQUAL: tl.constexpr
) -> tl.tensor:
    """The first row [TILE] from `first` on in which the rising `column` is above `value` [TILE], or else `last`."""
    low, high = first + tl.zeros(value.shape, tl.int64), last + tl.zeros(value.shape, tl.int64)
    for _ in range(depth):
        middle = (low + high) >> 1
        found = tl.load(column + middle, low < high, other=float("inf"))
        above = found >= value if OR_EQUAL else found > value
        low, high = tl.where(above, low, tl.minimum(middle + 1, high)), tl.where(above, middle, high)
    return low


@triton.jit
def _worked_by_close(shop: Tables, row: tl.tensor) -> tl.tensor:
    return tl.load(shop.before + row) + (tl.load(shop.closes + row) - tl.load(shop.opens + row))
