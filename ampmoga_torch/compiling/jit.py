"""Compiling once, and caching on disk."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from ampmoga_torch.compiling import caching
from ampmoga_torch.compiling.helpers import allocating, helper, optional, routine

__all__ = ["allocating", "helper", "kernel", "optional", "routine"]


@cache
def _version(module: str) -> str:
    """A hash of the source of `module`, and of all modules of the package that it imports, however indirectly."""
    source = Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8")
    imported = []
    for origin, names in re.findall(r"^from (ampmoga_torch\S*) import (\([^)]*|.*)", source, re.MULTILINE):
        modules = [f"{origin}.{name}" for name in re.findall(r"\w+", names) if f"{origin}.{name}" in sys.modules]
        imported += modules or [origin]
    return hashlib.sha256("".join([source, *map(_version, imported)]).encode()).hexdigest()[:8]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point. It releases the GIL."""
    # Numba's cache watches only the function's own file, and would miss a change in one that it calls.
    function.__qualname__ += f"_{_version(function.__module__)}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = caching.TolerantCache(function)  # where `cache=True` puts Numba's own
    return dispatcher
