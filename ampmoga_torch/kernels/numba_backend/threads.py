"""Sharing rows among threads.

Plain threads around kernels that release the GIL stand in for Numba's own pool, which resets torch's thread count,
clashes with its OpenMP on macOS and does not survive a fork.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any

import torch

STEPS_PER_THREAD = 400_000  # less work than this does not pay for waking a thread
PARTS_PER_THREAD = 4

_borrowed = ContextVar("borrowed_threads", default=0)


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="ampmoga")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def thread_count() -> int:
    """As many as torch has, or has lent."""
    return _borrowed.get() or torch.get_num_threads()


@contextmanager
def borrowing_threads() -> Iterator[None]:
    """Take over torch's threads: they spin after each operation, on the cores that the kernels need."""
    own, loan = torch.get_num_threads(), _borrowed.set(thread_count())
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(own)
        _borrowed.reset(loan)


def share(kernel: Callable[..., Any], rows: int, steps: int, threads: int, *arguments: Any) -> list[Any]:
    """Call `kernel(first, last, *arguments)` on parts of `rows`, which cost `steps` in all; return the answers."""
    parts = min(threads * PARTS_PER_THREAD, rows, steps // STEPS_PER_THREAD)
    if min(parts, threads) <= 1:
        return [kernel(0, rows, *arguments)]
    # Threads take parts as they come free, so one that wakes late or runs slowly holds nobody up.
    spans = deque(pairwise(rows * part // parts for part in range(parts + 1)))
    answers = []

    def work() -> None:
        while True:
            try:
                span = spans.popleft()
            except IndexError:
                return
            answers.append(kernel(*span, *arguments))

    helpers = [_pool().submit(work) for _ in range(min(parts, threads) - 1)]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return answers
