"""The tails and sensitivities of a line: what the clocks at each position mean for the rest of the sequence.

`kernels/sweep.py` explains them. Clocks count working time here, so that a delay over a night is no longer than it is.
"""

from typing import Any

import numpy as np

from ampmoga_torch.compiling.jit import helper, routine
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import like, maximum, minimum, multiply_add, square_root, where
from ampmoga_torch.kernels.numba_backend.memory import item, lane_count, load, pair_of, store, value_of
from ampmoga_torch.kernels.numba_backend.step import deterioration, hours_of, operation_of, stage_count, working_time
from ampmoga_torch.kernels.sweep import (
    COLDEST,
    DUE_SOFTNESS,
    LONGEST_DELAY,
    MEAN_SOFTNESS,
    PATH_SOFTNESS,
    SOFT_SHARE,
    Means,
)
from ampmoga_torch.problem.tables import COST_FROM, Tables

# The tails are [n + 1, m + 1, FIELDS]. Each position has these for each machine, and then a row of its own.
CLOCK, PRICE, SLACK, SLOPE, FIELDS = range(5)
_FLOOR, _PACE, _FINISH, _PRICES = range(4)
_LEAD = PRICE  # until the backward pass: by how much the machine was ready later than the job at that position


@helper
def worked_by(shop: Tables, stage: int, moment: Any) -> Any:
    return working_time(moment, hours_of(shop.windows, shop.window_rows, shop.periods, stage))


@helper
def note_visit(shop: Tables, tails: Floats, position: int, stage: int, arrival: Any, ready: Any, free: Any) -> None:
    """For the backward pass: the job at a `position` came at `arrival`, and the machine is then `free` again."""
    width = tails.shape[1] * FIELDS
    at = position * width + stage * FIELDS
    store(tails, at + _LEAD, worked_by(shop, stage, ready) - worked_by(shop, stage, arrival))
    store(tails, at + width + CLOCK, worked_by(shop, stage, free))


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
    shop: Tables, means: Means, sequence: Integers, weights: Floats, low: int, tails: Floats, scales: Floats
) -> None:
    """Fill in the `tails` from the position `low` on, and the `scales` [n]: what one more operation there costs."""
    stages, jobs, makespan = stage_count(shop), len(sequence), 0.0
    for_makespan, for_cost, here = weights[0] * means.stretch, weights[1] * means.stretch, tails[jobs]
    for position in range(jobs):
        makespan = max(makespan, tails[position, -1, _FINISH])
    for machine in range(stages):
        here[machine, PRICE] = SOFT_SHARE * for_makespan * (machine == stages - 1)
        here[machine, SLACK] = worked_by(shop, machine, makespan) - here[machine, CLOCK]
        here[machine, SLOPE] = (1 - SOFT_SHARE) * for_makespan
    here[-1, _FLOOR], here[-1, _PRICES] = -np.inf, SOFT_SHARE * for_makespan + COLDEST
    here[-1, _PACE] = pace_at(shop, means, sequence[-1], here[stages // 2, CLOCK] * means.stretch)
    for position in range(jobs - 1, low - 1, -1):
        job, here, after = sequence[position], tails[position], tails[position + 1]
        pace = pace_at(shop, means, job, here[stages // 2, CLOCK] * means.stretch)
        cost_from, weight = pair_of(shop.jobs, job, COST_FROM)
        paying = min(max(0.5 + (here[-1, _FINISH] - cost_from) / (DUE_SOFTNESS * pace * means.stretch), 0.0), 1.0)
        # Along the job's own path: the price of a delay, the slack, and the slope past that.
        price, slack, slope = for_cost * weight * paying + COLDEST, np.inf, 0.0
        prices, sharpness = COLDEST, 1 / (PATH_SOFTNESS * pace)
        for machine in range(stages - 1, -1, -1):
            at, (operation, skips) = machine * FIELDS, operation_of(shop, job, machine)
            if _is_true(skips):
                for field in PRICE, SLACK, SLOPE:
                    store(here, at + field, item(after, at + field))
                prices += item(here, at + PRICE)
                continue
            lead, growth = item(here, at + _LEAD), _growth(item(here, at + CLOCK) * means.stretch, *operation)
            lesser = 1 / (1 + _eighth_power(1 + abs(lead) * sharpness))
            price = (price + item(after, at + PRICE)) * growth
            own = price * where(lead > 0, 1 - lesser, lesser)
            price, prices = price - own, prices + own
            slope = where(slack < item(after, at + SLACK), slope, item(after, at + SLOPE)) * growth
            slack = minimum(slack, item(after, at + SLACK)) * (1 / growth)
            store(here, at + PRICE, maximum(own, COLDEST))
            store(here, at + SLACK, slack + maximum(-lead, 0.0))
            store(here, at + SLOPE, slope)
            slack += maximum(lead, 0.0)
        here[-1, _FLOOR], here[-1, _PACE], here[-1, _PRICES] = max(after[-1, _FLOOR], -slack * slope), pace, prices
        scales[position] = (prices + here[stages // 2, SLOPE] + for_cost * means.weight) * pace


@helper
def value_rest(shop: Tables, here: Floats, free: Floats) -> Any:
    """Up to a constant, what the rest costs after the clocks `free` [m, lanes], by the tails' row `here`."""
    model, stages = load(free, 0), stage_count(shop)
    reach, prices = MEAN_SOFTNESS * here[-1, _PACE], here[-1, _PRICES]
    firm, powers, sharpness, share = like(model, here[-1, _FLOOR]), like(model, 0), 1 / reach, like(model, 1 / prices)
    for machine in range(stages):
        at = machine * FIELDS
        delay = worked_by(shop, machine, load(free, machine * lane_count(free))) - item(here, at + CLOCK)
        firm = maximum(firm, (delay - item(here, at + SLACK)) * item(here, at + SLOPE))
        ratio = minimum(maximum(multiply_add(delay, sharpness, 1), 0), LONGEST_DELAY)
        powers = multiply_add(_eighth_power(ratio), share * item(here, at + PRICE), powers)
    return multiply_add(square_root(square_root(square_root(powers))) - 1, prices * reach, firm)


@helper
def _growth(start: float, time: Any, growth: Any, rate: Any, origin: Any, cap: Any) -> float:
    """By how much an operation's end moves with its start."""
    slope = 1.0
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
