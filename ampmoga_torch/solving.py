"""The library's front door."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import torch

from ampmoga_torch.algorithms import AmpMogaLs, as_algorithm
from ampmoga_torch.checkpoint import DEFAULT_SECONDS, FILE_NAME, Checkpointer, load_checkpoint, save_checkpoint
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import make_folder
from ampmoga_torch.formats.files import PathLike
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.problem.instance import Instance, check_instance
from ampmoga_torch.problem.result import Result
from ampmoga_torch.problem.uncertainty import SEARCH_SETTINGS, Uncertainty, as_uncertainty
from ampmoga_torch.search.algorithm import Algorithm, work_of
from ampmoga_torch.search.search import Observer, Search, checked_seeds
from ampmoga_torch.search.stopping import Stop
from ampmoga_torch.search.warm_start import EarlierPlan, carried_over, earlier_plan


def solve(
    instance: Instance, algorithm: str | Algorithm[Any] = AmpMogaLs.name, seed: int = 0, **options: Any
) -> Result:
    """The front that one run finds. The `options` are those of `solve_many`."""
    return solve_many(instance, algorithm, [seed], **options)[0]


def solve_many(
    instance: Instance,
    algorithm: str | Algorithm[Any] = AmpMogaLs.name,
    seeds: Iterable[int] = (0,),
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    patience: int | None = None,
    seconds_per_operation: float | None = None,
    focus: str | None = None,
    uncertainty: Any = None,
    device: str | torch.device = "auto",
    backend: str = "auto",
    memory_mb: float | None = None,
    warm_start: Any = None,
    first: Iterable[str] | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_seconds: float = DEFAULT_SECONDS,
    observers: Sequence[Observer] = (),
) -> list[Result]:
    """One run for each seed, in one batched search. A run's result does not depend on the others.

    Args:
        algorithm: A name, or a settings object such as `AmpMoga(population=200)`.
        evaluations: With `seconds` and `patience`, the `Stop`. With none of them, the algorithm's default applies.
        seconds_per_operation: A time limit of this x jobs x machines for each run.
        focus: The name of one objective, to put all effort on.
        uncertainty: An `Uncertainty` to plan for, or scenarios [S, n, m]; by default the instance's own, if it has one.
            `Uncertainty()` plans for the times on paper.
        device: `auto`, `cpu`, `cuda` or `cuda:N`.
        backend: `auto`, `torch`, `numba` or `triton`.
        memory_mb: The scratch memory; larger work is split. By default 256, or a quarter of a GPU's free memory.
        warm_start: An earlier plan to begin from: a `Result`, a `Schedule`, job names in order, or the path of a run
            or a schedule. Jobs are matched by name. Bare sequences [k, n] go by row.
        first: Names of jobs that every sequence begins with; by default the instance's own. The results' instance
            has them as its `first`.
        checkpoint: A folder in which to keep the state, every `checkpoint_seconds` and at the end, for `resume`.
        observers: Functions that are called with the `Search` between its steps.
    """
    where = {"device": device, "backend": backend, "memory_mb": memory_mb}
    seeds, instance = checked_seeds(seeds), pinned(check_instance(instance), first)
    operations = len(seeds) * instance.n_jobs * instance.n_machines
    stop = Stop(evaluations, seconds, patience).per_operation(seconds_per_operation, operations)
    search = new_search(
        instance, focused(as_algorithm(algorithm), focus), seeds, stop, warm_start, uncertainty, **where
    )
    if checkpoint is not None:
        observers = [*observers, checkpoint_saver(folder := Path(checkpoint), checkpoint_seconds)]
        if (folder / FILE_NAME).exists():
            raise InputError(f"{folder} already holds a checkpoint: resume() goes on with it, or choose another folder")
        make_folder(folder)
        save_checkpoint(search, folder)  # at once, so that a folder that cannot be used is found before the search
    elif checkpoint_seconds != DEFAULT_SECONDS:
        warnings.warn("checkpoint_seconds has no effect without a checkpoint folder", stacklevel=2)
    search.run(observers)
    return search.results()


def resume(
    checkpoint: PathLike,
    *,
    instance: Instance | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    patience: int | None = None,
    device: str | torch.device | None = None,
    backend: str | None = None,
    memory_mb: float | None = None,
    checkpoint_seconds: float = DEFAULT_SECONDS,
    observers: Sequence[Observer] = (),
) -> list[Result]:
    """Go on with the search saved in the folder `checkpoint`, and keep saving there.

    A new stop replaces the saved one and counts from the first start, so a finished run can be given more budget. If
    `instance` is given, a checkpoint for another one is refused.
    """
    stop = Stop(evaluations, seconds, patience)
    search = load_checkpoint(
        checkpoint, instance=instance, stop=stop, device=device, backend=backend, memory_mb=memory_mb
    )
    folder = Path(checkpoint) if Path(checkpoint).is_dir() else Path(checkpoint).parent
    search.run([*observers, checkpoint_saver(folder, checkpoint_seconds)])
    return search.results()


def new_search(
    instance: Instance,
    algorithm: Algorithm[Any],
    seeds: Iterable[int],
    stop: Stop,
    warm_start: Any,
    uncertainty: Any = None,
    **where: Any,
) -> Search:
    """The search of `solve_many` and of the command, ready to `run`. `where` is the device, back end and memory."""
    uncertainty = planned_for(instance, uncertainty)
    starts, carrying_on = earlier_plan(warm_start, instance), None
    kernels = select_kernels(instance, **where, work=work_of(algorithm, instance, stop, uncertainty))
    if isinstance(starts, EarlierPlan):
        starts, carrying_on = carried_over(starts, kernels)
    search = Search(kernels, algorithm, seeds, stop, starts, uncertainty)
    if carrying_on is not None:
        search.annex["carrying_on"] = carrying_on._asdict()
    return search


def pinned(instance: Instance, first: Any) -> Instance:
    """`instance` with the jobs `first` in place of its own, if they are given."""
    return instance if first is None else instance.replace(first=first)


def planned_for(instance: Instance, uncertainty: Any) -> Uncertainty | None:
    """What a search with this argument plans for, with the counts of scenarios filled in; None if nothing varies."""
    chosen = instance.uncertainty if uncertainty is None else as_uncertainty(uncertainty)
    if chosen is None:
        return None
    if chosen.is_certain and (idle := chosen.to_dict().keys() & set(SEARCH_SETTINGS)):
        raise InputError(f"{min(idle)} has no effect, since nothing varies; give time_cv, rework, mtbf or factors too")
    return None if chosen.is_certain else chosen.fitted(instance.n_jobs, instance.n_machines, instance.is_plain)


def focused(algorithm: Algorithm[Any], focus: str | None) -> Algorithm[Any]:
    """`algorithm` with all its effort on the objective `focus`, if that is set."""
    if focus is None:
        return algorithm
    if "focus" not in (field.name for field in fields(algorithm)):
        raise InputError(f"{algorithm.name} searches the whole front and takes no focus; {AmpMogaLs.name} does")
    if (own := vars(algorithm)["focus"]) not in (None, focus):
        raise InputError(f"focus is {focus}, but the algorithm's own focus is {own}; give only one")
    change: dict[str, Any] = {"focus": focus}
    return replace(algorithm, **change)


def checkpoint_saver(folder: PathLike, seconds: float) -> Observer:
    """An observer that saves every `seconds` and at the end, and only warns if it cannot."""
    checkpointer = Checkpointer(folder, seconds)

    def save_or_warn(search: Search) -> None:
        try:
            checkpointer(search)
        except InputError as error:  # a full disk must not cost the front
            warnings.warn(f"{error}; the search goes on, and the last checkpoint stays", stacklevel=2)

    return save_or_warn
