"""Lower bounds on the makespan.

An operation maps its start x to its completion `growth * x + time`, with growth one plus the rate. Each bound follows a
chain of operations that every schedule contains, and gives that chain its quickest order.
"""

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.problem.instance import Instance

Floats = NDArray[np.float64]

_RELEASE_SHARES = (0, 0.25, 0.5, 0.75, 0.9)


def makespan_lower_bound(instance: Instance) -> float:
    """A makespan that no order beats. It is the optimum for one job, and for one machine without releases."""
    times, rates = (np.ascontiguousarray(array.numpy().T) for array in (instance.times, instance.rates))
    release = instance.release.numpy()
    bound = _job_bound(times, rates, release)
    # Leaving jobs out lengthens no schedule, and those released late cannot use the time before.
    for threshold in np.unique(np.quantile(release, _RELEASE_SHARES, method="higher")):
        late = release >= threshold
        bound = max(bound, _machine_bound(times.compress(late, 1), rates.compress(late, 1), release[late]))
    is_exact = not instance.has_rates and bound < 2**53 and not (times % 1).any() and not (release % 1).any()
    return float(bound if is_exact else bound * (1 - 4 * sum(times.shape) * np.finfo(float).eps))


def one_machine_order(times: Floats, rates: Floats) -> NDArray[np.int64]:
    """The order [..., n] in which one machine ends soonest from any start: by rising time over rate."""
    return _time_over_rate(times, rates).argsort(axis=-1)


def _time_over_rate(times: Floats, rates: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.divide(times, rates, out=np.full_like(times, np.inf), where=rates > 0)


def _machine_bound(times: Floats, rates: Floats, release: Floats) -> float:
    """Some job comes first and some job last, and each machine does all others in between. Arrays are [m, n]."""
    growth = 1 + rates
    as_next = as_last = as_first = release  # [n] each: completions on the machine before, then on this one
    for machine, (time, factor) in enumerate(zip(times, growth, strict=True)):
        slope, offset = _without_each(time, rates[machine])
        as_last = factor * np.maximum(as_last, slope * as_next.min() + offset) + time
        as_next = factor * as_next + time
        as_first = np.maximum(slope * as_next + offset, factor.min() * as_first + time.min())
    return max(as_next.max(), as_last.min(), as_first.min())


def _without_each(times: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Slope and offset [n]: from a start x, one machine ends all jobs but j no sooner than `slope[j] * x + offset[j]`."""
    order = one_machine_order(times, rates)
    growth, ahead, behind = _partial_chains(times[order], rates[order])
    slope, offset = np.empty((2, len(order)))
    slope[order] = growth[-1] / (1 + rates[order])
    offset[order] = slope[order] * ahead[:-1] + growth[-1] * behind[1:]
    return slope, offset


def _partial_chains(times: Floats, rates: Floats) -> tuple[Floats, Floats, Floats]:
    """Growth, ahead and behind [n + 1] at each cut of a chain, which ends at `growth[n] * (x + ahead + behind)`."""
    growth = np.append(1, (1 + rates).cumprod())
    discounted = times / growth[1:]
    return growth, np.append(0, discounted.cumsum()), np.append(discounted[::-1].cumsum()[::-1], 0)


def _job_bound(times: Floats, rates: Floats, release: Floats) -> float:
    """One job passes all machines. Each other is ahead of it on the first or behind it on the last. Arrays are [m, n]."""
    own_growth, own_time = np.ones_like(release), np.zeros_like(release)
    for time, rate in zip(times, rates, strict=True):
        own_growth, own_time = own_growth * (1 + rate), own_time * (1 + rate) + time
    least_time, least_rate = np.minimum(times[0], times[-1]), np.minimum(rates[0], rates[-1])
    order = one_machine_order(least_time, least_rate)
    least_time, least_rate, own_growth, own_time = (
        row[order] for row in (least_time, least_rate, own_growth, own_time)
    )
    growth, ahead, behind = _partial_chains(least_time, least_rate)
    # In the chain of everyone's lesser operation, each job in turn gives up its own place and enters whole at `cut`.
    place, factor = np.arange(len(order)), 1 + least_rate
    cut = np.searchsorted(_time_over_rate(least_time, least_rate), _time_over_rate(own_time, own_growth - 1))
    is_later = cut > place
    low, high = np.minimum(cut, place), np.maximum(cut, place + 1)
    head = release.min() + ahead[low]
    moved_up = np.where(is_later, (ahead[high] - ahead[place + 1]) * factor, 0)
    moved_back = np.where(is_later, 0, ahead[place] - ahead[low])
    growth_at_cut = growth[cut] / np.where(is_later, factor, 1)
    others = (head + moved_up) * own_growth + own_time / growth_at_cut + moved_back
    return (growth[-1] / factor * others + growth[-1] * behind[high]).max()
