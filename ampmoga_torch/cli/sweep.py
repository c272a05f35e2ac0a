"""What sets a job of a sweep apart from a single run."""

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any

import torch
from omegaconf import DictConfig, OmegaConf

from ampmoga_torch.cli.console import warn
from ampmoga_torch.cli.folder import digest
from ampmoga_torch.cli.settings import Settings
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import write_text

ERROR_FILE = "error.txt"

_DECISIVE = ("instance", "algorithm", "stop", "seed", "runs", "device", "backend", "warm_start")


def job_folder(*, _root_: DictConfig) -> str:
    """A name that follows from the settings that decide the front, and not from the job's place in the sweep."""
    decisive = {key: _resolved(_root_, key) for key in _DECISIVE}
    parts = (_instance_name(decisive["instance"]), _root_.hydra.runtime.choices.algorithm, f"seed{decisive['seed']}")
    readable = (re.sub(r"[^\w-]+", "-", str(part), flags=re.ASCII)[:40].strip("-") for part in parts)
    return "_".join([*readable, digest(decisive)[:10]])


def spread_device(settings: Settings, job_number: int) -> str:
    """The job's device: the visible GPUs take turns, unless one is named."""
    if settings.device in ("auto", "cuda") and settings.backend != "numba" and (gpus := torch.cuda.device_count()):
        return f"cuda:{job_number % gpus}"
    return settings.device


@contextmanager
def recording_failure(folder: Path) -> Iterator[None]:
    """Show a job's failure at once and keep it in its folder. Hydra raises the first one after the other jobs."""
    try:
        with suppress(OSError):
            (folder / ERROR_FILE).unlink()
        yield
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else traceback.format_exc().strip()
        warn(f"the job in {folder} failed: {cause}")
        with suppress(InputError):
            write_text(folder / ERROR_FILE, f"{cause.encode(errors='replace').decode()}\n")
        raise InputError(f"not every job finished; each that failed has an {ERROR_FILE}. The first: {error}") from None


def _resolved(config: DictConfig, key: str) -> Any:
    value = config[key]
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value


def _instance_name(section: dict[str, Any]) -> str:
    if "number" in section:
        return f"ta{section['number']}"
    if "path" in section:
        return PurePath(str(section["path"])).stem
    return f"{section.get('jobs')}x{section.get('machines')}"
