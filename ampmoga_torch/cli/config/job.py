"""One call of the command, or one job of a sweep."""

from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from ampmoga_torch.cli.config.defaults import changed_settings
from ampmoga_torch.cli.config.settings import Settings


class Job:
    """The settings, and what Hydra knows beside them.

    Attributes:
        typed_keys: The keys and groups that were given on the command line.
        chosen_keys: Those, and all others that are not at their defaults.
        module_folders: Where to look for the module of an algorithm that is not installed.
        config_files: The text of the files that record the config, by name.
    """

    def __init__(self, config: DictConfig, hydra: Any, folder: Path, sweep_number: int | None = None) -> None:
        values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        self.settings = Settings.of(values)
        self.folder = folder
        self.sweep_number, self.in_sweep = sweep_number, sweep_number is not None
        self.typed_keys, self.module_folders = typed_keys(hydra), module_folders(hydra)
        self.chosen_keys = {*self.typed_keys, *changed_settings(values, self.module_folders)}
        records = {"config.yaml": config, "overrides.yaml": hydra.overrides.task}
        self.config_files = {name: OmegaConf.to_yaml(record) for name, record in records.items()}

    def typed(self, section: str) -> bool:
        """Whether the command line names a top-level key, or anything below it."""
        return any(key.partition(".")[0] == section for key in self.typed_keys)


def typed_keys(hydra: Any) -> set[str]:
    return {override.partition("=")[0].lstrip("+~") for override in hydra.overrides.task}


def module_folders(hydra: Any) -> list[str]:
    return [*(source.path for source in hydra.runtime.config_sources if source.schema == "file"), hydra.runtime.cwd]
