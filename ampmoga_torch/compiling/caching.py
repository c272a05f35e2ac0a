"""Numba's cache on disk, made so that no fault of the disk ends a run."""

import logging
import pickle
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core.caching import FunctionCache, NullCache

_FAULTS = (OSError, EOFError, pickle.UnpicklingError)


class TolerantCache(NullCache):
    """The compiled forms of one function. What cannot be loaded is compiled, and what cannot be saved is only used."""

    def __init__(self, function: Callable[..., Any]) -> None:
        try:
            self._disk: FunctionCache | None = FunctionCache(function)
        except RuntimeError:
            self._disk = None

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            compiled = self._disk and self._disk.load_overload(signature, context)
        except _FAULTS:
            compiled = None
        if compiled is None:
            _say_compiling()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._disk is None:
            _warn_unsaved("no folder can be written")
            return
        try:
            self._disk.save_overload(signature, compiled)
        except _FAULTS as error:
            _warn_unsaved(f"{self._disk.cache_path}: {getattr(error, 'strerror', None) or 'it is damaged'}")


@cache
def _say_compiling() -> None:
    logging.getLogger("ampmoga_torch").info("Compiling the CPU kernels for this and later runs. The clock waits.")


@cache
def _warn_unsaved(cause: str) -> None:
    advice = "the next run compiles them again, unless NUMBA_CACHE_DIR names a folder with room"
    warnings.warn(f"the compiled kernels cannot be kept ({cause}); {advice}", stacklevel=2)
