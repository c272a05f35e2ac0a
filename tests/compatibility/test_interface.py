"""A program written against a release keeps working: every line of interface.txt still holds.

After adding to the interface, pin the additions with `python -m tests.compatibility.test_interface`.
"""

import inspect
import re
import tomllib
from dataclasses import fields, is_dataclass
from pathlib import Path
from pkgutil import resolve_name

from omegaconf import OmegaConf

import ampmoga_torch
from ampmoga_torch import Schedule, generate, solve
from ampmoga_torch.analysis import indicators
from ampmoga_torch.formats.options import ReadOptions
from tests.cli.test_configs import OPTIONS, composed

ROOT = Path(__file__).parents[2]
PINNED = Path(__file__).with_name("interface.txt")
COMMANDS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]


def arguments(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = f"#{position}" if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else "keyword"
        yield f"{name}({parameter.name}) {place}"  # a required argument may become optional, but not the reverse
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}) {place} optional"


def python_lines():
    public = {name: getattr(ampmoga_torch, name) for name in ampmoga_torch.__all__}
    for name in ("front_gap", "coverage", "igd", "igd_plus", "hypervolume", "spacing", "joint_front"):
        public[f"indicators.{name}"] = getattr(indicators, name)
    live = {"Schedule": vars(Schedule(generate(2, 1), [0, 1]))}  # attributes that the class itself does not show
    for name, value in public.items():
        yield name
        if value is not ampmoga_torch.InputError:
            yield from arguments(name, value)
        if inspect.isclass(value):
            members = {*vars(value), *(field.name for field in (fields(value) if is_dataclass(value) else ()))}
            members |= {*live.get(name, ())}
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
    yield from arguments("read", ReadOptions)


def search_lines():
    """What an outside algorithm or an observer works with. Live objects show their attributes and inherited methods."""
    seen = []
    solve(generate(4, 2), "nsga2", evaluations=1, backend="torch", observers=[seen.append])
    batch = seen[0].batch
    owners = {"search": seen[0], "batch": batch, "batch.kernels": batch.kernels, "batch.archive": batch.archive}
    for name, owner in owners.items():
        for member in (member for member in dir(owner) if not member.startswith("_")):
            yield f"{name}.{member}"
            if inspect.ismethod(method := getattr(owner, member)):
                yield from arguments(f"{name}.{member}", method)


def named_paths():
    """Every `module:name` that the docs import, a config has as its `_target_`, or an installed command calls."""
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for module, names in re.findall(r"from (ampmoga_torch\.[\w.]+) import (.+)", page.read_text(encoding="utf-8")):
            yield from (f"{module}:{name}" for name in names.split(", "))
    for option in OPTIONS:
        if option.startswith("algorithm="):
            yield ":".join(composed(option).algorithm._target_.rsplit(".", 1))
    yield from COMMANDS.values()


def import_lines(paths):
    for path in paths:
        value = resolve_name(path)
        yield f"import {path}"
        if inspect.isfunction(value):
            yield from arguments(path, value)


def keys(values, prefix=""):
    for key, value in values.items():
        if not key.startswith("_") and key != "hydra":
            yield from keys(value, f"{prefix}{key}.") if isinstance(value, dict) else [f"{prefix}{key}"]


def command_lines():
    yield from (f"command {name}" for name in COMMANDS)
    yield from (f"config {key}" for key in keys(OmegaConf.to_container(composed())) if not key.startswith("algorithm."))
    for option in OPTIONS:
        yield f"config {option}"
        if (group := option.split("=")[0]) in ("instance", "algorithm"):
            yield from (f"config {option} {key}" for key in keys(OmegaConf.to_container(composed(option)[group])))


def test_nothing_has_left_the_interface():
    pinned = set(PINNED.read_text().splitlines())
    assert "solve_many(seeds) #2 optional" in pinned
    paths = [line.removeprefix("import ") for line in pinned if line.startswith("import ")]
    assert pinned - {*python_lines(), *search_lines(), *import_lines(paths), *command_lines()} == set()


if __name__ == "__main__":
    lines = {*PINNED.read_text().splitlines(), *python_lines(), *search_lines(), *command_lines()}
    lines |= {*import_lines(named_paths())}
    lines -= {line for line in lines if f"{line} optional" in lines} - {*PINNED.read_text().splitlines()}
    PINNED.write_text("".join(f"{line}\n" for line in sorted(lines)))
