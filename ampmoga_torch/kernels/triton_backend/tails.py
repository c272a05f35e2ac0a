"""The tails and sensitivities of a line, as `torch_backend/tails.py` has them, by scans along the jobs.

A chain's tails are rows of n + 1 positions: three of its own, and then a row for each machine in each field. A forward
pass records the schedule in them, and the backward pass replaces the arrivals by the slack.
"""

from typing import Any

import triton
import triton.language as tl

from ampmoga_torch.kernels import sweep
from ampmoga_torch.kernels.triton_backend.jit import row_kernel
from ampmoga_torch.kernels.triton_backend.step import (
    COST_FROM,
    Shop,
    cell_of,
    deterioration,
    hours_of,
    load_pair,
    maximum,
    minimum,
    operate,
    read_sizes,
    row_of,
    skips_at,
    unless_skipped,
    value_of,
    working_time,
)
from ampmoga_torch.kernels.triton_backend.tiles import program
from ampmoga_torch.problem.tables import Tables

_SCALE, _PACE, _FLOOR, _OWN_ROWS = map(tl.constexpr, range(4))
_FREE, _PRICE, _SLACK, _SLOPE, _LAST_FAMILY = map(tl.constexpr, range(5))  # the last only with setups
TIME, RATE, WEIGHT, STRETCH, BLOCKS = (
    tl.constexpr(sweep.Means._fields.index(name)) for name in ("time", "rate", "weight", "stretch", "blocks")
)

COLDEST, _SOFT_SHARE, _LONGEST_DELAY = map(tl.constexpr, (sweep.COLDEST, sweep.SOFT_SHARE, sweep.LONGEST_DELAY))
_PATH_SOFTNESS, _DUE_SOFTNESS = tl.constexpr(sweep.PATH_SOFTNESS), tl.constexpr(sweep.DUE_SOFTNESS)
_MEAN_SOFTNESS = tl.constexpr(sweep.MEAN_SOFTNESS)


def count_rows(tables: Tables, stages: int) -> int:
    """Of one chain's tails. A hybrid shop has only the scales."""
    if tables.first_unit is not None:
        return 1
    return _OWN_ROWS.value + stages * (_LAST_FAMILY.value + (tables.setups is not None))


@triton.jit
def tails_of(shop: Shop, tails: tl.tensor, chain: tl.tensor) -> tl.tensor:
    """Those of one `chain`, which begin with its scales."""
    if shop.tables.first_unit is None:
        chain *= _OWN_ROWS + shop.sizes.stages * (_LAST_FAMILY + (shop.tables.setups is not None))
    return tails + chain * (shop.sizes.jobs + 1)


@triton.jit
def record_machine(
    shop: Shop,
    tails: tl.tensor,
    machine: tl.tensor,
    position: tl.tensor,
    free: tl.tensor,
    last: tl.tensor,
    mask: tl.tensor,
) -> None:
    """Its state before the job at `position`."""
    tl.store(_field(shop, tails, _FREE, machine) + position, free, mask)
    if shop.tables.setups is not None:
        tl.store(_field(shop, tails, _LAST_FAMILY, machine) + position, last, mask)


@triton.jit
def record_arrival(
    shop: Shop, tails: tl.tensor, machine: tl.tensor, position: tl.tensor, arrival: tl.tensor, mask: tl.tensor
) -> None:
    tl.store(_field(shop, tails, _SLACK, machine) + position, arrival, mask)


@triton.jit
def recorded_machine(
    shop: Shop, tails: tl.tensor, machine: tl.tensor, position: tl.tensor
) -> tuple[tl.tensor, tl.tensor]:
    free = tl.load(_field(shop, tails, _FREE, machine) + position)
    if shop.tables.setups is None:
        return free, tl.zeros_like(free)
    else:
        return free, tl.load(_field(shop, tails, _LAST_FAMILY, machine) + position)


@triton.jit
def value_rest(shop: Shop, tails: tl.tensor, position: tl.tensor, machines: tl.tensor) -> tl.tensor:
    """[TILE]: up to a constant, what the jobs from `position` on cost after the `machines`, a column of scratch."""
    TILE: tl.constexpr = machines.shape[0]
    reach = tl.load(_own(shop, tails, _PACE) + position) * _MEAN_SOFTNESS
    powers, total, sharpness = tl.zeros([TILE], reach.dtype), tl.full([], COLDEST, reach.dtype), 1 / reach
    firm, here = powers + tl.load(_own(shop, tails, _FLOOR) + position), tails + position
    for machine in range(shop.sizes.stages):
        hours, price = hours_of(shop, machine), tl.load(_field(shop, here, _PRICE, machine))
        before = working_time(tl.load(_field(shop, here, _FREE, machine)), hours)
        delay = working_time(tl.load(machines + machine * TILE), hours) - before
        slack, slope = tl.load(_field(shop, here, _SLACK, machine)), tl.load(_field(shop, here, _SLOPE, machine))
        firm = maximum(firm, (delay - slack) * slope)
        powers += _eighth_power(minimum(maximum(1 + delay * sharpness, 0.0), _LONGEST_DELAY)) * price
        total += price
    return (tl.sqrt(tl.sqrt(tl.sqrt(powers / total))) - 1) * (total * reach) + firm


