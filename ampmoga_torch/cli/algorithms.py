"""The `algorithm` section: a `_target_` class and its settings."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib import import_module
from typing import Any

from ampmoga_torch.cli.settings import build, defaults_of
from ampmoga_torch.errors import InputError
from ampmoga_torch.search.algorithm import Algorithm

TARGET = "_target_"

_ADDED_SETTINGS = {"ampmoga_ls": ("beam", "beam_memory_mb")}  # those that the first format's runs do not have


def load_algorithm(section: Mapping[str, Any], module_folders: Sequence[str] = ()) -> Algorithm[Any]:
    """The algorithm that a config's section describes. A module that is not installed may be in `module_folders`."""
    values = dict(section)
    target = str(values.pop(TARGET, None))
    kind = _imported(target, module_folders)
    if not (isinstance(kind, type) and issubclass(kind, Algorithm) and hasattr(kind, "name")):
        raise InputError(f"algorithm.{TARGET} must be a subclass of Algorithm with a name, and {target} is not")
    return build(kind, values, "algorithm")


def label(algorithm: Algorithm[Any]) -> str:
    """The algorithm's name, and the settings that are not its defaults."""
    defaults = defaults_of(type(algorithm))
    changed = (f"{key}={value}" for key, value in asdict(algorithm).items() if value != defaults.get(key))
    return " ".join([algorithm.name, *changed])


def recipe_settings(algorithm: Algorithm[Any]) -> dict[str, Any]:
    """The settings by which a sweep knows a job again. An added one counts only when set, so older jobs still match."""
    defaults, added = defaults_of(type(algorithm)), _ADDED_SETTINGS.get(algorithm.name, ())
    return {key: value for key, value in asdict(algorithm).items() if key not in added or value != defaults[key]}


def _imported(target: str, module_folders: Sequence[str]) -> object:
    module, _, name = target.rpartition(".")
    search_path = sys.path.copy()
    sys.path.extend(module_folders)
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"algorithm.{TARGET} must name a module and its class; {target} fails: {error}") from None
    finally:
        sys.path[:] = search_path
