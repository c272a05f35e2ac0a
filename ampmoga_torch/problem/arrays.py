"""An instance's arguments as checked arrays of their full shapes."""

import math
from typing import Any

import numpy as np

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError, check_choice
from ampmoga_torch.problem import validation
from ampmoga_torch.problem.validation import Flags, Floats, Integers


def checked_jobs(times: Any, rates: Any, due: Any, release: Any, weights: Any) -> dict[str, Floats]:
    """The arrays that every shop has."""
    if len(shape := validation.shape_of(times)) == 2:
        limits.check_shop_size(*shape)  # before the copy: a broadcast view can claim any size
    times = validation.as_numbers("times", times)
    if times.ndim != 2 or times.size == 0:
        raise InputError(f"times must be a table of at least one job by one machine, not of shape {list(times.shape)}")
    limits.check_shop_size(*times.shape)
    per_job = times.shape[:1]
    arrays = {
        "times": times,
        "rates": _shaped("rates", rates, times.shape, default=0.0),
        "due": _shaped("due", due, per_job, default=np.inf, blank=np.inf),
        "release": _shaped("release", release, per_job, default=0.0),
        "weights": _shaped("weights", weights, per_job, default=1.0),
    }
    for key in ("times", "rates", "release", "weights"):
        validation.check_amounts(key, arrays[key])
    due = arrays["due"]
    validation.check_entries("due", due, np.isnan(due) | (due == -np.inf), "a due date must be finite, or None")
    return arrays


def checked_parallel(parallel: Any, stages: int) -> Integers:
    """[m] the machines in each stage."""
    counts = _whole("parallel", _shaped("parallel", parallel, (stages,), default=1.0), 1, limits.PARALLEL_MACHINES)
    limits.check_limit("the number of machines in all stages", int(counts.sum()), limits.OPERATIONS)
    return counts


def checked_skips(skips: Any, jobs: tuple[str, ...], stages: int) -> Flags:
    """[n, m] where a job passes a stage."""
    if skips is None:
        return np.broadcast_to(False, (len(jobs), stages))
    _check_shape("skips", validation.shape_of(skips), [(len(jobs), stages)])
    flags = validation.as_numbers("skips", skips, flags=True)
    validation.check_entries("skips", flags, (flags != 0) & (flags != 1), "skips must be true or false")
    if (idle := flags.all(axis=1)).any():
        raise InputError(f"job {jobs[idle.argmax()]!r} skips every stage; give it an operation, or leave it out")
    return flags.astype(bool)


def checked_setups(setups: Any, first_setups: Any, families: Any, jobs: int, stages: int) -> dict[str, Any]:
    """`setups` [m, F, F], `first_setups` [m, F] and `families` [n]. Without any setup time, all jobs are one family."""
    if setups is not None:
        shape = validation.shape_of(setups)
        if len(shape) not in (2, 3) or shape[-1] != shape[-2] or shape[:-2] not in ((), (stages,)) or not shape[-1]:
            raise InputError(
                f"setups must have shape [{stages}, F, F] as [stage, previous family, next family], or [F, F] for all "
                f"stages, not {list(shape)}; a setup that does not depend on the previous job goes in fixed_setups"
            )
    elif first_setups is None and families is not None:
        raise InputError("families have no effect without setups; give a table of setups, or leave families out")
    count = max(1, (1, *validation.shape_of(first_setups if setups is None else setups))[-1])
    limits.check_setup_size(stages, count)
    between = spread("setups", setups, (stages, count, count))
    first = spread("first_setups", first_setups, (stages, count))
    if families is None and count not in (1, jobs):
        raise InputError(f"the setups are for {count} families, but there are {jobs} jobs; say each job's in families")
    numbers = _shaped("families", np.arange(jobs) % count if families is None else families, (jobs,), default=0.0)
    return {"setups": between, "first_setups": first, "families": _whole("families", numbers, 0, count - 1)}


def checked_caps(caps: Any, shape: tuple[int, int]) -> Floats:
    """[n, m] the most that deterioration adds to an operation; infinite by default."""
    _check_shape("max_deterioration", validation.shape_of(caps), [shape, shape[1:], ()])
    return np.broadcast_to(_amounts_or_none("max_deterioration", caps), shape)


def checked_origins(deteriorates_from: Any, release: Floats) -> tuple[Floats, str | tuple[float, ...]]:
    """[n] since when each job has deteriorated, and `deteriorates_from` as it reads back."""
    if isinstance(deteriorates_from, str):
        check_choice("deteriorates_from", deteriorates_from, ("zero", "release"))
        return release if deteriorates_from == "release" else np.zeros_like(release), deteriorates_from
    origin = _shaped("deteriorates_from", deteriorates_from, release.shape, default=0.0) + 0.0  # so that -0 is 0
    validation.check_entries("deteriorates_from", origin, ~np.isfinite(origin), "these moments must be finite")
    validation.check_entries("deteriorates_from", origin, origin > release, "it must not be after the job's release")
    return origin, tuple(origin.tolist()) if origin.any() else "zero"


