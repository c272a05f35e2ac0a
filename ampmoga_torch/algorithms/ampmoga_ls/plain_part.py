"""The plain flow shop that is most like a given one. Priority orders and beam searches are made for that."""

from functools import lru_cache

import numpy as np

from ampmoga_torch.problem.instance import Instance


@lru_cache(maxsize=4)
def plain_part(instance: Instance) -> Instance:
    """Mean setups are added to the times, a stage's machines work as one, and closed hours slow all work evenly."""
    if instance.is_plain:
        return instance
    times, rates, hours = instance.times, instance.rates, instance.working_hours
    if instance.features & {"from_release", "cap"}:  # which leaves every job about the same age in any order
        waited = max(instance.release.mean(), instance.n_jobs / 2 * times.mean()) - instance.origin.mean()
        times, rates = times + (rates * (waited + instance.work.mean())).minimum(instance.max_deterioration), 0 * rates
    times = times + (instance.setups.mean((1, 2)) + instance.fixed_setups) * ~instance.skips
    pace = hours.period / hours.period_work / instance.parallel
    off_the_line = instance.lags.sum(1) + (times * (hours.period / hours.period_work - pace)).sum(1)
    due = instance.due - off_the_line
    return Instance(times * pace, rates * pace, due, instance.release, instance.weights, objective=instance.objective)


@lru_cache(maxsize=4)
def distortion(instance: Instance) -> float:
    """About what share of an operation's length the `plain_part` gets wrong."""
    if instance.is_plain:
        return 0.0
    if "parallel" in instance.features:
        return 1.0
    time, hours, operations = max(instance.times.mean().item(), 1e-100), instance.working_hours, instance.n_jobs
    horizon = time * (instance.n_jobs + instance.n_machines)
    closed = sum(np.diff(hours.downtime(unit, horizon)).sum() for unit in range(instance.n_machines))
    extras = (
        instance.setups.mean() + instance.lags.sum() / instance.times.numel() + instance.available.max() / operations
    )
    ageing = 1.0 if instance.features & {"from_release", "cap"} else 0.0
    return (
        ageing + float(extras) / time + closed / (horizon * instance.n_machines) + instance.skips.double().mean().item()
    )
