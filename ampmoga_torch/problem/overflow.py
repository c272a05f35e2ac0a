"""Refusing a shop whose times could outgrow float64."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.hours import WorkingHours
from ampmoga_torch.problem.validation import Floats

LARGEST_LOG10 = 300  # leaves float64 room for sums and differences of objectives


def check_no_overflow(arrays: Mapping[str, Any], hours: WorkingHours | None) -> None:
    """Refuse an instance with these `arrays`, and `hours` if it has downtime, in which some order could overflow."""
    if (digits := objective_digits(arrays, hours)) > LARGEST_LOG10:
        reach = f"reach 1e{digits:.0f}" if math.isfinite(digits) else "be infinite"
        raise InputError(
            f"completion times could overflow float64: the objectives may {reach}, and the limit is "
            f"1e{LARGEST_LOG10}. Use lower rates or times; a top rate of 3/jobs suits large shops"
        )


def objective_digits(arrays: Mapping[str, Any], hours: WorkingHours | None) -> float:
    """A bound on the common logarithm of the objectives of any order."""
    times, rates, caps = arrays["times"], arrays["rates"], arrays["max_deterioration"]
    if "machine_times" in arrays:
        allowed = np.where(np.isinf(arrays["machine_times"]), 0.0, arrays["machine_times"])
        times = np.maximum(times, np.maximum.reduceat(allowed, arrays["first_unit"][:-1], axis=1))
    with np.errstate(over="ignore"):
        times = times + rates * -arrays["origin"].clip(max=0)[:, None]
        digits = _digits(times, rates, arrays, hours)
        if (is_capped := np.isfinite(caps)).any():
            at_the_cap = times + np.where(is_capped, caps, 0.0)
            digits = min(digits, _digits(at_the_cap, np.where(is_capped, 0.0, rates), arrays, hours))
    return digits


def _digits(times: Floats, rates: Floats, arrays: Mapping[str, Any], hours: WorkingHours | None) -> float:
    """The bound if no operation takes longer than `times + rates * start`, both [n, m]."""
    is_hybrid, weights = arrays["parallel"].max() > 1, arrays["weights"]
    longest_setups = np.maximum(arrays["setups"].max((1, 2)), arrays["first_setups"].max(1))
    times = times + arrays["fixed_setups"] + longest_setups
    begin = max(arrays["release"].max(), arrays["available"].max())
    waits = arrays["lags"].max(0).sum()
    if hours is not None:
        # Past the table, work stretches evenly, but for a period at each end of a setup and of an operation.
        stretch = hours.period / hours.period_work
        times, rates, begin = stretch * times + 4 * hours.period, stretch * rates, max(begin, hours.opens.max())
    work = begin + waits + _longest_chain(times, is_hybrid) - min(arrays["due"].min(), 0)
    growth = _longest_chain(np.log1p(rates), is_hybrid) / math.log(10)
    return math.log10(max(work, 1)) + growth + math.log10(max(weights.sum(), len(weights)))


def _longest_chain(amounts: Floats, is_hybrid: bool) -> float:
    """A bound on the sum of `amounts` [n, m] along operations that wait for each other.

    A chain enters each stage once, and each place in the queues once. Only in a common order is a place always one job.
    """
    jobs = len(amounts)
    by_place = np.partition(amounts.ravel(), -jobs)[-jobs:] if is_hybrid else amounts.max(1)
    return by_place.sum() + amounts.max(0).sum()
