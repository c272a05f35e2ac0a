"""Typed settings that have no effect."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from ampmoga_torch.cli.config.instance import DRAWN_NOTES, load_instance
from ampmoga_torch.cli.config.job import Job
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.uncertainty import SOURCES, Uncertainty
from ampmoga_torch.search.algorithm import Algorithm

_QUICKLY_READ_BYTES = 2**20
_ONLY_FOR_SWEEPS = ("hydra.sweep.", "hydra/launcher", "hydra.launcher.", "hydra/sweeper", "hydra.sweeper.")

Reasons = Iterator[tuple[str, str]]


def idle_settings(
    job: Job, instance: Instance, algorithm: Algorithm[Any], uncertainty: Uncertainty | None = None
) -> list[str]:
    """A sentence for each typed key that changes nothing in this job."""
    reasons = dict(_of_the_command(job, instance))
    if job.settings.resume is None:
        reasons |= dict(_of_the_instance(job, instance)) | dict(_of_the_uncertainty(job, uncertainty))
    for key, reason in algorithm.idle_settings(instance).items():
        reasons[key if key in ("seed", "runs") else f"algorithm.{key}"] = reason
    return [f"{key} has no effect: {reason}" for key, reason in reasons.items() if key in job.typed_keys]


def _of_the_command(job: Job, instance: Instance) -> Reasons:
    settings = job.settings
    if not settings.logging.tensorboard:
        yield from _each("logging.pictures reference", "TensorBoard is off")
    if not settings.plan.write:
        yield from _each("plan.choose plan.weights plan.max_makespan", "plan.write is false")
    if settings.stop.seconds and settings.stop.seconds_per_operation:
        if settings.stop.on(instance, settings.runs).seconds == settings.stop.seconds:
            yield "stop.seconds_per_operation", "stop.seconds comes first"
        else:
            yield "stop.seconds", "stop.seconds_per_operation comes first"
    if job.in_sweep:
        yield "hydra.run.dir", "a sweep's folder is hydra.sweep.dir"
    else:
        yield from ((key, "without -m this is no sweep") for key in job.typed_keys if key.startswith(_ONLY_FOR_SWEEPS))


def _of_the_instance(job: Job, instance: Instance) -> Reasons:
    section = job.settings.instance
    if instance.objective != "tardiness":
        yield from _each("instance.tightness instance.due_range", f"due dates do not count in {instance.objective}")
    if section.get("deteriorates_from") not in (None, "zero") and "from_release" not in instance.features:
        yield "instance.deteriorates_from", "it takes both rates and release times"
    if not instance.has_rates:
        yield "instance.max_deterioration", "nothing deteriorates"
    if "parallel" not in instance.features:
        yield "instance.queues", "without parallel machines every stage follows the sequence"
    if instance.n_machines == 1:
        yield from _each("instance.queues instance.lags instance.max_lag", "the shop has only one stage")
    if section["source"] == "generated":
        return
    drawn = {what: any(note.startswith(opening) for note in instance.notes) for what, opening in DRAWN_NOTES.items()}
    for what, switch, keys in (
        ("rates", "draw_rates", "instance.max_rate"),
        ("due dates", "draw_due_dates", "instance.tightness instance.due_range"),
    ):
        if section[switch] and not drawn[what]:
            yield from _each(f"instance.{switch} {keys}", f"the instance has {what} of its own")
        elif not drawn[what]:
            yield from _each(keys, f"no {what} are drawn without instance.{switch}=true")
    if not any(drawn.values()):
        yield "instance.seed", "nothing is drawn"
    yield from _of_the_readers(job, instance)


def _of_the_uncertainty(job: Job, uncertainty: Uncertainty | None) -> Reasons:
    settings = job.settings
    if uncertainty is None:
        keys = (each.name for each in fields(settings.uncertainty) if each.name not in (*SOURCES, "from_instance"))
        yield from ((f"uncertainty.{key}", "nothing varies; set uncertainty.time_cv or another source") for key in keys)
    elif not settings.uncertainty.search:
        yield from _each("uncertainty.worst_share uncertainty.search_scenarios", "uncertainty.search is false")


def _of_the_readers(job: Job, instance: Instance) -> Reasons:
    """What a reading option does depends on the file, so a small one is read again without it."""
    section = job.settings.instance
    path = Path(str(section.get("path"))).expanduser()
    if "path" not in section or not path.is_file() or path.stat().st_size > _QUICKLY_READ_BYTES:
        return
    for option in (each.name for each in fields(ReadOptions) if each.name != "instance"):
        if f"instance.{option}" in job.typed_keys and section[option] is not None:
            with suppress(InputError):
                other = load_instance(section | {option: None}).instance
                if other == instance and other.notes == instance.notes:
                    yield f"instance.{option}", "the file reads the same without it"


def _each(keys: str, reason: str) -> Reasons:
    return ((key, reason) for key in keys.split())
