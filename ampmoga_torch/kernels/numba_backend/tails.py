"""The tails and sensitivities of a line: what the clocks at each position mean for the rest of the sequence.

`kernels/sweep.py` explains them. Clocks count working time here, so that a delay over a night is no longer than it is.
"""

from typing import Any

import numpy as np

from ampmoga_torch.compiling.jit import helper, routine
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import (
    any_lane,
    like,
    maximum,
    minimum,
    multiply_add,
    outer_lanes,
    spread,
    square_root,
    where,
)
from ampmoga_torch.kernels.numba_backend.memory import gather, item, lane_count, load, pair_of, store, value_of
from ampmoga_torch.kernels.numba_backend.step import (
    deterioration,
    hours_of,
    operation_of,
    stage_count,
    window_at,
    working_time,
)
from ampmoga_torch.kernels.sweep import (
    COLDEST,
    DUE_SOFTNESS,
    LONGEST_DELAY,
    MEAN_SOFTNESS,
    PATH_SOFTNESS,
    SOFT_SHARE,
    Means,
)
from ampmoga_torch.problem.step import BEFORE, CLOSES, OPENS
from ampmoga_torch.problem.tables import COST_FROM, Tables

# The tails are [n + 1, m + 1, FIELDS]. Each position has these for each machine, and then a row of its own.
CLOCK, PRICE, SLACK, SLOPE, FIELDS = range(5)
_FLOOR, _PACE, _FINISH, _PRICES = range(4)
_SHARPEST = 8  # keeps the least price clear of subnormal numbers, which are slow
_LEAD = PRICE  # until the backward pass: by how much the machine was ready later than the job at that position


@helper
def worked_by(shop: Tables, known: Floats, stage: int, moment: Any) -> Any:
    """The machine's working time. `known` [m, 3] has the last window that each machine has looked up."""
    return _worked_by(hours_of(shop.windows, shop.window_rows, shop.periods, stage), known, 3 * stage, moment)


@helper
def _worked_by(hours: Any, known: Floats, at: int, moment: Any) -> Any:
    if hours is not None:
        opens, closes, closed_before = item(known, at), item(known, at + 1), item(known, at + 2)
        if any_lane((moment < opens) | (closes <= moment)):
            return like(moment, _look_up(hours, known, at, moment))
        moment = moment - closed_before
    return moment


@routine
def _look_up(hours: Any, known: Floats, at: int, moment: Any) -> Any:
    row, laps = window_at(outer_lanes(spread(moment))[0], hours)
    opens, closes = gather(hours[0], row, OPENS) + laps * hours[4], gather(hours[0], row, CLOSES) + laps * hours[4]
    known[at], known[at + 1] = opens, closes
    known[at + 2] = opens - (gather(hours[0], row, BEFORE) + laps * hours[5])
    return working_time(moment, hours)


@helper
def note_visit(
    shop: Tables, hours: Floats, tails: Floats, position: int, stage: int, arrival: Any, ready: Any, free: Any
) -> None:
    """For the backward pass: the job at a `position` came at `arrival`, and the machine is then `free` again."""
    width, arrived = tails.shape[1] * FIELDS, worked_by(shop, hours, stage, arrival)
    at = position * width + stage * FIELDS
    store(tails, at + _LEAD, worked_by(shop, hours, stage, ready) - arrived)
    store(tails, at + width + CLOCK, worked_by(shop, hours, stage, free))


@helper
def note_finish(tails: Floats, position: int, finish: Any) -> None:
    tails[position, -1, _FINISH] = finish


