"""What the clocks at each position mean for the rest of a sequence. `kernels/sweep.py` explains it."""

from typing import Any

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import LANES, larger, load, minus, multiply_add, spread, store
from ampmoga_torch.kernels.numba_backend.shop.table import (
    DUE,
    GROWTH,
    RELEASE,
    TIME,
    WEIGHT,
    completion,
    machine_count,
    with_lateness,
)
from ampmoga_torch.kernels.sweep import COLDEST, DUE_SOFTNESS, MEAN_SOFTNESS, PATH_SOFTNESS, SOFT_SHARE, Means

# An outlook is [n + 1, m + 1, 4]. A position has these for each machine, and then the others, as in the torch back end.
CLOCK, GRADIENT, LATEST, SLOPE = range(4)
FLOOR, PACE, SCALE = range(3)


@kernel
def run_forward(table: Floats, sequence: Integers, outlook: Floats) -> tuple[float, float]:
    """Fill in the clocks, and return the objectives."""
    clock = cost = 0.0
    outlook[0] = 0.0
    for position in range(len(sequence)):
        row, before, after = table[sequence[position]], outlook[position], outlook[position + 1]
        clock = row[RELEASE]
        for machine in range(machine_count(table)):
            clock = after[machine, CLOCK] = completion(row, machine, clock, before[machine, CLOCK])
        cost = with_lateness(cost, clock, row[DUE], row[WEIGHT])
    return clock, cost


@kernel
def look_ahead(table: Floats, means: Means, sequence: Integers, weights: Floats, low: int, outlook: Floats) -> None:
    """Fill in the rest, from the position `low` on."""
    machines, here = machine_count(table), outlook[-1]
    for end in range(machines):
        here[end, GRADIENT] = SOFT_SHARE * weights[0] * (end == machines - 1)
        here[end, LATEST], here[end, SLOPE] = here[machines - 1, CLOCK], (1 - SOFT_SHARE) * weights[0]
    here[-1, FLOOR], here[-1, PACE] = -np.inf, means.time + means.rate * here[machines // 2, CLOCK]
    for position in range(len(sequence) - 1, low - 1, -1):
        row, here, after = table[sequence[position]], outlook[position], outlook[position + 1]
        pace = means.time + means.rate * here[machines // 2, CLOCK]
        paying = min(max(0.5 + (after[machines - 1, CLOCK] - row[DUE]) / (DUE_SOFTNESS * pace), 0.0), 1.0)
        price, prices, sharpness = weights[1] * row[WEIGHT] * paying, 0.0, 1 / (PATH_SOFTNESS * pace)
        latest, slope = np.inf, 0.0
        for step in range(machines):
            machine = np.uint64(machines - 1 - step)
            growth, time = row[GROWTH + 2 * np.int64(machine)], row[TIME + 2 * np.int64(machine)]
            lead = here[machine, CLOCK] - (after[machine - np.uint64(1), CLOCK] if machine else row[RELEASE])
            lesser = 1 / (1 + _eighth_power(1 + abs(lead) * sharpness))
            waiting = 1 - lesser if lead > 0 else lesser
            price = (price + after[machine, GRADIENT]) * growth
            here[machine, GRADIENT], prices, price = price * waiting, prices + price * waiting, price * (1 - waiting)
            slope = (slope if latest < after[machine, LATEST] else after[machine, SLOPE]) * growth
            latest = (min(latest, after[machine, LATEST]) - time) * (1 / growth)
            here[machine, LATEST], here[machine, SLOPE] = latest, slope
        here[-1, FLOOR], here[-1, PACE] = max(after[-1, FLOOR], (row[RELEASE] - latest) * slope), pace
        here[-1, SCALE] = (prices + here[machines // 2, SLOPE] + weights[1] * means.weight) * pace


@helper
def value_rest(here: Floats, free: Floats, values: Floats, at: int) -> None:
    """Fill a lane's worth of `values` from `at` on: up to a constant, what the rest costs after the clocks `free`."""
    reach = MEAN_SOFTNESS * here[-1, PACE]
    firm, powers, total, sharpness = spread(here[-1, FLOOR]), spread(0.0), COLDEST, 1 / reach
    for machine in range(len(here) - 1):
        clock, own = load(free, machine * LANES), here[machine]
        firm = larger(firm, multiply_add(minus(clock, own[LATEST]), own[SLOPE], 0.0))
        ratio = larger(multiply_add(minus(clock, own[CLOCK]), sharpness, 1.0), 0.0)
        powers, total = multiply_add(_eighth_power(ratio), own[GRADIENT], powers), total + own[GRADIENT]
    store(free, 0, multiply_add(powers, 1 / total, 0.0))
    for lane in range(LANES):
        free[lane] = np.sqrt(np.sqrt(np.sqrt(free[lane])))
    store(values, at, multiply_add(load(free, 0), total * reach, firm))


@helper
def _eighth_power(value: Any) -> Any:
    for _ in range(3):
        value = multiply_add(value, value, -0.0)  # LLVM makes this a plain product
    return value
