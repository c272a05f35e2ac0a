"""Ctrl-C and SIGTERM."""

import multiprocessing
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NoReturn

from ampmoga_torch.cli.terminal.output import warn
from ampmoga_torch.search.search import Search

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_TO_SAVE = 3


def exiting_on_signals() -> AbstractContextManager[None]:
    """Outside a search, end without a traceback. The workers of a parallel sweep first get time to save."""

    def leave(number: int) -> None:
        if workers := multiprocessing.active_children():
            for each in _SIGNALS:
                signal.signal(each, signal.SIG_IGN)
            for worker in workers:
                worker.terminate()
            time.sleep(_SECONDS_TO_SAVE)
        warn("interrupted")
        _exit_by(number)

    return _handling(leave)


@contextmanager
def interrupting(search: Search) -> Iterator[None]:
    """Let a signal end `search` after its step, and the process after the block. A later one ends it at once."""
    received: list[tuple[int, float]] = []

    def interrupt(number: int) -> None:
        received.append((number, time.monotonic()))
        search.interrupt()
        if received[-1][1] - received[0][1] > _SECONDS_TO_SAVE:  # one key press may arrive by several ways
            _exit_by(number)

    with _handling(interrupt):
        yield
    if received:
        _exit_by(received[0][0])


@contextmanager
def _handling(handler: Callable[[int], None]) -> Iterator[None]:
    numbers = _SIGNALS if threading.current_thread() is threading.main_thread() else ()
    earlier = {number: signal.signal(number, lambda number, _: handler(number)) for number in numbers}
    try:
        yield
    finally:
        for number, restored in earlier.items():
            signal.signal(number, restored)


def _exit_by(number: int) -> NoReturn:
    raise SystemExit(128 + number)
