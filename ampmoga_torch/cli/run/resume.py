"""`resume=FOLDER`. Only the checkpoint is read, as data: the folder's YAML files are for people."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from ampmoga_torch.checkpoint import FILE_NAME, load_checkpoint
from ampmoga_torch.cli.config.algorithm import label, load_algorithm
from ampmoga_torch.cli.config.idle import idle_settings
from ampmoga_torch.cli.config.instance import leaves_queues_open, load_instance
from ampmoga_torch.cli.config.job import Job
from ampmoga_torch.cli.config.settings import Settings
from ampmoga_torch.cli.run import folder
from ampmoga_torch.cli.run.monitor import read_reference
from ampmoga_torch.cli.run.supervise import KEPT_SETTINGS, SETTINGS_KEY, run_search
from ampmoga_torch.cli.terminal.output import say, warn
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop

_FIXED = ("seed", "runs", "focus", "warm_start", "first", "overwrite", "uncertainty")


def resume_job(job: Job) -> float:
    """Go on with a saved search, under its own settings but for those that were typed. Returns the mean hypervolume."""
    for key in filter(job.typed, _FIXED):
        raise InputError(f"{key} cannot be set with resume; to begin a new run from this one's front, use warm_start")
    given = Path(str(job.settings.resume)).expanduser()
    place = given.parent if given.name == FILE_NAME else given
    if not (place / FILE_NAME).is_file():
        raise InputError(f"there is no {FILE_NAME} in {place}, so there is nothing to resume")
    with folder.holding(place, wait=False):
        search = _saved_search(job, place)
        job.folder, job.settings = place, _merged_settings(job, search.annex.get(SETTINGS_KEY, {}))
        reference = read_reference(job.settings.reference, search.instance, search.uncertainty)
        folder.check_writable(place)
        for sentence in idle_settings(job, search.instance, search.algorithm):
            warn(sentence)
        say(f"Going on from {search.batch.evaluations:,} evaluations and {search.batch.seconds:.1f} s.")
        return run_search(search, job, reference)


def _saved_search(job: Job, place: Path) -> Search:
    settings = job.settings
    # Naming an algorithm from outside the package is what imports it.
    algorithm = load_algorithm(settings.algorithm, job.module_folders) if job.typed("algorithm") else None
    options = {key: getattr(settings, key) for key in filter(job.typed, ("device", "backend", "memory_mb"))}
    if job.typed("instance"):
        options["instance"] = _with_saved_queues(load_instance(settings.instance).instance, place, options)
    stop = Stop(settings.stop.evaluations, settings.stop.seconds, settings.stop.patience)
    if settings.stop.seconds_per_operation:
        saved = load_checkpoint(place, **options)
        stop = settings.stop.on(saved.instance, len(saved.seeds))
    search = load_checkpoint(place, stop=stop, **options)
    if algorithm is not None and not _agrees(algorithm, search.algorithm, job):
        raise InputError(f"the run in {place} is of {label(search.algorithm)}, which cannot change on resuming")
    if typed := options.get("instance"):
        _warn_of_changes(typed, search.instance)
    batch = search.batch
    if spent := stop.reached(batch.evaluations, batch.seconds):
        raise InputError(
            f"stop.{spent} counts from the run's first start, and it has spent {batch.evaluations:,} evaluations and "
            f"{batch.seconds:.1f} s: give more than that, or no stop to keep the saved one"
        )
    return search


def _warn_of_changes(typed: Instance, saved: Instance) -> None:
    """Those that the fingerprint leaves out, and that would change the search."""
    for key, words in ("first", "pinned jobs"), ("uncertainty", "uncertainty"):
        if getattr(typed, key) and getattr(typed, key) != getattr(saved, key):
            warn(f"the run keeps its {words}, and not the file's; to plan again with the file, use warm_start")


def _with_saved_queues(instance: Instance, place: Path, options: dict[str, Any]) -> Instance:
    if not leaves_queues_open(instance):
        return instance
    queues = load_checkpoint(place, **options).instance.queues
    return instance.replace(queues=queues) if len(queues) == instance.n_machines else instance


def _agrees(typed: Algorithm[Any], saved: Algorithm[Any], job: Job) -> bool:
    """Settings that are left at their defaults take the saved values, which may have been fitted to the machine."""
    chosen = {key: value for key, value in asdict(typed).items() if f"algorithm.{key}" in job.chosen_keys}
    return type(typed) is type(saved) and all(getattr(saved, key) == value for key, value in chosen.items())


def _merged_settings(job: Job, saved: Any) -> Settings:
    values = asdict(job.settings)
    try:
        for section in KEPT_SETTINGS:
            if section in saved and section not in job.typed_keys:
                kept = {key: value for key, value in saved[section].items() if f"{section}.{key}" not in job.typed_keys}
                values[section] |= kept
    except (AttributeError, TypeError):
        raise InputError(f"cannot resume from {job.settings.resume}: its saved settings are damaged") from None
    return Settings.of(values)