def checked_state(available: Any, current_families: Any, machines: int, families: int) -> dict[str, Any]:
    """`available` [U], and `current_families` [U] with -1 for none."""
    free = _shaped("available", available, (machines,), default=0.0)
    validation.check_amounts("available", free)
    last = _shaped("current_families", current_families, (machines,), default=-1.0, blank=-1.0)
    fits = np.isin(last, np.arange(-1, families))
    validation.check_entries("current_families", last, ~fits, f"a family is None, or from 0 to {families - 1}")
    return {"available": free, "current_families": last.astype(np.int64)}


def checked_machine_times(machine_times: Any, parallel: Any) -> tuple[Floats, Integers]:
    """[n, U] the times on each single machine, infinite where it may not take the job, and `parallel` [m]."""
    if len(shape := validation.shape_of(machine_times)) != 2 or 0 in shape:
        raise InputError(f"machine_times must be a table of jobs by single machines, not of shape {list(shape)}")
    limits.check_shop_size(*shape)
    if validation.shape_of(parallel):
        counts = checked_parallel(parallel, validation.shape_of(parallel)[0])
    else:
        counts = checked_parallel(parallel, max(1, shape[1] // checked_parallel(parallel, 1)[0]))
    if counts.sum() != shape[1]:
        raise InputError(
            f"machine_times has {shape[1]} columns, but parallel gives {counts.sum()} machines in all stages; "
            "it needs a column for each single machine, stage by stage"
        )
    return _amounts_or_none("machine_times", machine_times), counts


def least_times(machine_times: Floats, parallel: Integers) -> Floats:
    """[n, m] each stage's least of `machine_times` [n, U]; infinite where no machine may take the job."""
    return np.minimum.reduceat(machine_times, parallel.cumsum() - parallel, axis=1)


def stage_times(machine_times: Floats, parallel: Integers) -> Floats:
    """`least_times`, with 0 where there is none."""
    return np.nan_to_num(least_times(machine_times, parallel), posinf=0.0)


def check_machine_times(given: dict[str, Any], jobs: tuple[str, ...], stages: tuple[str, ...]) -> None:
    """Refuse a job that no machine of a stage may take, and `times` that are not the least `machine_times`."""
    times, visits, least = given["times"], ~given["skips"], least_times(given["machine_times"], given["parallel"])
    if times.shape != least.shape:
        raise InputError(f"times has shape {list(times.shape)}, but machine_times is for {list(least.shape)}")
    if (refused := visits & np.isinf(least)).any():
        job, stage = np.argwhere(refused)[0]
        raise InputError(
            f"no machine of stage {stages[stage]!r} may take job {jobs[job]!r}; give it a time on one of them, "
            "or let it skip the stage"
        )
    rule = "it must be the least of the stage's machine_times; give only one of the two"
    validation.check_entries("times", times, visits & (times != least), rule)


def in_effect(given: dict[str, Any]) -> dict[str, Any]:
    """The arrays as they read back, without `machine_times` if a stage's machines are all alike."""
    skips, parallel = given["skips"], given["parallel"]
    values = given | {"first_unit": np.append(0, parallel.cumsum())}
    if skips.any():
        values |= {key: np.where(skips, 0.0, given[key]) for key in ("times", "rates", "fixed_setups")}
        is_done = np.logical_and.accumulate(skips[:, ::-1], axis=1)[:, ::-1]
        values["lags"] = np.where(skips[:, :-1] | is_done[:, 1:], 0.0, given["lags"])
    if "machine_times" in given:
        values["machine_times"] = np.where(skips.repeat(parallel, axis=1), 0.0, given["machine_times"])
        if (values["machine_times"] == values["times"].repeat(parallel, axis=1)).all():
            del values["machine_times"]
    return values


def spread(name: str, values: Any, shape: tuple[int, ...]) -> Floats:
    """Amounts of this `shape`, which may also be given without the first axis, or as one number; 0 by default."""
    _check_shape(name, validation.shape_of(values), [shape, shape[1:], ()])
    amounts = validation.as_numbers(name, 0.0 if values is None else values)
    validation.check_amounts(name, amounts)
    return np.broadcast_to(amounts, shape)


def _amounts_or_none(name: str, values: Any) -> Floats:
    amounts = validation.as_numbers(name, values, blank=np.inf)
    validation.check_entries(name, amounts, ~(amounts >= 0), f"{name} must hold amounts from 0, or None")
    return amounts


def _shaped(name: str, values: Any, shape: tuple[int, ...], default: float, blank: float | None = None) -> Floats:
    if math.prod(claimed := validation.shape_of(values)) > limits.OPERATIONS:
        _check_shape(name, claimed, [shape])
    array = validation.as_numbers(name, default if values is None else values, blank=blank)
    _check_shape(name, array.shape, [shape, ()])
    return array if array.ndim else np.full(shape, array)


def _check_shape(name: str, shape: tuple[int, ...], allowed: list[tuple[int, ...]]) -> None:
    if shape not in allowed:
        wanted = " or ".join(str(list(each)) for each in allowed if each)
        raise InputError(f"{name} must have shape {wanted} to match the shop, not {list(shape)}")


def _whole(name: str, array: Floats, low: int, high: int) -> Integers:
    fits = (array == np.floor(array)) & (array >= low) & (array <= high)
    validation.check_entries(name, array, ~fits, f"{name} must be whole numbers from {low} to {high:,}")
    return array.astype(np.int64)
