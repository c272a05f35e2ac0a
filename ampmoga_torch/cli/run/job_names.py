"""The names of a sweep's folders, such as `20x5_nsga2_seed0_max_rate=0.01_3fa9c1d207`."""

import re
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

from omegaconf import DictConfig, OmegaConf

from ampmoga_torch.cli import system
from ampmoga_torch.cli.config.algorithm import algorithm_class
from ampmoga_torch.cli.config.defaults import changed_settings
from ampmoga_torch.cli.config.job import module_folders, typed_keys
from ampmoga_torch.cli.run.recipe import digest
from ampmoga_torch.cli.run.sweep import DECISIVE, swept_values
from ampmoga_torch.compatibility import format_1_configs
from ampmoga_torch.errors import InputError
from ampmoga_torch.search.outside import source_digest

_IN_THE_STEM = ("algorithm", "seed", "instance.jobs", "instance.machines", "instance.number", "instance.path")
_LONGEST_NAME = 200
_LONGEST_ON_WINDOWS = 80  # where a whole path has 260 characters by default


def job_folder(*, _root_: DictConfig) -> str:
    """A name that ends in a hash of all that decides the front. A job keeps its folder in later sweeps."""
    hydra = _root_.hydra
    config = {key: _resolved(_root_, key) for key in DECISIVE}
    changed = changed_settings(config, module_folders(hydra))
    parts = (_instance_name(config["instance"]), hydra.runtime.choices.algorithm, f"seed{config['seed']}")
    stem = "_".join(re.sub(r"[^\w-]+", "-", str(part), flags=re.ASCII)[:40].strip("-") for part in parts)
    algorithm = None
    with suppress(InputError):  # the job will say what is wrong
        algorithm = (kind := algorithm_class(config["algorithm"], module_folders(hydra))).name
        if source := source_digest(kind):
            changed["source"] = source
    ending = digest(changed)[:10]
    older = format_1_configs(config, algorithm, changed, typed_keys(hydra))
    for each in (ending, *(digest(then)[:10] for then in older)):
        for earlier in sorted(Path(hydra.sweep.dir).glob(f"{stem}*_{each}")):
            return earlier.name
    swept = [_part(key, value) for key, value in swept_values(_root_, hydra).items() if key not in _IN_THE_STEM]
    longest = max(_LONGEST_ON_WINDOWS, len(stem)) if system.WINDOWS else _LONGEST_NAME
    return f"{'_'.join([stem, *swept])[:longest]}_{ending}"


def _part(key: str, value: Any) -> str:
    name = key if key.endswith(".seed") else key.rpartition(".")[2]
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return f"{name}=" + re.sub(r"[^\w.+-]+", "-", text, flags=re.ASCII)[:30]


def _resolved(config: DictConfig, key: str) -> Any:
    value = config[key]
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value


def _instance_name(section: dict[str, Any]) -> str:
    if "number" in section:
        return f"ta{section['number']}"
    if "path" in section:
        return PurePath(str(section["path"])).stem
    return f"{section.get('jobs')}x{section.get('machines')}"
