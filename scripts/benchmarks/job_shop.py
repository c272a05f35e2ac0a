"""Our shops as PyJobShop models: a second opinion on timetables, and CP-SAT as a peer.

PyJobShop has whole numbers and no rates. It is laxer than our rules in three ways: a setup may run in downtime, there
is none before a machine's first job, and jobs may overtake each other.
"""

import math
from dataclasses import replace
from datetime import datetime
from itertools import compress, pairwise, permutations, product
from typing import Any

import numpy as np
import pyjobshop
import torch

from ampmoga_torch import Calendar, InputError, Instance, Timetable, evaluate, generate, timetable
from ampmoga_torch.problem.intervals import union
from ampmoga_torch.problem.support import EVERY_SHOP, check_support
from benchmarks.measuring import heading, row

_NEVER = 2**40
_SHIFTS = Calendar(datetime(2027, 3, 1), "hours", [("mon-fri", "06:00", "22:00"), ("sat", "22:00", "06:00")])
_FEATURES: dict[str, dict[str, Any]] = {
    "skips": {"skip_share": 0.25},
    "parallel": {"parallel": [2, 1, 3, 2]},
    "setups": {"max_setup": 9, "families": 4},
    "downtime": {"downtime_share": 0.1},
}
_FURTHER: dict[str, dict[str, Any]] = {
    "lags": {"max_lag": 15},
    "running": {"available_range": 0.2},
    "unequal machines": {**_FEATURES["parallel"], "machine_spread": 1, "ineligible_share": 0.3},
    "queues": {**_FEATURES["parallel"], "queues": "sequence"},
}


def model_of(instance: Instance, pinned: Timetable | None = None) -> pyjobshop.Model:
    """The shop, to minimise its makespan. With `pinned`, every operation must keep that machine, start and end."""
    # Downtime repeats for ever, so it can only be listed up to the end of a known schedule.
    check_support("PyJobShop", EVERY_SHOP - {"rates"} - (set() if pinned else {"downtime"}), instance)
    model, times = pyjobshop.Model(), _whole(instance.times)
    dates = map(_whole, (instance.weights, instance.release, instance.due.clamp(max=_NEVER)))
    jobs = [model.add_job(weight, release, due_date=due) for weight, release, due in zip(*dates, strict=True)]
    routes: list[list[tuple[int, pyjobshop.Task]]] = [[] for _ in jobs]
    for stage, visits in enumerate(~instance.skips.T):
        tasks = {}
        for job in visits.nonzero().flatten().tolist():
            tasks[job] = model.add_task(jobs[job], **_window(pinned, job, stage))
            routes[job].append((stage, tasks[job]))
        if pinned is None and not instance.features & {"setups", "machine_times", "running"}:
            # CP-SAT does far better with identical machines as one resource than with a choice among them.
            pool = model.add_renewable(int(instance.parallel[stage]))
            for job, task in tasks.items():
                model.add_mode(task, pool, times[job][stage], demands=1)
        else:
            _add_machines(model, instance, stage, tasks, pinned)
    for route, lags in zip(routes, _whole(instance.lags), strict=True):
        for (stage, first), (_, second) in pairwise(route):
            model.add_end_before_start(first, second, delay=lags[stage])
    return model


def cp_sat_makespan(instance: Instance, seconds: float, seed: int, workers: int = 2) -> float:
    """The shortest makespan that CP-SAT finds, or infinity. Building the model does not count in its time."""
    result = model_of(instance).solve(time_limit=seconds, display=False, num_workers=workers, random_seed=seed)
    return result.objective if result.best.tasks else math.inf


def objectives_of(instance: Instance, table: Timetable) -> list[float] | None:
    """Both objectives of a timetable as PyJobShop works them out, or None if it finds it infeasible."""
    model, values = model_of(instance, table), []
    for weight in ("weight_makespan", f"weight_total_{instance.objective}"):
        model.set_objective(**{weight: 1})
        result = model.solve(display=False, num_workers=1)
        if result.status != pyjobshop.SolveStatus.OPTIMAL:
            return None
        values.append(result.objective)
    return values


