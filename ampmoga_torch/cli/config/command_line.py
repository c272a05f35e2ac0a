"""Turning what people type into what Hydra reads."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString, Transformer
from hydra.errors import HydraException

from ampmoga_torch.cli import system
from ampmoga_torch.cli.config.files import expanded, find_instances
from ampmoga_torch.cli.config.uncertainty import PERCENTAGE, SHARES, share
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.options import ReadOptions

_OVERRIDE = re.compile(r"[+~]*[A-Za-z_][\w./@-]*=.*|~[A-Za-z_][\w.]*", re.DOTALL | re.ASCII)
_FLAGS_WITH_A_VALUE = re.compile(r"-(c|p|i|cp|cn|cd)|--(cfg|package|info|config-(path|name|dir)|experimental-rerun)")

PATH_KEYS = ("resume", "warm_start", "reference", "instance.path", "instance.second_file", "uncertainty.factors")


def for_hydra(arguments: Sequence[str]) -> list[str]:
    """The overrides and then the flags. A file becomes the overrides that choose it, and several become a sweep."""
    files, overrides, flags = _sorted_out(arguments)
    keys = {override.partition("=")[0] for override in overrides}
    if files and ("instance.path" in keys or any(re.match(r"instance=(?!file$)", each) for each in overrides)):
        raise InputError(f"give either the file {files[0]!r} or another instance, not both")
    if {"resume", "hydra.run.dir"} <= keys:
        raise InputError("resume goes on in the run's own folder, so it takes no hydra.run.dir")
    overrides = [_readable(override) for override in overrides]
    files = [path for word in files for path in expanded(word)]
    if len(files) > 1 or any(map(os.path.isdir, files)):
        overrides.insert(0, _sweep_over(find_instances(files, _reading_options(overrides))))
        flags += [] if {"-m", "--multirun"} & {*flags} else ["--multirun"]
    elif files:
        overrides.insert(0, f"instance.path={_literal(files[0])}")
    if (files or "instance.path" in keys) and "instance" not in keys:
        overrides.insert(0, "instance=file")
    if "resume" in keys:
        overrides.append("hydra.run.dir=.")  # or Hydra would make a new folder
    return [*overrides, *flags]


def _sorted_out(arguments: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    files: list[str] = []
    overrides: list[str] = []
    flags: list[str] = []
    for before, word in zip(["", *arguments], arguments, strict=False):
        if _FLAGS_WITH_A_VALUE.fullmatch(before):
            flags.append(word)
        elif not overrides and os.path.isfile(word):  # noqa: PTH113 (Path raises on a very long name)
            files.append(word)
        elif word.startswith("-"):
            flags.append(word)
        else:
            (overrides if _OVERRIDE.fullmatch(word) else files).append(word)
    return files, overrides, flags


def _sweep_over(instances: list[tuple[str, int | None]]) -> str:
    if not any(number for _, number in instances):
        return f"instance.path={','.join(_literal(path) for path, _ in instances)}"
    # Hydra would combine every path with every number, so they are swept as pairs.
    pairs = (f"{{path:{_literal(path)},instance:{number or 'null'}}}" for path, number in instances)
    return f"++instance={','.join(pairs)}"


def _reading_options(overrides: list[str]) -> dict[str, Any]:
    """The typed options of the readers; of a swept one its first value."""
    names = {f"instance.{each.name}": each.name for each in fields(ReadOptions)}
    typed = [override for override in overrides if override.partition("=")[0].lstrip("+") in names]
    options = {}
    for override in OverridesParser.create().parse_overrides(typed):
        if not override.is_sweep_override():
            options[names[override.key_or_group]] = override.value()
        elif override.is_discrete_sweep() and "glob(" not in str(override.input_line):
            options[names[override.key_or_group]] = next(override.sweep_iterator(Transformer.encode), None)
    ReadOptions.of(options)  # a bad option is no fault of the files
    return options


def _readable(override: str) -> str:
    """`override` with quotes around a path that exists, and around text that Hydra's grammar has no room for."""
    key, equals, value = override.partition("=")
    if key.startswith("algorithm."):
        key = f"++{key}"  # the dataclass says which settings there are, so a YAML file need not list them
    if key in (f"uncertainty.{name}" for name in SHARES):  # so that a sweep has numbers for its names and reports
        value = PERCENTAGE.sub(lambda found: str(share(found[0])), value)
    if system.WINDOWS and key in (*PATH_KEYS, "hydra.run.dir", "hydra.sweep.dir"):
        value = value.replace("\\", "/")  # to Hydra a backslash is an escape
    if key in PATH_KEYS and os.path.lexists(value):
        return f"{key}={_literal(value)}"
    if _parses(key + equals + value):
        return key + equals + value
    if value.startswith("[") and value.endswith("]"):
        items = (item.strip() for item in value[1:-1].split(","))
        return f"{key}=[{','.join(item if _parses(f'{key}={item}') else _literal(item) for item in items)}]"
    return f"{key}={_literal(value)}"


def _parses(override: str) -> bool:
    with suppress(HydraException):
        return bool(OverridesParser.create().parse_overrides([override]))
    return False


def _literal(text: str) -> str:
    """A value that Hydra and then OmegaConf read back as `text`, or as the same path."""
    escaped = re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
    return QuotedString("./???" if text == "???" else escaped, Quote.single).with_quotes()
