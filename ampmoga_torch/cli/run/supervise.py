"""Running a search with all that watches it, and keeping what it found."""

import tempfile
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path

from ampmoga_torch.analysis.choice import USUAL_RULE
from ampmoga_torch.analysis.indicators import Points
from ampmoga_torch.checkpoint import save_checkpoint
from ampmoga_torch.cli.config.job import Job
from ampmoga_torch.cli.config.settings import Planning
from ampmoga_torch.cli.run.folder import resume_command
from ampmoga_torch.cli.run.monitor import Monitor, mean_hypervolume
from ampmoga_torch.cli.run.signals import interrupting
from ampmoga_torch.cli.system import quoted
from ampmoga_torch.cli.terminal import summary
from ampmoga_torch.cli.terminal.output import say, tolerating
from ampmoga_torch.cli.terminal.progress import showing_progress
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.front_csv import format_fronts
from ampmoga_torch.formats.results import save_results
from ampmoga_torch.problem.result import Result
from ampmoga_torch.search.search import Search
from ampmoga_torch.solving import checkpoint_saver

SETTINGS_KEY = "settings"  # in the search's annex
KEPT_SETTINGS = ("logging", "checkpoint", "plan")


def run_search(search: Search, job: Job, reference: Points | None) -> float:
    """Run `search` to its stop or a signal, and write the job's folder. Returns the mean hypervolume."""
    settings = job.settings
    search.annex[SETTINGS_KEY] = {section: asdict(getattr(settings, section)) for section in KEPT_SETTINGS}
    if not job.in_sweep:
        say(summary.heading(search, None if settings.resume else job.chosen_keys))

    def save_now() -> None:
        with tolerating("the last checkpoint stays"):
            save_checkpoint(search, job.folder)

    with (
        interrupting(search, save_now) as on_notice,
        closing(Monitor(search, job.folder, settings.logging, reference)) as monitor,
    ):
        save_checkpoint(search, job.folder)  # from here on, a killed run can be resumed
        with showing_progress(monitor, job) as progress:
            search.run([monitor, checkpoint_saver(job.folder, settings.checkpoint.seconds), on_notice, progress])
        results = [replace(each, history=monitor.history(run, each)) for run, each in enumerate(search.results())]
        _save(results, job.folder)
        say(f"{job.folder}: {summary.one_line(results)}" if job.in_sweep else summary.in_full(results))
        if search.stopped_by == "interrupt":
            go_on = "run the sweep again into its hydra.sweep.dir" if job.in_sweep else resume_command(job.folder)
            say(f"Interrupted, with the best front so far in {job.folder}. To go on:\n  {go_on}")
            return mean_hypervolume(results)
    if settings.plan.write:
        save_plan(results, job)
    if not job.in_sweep:
        say(summary.files(job.folder))
    return mean_hypervolume(results)


def _save(results: list[Result], folder: Path) -> None:
    """Results that their folder has no room for are kept elsewhere, or at the least printed."""
    try:
        save_results(results, folder)
    except InputError as error:
        try:
            save_results(results, elsewhere := tempfile.mkdtemp(prefix="ampmoga-"))
        except (InputError, OSError):
            say(format_fronts(results))
            raise InputError(f"{error}. The front is printed above instead") from None
        raise InputError(f"{error}. The results are in {elsewhere} instead") from None


def save_plan(results: list[Result], job: Job) -> None:
    """Write the plan that the job asks for. A failure is only a warning."""
    wish, focus = job.settings.plan, results[0].settings.get("focus")
    rule = wish.choose
    # An older run's checkpoint holds the knee, which was the default then.
    if focus and wish in (Planning(), Planning(USUAL_RULE)) and "plan.choose" not in job.typed_keys:
        rule = "shortest" if focus == "makespan" else "least_late"
    with tolerating(f"the front is saved, but not the plan (ampmoga-plan {quoted(job.folder)} tries again)"):
        from ampmoga_torch.report.plan_files import write_plan

        plan = write_plan(results, job.folder, choose=rule, weights=wish.weights, max_makespan=wish.max_makespan)
        if not job.in_sweep:
            say(f"\n{plan.summary()}")