def feasibility(seeds: int) -> None:
    """Whether PyJobShop accepts our schedules, with the same objectives, in mixes of features without rates."""
    heading("features", "schedules", "feasible", "same objectives", "refused with an overlap put in")
    mixes = [list(compress(_FEATURES, uses)) for uses in product((False, True), repeat=len(_FEATURES))]
    mixes += [[*base, name] for name in _FURTHER for base in ([], _FEATURES)] + [[*_FEATURES, *_FURTHER]]
    for names in mixes:
        verdicts = np.array([_verdicts(names, seed) for seed in range(seeds)])
        row(", ".join(names) or "none", seeds, *verdicts.sum(0))
        if not verdicts.all():
            raise InputError(f"PyJobShop disagrees on seed {verdicts.all(1).argmin()}")


def _verdicts(names: list[str], seed: int) -> tuple[bool, bool, bool]:
    settings = {key: value for name in names for key, value in (_FEATURES | _FURTHER)[name].items()}
    instance = generate(12, 4, seed, max_rate=0, release_range=0.2, **settings)
    instance = instance.replace(
        due=instance.due.round(),
        weights=1 + torch.arange(instance.n_jobs) % 3,
        objective="flow_time" if seed % 2 else "tardiness",
        calendar=_SHIFTS if "downtime" in names else None,
    )
    sequence = np.random.default_rng(seed).permutation(instance.n_jobs)
    table = timetable(instance, sequence)
    theirs = objectives_of(instance, table)
    is_refused = not objectives_of(instance, _spoilt(instance, table))
    return bool(theirs), theirs == evaluate(instance, sequence).tolist(), is_refused


def _spoilt(instance: Instance, table: Timetable) -> Timetable:
    """An operation that starts as soon as its job has come from another machine, moved one step earlier."""
    has_left = (table.machine >= 0).cumsum(1)[:, :-1] > 0
    is_tight = has_left & (table.machine[:, 1:] >= 0) & (table.start[:, 1:] == table.completion[:, :-1] + instance.lags)
    job, stage = is_tight.nonzero()[0]
    step = torch.zeros_like(table.start)
    step[job, stage + 1] = 1
    return replace(table, start=table.start - step, completion=table.completion - step)


def _add_machines(
    model: pyjobshop.Model, instance: Instance, stage: int, tasks: dict[int, pyjobshop.Task], pinned: Timetable | None
) -> None:
    times, fixed = instance.machine_times, _whole(instance.fixed_setups[:, stage])
    setups, families = _whole(instance.setups[stage]), instance.families.tolist()
    horizon = pinned.finish.max().item() + 1 if pinned else 0
    for number, unit in enumerate(range(*instance.first_unit[stage : stage + 2].tolist())):
        busy = np.array([0, instance.available[unit].item()])
        breaks = union(busy, instance.working_hours.downtime(unit, horizon))
        machine = model.add_machine(list(map(tuple, _whole(breaks))))
        own = [job for job in tasks if times[job, unit] < math.inf]
        own = [job for job in own if pinned is None or pinned.machine[job, stage] == number]
        for job in own:
            model.add_mode(tasks[job], machine, _whole(times[job, unit]))
        for first, second in permutations(own, 2):
            if setup := setups[families[first]][families[second]] + fixed[second]:
                model.add_setup_time(machine, tasks[first], tasks[second], setup)


def _window(pinned: Timetable | None, job: int, stage: int) -> dict[str, Any]:
    if pinned is None:
        return {}
    start, end = _whole(pinned.start[job, stage]), _whole(pinned.completion[job, stage])
    return {
        "earliest_start": start,
        "latest_start": start,
        "earliest_end": end,
        "latest_end": end,
        "allow_breaks": True,
    }


def _whole(values: Any) -> Any:
    array = np.asarray(values)
    if (array % 1).any():
        raise InputError("PyJobShop takes only whole numbers")
    return array.astype(np.int64).tolist()
