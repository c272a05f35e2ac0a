"""The `algorithm` section: a `_target_` class and its settings."""

import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from importlib import import_module
from typing import Any

from ampmoga_torch.cli.config.settings import build, defaults_of
from ampmoga_torch.errors import InputError
from ampmoga_torch.search.algorithm import Algorithm

TARGET = "_target_"


def load_algorithm(section: Mapping[str, Any], module_folders: Sequence[str] = ()) -> Algorithm[Any]:
    """The algorithm that a config's section describes."""
    values = {key: value for key, value in section.items() if key != TARGET}
    return build(algorithm_class(section, module_folders), values, "algorithm")


def algorithm_class(section: Mapping[str, Any], module_folders: Sequence[str]) -> type[Algorithm[Any]]:
    """The class that the section names. A module that is not installed may be in `module_folders`."""
    module, _, name = (target := str(section.get(TARGET))).rpartition(".")
    search_path = sys.path.copy()
    sys.path.extend(module_folders)
    try:
        kind = getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"algorithm.{TARGET} must name a module and its class; {target} fails: {error}") from None
    finally:
        sys.path[:] = search_path
    if not (isinstance(kind, type) and issubclass(kind, Algorithm) and hasattr(kind, "name")):
        raise InputError(f"algorithm.{TARGET} must be a subclass of Algorithm with a name, and {target} is not")
    return kind


def label(algorithm: Algorithm[Any], chosen: Collection[str] | None = None) -> str:
    """The algorithm's name, and the settings that are not its defaults; of those only the `chosen` keys, if given."""
    defaults = defaults_of(type(algorithm))
    changed = {key: value for key, value in asdict(algorithm).items() if value != defaults.get(key)}
    shown = (key for key in changed if chosen is None or f"algorithm.{key}" in chosen)
    return " ".join([algorithm.name, *(f"{key}={changed[key]}" for key in shown)])