@helper
def pace_at(shop: Tables, means: Means, job: int, moment: float) -> float:
    """How long a mean operation takes then."""
    cap = value_of(shop.caps, job, stage_count(shop) // 2)
    return means.time + max(deterioration(moment, means.rate, value_of(shop.origins, job, 0), cap), 0.0)


@routine
def pass_backwards(
    shop: Tables,
    means: Means,
    sequence: Integers,
    weights: Floats,
    low: int,
    hours: Floats,
    tails: Floats,
    scales: Floats,
) -> None:
    """Fill in the `tails` from the position `low` on, and the `scales` [n]: what one more operation there costs."""
    stages, jobs, makespan = stage_count(shop), len(sequence), 0.0
    one = like(tails[0, 0, 0], 1)  # of the tables' precision
    for_makespan, for_cost, here = weights[0] * means.stretch, weights[1] * means.stretch, tails[jobs]
    for position in range(jobs):
        makespan = max(makespan, tails[position, -1, _FINISH])
    for machine in range(stages):
        here[machine, PRICE] = SOFT_SHARE * for_makespan * (machine == stages - 1)
        here[machine, SLACK] = worked_by(shop, hours, machine, makespan) - here[machine, CLOCK]
        here[machine, SLOPE] = (1 - SOFT_SHARE) * for_makespan
    here[-1, _FLOOR], here[-1, _PRICES] = -np.inf, SOFT_SHARE * for_makespan + COLDEST
    here[-1, _PACE] = pace_at(shop, means, sequence[-1], here[stages // 2, CLOCK] * means.stretch)
    for position in range(jobs - 1, low - 1, -1):
        job, here, after = sequence[position], tails[position], tails[position + 1]
        pace = pace_at(shop, means, job, here[stages // 2, CLOCK] * means.stretch)
        cost_from, weight = pair_of(shop.jobs, job, COST_FROM)
        paying = min(max(0.5 + (here[-1, _FINISH] - cost_from) / (DUE_SOFTNESS * pace * means.stretch), 0.0), 1.0)
        # Along the job's own path: the price of a delay, the slack, and the slope past that.
        price, slack, slope = like(one, for_cost * weight * paying + COLDEST), like(one, np.inf), like(one, 0)
        prices, sharpness = like(one, COLDEST), like(one, 1 / (PATH_SOFTNESS * pace))
        for machine in range(stages - 1, -1, -1):
            at, (operation, skips) = machine * FIELDS, operation_of(shop, job, machine)
            if _is_true(skips):
                for field in PRICE, SLACK, SLOPE:
                    store(here, at + field, item(after, at + field))
                prices += item(here, at + PRICE)
                continue
            lead = item(here, at + _LEAD)
            growth = like(one, _growth(item(here, at + CLOCK) * means.stretch, *operation))
            lesser = one / (one + _eighth_power(minimum(one + abs(lead) * sharpness, _SHARPEST)))
            price = (price + item(after, at + PRICE)) * growth
            own = price * where(lead > like(one, 0), one - lesser, lesser)
            price, prices = price - own, prices + own
            slope = where(slack < item(after, at + SLACK), slope, item(after, at + SLOPE)) * growth
            slack = minimum(slack, item(after, at + SLACK)) * (one / growth)
            store(here, at + PRICE, maximum(own, like(one, COLDEST)))
            store(here, at + SLACK, slack - minimum(lead, 0))
            store(here, at + SLOPE, slope)
            slack += maximum(lead, 0)
        here[-1, _FLOOR], here[-1, _PACE], here[-1, _PRICES] = max(after[-1, _FLOOR], -slack * slope), pace, prices
        scales[position] = (prices + here[stages // 2, SLOPE] + for_cost * means.weight) * pace


@helper
def value_rest(shop: Tables, hours: Floats, here: Floats, free: Floats) -> Any:
    """Up to a constant, what the rest costs after the clocks `free` [m, lanes], by the tails' row `here`."""
    model, stages = load(free, 0), stage_count(shop)
    reach, prices = MEAN_SOFTNESS * here[-1, _PACE], here[-1, _PRICES]
    firm, powers, sharpness, share = like(model, here[-1, _FLOOR]), like(model, 0), 1 / reach, like(model, 1 / prices)
    for machine in range(stages):
        at = machine * FIELDS
        delay = worked_by(shop, hours, machine, load(free, machine * lane_count(free))) - item(here, at + CLOCK)
        firm = maximum(firm, (delay - item(here, at + SLACK)) * item(here, at + SLOPE))
        ratio = minimum(maximum(multiply_add(delay, sharpness, 1), 0), LONGEST_DELAY)
        powers = multiply_add(_eighth_power(ratio), share * item(here, at + PRICE), powers)
    return multiply_add(square_root(square_root(square_root(powers))) - 1, prices * reach, firm)


@helper
def _growth(start: float, time: Any, growth: Any, rate: Any, origin: Any, cap: Any) -> float:
    """By how much an operation's end moves with its start."""
    slope = like(time, 1)
    if growth is not None:
        slope = growth
    if rate is not None:
        slope = 1.0 + rate * (deterioration(start, rate, origin, cap) == deterioration(start, rate, origin, None))
    return slope


@helper
def _is_true(flag: Any) -> bool:
    if flag is None:
        return False
    return flag


@helper
def _eighth_power(value: Any) -> Any:
    square = value * value
    fourth = square * square
    return fourth * fourth
