"""Starting a search. In a sweep, a job that was done is skipped and one that was cut off goes on."""

from dataclasses import asdict

from torch import Tensor

from ampmoga_torch.checkpoint import FILE_NAME, load_checkpoint
from ampmoga_torch.cli import folder
from ampmoga_torch.cli.algorithms import load_algorithm, recipe_settings
from ampmoga_torch.cli.console import say
from ampmoga_torch.cli.instances import load_instance
from ampmoga_torch.cli.job import Job
from ampmoga_torch.cli.monitor import mean_hypervolume, read_reference
from ampmoga_torch.cli.running import run_search
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.results import RESULT_FILE, load_results, read_front
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.problem.result import Result
from ampmoga_torch.search.search import Search


def start_job(job: Job) -> float:
    """Check all input, search and write the results. Returns the mean hypervolume."""
    settings = job.settings
    algorithm = load_algorithm(settings.algorithm, job.module_folders)
    instance, notes = load_instance(settings.instance)
    warm_start, reference = _read_warm_start(settings.warm_start), read_reference(settings.reference, instance)
    kernels = select_kernels(instance, job.device, settings.backend, settings.memory_mb)
    recipe = folder.digest(
        {
            "instance": instance.fingerprint,
            "algorithm": [algorithm.name, recipe_settings(algorithm)],
            "stop": asdict(settings.stop),
            "seeds": [settings.seed, settings.runs],
            "kernels": [settings.device, settings.backend],
            "warm_start": None if warm_start is None else warm_start.tolist(),
        }
    )
    with folder.holding(job.folder, wait=job.in_sweep):  # a tuner may try the same settings twice at once
        again = job.in_sweep and not settings.overwrite and folder.was_begun_with(job.folder, recipe)
        if again and (results := _finished_results(job)):
            say(f"{job.folder}: finished before, skipped")
            return mean_hypervolume(results)
        if not (again or settings.overwrite):
            folder.check_unused(job.folder)
        folder.check_writable(job.folder)
        for note in notes:
            say(note)
        if again and (job.folder / FILE_NAME).exists():
            search = load_checkpoint(
                job.folder, instance=instance, device=kernels.device, backend=kernels.name, memory_mb=settings.memory_mb
            )
            say(f"{job.folder}: going on from {search.batch.evaluations:,} evaluations")
        else:
            search = Search(kernels, algorithm, settings.seeds, settings.stop, warm_start)
            folder.begin(job.folder, recipe, job.config_files)
        return run_search(search, job, reference)


def _read_warm_start(path: str | None) -> Tensor | None:
    if path is None:
        return None
    if (sequences := read_front(str(path)).sequences) is None:
        raise InputError(f"warm_start: {path} has no sequence column")
    return sequences


def _finished_results(job: Job) -> list[Result]:
    results = load_results(job.folder) if (job.folder / RESULT_FILE).exists() else []
    return [] if any(result.stopped_by == "interrupt" for result in results) else results
