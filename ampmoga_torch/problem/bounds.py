"""Lower bounds on the makespan.

An operation maps its start x to its completion `growth * x + time`, with growth one plus the rate. Each bound follows a
chain of operations that every schedule contains, and gives that chain its quickest order.
"""

from collections.abc import Iterator

import numpy as np

from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.step import complete
from ampmoga_torch.problem.support import check_support
from ampmoga_torch.problem.validation import Floats, Integers

_RELEASE_SHARES = (0, 0.25, 0.5, 0.75, 0.9)
_ONE_CHAIN = PLAIN | {"setups", "downtime", "lags", "running"}  # these only delay what each job does on each machine
_SUPPORTED = _ONE_CHAIN | {"skips", "parallel", "from_release", "machine_times", "queues", "cap"}


def makespan_lower_bound(instance: Instance) -> float:
    """A makespan that no order beats. In a plain shop it is the optimum of one job, or one machine without releases."""
    check_support("the lower bound", _SUPPORTED, instance)
    bound = _chain_bound(instance) if instance.features <= _ONE_CHAIN else 0.0
    if not instance.is_plain:
        bound = max(bound, _load_bound(instance))
    if bound < 2**53 and bound % 1 == 0 and _has_whole_times(instance):
        return float(bound)
    # A schedule that meets the bound may round lower.
    return float(bound * (1 - 4 * (instance.n_jobs + instance.n_machines) * np.finfo(float).eps))


def one_machine_order(times: Floats, rates: Floats) -> Integers:
    """The order [..., n] in which one machine ends soonest from any start: by rising time over rate."""
    with np.errstate(over="ignore"):
        return np.divide(times, rates, out=np.full_like(times, np.inf), where=rates > 0).argsort(axis=-1)


def _has_whole_times(instance: Instance) -> bool:
    keys = ["times", "release", "setups", "first_setups", "fixed_setups", "lags", "available"]
    keys += ["machine_times"] * ("machine_times" in instance.features)
    return not instance.has_rates and all(each.equal(each.floor()) for each in (getattr(instance, key) for key in keys))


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


def _load_bound(instance: Instance) -> float:
    """A stage's machines share the work of the jobs that visit it, after the first arrive and before the last leave.

    Each machine counts as the fastest of its stage for every job. Downtime is left out.
    """
    times, rates, skips = instance.times.numpy(), instance.rates.numpy(), instance.skips.numpy()
    heads, lengths, tails = _alone(instance)
    bound = (heads + lengths).max()
    is_linear = not instance.features & {"from_release", "cap"}
    for stage, (count, least_setups) in enumerate(
        zip(instance.parallel.tolist(), _least_setups(instance), strict=True)
    ):
        jobs = np.flatnonzero(~skips[:, stage])
        if machines := min(len(jobs), count):
            first, last = np.sort(heads[jobs, stage])[:machines], np.sort(tails[jobs, stage])[:machines]
            setups = np.sort(least_setups)[:-machines]  # each machine's first may run before its job arrives
            bound = max(bound, (first.sum() + lengths[jobs, stage].sum() + setups.sum() + last.sum()) / machines)
            if machines == 1 and is_linear:
                order = jobs[one_machine_order(times[jobs, stage], rates[jobs, stage])]
                growth, ahead, _ = _partial_chains(times[order, stage], rates[order, stage])
                bound = max(bound, growth[-1] * (first[0] + ahead[-1]) + setups.sum() + last[0])
    return bound


def _alone(instance: Instance) -> tuple[Floats, Floats, Floats]:
    """Heads, lengths and tails [n, m]: no operation starts sooner, is shorter or has less to follow than these."""
    times, rates, caps = instance.times.numpy(), instance.rates.numpy(), instance.max_deterioration.numpy()
    origin, lags = instance.origin.numpy(), np.pad(instance.lags.numpy(), ((0, 0), (0, 1)))
    opens = np.minimum.reduceat(instance.available.numpy(), instance.first_unit.numpy()[:-1]) * ~instance.skips.numpy()
    heads, lengths, tails = np.empty((3, *times.shape))
    clock, rest = instance.release.numpy(), np.zeros_like(origin)
    for stage in range(instance.n_machines):
        heads[:, stage] = clock = np.maximum(clock, opens[:, stage])
        lengths[:, stage] = times[:, stage] + np.minimum(rates[:, stage] * (clock - origin), caps[:, stage])
        clock = clock + lengths[:, stage] + lags[:, stage]
    for stage in reversed(range(instance.n_machines)):
        tails[:, stage] = rest + lags[:, stage]
        rest = tails[:, stage] + lengths[:, stage]
    return heads, lengths, tails


def _least_setups(instance: Instance) -> Iterator[Floats]:
    """For each stage, the shortest setup of each job that visits it after another of them."""
    families, visits, fixed = instance.families.numpy(), ~instance.skips.numpy(), instance.fixed_setups.numpy()
    for stage, setups in enumerate(instance.setups.numpy()):
        jobs = visits[:, stage]
        present, family, members = np.unique(families[jobs], return_inverse=True, return_counts=True)
        table = setups[np.ix_(present, present)]
        table[np.diag(members == 1)] = np.inf
        yield table.min(axis=0, initial=np.inf)[family] + fixed[jobs, stage]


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