@triton.jit
def pace_at(shop: Shop, means: tl.tensor, job: tl.tensor, moment: tl.tensor) -> tl.tensor:
    """How long a mean operation of the `job` takes at that `moment`."""
    origin = value_of(shop.tables.origins, shop.sizes.origins, job, 0)
    cap = value_of(shop.tables.caps, shop.sizes.caps, job, shop.sizes.stages // 2)
    time, rate = tl.load(means + TIME).to(moment.dtype), tl.load(means + RATE).to(moment.dtype)
    return time + maximum(deterioration(moment, rate, origin, cap), 0.0)


@row_kernel
def pass_backwards(
    sequences: tl.tensor,
    weights: tl.tensor,
    objectives: tl.tensor,
    finish: tl.tensor,
    tails: tl.tensor,
    tables: Tables,
    sizes: tl.tensor,
    means: tl.tensor,
    TILE: tl.constexpr,
) -> None:
    """A program per chain completes the `tails` of `sequences` [N, n] under `weights` [N, 2].

    A tile of positions passes all machines from the last one up, with what follows each job's own path in registers.
    Along a machine, prices and slack are recurrences whose steps compose, so each takes one scan.
    """
    FLOAT: tl.constexpr = tails.dtype.element_ty
    shop, chain, lane = Shop(tables, read_sizes(sizes)), program(0), tl.arange(0, TILE)
    jobs, middle, stretch = shop.sizes.jobs, shop.sizes.stages // 2, tl.load(means + STRETCH).to(FLOAT)
    sequence, own, zero = sequences + chain * jobs, tails_of(shop, tails, chain), tl.zeros([TILE], FLOAT)
    for_makespan = stretch * tl.load(weights + 2 * chain).to(FLOAT)
    for_cost = stretch * tl.load(weights + 2 * chain + 1).to(FLOAT)
    _fill_the_end(shop, own, tl.load(objectives + 2 * chain).to(FLOAT) + zero, for_makespan)
    last_job = tl.load(sequence + jobs - 1).to(tl.int32)
    tl.store(_own(shop, own, _PACE) + jobs, pace_at(shop, means, last_job, _clock(shop, own, middle, jobs) * stretch))

    for behind in range(jobs, 0, -TILE):
        tl.debug_barrier()
        position, is_real = tl.maximum(behind - 1 - lane, 0), lane < behind
        job = tl.load(sequence + position).to(tl.int32)
        pace = pace_at(shop, means, job, _clock(shop, own, middle, position) * stretch)
        cost_from, weight = load_pair(row_of(shop, job) + COST_FROM)
        lateness = tl.load(finish + chain * jobs + job).to(FLOAT) - cost_from
        price = for_cost * weight * minimum(maximum(0.5 + lateness / (pace * _DUE_SOFTNESS * stretch), 0.0), 1.0)
        slack, slope, scale = zero + float("inf"), zero, zero + for_cost * tl.load(means + WEIGHT).to(FLOAT)
        for machine in range(shop.sizes.stages - 1, -1, -1):
            lead, growth, skips = _operation_at(shop, own, machine, position, job, stretch)
            waiting, row = _machine_share(lead, pace), _field(shop, own, _PRICE, machine)
            factors = unless_skipped(skips, growth * waiting, 1.0)
            terms = unless_skipped(skips, price * factors, 0.0)
            factors, terms = tl.associative_scan((factors, terms), 0, compose_prices)
            prices = terms + factors * tl.load(row + behind)
            tl.store(row + position, prices, is_real)
            tl.debug_barrier()
            price = unless_skipped(skips, (price + tl.load(row + position + 1)) * growth * (1 - waiting), price)

            idle, limit = unless_skipped(skips, maximum(-lead, 0.0), 0.0), unless_skipped(skips, slack, float("inf"))
            slacks, slopes = _least_slack(shop, own + behind, machine, idle, growth, limit, slope)
            tl.store(_field(shop, own, _SLACK, machine) + position, slacks, is_real)
            tl.store(_field(shop, own, _SLOPE, machine) + position, slopes, is_real)
            slack, slope = unless_skipped(skips, slacks + lead, slack), unless_skipped(skips, slopes, slope)
            scale += prices + tl.where(machine == middle, slopes, 0.0)
        floor = maximum(tl.associative_scan(-slack * slope, 0, maximum), tl.load(_own(shop, own, _FLOOR) + behind))
        tl.store(_own(shop, own, _FLOOR) + position, floor, is_real)
        tl.store(_own(shop, own, _PACE) + position, pace, is_real)
        tl.store(_own(shop, own, _SCALE) + position, scale * pace, is_real)


@triton.jit
def compose_prices(a1: tl.tensor, b1: tl.tensor, a2: tl.tensor, b2: tl.tensor) -> tuple[tl.tensor, tl.tensor]:
    """The map `x -> a*x + b` that does what the first and then the second do."""
    return a1 * a2, a2 * b1 + b2


@triton.jit
def compose_slack(
    a1: tl.tensor, b1: tl.tensor, c1: tl.tensor, growth1: tl.tensor, slope1: tl.tensor,
    a2: tl.tensor, b2: tl.tensor, c2: tl.tensor, growth2: tl.tensor, slope2: tl.tensor,
) -> tuple[tl.tensor, ...]:  # fmt: skip
    """Likewise `x -> min(a*x + b, c)`. Where `c` is the lesser its `slope` holds, and else that of x times `growth`."""
    passed_on = a2 * c1 + b2
    slope = tl.where(c2 <= passed_on, slope2, slope1 * growth2)
    return a1 * a2, a2 * b1 + b2, minimum(c2, passed_on), growth1 * growth2, slope


@triton.jit
def _least_slack(
    shop: Shop,
    behind: tl.tensor,
    machine: tl.tensor,
    idle: tl.tensor,
    growth: tl.tensor,
    limit: tl.tensor,
    slope: tl.tensor,
) -> tuple[tl.tensor, tl.tensor]:
    """A machine's `slack[i] = idle[i] + min(limit[i], slack[i + 1]) / growth[i]` and its slope, from `behind` on."""
    shrink = 1 / growth
    maps = shrink, idle, idle + limit * shrink, growth, slope * growth
    a, b, c, growth, slope = tl.associative_scan(maps, 0, compose_slack)
    passed_on = a * tl.load(_field(shop, behind, _SLACK, machine)) + b
    slope = tl.where(c <= passed_on, slope, growth * tl.load(_field(shop, behind, _SLOPE, machine)))
    return minimum(c, passed_on), slope


@triton.jit
def _fill_the_end(shop: Shop, tails: tl.tensor, makespan: tl.tensor, for_makespan: tl.tensor) -> None:
    """The position behind the last job, given the `makespan` in each lane."""
    TILE: tl.constexpr = makespan.shape[0]
    end, stages = tails + shop.sizes.jobs, shop.sizes.stages
    for first in range(0, stages, TILE):
        machine, is_real = tl.minimum(first + tl.arange(0, TILE), stages - 1), first + tl.arange(0, TILE) < stages
        slack = working_time(makespan, hours_of(shop, machine)) - _clock(shop, end, machine, 0)
        price = tl.where(machine == stages - 1, for_makespan * _SOFT_SHARE, 0.0)
        tl.store(_field(shop, end, _PRICE, machine), price, is_real)
        tl.store(_field(shop, end, _SLACK, machine), slack, is_real)
        tl.store(_field(shop, end, _SLOPE, machine), for_makespan * (1 - _SOFT_SHARE), is_real)
    tl.store(_own(shop, end, _FLOOR), float("-inf"))


@triton.jit
def _operation_at(
    shop: Shop, tails: tl.tensor, machine: tl.tensor, position: tl.tensor, job: tl.tensor, stretch: tl.tensor
) -> tuple[tl.tensor, tl.tensor, Any]:
    """How much later than its job the machine is ready, by how much its end moves with its start, and its skips."""
    rate, time = load_pair(cell_of(shop, job, machine))
    free, last = recorded_machine(shop, tails, machine, position)
    arrival, hours = tl.load(_field(shop, tails, _SLACK, machine) + position), hours_of(shop, machine)
    ready, growth = operate(shop, job, machine, machine, rate, time, arrival, free, last)[0], rate
    if shop.tables.caps is not None:
        start, origin = working_time(free, hours) * stretch, value_of(shop.tables.origins, shop.sizes.origins, job, 0)
        capped = deterioration(start, rate, origin, value_of(shop.tables.caps, shop.sizes.caps, job, machine))
        rate = tl.where(capped == deterioration(start, rate, origin, None), rate, 0.0)
    if shop.tables.origins is not None:
        growth = 1 + rate
    return working_time(ready, hours) - working_time(arrival, hours), growth, skips_at(shop, time)


@triton.jit
def _machine_share(lead: tl.tensor, pace: tl.tensor) -> tl.tensor:
    """How much of an operation's price goes to its machine, which is ready by `lead` later than its job."""
    lesser = 1 / (1 + _eighth_power(1 + tl.abs(lead) / (pace * _PATH_SOFTNESS)))
    return tl.where(lead > 0, 1 - lesser, lesser)


@triton.jit
def _clock(shop: Shop, tails: tl.tensor, machine: tl.tensor, position: tl.tensor) -> tl.tensor:
    """When the machine is free, in its working time."""
    return working_time(tl.load(_field(shop, tails, _FREE, machine) + position), hours_of(shop, machine))


@triton.jit
def _own(shop: Shop, tails: tl.tensor, row: tl.constexpr) -> tl.tensor:
    return tails + row * (shop.sizes.jobs + 1)


@triton.jit
def _field(shop: Shop, tails: tl.tensor, field: tl.constexpr, machine: tl.tensor) -> tl.tensor:
    return tails + (_OWN_ROWS + field * shop.sizes.stages + machine) * (shop.sizes.jobs + 1)


@triton.jit
def _eighth_power(value: tl.tensor) -> tl.tensor:
    for _ in tl.static_range(3):
        value *= value
    return value
