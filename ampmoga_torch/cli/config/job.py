"""One call of the command, or one job of a sweep."""

from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from ampmoga_torch.cli.config.command_line import PATH_KEYS
from ampmoga_torch.cli.config.defaults import changed_settings
from ampmoga_torch.cli.config.settings import Settings


class Job:
    """The settings, and what Hydra knows beside them.

    Attributes:
        typed_keys: The keys and groups that were given on the command line.
        chosen_keys: Those, and all others that are not at their defaults.
        module_folders: Where to look for the module of an algorithm that is not installed.
        swept: The job's value of each key that its sweep varies.
        config_files: The text of the files that record the config, by name.
    """

    def __init__(self, config: DictConfig, hydra: Any, folder: Path, swept: dict[str, Any] | None = None) -> None:
        values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        if (start := Path(hydra.runtime.cwd)) != Path.cwd():  # hydra.job.chdir=true
            _anchor_paths(values, start)
        self.settings = Settings.of(values)
        self.folder = folder
        self.in_sweep, self.swept = swept is not None, swept or {}
        self.sweep_number: int | None = hydra.job.num if self.in_sweep else None
        self.typed_keys, self.module_folders = typed_keys(hydra), module_folders(hydra)
        self.chosen_keys = {*self.typed_keys, *changed_settings(values, self.module_folders)}
        if "focus" in self.chosen_keys:
            self.chosen_keys.add("algorithm.focus")
        records = {"config.yaml": config, "overrides.yaml": hydra.overrides.task}
        self.config_files = {name: OmegaConf.to_yaml(record) for name, record in records.items()}

    def typed(self, section: str) -> bool:
        """Whether the command line names a top-level key, or anything below it."""
        return any(key.partition(".")[0] == section for key in self.typed_keys)

    def typed_shop_values(self) -> dict[str, Any]:
        """The typed numbers that shape the instance and its uncertainty, but for those that its name and size show."""
        shown = ("jobs", "machines", "number", "instance")
        values = {f"instance.{key}": value for key, value in self.settings.instance.items() if key not in shown}
        values |= {f"uncertainty.{key}": value for key, value in self.settings.uncertainty.given().items()}
        return {key: values[key] for key in self.typed_keys if isinstance(values.get(key), int | float)}


def typed_keys(hydra: Any) -> set[str]:
    return {override.partition("=")[0].lstrip("+~") for override in (*hydra.overrides.task, *hydra.overrides.hydra)}


def module_folders(hydra: Any) -> list[str]:
    return [*(source.path for source in hydra.runtime.config_sources if source.schema == "file"), hydra.runtime.cwd]


def _anchor_paths(values: dict[str, Any], start: Path) -> None:
    """Make the paths that are read count from where the command was typed."""

    def anchored(path: object) -> str:
        return str(start / Path(str(path)).expanduser())

    for section, _, key in (each.rpartition(".") for each in PATH_KEYS):
        holder = values.get(section) if section else values
        if not isinstance(holder, dict) or (given := holder.get(key)) is None:
            continue
        if not isinstance(given, list):
            holder[key] = anchored(given)
        elif key != "warm_start":  # whose list holds the names of jobs
            holder[key] = list(map(anchored, given))
