"""The `ampmoga` command."""

import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from ampmoga_torch.cli.config.command_line import for_hydra
from ampmoga_torch.cli.config.defaults import register_defaults
from ampmoga_torch.cli.config.errors import explaining_errors
from ampmoga_torch.cli.config.job import Job
from ampmoga_torch.cli.run.job_names import job_folder
from ampmoga_torch.cli.run.resume import resume_job
from ampmoga_torch.cli.run.signals import exiting_on_signals
from ampmoga_torch.cli.run.start import start_job
from ampmoga_torch.cli.run.sweep import note_sweep, noted_sweep, recording_failure, swept_values
from ampmoga_torch.cli.system import spell_out_unprintable
from ampmoga_torch.cli.terminal.output import reporting_errors, showing_remarks
from ampmoga_torch.errors import InputError

CONFIGS = "ampmoga_torch.configs"


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command on `arguments`, by default those of the process."""
    spell_out_unprintable()
    with reporting_errors(), explaining_errors(), exiting_on_signals():
        words = list(sys.argv[1:] if arguments is None else arguments)
        if "--check-device" in words:
            from ampmoga_torch.cli.check_device import check_device

            return check_device([word for word in words if word != "--check-device"])
        words = for_hydra(words)
        register_defaults(words)
        OmegaConf.register_new_resolver("job_folder", job_folder, replace=True)
        note_sweep({})
        with _reporting_on_sweep(), _hydra_reading(words):
            hydra.main(f"pkg://{CONFIGS}", "config", version_base="1.3")(run_job)()


def run_job(config: DictConfig) -> float:
    """Do one job, and return the mean hypervolume of its runs for a sweeper to raise."""
    context = HydraConfig.get()
    folder = Path(context.runtime.output_dir)
    if not context.job.chdir and folder.is_relative_to(Path.cwd()):
        folder = folder.relative_to(Path.cwd())
    if context.mode == RunMode.MULTIRUN:
        with recording_failure(folder), explaining_errors(), showing_remarks():
            return start_job(Job(config, context, folder, swept_values(config, context)))
    try:
        with reporting_errors(), explaining_errors(), showing_remarks():  # here, or Hydra would add a line of its own
            job = Job(config, context, folder)
            volume = start_job(job) if job.settings.resume is None else resume_job(job)
            _report(job.folder, job.settings.report)
            return volume
    finally:
        if not any(override.startswith("hydra.run.dir=") for override in context.overrides.hydra):
            with suppress(OSError):
                folder.rmdir()  # succeeds only if the run was refused and left it empty


@contextmanager
def _reporting_on_sweep() -> Iterator[None]:
    """After a sweep write the report that was asked for, also if some jobs failed."""
    try:
        yield
    except InputError:
        with suppress(SystemExit):  # the failure says more than that no run finished
            _report(noted_sweep().get("folder"), noted_sweep().get("report"))
        raise
    _report(noted_sweep().get("folder"), noted_sweep().get("report"))


def _report(folder: object, wish: object) -> None:
    if wish in (True, "tables"):
        from ampmoga_torch.cli import report

        logging.getLogger().setLevel(logging.WARNING)  # a sweep leaves it at INFO, where fontTools tells of each font
        report.main([*["--no-figures"] * (wish == "tables"), "--", str(folder)])


@contextmanager
def _hydra_reading(words: list[str]) -> Iterator[None]:
    """Give Hydra `words` as the command line, and have it raise its errors rather than print them."""
    arguments, full_error = sys.argv, os.environ.get("HYDRA_FULL_ERROR", "0")
    sys.argv, os.environ["HYDRA_FULL_ERROR"] = ["ampmoga", *words], "1"
    try:
        yield
    finally:
        sys.argv, os.environ["HYDRA_FULL_ERROR"] = arguments, full_error
