"""What the clocks at each position mean for the rest of a sequence. `kernels/sweep.py` explains it.

An outlook is [n + 1, m + 2, 4]. A position has four fields for each machine, then four of its own, and then what one
tile of machines hands to the next.
"""

import triton
import triton.language as tl

from ampmoga_torch.kernels import sweep
from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.shop.recurrence import Tables, load_operations
from ampmoga_torch.kernels.triton_backend.shop.waves import handed_on, run_wave
from ampmoga_torch.kernels.triton_backend.tiles import program

FIELDS, EXTRA_CELLS = tl.constexpr(4), tl.constexpr(2)
CLOCK, GRADIENT, LATEST, SLOPE = map(tl.constexpr, range(4))
FLOOR, PACE, SCALE = map(tl.constexpr, range(3))
_PRICE, _PRICES, _DEADLINE, _LEVER = map(tl.constexpr, range(4, 8))

COLDEST = tl.constexpr(sweep.COLDEST)
_PATH_SOFTNESS = tl.constexpr(sweep.PATH_SOFTNESS)
_DUE_SOFTNESS = tl.constexpr(sweep.DUE_SOFTNESS)
_MEAN_SOFTNESS = tl.constexpr(sweep.MEAN_SOFTNESS)
_SOFT_SHARE = tl.constexpr(sweep.SOFT_SHARE)


@triton.jit
def row_of(outlook: tl.tensor, position: tl.tensor, machines: tl.tensor) -> tl.tensor:
    return outlook + position * ((machines + EXTRA_CELLS) * FIELDS)


@triton.jit
def own_fields(outlook: tl.tensor, position: tl.tensor, machines: tl.tensor) -> tl.tensor:
    return row_of(outlook, position, machines) + machines * FIELDS


@warp_kernel
def look_ahead(
    sequences: tl.tensor,
    weights: tl.tensor,
    tables: Tables,
    means: tl.tensor,
    outlooks: tl.tensor,
    jobs: tl.int32,
    machines: tl.int32,
    columns: tl.int32,
    TILE: tl.constexpr,
) -> None:
    """A program per walker fills the `outlooks` of `sequences` [N, n] under `weights` [N, 2], given `Means` [3]."""
    sequence, outlook = sequences + program(0) * jobs, row_of(outlooks, program(0) * (jobs + 1), machines)
    for_makespan, for_cost = tl.load(weights + 2 * program(0)), tl.load(weights + 2 * program(0) + 1)
    row, middle = (machines + EXTRA_CELLS) * FIELDS, machines // 2 * FIELDS
    run_wave(tables, machines, columns, sequence, jobs, jobs, outlook + CLOCK, row, FIELDS, False, TILE)

    for start in range(0, jobs + 1, TILE):
        position = start + tl.arange(0, TILE)
        own, has_job = own_fields(outlook, position, machines), position < jobs
        clock = tl.load(row_of(outlook, position, machines) + middle + CLOCK, position <= jobs)
        pace, job = tl.load(means) + tl.load(means + 1) * clock, tl.load(sequence + position, has_job, other=0)
        late = tl.load(own + row - FIELDS + CLOCK, has_job) - tl.load(tables.due + job)
        paying = tl.minimum(tl.maximum(0.5 + late / (_DUE_SOFTNESS * pace), 0.0), 1.0)
        tl.store(own + PACE, pace, position <= jobs)
        tl.store(own + FLOOR, float("-inf"), position == jobs)
        _hand_over(own, for_cost * tl.load(tables.weights + job) * paying, 0.0, float("inf"), 0.0, has_job)

    for last in range(machines - 1, -1, -TILE):
        tl.debug_barrier()
        _run_back(tables, machines, columns, sequence, jobs, outlook, for_makespan, last, TILE)

    tl.debug_barrier()
    for start in range(0, jobs, TILE):
        position = start + tl.arange(0, TILE)
        own, has_job = own_fields(outlook, position, machines), position < jobs
        slope = tl.load(row_of(outlook, position, machines) + middle + SLOPE, has_job)
        prices = tl.load(own + _PRICES, has_job) + slope + for_cost * tl.load(means + 2)
        tl.store(own + SCALE, prices * tl.load(own + PACE, has_job), has_job)


