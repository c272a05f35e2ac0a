"""Beginning a search from an earlier plan, whose jobs are matched with today's by name."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.analysis.choice import RECOMMENDED, choose, compromise
from ampmoga_torch.errors import InputError
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.names import NameFinder, check_distinct, some
from ampmoga_torch.problem.result import CarryingOn, Result
from ampmoga_torch.problem.schedule import Schedule

_SEQUENCES_TO_EXTEND = 8  # of an earlier front, where there are new jobs to put in
_INSERTION_STEPS = 10_000_000  # job-machine steps for the order that was followed, and again for all others
_FEWEST_TRIES = 8  # places for a new job


class EarlierPlan(NamedTuple):
    """Orders of the n earlier `jobs`: the `sequences` [k, n] of a front, and the one that was `followed` [n]."""

    jobs: tuple[str, ...]
    sequences: Tensor
    followed: Tensor

    @classmethod
    def of_names(cls, names: Sequence[str]) -> "EarlierPlan":
        check_distinct("warm_start", names)
        return cls(tuple(names), torch.arange(len(names))[None], torch.arange(len(names)))


def earlier_plan(warm_start: Any, instance: Instance) -> Any:
    """`warm_start` as an `EarlierPlan`, if it has names. Bare sequences, and None, are returned as they are."""
    if isinstance(warm_start, str | os.PathLike):
        return _read(Path(warm_start).expanduser(), instance)
    if isinstance(warm_start, Schedule):
        return EarlierPlan(_names_in(warm_start.instance, instance), warm_start.sequence[None], warm_start.sequence)
    if isinstance(warm_start, EarlierPlan) or not isinstance(warm_start, Result | list | tuple):
        return warm_start
    entries = [warm_start] if isinstance(warm_start, Result) else warm_start
    if any(isinstance(entry, str) for entry in entries):
        return EarlierPlan.of_names([str(entry) for entry in entries])
    if entries and all(isinstance(entry, Result) for entry in entries):
        followed, sequences = choose(entries, RECOMMENDED), torch.cat([entry.sequences for entry in entries])
        return EarlierPlan(_names_in(followed.instance, instance), sequences, followed.sequence)
    return warm_start


def followed_order(folder: Path, results: Sequence[Result]) -> Tensor:
    """[n] the order in a run's schedule.csv, or without one its recommended schedule's."""
    from ampmoga_torch.formats.job_order import read_job_order

    if (path := folder / "schedule.csv").is_file():
        jobs = results[0].instance.jobs
        numbers = list(map(NameFinder(jobs).find, read_job_order(path) or ()))
        if len(numbers) == len(jobs) and set(numbers) == set(range(len(jobs))):
            return torch.tensor(numbers)
        warnings.warn(f"{path} does not list the jobs of its run, so the recommended schedule stands in", stacklevel=2)
    return choose(results, RECOMMENDED).sequence


def carried_over(plan: EarlierPlan, kernels: Kernels) -> tuple[Tensor, CarryingOn]:
    """The `plan` for today's jobs: sequences [k, n] to begin from, and among them the order that was followed."""
    instance = kernels.instance
    numbers = _todays_numbers(plan.jobs, instance)
    rows = plan.sequences
    if not (is_followed := (rows == plan.followed).all(1)).any():
        rows, is_followed = torch.cat([rows, plan.followed[None]]), torch.arange(len(rows) + 1) == len(rows)
    rows, followed = numbers[rows], int(is_followed.nonzero()[0])
    pinned = torch.tensor(instance.first_numbers, dtype=torch.int64)  # which the earlier plan may lack
    unpinned = rows[(rows >= 0) & ~torch.isin(rows, pinned)].view(len(rows), -1)
    rows = torch.cat([pinned.expand(len(rows), -1), unpinned], 1)
    by_due_date = instance.due.argsort(stable=True)
    if len(lacking := by_due_date[~torch.isin(by_due_date, rows[0])]):
        spread = torch.linspace(0, len(rows) - 1, _SEQUENCES_TO_EXTEND).round().long().unique().tolist()
        tries = _INSERTION_STEPS // (len(lacking) * instance.n_jobs * instance.n_machines)
        others = [row for row in spread if row != followed][: tries // _FEWEST_TRIES]
        extended = [_with_jobs(rows[followed], lacking, kernels, max(tries, _FEWEST_TRIES))]
        extended += [_with_jobs(rows[row], lacking, kernels, tries // len(others)) for row in others]
        rows, followed = torch.stack(extended), 0
    new = sorted(set(range(instance.n_jobs)) - set(numbers.tolist()))
    return rows, CarryingOn(tuple(rows[followed].tolist()), tuple(new), int((numbers < 0).sum()))


def _read(path: Path, instance: Instance) -> Any:
    from ampmoga_torch.formats import results as files
    from ampmoga_torch.formats.job_order import read_job_order

    folder = path if path.is_dir() else path.parent
    is_run = all((folder / name).exists() for name in (files.RESULT_FILE, files.INSTANCE_FILE))
    if path == folder and not is_run and (folder / "schedule.csv").exists():
        path = folder / "schedule.csv"
    if path != folder and (names := read_job_order(path)) is not None:
        return EarlierPlan.of_names(names)
    if (sequences := files.read_front(path).sequences) is None:
        raise InputError(f"warm_start: {path} has no sequence column")
    if not is_run or (path != folder and path.name not in (files.RESULT_FILE, files.FRONT_FILE)):
        return sequences
    results = files.load_results(folder)
    if sequences.shape[1] != results[0].instance.n_jobs:
        raise InputError(f"warm_start: {path} is for other jobs than the {files.INSTANCE_FILE} beside it")
    return EarlierPlan(_names_in(results[0].instance, instance), sequences, followed_order(folder, results))


def _names_in(earlier: Instance, instance: Instance) -> tuple[str, ...]:
    """The earlier jobs' names, or today's if this is the same shop with its jobs renamed."""
    is_renamed = earlier.fingerprint == instance.fingerprint and set(earlier.jobs) != set(instance.jobs)
    return instance.jobs if is_renamed else earlier.jobs


def _todays_numbers(names: Sequence[str], instance: Instance) -> Tensor:
    """The job of each of the `names`, or -1 for one that is gone."""
    finder, numbers, taken = NameFinder(instance.jobs), [-1] * len(names), set()
    todays = set(instance.jobs)
    for index in sorted(range(len(names)), key=lambda index: names[index] not in todays):  # exact matches come first
        if (job := finder.find(names[index])) is not None and job not in taken:
            numbers[index] = job
            taken.add(job)
    if not taken:
        raise InputError(
            f"warm_start: no name matches. It has {some(names) or 'no jobs'}, but {instance.name} has "
            f"{some(instance.jobs)}; to go by row, give bare sequences"
        )
    return torch.tensor(numbers)


def _with_jobs(row: Tensor, jobs: Tensor, kernels: Kernels, tries: int) -> Tensor:
    """`row` [L] with each of `jobs` put in at its best place behind the pinned jobs.

    Where there are more places than `tries`, so many evenly spaced ones are tried, and so many again around the best.
    """
    for job in jobs.tolist():
        low, high = len(kernels.instance.first), len(row)
        place, extended = _best_insertion(row, job, low, high, tries, kernels)
        if spacing := (high - low) // tries:
            near = max(place - spacing, low), min(place + spacing, high)
            _, extended = _best_insertion(row, job, *near, tries | 1, kernels)
        row = extended
    return row


def _best_insertion(row: Tensor, job: int, low: int, high: int, tries: int, kernels: Kernels) -> tuple[int, Tensor]:
    """The best of up to `tries` places from `low` to `high`, of equal ones the last, and `row` [L] with `job` there."""
    places = torch.linspace(low, high, min(tries, high - low + 1)).round().long().flip(0)[:, None]
    positions = torch.arange(len(row) + 1)
    sources = (positions - (positions > places).long()).clamp(max=len(row) - 1)
    trials = torch.where(positions == places, job, row[sources])
    best = compromise(kernels.instance, kernels.evaluate(trials.to(kernels.device)).cpu().numpy()).argmin()
    return int(places[best]), trials[best]
