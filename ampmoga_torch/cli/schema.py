"""Giving Hydra the defaults, which are written in the dataclasses alone."""

import re
from collections.abc import Iterable
from dataclasses import asdict

from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf

from ampmoga_torch.cli.algorithms import TARGET
from ampmoga_torch.cli.instances import SOURCES
from ampmoga_torch.cli.settings import Settings, defaults_of
from ampmoga_torch.cli.sweep import job_folder
from ampmoga_torch.search.algorithm import Algorithm


def register_defaults(overrides: Iterable[str] = ()) -> None:
    """Store the `NAME_defaults` that the YAML files build on, and an option for each GPU that `overrides` name.

    They are plain dictionaries: the dataclasses check the values later, with better messages than Hydra's.
    """
    store = ConfigStore.instance().store
    store("command_defaults", asdict(Settings()))
    for name, source in SOURCES.items():
        store(f"{name}_defaults", {"source": name, **defaults_of(source)})
    for name, kind in Algorithm.known.items():
        if kind.__module__.startswith("ampmoga_torch."):
            store(f"{name}_defaults", {TARGET: f"{kind.__module__}.{kind.__name__}", **defaults_of(kind)})
    for device in re.findall(r"cuda:\d+", " ".join(overrides)):
        store(device, {"device": device}, group="device", package="_global_")
    OmegaConf.register_new_resolver("job_folder", job_folder, replace=True)