@triton.jit
def _run_back(
    tables: Tables,
    machines: tl.tensor,
    columns: tl.tensor,
    sequence: tl.tensor,
    jobs: tl.tensor,
    outlook: tl.tensor,
    for_makespan: tl.tensor,
    last: tl.tensor,
    TILE: tl.constexpr,
) -> None:
    """A wave from the last job to the first, over the tile of machines that ends with the machine `last`."""
    lane, zero = tl.arange(0, TILE), tl.zeros([TILE], tl.float64)
    machine, threads = tl.maximum(last - lane, 0), tl.minimum(last + 1, TILE)
    gradient = tl.where(machine == machines - 1, _SOFT_SHARE * for_makespan, zero)
    latest = zero + tl.load(own_fields(outlook, jobs, machines) - FIELDS + CLOCK)
    slope, floor, price, prices = zero + (1 - _SOFT_SHARE) * for_makespan, zero - float("inf"), zero, zero
    _store_cell(row_of(outlook, jobs, machines) + machine * FIELDS, gradient, latest, slope, lane < threads)
    for step in range(jobs + threads - 1):
        position = jobs - 1 - step + lane
        busy = (position >= 0) & (position < jobs) & (lane < threads)
        cell, own = row_of(outlook, position, machines) + machine * FIELDS, own_fields(outlook, position, machines)
        job, leads = tl.load(sequence + position, busy, other=0).to(tl.int32), busy & (lane == 0)
        growth, time = load_operations(tables.cells + 2 * (job * columns + machine))
        release = tl.load(tables.release + job)
        arrival = tl.load(row_of(cell, 1, machines) - FIELDS + CLOCK, busy & (machine > 0))
        lead = tl.load(cell + CLOCK, busy) - tl.where(machine > 0, arrival, release)
        lesser = 1 / (1 + _eighth_power(1 + tl.abs(lead) / (_PATH_SOFTNESS * tl.load(own + PACE, busy, other=1.0))))
        waiting = tl.where(lead > 0, 1 - lesser, lesser)

        whole_price = (handed_on(price, tl.load(own + _PRICE, leads)) + gradient) * growth
        gradient, price = tl.where(busy, whole_price * waiting, gradient), whole_price * (1 - waiting)
        prices = handed_on(prices, tl.load(own + _PRICES, leads)) + gradient
        deadline = handed_on(latest, tl.load(own + _DEADLINE, leads))
        lever = handed_on(slope, tl.load(own + _LEVER, leads))
        slope = tl.where(busy, tl.where(deadline < latest, lever, slope) * growth, slope)
        latest = tl.where(busy, (tl.minimum(deadline, latest) - time) / growth, latest)
        floor = tl.where(busy, tl.maximum(floor, (release - latest) * slope), floor)

        _store_cell(cell, gradient, latest, slope, busy)
        tl.store(own + FLOOR, floor, busy & (machine == 0))
        tl.debug_barrier()
        _hand_over(own, price, prices, latest, slope, busy & (lane == threads - 1))


@triton.jit
def value_rest(here: tl.tensor, machines: tl.tensor, clocks: tl.tensor) -> tl.tensor:
    """[TILE]: up to a constant, what the rest costs after the `clocks`, a column of scratch, at the row `here`."""
    TILE: tl.constexpr = clocks.shape[0]
    reach, powers = _MEAN_SOFTNESS * tl.load(here + machines * FIELDS + PACE), tl.zeros([TILE], tl.float64)
    firm, total = powers + tl.load(here + machines * FIELDS + FLOOR), tl.full([], COLDEST, tl.float64)
    sharpness = 1 / reach
    for machine in range(machines):
        clock, cell = tl.load(clocks + machine * TILE), here + machine * FIELDS
        firm = tl.maximum(firm, (clock - tl.load(cell + LATEST)) * tl.load(cell + SLOPE))
        ratio, gradient = tl.maximum((clock - tl.load(cell + CLOCK)) * sharpness + 1, 0.0), tl.load(cell + GRADIENT)
        powers, total = powers + _eighth_power(ratio) * gradient, total + gradient
    return tl.sqrt(tl.sqrt(tl.sqrt(powers / total))) * (total * reach) + firm


@triton.jit
def _store_cell(cell: tl.tensor, gradient: tl.tensor, latest: tl.tensor, slope: tl.tensor, mask: tl.tensor) -> None:
    tl.store(cell + GRADIENT, gradient, mask)
    tl.store(cell + LATEST, latest, mask)
    tl.store(cell + SLOPE, slope, mask)


@triton.jit
def _hand_over(
    own: tl.tensor, price: tl.tensor, prices: tl.tensor, deadline: tl.tensor, lever: tl.tensor, mask: tl.tensor
) -> None:
    tl.store(own + _PRICE, price, mask)
    tl.store(own + _PRICES, prices, mask)
    tl.store(own + _DEADLINE, deadline, mask)
    tl.store(own + _LEVER, lever, mask)


@triton.jit
def _eighth_power(value: tl.tensor) -> tl.tensor:
    for _ in tl.static_range(3):
        value *= value
    return value
