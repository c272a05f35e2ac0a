"""Compiling once, and caching on disk."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from ampmoga_torch.kernels.numba_backend import caching


@cache
def _version(module: str) -> str:
    """A hash of the source of `module`, and of all kernel modules that it imports from."""
    source = Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8")
    imported = re.findall(r"^from (ampmoga_torch\.(?:kernels|algorithms)\S*) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_version, imported)]).encode()).hexdigest()[:8]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point. It releases the GIL."""
    # Numba's cache watches only the function's own file, and would miss a change in one that it calls.
    function.__qualname__ += f"_{_version(function.__module__)}"
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(function)
    dispatcher._cache = caching.TolerantCache(function)  # where `cache=True` puts Numba's own
    return dispatcher


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. It cannot allocate, and so counts no references."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True}
    return numba.njit(error_model="numpy", **options)(function)
