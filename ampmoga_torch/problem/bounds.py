"""Lower bounds on the makespan.

An operation maps its start x to its completion `growth * x + time`, with growth one plus the rate. Each bound follows a
chain of operations that every schedule contains, and gives that chain its quickest order.
"""

import numpy as np

from ampmoga_torch.problem.instance import PLAIN, Instance
from ampmoga_torch.problem.rules import Shop, complete
from ampmoga_torch.problem.support import check_support
from ampmoga_torch.problem.validation import Floats, Integers

_RELEASE_SHARES = (0, 0.25, 0.5, 0.75, 0.9)
_ONE_CHAIN = PLAIN | {"setups", "downtime"}  # these only delay what every job still does on every machine
_SUPPORTED = _ONE_CHAIN | {"skips", "parallel", "from_release"}


def makespan_lower_bound(instance: Instance) -> float:
    """A makespan that no order beats. In a plain shop it is the optimum of one job, or one machine without releases."""
    check_support("the lower bound", _SUPPORTED, instance)
    bound = _chain_bound(instance) if instance.features <= _ONE_CHAIN else 0.0
    if not instance.is_plain:
        bound = max(bound, _load_bound(Shop.of(instance)))
    amounts = instance.times, instance.release, instance.setups, instance.first_setups, instance.fixed_setups
    if not instance.has_rates and bound < 2**53 and bound % 1 == 0 and not any((each % 1).any() for each in amounts):
        return float(bound)
    # A schedule that meets the bound may round lower.
    return float(bound * (1 - 4 * (instance.n_jobs + instance.n_machines) * np.finfo(float).eps))


def one_machine_order(times: Floats, rates: Floats) -> Integers:
    """The order [..., n] in which one machine ends soonest from any start: by rising time over rate."""
    with np.errstate(over="ignore"):
        return np.divide(times, rates, out=np.full_like(times, np.inf), where=rates > 0).argsort(axis=-1)


def _chain_bound(instance: Instance) -> float:
    # Machines come first from here on: times and rates are [m, n].
    times, rates = (np.ascontiguousarray(array.numpy().T) for array in (instance.times, instance.rates))
    release = instance.release.numpy()
    rising = np.sort(release)
    bound = _job_bound(times, rates, release)
    # Leaving jobs out lengthens no schedule, and those released late cannot use the time before.
    for threshold in {rising[int(share * len(rising))] for share in _RELEASE_SHARES}:
        late = release >= threshold
        bound = max(bound, _machine_bound(times.compress(late, 1), rates.compress(late, 1), release[late]))
    return bound


def _load_bound(shop: Shop) -> float:
    """A stage's machines share the work of the jobs that visit it, after the first arrive and before the last leave.

    No operation starts sooner, or is shorter, than if its job were alone in the shop. Downtime is left out.
    """
    heads, lengths, clock = np.empty_like(shop.times), np.empty_like(shop.times), shop.release
    for stage in range(shop.times.shape[1]):
        heads[:, stage], lengths[:, stage] = clock, shop.times[:, stage] + shop.rates[:, stage] * (clock - shop.origin)
        clock = clock + lengths[:, stage]
    bound, tails = clock.max(), np.zeros_like(clock)
    for stage in reversed(range(shop.times.shape[1])):
        jobs = np.flatnonzero(~shop.skips[:, stage])
        if machines := min(len(jobs), shop.first_unit[stage + 1] - shop.first_unit[stage]):
            first, last = np.sort(heads[jobs, stage])[:machines], np.sort(tails[jobs])[:machines]
            setups = np.sort(_least_setups(shop, stage, jobs))[:-machines]  # a first job's may run before it arrives
            bound = max(bound, (first.sum() + lengths[jobs, stage].sum() + setups.sum() + last.sum()) / machines)
            if machines == 1 and not shop.origin.any():
                order = jobs[one_machine_order(shop.times[jobs, stage], shop.rates[jobs, stage])]
                growth, ahead, _ = _partial_chains(shop.times[order, stage], shop.rates[order, stage])
                bound = max(bound, growth[-1] * (first[0] + ahead[-1]) + setups.sum() + last[0])
        tails = tails + lengths[:, stage]
    return bound


def _least_setups(shop: Shop, stage: int, jobs: Integers) -> Floats:
    """The shortest setup of each of `jobs` after another of them."""
    present, family, members = np.unique(shop.families[jobs], return_inverse=True, return_counts=True)
    table = shop.setups[stage][np.ix_(present, present)]
    table[np.diag(members == 1)] = np.inf
    return table.min(axis=0)[family] + shop.fixed_setups[jobs, stage]


def _machine_bound(times: Floats, rates: Floats, release: Floats) -> float:
    """Some job comes first and some job last, and each machine does all others in between."""
    growth = 1 + rates
    # By job: its completion if it comes first, and when the machine ends at best if the job comes last, or first.
    as_next = as_last = as_first = release
    for machine, (time, factor) in enumerate(zip(times, growth, strict=True)):
        slope, offset = _without_each(time, rates[machine])
        as_last = complete(np.maximum(as_last, slope * as_next.min() + offset), factor, time)
        as_next = complete(as_next, factor, time)
        as_first = np.maximum(slope * as_next + offset, complete(as_first, factor.min(), time.min()))
    return max(as_next.max(), as_last.min(), as_first.min())


def _without_each(times: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Slope and offset [n]: from a start x, one machine ends all jobs but j at best at `slope[j] * x + offset[j]`."""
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
    """The longest job passes all machines. Each other is ahead of it on the first or behind it on the last."""
    least_times, least_rates = np.minimum(times[0], times[-1]), np.minimum(rates[0], rates[-1])
    longest = (times.sum(0) - least_times).argmax()
    growth, ahead, _ = _partial_chains(times[:, longest], rates[:, longest])
    least_times[longest], least_rates[longest] = growth[-1] * ahead[-1], growth[-1] - 1
    order = one_machine_order(least_times, least_rates)
    growth, ahead, _ = _partial_chains(least_times[order], least_rates[order])
    return growth[-1] * (release.min() + ahead[-1])
