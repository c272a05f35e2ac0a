"""Sharing rows among threads.

Plain threads around kernels that release the GIL stand in for Numba's own pool, which resets torch's thread count,
clashes with its OpenMP on macOS and does not survive a fork.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any

STEPS_PER_THREAD = 400_000  # less work than this does not pay for waking a thread


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="ampmoga")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def share(kernel: Callable[..., Any], rows: int, steps: int, threads: int, *arguments: Any) -> list[Any]:
    """Call `kernel(first, last, *arguments)` on parts of `rows`, which cost `steps` in all; return each answer."""
    parts = min(threads, rows, steps // STEPS_PER_THREAD)
    if parts <= 1:
        return [kernel(0, rows, *arguments)]
    own, *others = pairwise(rows * part // parts for part in range(parts + 1))
    futures = [_pool().submit(kernel, *span, *arguments) for span in others]
    return [kernel(*own, *arguments), *(future.result() for future in futures)]
