"""Where Hydra hands over: from a composed config to a job."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from ampmoga_torch.cli.console import shortened
from ampmoga_torch.cli.explaining import explaining_errors
from ampmoga_torch.cli.failure import reporting_errors
from ampmoga_torch.cli.job import Job
from ampmoga_torch.cli.resuming import resume_job
from ampmoga_torch.cli.settings import Settings
from ampmoga_torch.cli.starting import start_job
from ampmoga_torch.cli.sweep import recording_failure, spread_device
from ampmoga_torch.errors import InputError


def task(config: DictConfig) -> float:
    """Do one job, and return the mean hypervolume of its runs for a sweeper to raise."""
    hydra = HydraConfig.get()
    folder = shortened(Path(hydra.runtime.output_dir))
    if hydra.mode == RunMode.MULTIRUN:
        with recording_failure(folder), explaining_errors():
            job = _job(config, folder, in_sweep=True)
            if job.settings.resume is not None:
                raise InputError("a sweep takes no resume: run it again into the same hydra.sweep.dir")
            return start_job(replace(job, device=spread_device(job.settings, hydra.job.num)))
    try:
        with reporting_errors(), explaining_errors():  # here, or Hydra would add a line of its own
            job = _job(config, folder, in_sweep=False)
            return start_job(job) if job.settings.resume is None else resume_job(job)
    finally:
        if not any(override.startswith("hydra.run.dir=") for override in hydra.overrides.hydra):
            with suppress(OSError):
                folder.rmdir()  # succeeds only if the run was refused and left it empty


def _job(config: DictConfig, folder: Path, *, in_sweep: bool) -> Job:
    hydra = HydraConfig.get()
    values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    overrides: Any = OmegaConf.to_container(hydra.overrides.task)
    config_folders = [source.path for source in hydra.runtime.config_sources if source.schema == "file"]
    settings = Settings.of(values)
    return Job(
        settings,
        folder,
        settings.device,
        in_sweep,
        typed_keys=tuple(override.partition("=")[0].lstrip("+~") for override in overrides),
        module_folders=(*config_folders, hydra.runtime.cwd),
        config_files={"config.yaml": OmegaConf.to_yaml(config), "overrides.yaml": OmegaConf.to_yaml(overrides)},
    )
