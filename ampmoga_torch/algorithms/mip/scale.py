"""The big-M constant, and the sizes at which a solver's tolerances make it unsafe."""

import numpy as np
from torch import Tensor

from ampmoga_torch import limits
from ampmoga_torch.algorithms.proving import PROVABLE
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.bounds import one_machine_order
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.step import complete
from ampmoga_torch.problem.support import check_support
from ampmoga_torch.problem.validation import Floats

TOLERANCE = 1e-9  # how far HiGHS may leave a binary from 0 or 1
RESOLUTION = 10 * TOLERANCE  # of big-M times the largest weight: how much less late the next point must be
LARGEST_SPREAD = 1e5  # keeps that step within a thousandth of a typical operation


def latest_completions(instance: Instance) -> Floats:
    """[m] times by which each machine has ended under every order: the big-M constants.

    A chain to machine k takes each job's first operation on it, and one more for each of the k moves to a next machine.
    """
    times, growth = instance.times.numpy(), 1 + instance.rates.numpy()
    job_times, job_growth = np.maximum.accumulate(times, 1), np.maximum.accumulate(growth, 1)
    move_times, move_growth = np.append(0, times.max(0)[1:]), np.append(1, growth.max(0)[1:])
    latest = np.empty(instance.n_machines)
    for machine in range(instance.n_machines):
        chain_times = np.append(job_times[:, machine], move_times[: machine + 1])
        chain_growth = np.append(job_growth[:, machine], move_growth[: machine + 1])
        slowest = one_machine_order(chain_times, chain_growth - 1)[::-1]
        clock = instance.release.max().item()
        for time, factor in zip(chain_times[slowest], chain_growth[slowest], strict=True):
            clock = complete(clock, factor, time)
        latest[machine] = clock
    return latest


def check_fit(instance: Instance) -> None:
    """Refuse an instance whose model is too large, or whose answer could not be trusted."""
    check_support("mip", PROVABLE, instance)
    jobs, machines = instance.n_jobs, instance.n_machines
    limits.check_limit(
        f"the mip model's jobs x jobs x machines ({jobs:,} x {jobs:,} x {machines:,})",
        jobs * jobs * machines,
        limits.MIP_ROWS,
    )
    big_m, unit, weights = latest_completions(instance)[-1], _typical_time(instance), _costly_weights(instance)
    spread = weights.max() / weights.min()
    if big_m / unit * spread > LARGEST_SPREAD:
        weighted = f", and the weights differ by a factor of {spread:.3g}" if spread > 1 else ""
        raise InputError(
            f"the mip model is not safe for this instance: its big-M constant is {big_m:.3g}, or {big_m / unit:.3g} "
            f"times a typical operation{weighted}. Past {LARGEST_SPREAD:g} in all, the solver's tolerance lets jobs "
            "overlap enough to hide points of the front. Use the exact algorithm or a heuristic"
        )


def normalised(instance: Instance) -> Instance:
    """The same problem with a typical time and the largest weight at 1, since the solver's tolerances are absolute."""
    unit, weight = _typical_time(instance), _costly_weights(instance).max()
    times, due, release = instance.times / unit, instance.due / unit, instance.release / unit
    return instance.replace(
        times=times, due=due, release=release, weights=instance.weights * can_cost(instance) / weight
    )


def can_cost(instance: Instance) -> Tensor:
    """[n] whether a job can add to the second objective."""
    return (instance.weights > 0) & instance.cost_from.isfinite()


def _typical_time(instance: Instance) -> float:
    for amounts in (instance.times, instance.release):
        if amounts.any():
            return amounts[amounts > 0].median().item()
    return 1.0


def _costly_weights(instance: Instance) -> Floats:
    weights = instance.weights[can_cost(instance)].numpy()
    return weights if len(weights) else np.ones(1)
