"""What sets a job of a sweep apart from a single run."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import torch
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from ampmoga_torch.cli.config.errors import explaining_errors
from ampmoga_torch.cli.config.settings import Settings
from ampmoga_torch.cli.terminal.output import reporting_errors, warn
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import write_text

ERROR_FILE = "error.txt"
DECISIVE = (
    "instance",
    "algorithm",
    "stop",
    "focus",
    "seed",
    "runs",
    "device",
    "backend",
    "warm_start",
    "uncertainty",
    "first",
)

_RESOLVER = "sweep"
_PAIR = ("instance.path", "instance.instance")  # what a sweep over files of several instances varies


class SweepStart(Callback):
    """Checks a sweep, and notes what no single job can see of it in a resolver: launchers pass those to the workers."""

    def on_multirun_start(self, config: DictConfig, **others: Any) -> None:
        with reporting_errors(), explaining_errors():  # Hydra would turn an error into a warning
            listed = OmegaConf.select(config, "hydra.sweeper.params") or {}
            words = [*(f"{key}={values}" for key, values in listed.items()), *config.hydra.overrides.task]
            parser = OverridesParser.create(GlobalHydra.instance().config_loader())
            overrides = {override.key_or_group: override for override in parser.parse_overrides(words)}
            keys = [key for override in overrides.values() for key in _swept_keys(override)]
            note_sweep({"swept": keys, "folder": str(config.hydra.sweep.dir), "report": config.get("report")})
        for key in keys:
            if key.partition(".")[0] not in (*DECISIVE, "experiment"):
                warn(f"a sweep over {key} has no effect: it does not decide the front, so only its first value is run")


def note_sweep(sweep: dict[str, Any]) -> None:
    """Say what `noted_sweep` answers."""
    OmegaConf.register_new_resolver(_RESOLVER, lambda: sweep, replace=True)


def noted_sweep() -> dict[str, Any]:
    """The `swept` keys, the `folder` and the `report` setting of the sweep at work; empty outside one."""
    return OmegaConf.create({"noted": f"${{{_RESOLVER}:}}"}).noted


def swept_values(config: DictConfig, hydra: Any) -> dict[str, Any]:
    """A job's value of each swept key. That of a group is the name of its option."""
    values = {key: OmegaConf.select(config, key) for key in noted_sweep().get("swept", ())}
    values |= {key: str(value) for key, value in values.items() if OmegaConf.is_config(value)}
    values |= {key: hydra.runtime.choices[key] for key in values if key in hydra.runtime.choices}
    return {key: value for key, value in values.items() if value is not None or key not in _PAIR}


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


def _swept_keys(override: Override) -> tuple[str, ...]:
    key = override.key_or_group
    if not override.is_sweep_override():
        return ()
    if override.is_discrete_sweep() and not any(True for _ in override.sweep_iterator()):
        advice = "; glob() picks among a group's options, and for files type: ampmoga FOLDER" * (key == _PAIR[0])
        raise InputError(f"{override.input_line} has no values, so there is nothing to run{advice}")
    return _PAIR if key == "instance" and override.is_force_add() else (key,)
