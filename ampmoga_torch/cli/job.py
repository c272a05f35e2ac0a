"""One call of the command, or one job of a sweep."""

from dataclasses import dataclass
from pathlib import Path

from ampmoga_torch.cli.settings import Settings


@dataclass(frozen=True)
class Job:
    """The settings, and what Hydra knows beside them.

    Attributes:
        device: The settings' device, or the GPU whose turn it is in a sweep.
        typed_keys: The keys and groups that were given on the command line.
        module_folders: Where to look for the module of an algorithm that is not installed.
        config_files: The text of the files that record the config, by name.
    """

    settings: Settings
    folder: Path
    device: str
    in_sweep: bool
    typed_keys: tuple[str, ...]
    module_folders: tuple[str, ...]
    config_files: dict[str, str]

    def typed(self, section: str) -> bool:
        """Whether the command line names a top-level key, or anything below it."""
        return any(key.partition(".")[0] == section for key in self.typed_keys)
