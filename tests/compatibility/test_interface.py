"""A program written against a release keeps working: every line of interface.txt still holds.

After adding to the interface, pin the additions with `python -m tests.compatibility.test_interface`.
"""

import inspect
import tomllib
from dataclasses import fields, is_dataclass
from pathlib import Path

from omegaconf import OmegaConf

import ampmoga_torch
from ampmoga_torch.analysis import indicators
from ampmoga_torch.formats.options import ReadOptions
from tests.cli.test_configs import OPTIONS, composed

PINNED = Path(__file__).with_name("interface.txt")


def arguments(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = f"#{position}" if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else "keyword"
        yield f"{name}({parameter.name}) {place}{'' if parameter.default is parameter.empty else ' optional'}"


def python_lines():
    public = {name: getattr(ampmoga_torch, name) for name in ampmoga_torch.__all__}
    for name in ("front_gap", "coverage", "igd", "igd_plus", "hypervolume", "spacing", "joint_front"):
        public[f"indicators.{name}"] = getattr(indicators, name)
    for name, value in public.items():
        yield name
        if value is not ampmoga_torch.InputError:
            yield from arguments(name, value)
        if inspect.isclass(value):
            members = {*vars(value), *(field.name for field in (fields(value) if is_dataclass(value) else ()))}
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
    yield from arguments("read", ReadOptions)


def keys(values, prefix=""):
    for key, value in values.items():
        if not key.startswith("_") and key != "hydra":
            yield from keys(value, f"{prefix}{key}.") if isinstance(value, dict) else [f"{prefix}{key}"]


def command_lines():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    yield from (f"command {name}" for name in project["scripts"])
    yield from (f"config {key}" for key in keys(OmegaConf.to_container(composed())) if not key.startswith("algorithm."))
    for option in OPTIONS:
        yield f"config {option}"
        if (group := option.split("=")[0]) in ("instance", "algorithm"):
            yield from (f"config {option} {key}" for key in keys(OmegaConf.to_container(composed(option)[group])))


def test_nothing_has_left_the_interface():
    pinned = set(PINNED.read_text().splitlines())
    assert "solve_many(seeds) #2 optional" in pinned
    assert pinned - {*python_lines(), *command_lines()} == set()


if __name__ == "__main__":
    lines = {*PINNED.read_text().splitlines(), *python_lines(), *command_lines()}
    PINNED.write_text("".join(f"{line}\n" for line in sorted(lines)))
