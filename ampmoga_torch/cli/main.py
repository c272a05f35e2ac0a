"""The `ampmoga` command."""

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
from ampmoga_torch.cli.run.resume import resume_job
from ampmoga_torch.cli.run.signals import exiting_on_signals
from ampmoga_torch.cli.run.start import start_job
from ampmoga_torch.cli.run.sweep import job_folder, recording_failure
from ampmoga_torch.cli.terminal.output import reporting_errors, showing_warnings

CONFIGS = "ampmoga_torch.configs"


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command on `arguments`, by default those of the process."""
    with reporting_errors(), explaining_errors(), exiting_on_signals():
        words = for_hydra(sys.argv[1:] if arguments is None else arguments)
        register_defaults(words)
        OmegaConf.register_new_resolver("job_folder", job_folder, replace=True)
        with _hydra_reading(words):
            hydra.main(f"pkg://{CONFIGS}", "config", version_base="1.3")(run_job)()


def run_job(config: DictConfig) -> float:
    """Do one job, and return the mean hypervolume of its runs for a sweeper to raise."""
    context = HydraConfig.get()
    folder = Path(context.runtime.output_dir)
    folder = folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder
    if context.mode == RunMode.MULTIRUN:
        with recording_failure(folder), explaining_errors(), showing_warnings():
            return start_job(Job(config, context, folder, context.job.num))
    try:
        with reporting_errors(), explaining_errors(), showing_warnings():  # here, or Hydra would add a line of its own
            job = Job(config, context, folder)
            return start_job(job) if job.settings.resume is None else resume_job(job)
    finally:
        if not any(override.startswith("hydra.run.dir=") for override in context.overrides.hydra):
            with suppress(OSError):
                folder.rmdir()  # succeeds only if the run was refused and left it empty


@contextmanager
def _hydra_reading(words: list[str]) -> Iterator[None]:
    """Give Hydra `words` as the command line, and have it raise its errors rather than print them."""
    arguments, full_error = sys.argv, os.environ.get("HYDRA_FULL_ERROR", "0")
    sys.argv, os.environ["HYDRA_FULL_ERROR"] = ["ampmoga", *words], "1"
    try:
        yield
    finally:
        sys.argv, os.environ["HYDRA_FULL_ERROR"] = arguments, full_error
