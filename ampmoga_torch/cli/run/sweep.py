"""What sets a job of a sweep apart from a single run."""

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any

import torch
from omegaconf import DictConfig, OmegaConf

from ampmoga_torch.cli.config.algorithm import TARGET
from ampmoga_torch.cli.config.defaults import changed_settings
from ampmoga_torch.cli.config.job import module_folders, typed_keys
from ampmoga_torch.cli.config.settings import Settings
from ampmoga_torch.cli.run.recipe import as_in_format_1, digest
from ampmoga_torch.cli.terminal.output import warn
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import write_text
from ampmoga_torch.search.algorithm import Algorithm

ERROR_FILE = "error.txt"

_DECISIVE = ("instance", "algorithm", "stop", "seed", "runs", "device", "backend", "warm_start")


def job_folder(*, _root_: DictConfig) -> str:
    """A name that follows from the settings that decide the front, and not from the job's place in the sweep."""
    hydra = _root_.hydra
    config = {key: _resolved(_root_, key) for key in _DECISIVE}
    changed = changed_settings(config, module_folders(hydra))
    parts = (_instance_name(config["instance"]), hydra.runtime.choices.algorithm, f"seed{config['seed']}")
    stem = "_".join(re.sub(r"[^\w-]+", "-", str(part), flags=re.ASCII)[:40].strip("-") for part in parts)
    earlier = f"{stem}_{_format_1_digest(config, {*changed, *typed_keys(hydra)})[:10]}"
    return earlier if Path(hydra.sweep.dir, earlier).is_dir() else f"{stem}_{digest(changed)[:10]}"


def spread_device(settings: Settings, job_number: int | None) -> str:
    """The job's device: in a sweep the visible GPUs take turns, unless one is named."""
    gpus = torch.cuda.device_count() if settings.device in ("auto", "cuda") and settings.backend != "numba" else 0
    return f"{settings.device}:{job_number % gpus}" if gpus and job_number is not None else settings.device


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


def _format_1_digest(config: dict[str, Any], chosen: set[str]) -> str:
    """The first sweeps hashed the defaults too."""
    names = {f"{kind.__module__}.{kind.__name__}": name for name, kind in Algorithm.known.items()}
    kinds = {"instance": config["instance"].get("source"), "algorithm": names.get(config["algorithm"].get(TARGET))}
    then = {key: as_in_format_1(key, str(kinds.get(key, key)), config[key], chosen) for key in (*kinds, "stop")}
    return digest(config | then)


def _resolved(config: DictConfig, key: str) -> Any:
    value = config[key]
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value


def _instance_name(section: dict[str, Any]) -> str:
    if "number" in section:
        return f"ta{section['number']}"
    if "path" in section:
        return PurePath(str(section["path"])).stem
    return f"{section.get('jobs')}x{section.get('machines')}"
