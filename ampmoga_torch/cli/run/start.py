"""Starting a search. In a sweep, a job that was done is skipped and one that was cut off goes on."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from ampmoga_torch.checkpoint import FILE_NAME, load_checkpoint
from ampmoga_torch.cli.config.algorithm import load_algorithm
from ampmoga_torch.cli.config.idle import idle_settings
from ampmoga_torch.cli.config.instance import leaves_queues_open, load_instance, with_queues
from ampmoga_torch.cli.config.job import Job
from ampmoga_torch.cli.config.settings import naming_keys
from ampmoga_torch.cli.config.uncertainty import UncertaintySettings
from ampmoga_torch.cli.run import folder, recipe
from ampmoga_torch.cli.run.monitor import mean_hypervolume, read_reference
from ampmoga_torch.cli.run.supervise import run_search, save_plan
from ampmoga_torch.cli.run.sweep import noted_sweep, spread_device
from ampmoga_torch.cli.terminal.output import say, say_notes, warn
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.results import RESULT_FILE, load_results
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.result import Result
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.warm_start import EarlierPlan, earlier_plan
from ampmoga_torch.solving import focused, new_search, pinned


def start_job(job: Job) -> float:
    """Check all input, search and write the results. Returns the mean hypervolume."""
    settings = job.settings
    if settings.resume is not None:
        raise InputError("a sweep takes no resume: run it again into the same hydra.sweep.dir")
    algorithm = focused(load_algorithm(settings.algorithm, job.module_folders), settings.focus)
    reading = load_instance(settings.instance)
    reading = reading._replace(instance=pinned(reading.instance, _as_texts(settings.first)))
    instance, queue_notes = with_queues(reading.instance)
    with naming_keys("uncertainty", [each.name for each in fields(UncertaintySettings)]):
        stated = settings.uncertainty.over(instance.uncertainty, instance)
    notes = reading.notes + _on_uncertainty(instance.uncertainty, stated, settings.uncertainty)
    steering = stated if settings.uncertainty.search else None
    if steering is None and stated != instance.uncertainty:
        instance = instance.replace(uncertainty=stated)  # for the plan's files, now and in ampmoga-plan
    warm_start = _read_warm_start(job, instance)
    reference = read_reference(settings.reference, instance, steering)
    warned = noted_sweep().setdefault("warned", set())  # a sweep says each once
    for sentence in idle_settings(job, reading.instance, algorithm, stated):
        if sentence not in warned:
            warned.add(sentence)
            warn(sentence)
    device = spread_device(settings, job.sweep_number)
    where: dict[str, Any] = {"device": device, "backend": settings.backend, "memory_mb": settings.memory_mb}
    made_by = recipe.Recipe(job, reading.instance, algorithm, warm_start, steering)
    keeps_queues = leaves_queues_open(reading.instance)  # an earlier run may have begun with another choice
    with folder.holding(job.folder, wait=job.in_sweep):  # a tuner may try the same settings twice at once
        again = job.in_sweep and not settings.overwrite and made_by.began(job.folder)
        results = _finished_results(job) if again else []
        if results and not keeps_queues:  # the recipe does not tell stated queues by arrival from open ones
            again = results[0].instance.fingerprint == instance.fingerprint
        if again and results:
            lacks_plan = settings.plan.write and not folder.has_plan(job.folder)  # as after a kill while it was written
            say(f"{job.folder}: finished before, {'but for the plan' if lacks_plan else 'skipped'}")
            if lacks_plan:
                save_plan(results, job)
            return mean_hypervolume(results)
        if not (again or settings.overwrite):
            folder.check_unused(job.folder)
        folder.check_writable(job.folder)
        goes_on = again and (job.folder / FILE_NAME).exists()
        say_notes(notes if goes_on else notes + queue_notes, warning_prefix=f"{job.folder}: " * job.in_sweep)
        if goes_on:
            search = load_checkpoint(job.folder, instance=None if keeps_queues else instance, **where)
            say(f"{job.folder}: going on from {search.batch.evaluations:,} evaluations")
        else:
            stop = settings.stop.on(instance, settings.runs)
            search = new_search(
                instance, algorithm, settings.seeds, stop, warm_start, steering or Uncertainty(), **where
            )
            folder.begin(job.folder, job.config_files | {recipe.FILE_NAME: made_by.text()})
        search.annex["hparams"] = job.typed_shop_values() | job.swept
        return run_search(search, job, reference)


def _on_uncertainty(
    own: Uncertainty | None, stated: Uncertainty | None, section: UncertaintySettings
) -> tuple[str, ...]:
    """What becomes of the instance's `own` uncertainty, and whether the search plans for the one that is `stated`."""
    if stated is None:
        return ("As set, the instance's own uncertainty is left out.",) if own else ()
    if not section.search:
        return ("As set, the search takes the times as given, and only the plan shows the uncertainty.",)
    if own is None:
        return ()
    changed = f", with the {', '.join(section.given())} as set" if section.given() else ""
    whose = f"the instance's own uncertainty{changed}" if section.from_instance else "the uncertainty as set alone"
    return (f"The search plans for {whose}. With uncertainty.search=false, only the plan shows its effect.",)


def _read_warm_start(job: Job, instance: Instance) -> Any:
    source = _as_texts(job.settings.warm_start)
    plan = earlier_plan(source, instance)
    if isinstance(source, str) and isinstance(plan, EarlierPlan) and set(plan.jobs) != set(instance.jobs):
        path = Path(source).expanduser().resolve()
        if job.folder.resolve() in (path, path.parent) and (job.folder / RESULT_FILE).exists():
            raise InputError(f"{job.folder} holds the earlier plan, which must stay; choose another hydra.run.dir")
    return plan


def _as_texts(names: Any) -> str | list[str] | None:
    """Hydra reads a name such as 17 as a number."""
    if isinstance(names, list):
        return [str(name) for name in names]
    return None if names is None else str(names)


def _finished_results(job: Job) -> list[Result]:
    results = load_results(job.folder) if (job.folder / RESULT_FILE).exists() else []
    return [] if any(result.stopped_by == "interrupt" for result in results) else results
