"""The defaults, which the dataclasses alone hold: giving them to Hydra, and finding what departs from them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from hydra.core.config_store import ConfigStore

from ampmoga_torch.cli.config.algorithm import TARGET, algorithm_class
from ampmoga_torch.cli.config.instance import SOURCES
from ampmoga_torch.cli.config.settings import Settings, defaults_of
from ampmoga_torch.errors import InputError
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


def changed_settings(config: Mapping[str, Any], module_folders: Sequence[str]) -> dict[str, Any]:
    """The values of a config that are not the defaults, by their dotted keys. The config need not be valid."""
    defaults = asdict(Settings())
    with suppress(InputError, LookupError, TypeError, AttributeError):
        defaults["instance"] = defaults_of(SOURCES[config["instance"]["source"]])
        defaults["algorithm"] = defaults_of(algorithm_class(config["algorithm"], module_folders))
    usual = dotted(defaults)
    return {key: value for key, value in dotted(config).items() if key not in usual or value != usual[key]}


def dotted(config: Mapping[str, Any]) -> dict[str, Any]:
    """The values of a config and of its sections, by keys such as `stop.seconds`."""
    sections = {name: values for name, values in config.items() if isinstance(values, dict)}
    inner = {f"{name}.{key}": value for name, values in sections.items() for key, value in values.items()}
    return {key: value for key, value in config.items() if key not in sections} | inner
