"""Algorithms from outside the package: telling their versions apart, and checking what they hand in."""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

from torch import Tensor

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population

_PACKAGE = __name__.partition(".")[0]
_WRAPPED = ("fget", "func", "__wrapped__")  # where a property, a partial and a decorator keep their function


def is_outside(kind: type) -> bool:
    return _package_of(kind.__module__) != _PACKAGE


class CheckingBatch(Batch):
    """A batch that refuses what the kernels would trust. On a GPU every check waits for the device."""

    def evaluate(self, sequences: Tensor, **options: Any) -> Population:
        if not isinstance(sequences, Tensor) or sequences.ndim != 3 or len(sequences) != self.runs:
            given = f"the shape {list(sequences.shape)}" if isinstance(sequences, Tensor) else type(sequences).__name__
            raise InputError(f"batch.evaluate takes a tensor [{self.runs}, B, {self.instance.n_jobs}], not {given}")
        return super().evaluate(checked(sequences, self.instance.n_jobs, "batch.evaluate").to(self.device), **options)


def checked(sequences: Tensor, jobs: int, receiver: str) -> Tensor:
    """`sequences` [..., jobs] as int64, if they are permutations."""
    try:
        return as_sequences(sequences, jobs)
    except InputError as error:
        raise InputError(f"the algorithm gave {receiver} a faulty order: {error}") from None


@cache
def source_digest(kind: type) -> str:
    """A hash of an outside class, and of the user's functions, classes and constants that it names; else empty.

    It is taken of the code as loaded, so comments and the rest of a script or notebook do not count.
    """
    if not is_outside(kind):
        return ""
    own = {_package_of(base.__module__) for base in kind.__mro__ if is_outside(base)} - sys.stdlib_module_names
    return hashlib.sha256("\n".join(_described(kind, own, {})).encode(errors="replace")).hexdigest()[:12]


def _described(value: Any, own: set[str], seen: dict[int, Any]) -> Iterator[str]:
    if value is None or isinstance(value, int | float | str | bytes):
        yield repr(value)
    elif id(value) not in seen:
        seen[id(value)] = value  # which also keeps the id from being used again
        for part in _parts(value, own):
            yield from _described(part, own, seen)


def _parts(value: Any, own: set[str]) -> list[Any]:
    if isinstance(value, tuple | list | dict):
        return list(value.items() if isinstance(value, dict) else value)
    if isinstance(value, set | frozenset):
        return sorted(repr(each) for each in value if isinstance(each, int | float | str))
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, type | FunctionType) and not _is_users(value.__module__, own):
        return [value.__qualname__, getattr(value, "__wrapped__", None)]
    if isinstance(value, type):
        written = [each for each in vars(value).items() if each[0] == "__post_init__" or not each[0].startswith("__")]
        return [*value.__bases__, *written]
    if isinstance(value, FunctionType):
        names = list(_names(value.__code__))
        named = [value.__globals__[name] for name in names if name in value.__globals__]
        modules = [each for each in named if isinstance(each, ModuleType) and _is_users(each.__name__, own)]
        members = [vars(module).get(name) for module in modules for name in names]
        enclosed = inspect.getclosurevars(value).nonlocals
        return [value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, *named, *members]
    return [getattr(value, name, None) for name in _WRAPPED if name in dir(value)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _is_users(module: str | None, own: set[str]) -> bool:
    """Whether a module belongs to the algorithm's `own` packages, or is not installed."""
    package, file = _package_of(module or ""), getattr(sys.modules.get(module or ""), "__file__", None) or "-packages"
    return package in own or not (package in (_PACKAGE, *sys.stdlib_module_names) or "-packages" in file)


def _package_of(module: str) -> str:
    return module.partition(".")[0]
