"""Ctrl-C, SIGTERM, and the signal on which submitit queues a job again."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NoReturn

from ampmoga_torch.cli import system
from ampmoga_torch.cli.terminal.output import warn
from ampmoga_torch.search.search import Observer, Search

_SECONDS_TO_SAVE = 3
_SECONDS_TO_REQUEUE = 10  # Slurm kills a job 30 s after it gave notice, unless the cluster is set up otherwise


def exiting_on_signals() -> AbstractContextManager[None]:
    """Outside a search, end without a traceback. The workers of a parallel sweep first get time to save."""

    def leave(number: int) -> None:
        if workers := multiprocessing.active_children():
            for each in _stop_signals():
                signal.signal(each, signal.SIG_IGN)
            if system.WINDOWS:  # `terminate` kills at once there, but the console has passed the key to each worker
                time.sleep(_SECONDS_TO_SAVE)
            for worker in workers:
                worker.terminate()
            if not system.WINDOWS:
                time.sleep(_SECONDS_TO_SAVE)
        warn("interrupted")
        _exit_by(number)

    return _handling(_stop_signals(), leave)


@contextmanager
def interrupting(search: Search, save: Callable[[], None]) -> Iterator[Observer]:
    """Let a signal end `search` after its step, and the process after the block. A later one ends it at once.

    Slurm pre-empts with SIGTERM, and only the signal that follows makes submitit queue the job again. So under submitit
    SIGTERM just has the yielded observer `save`, and that other signal is passed on after the block.
    """
    requeuing = _submitit_handlers()
    received: list[tuple[int, float]] = []
    notices: list[int] = []
    reminders: list[threading.Timer] = []

    def leave(number: int) -> None:
        if number in requeuing:
            requeuing[number](number, None)
        _exit_by(number)

    def interrupt(number: int) -> None:
        if requeuing and number == signal.SIGTERM:
            notices.append(number)
            return
        received.append((number, time.monotonic()))
        search.interrupt()
        if received[-1][1] - received[0][1] > _SECONDS_TO_SAVE:  # one key press may arrive by several ways
            leave(number)
        if number in requeuing:  # a long step must not cost the job its place in the queue
            reminders.append(threading.Timer(_SECONDS_TO_REQUEUE, os.kill, (os.getpid(), number)))
            reminders[-1].start()

    def save_on_notice(search: Search) -> None:
        if notices:
            notices.clear()
            save()

    try:
        with _handling((*_stop_signals(), *requeuing), interrupt):
            yield save_on_notice
    finally:
        for reminder in reminders:
            reminder.cancel()
    if received:
        leave(received[0][0])


def _stop_signals() -> list[int]:
    """SIGBREAK is Ctrl-Break, which only Windows has."""
    return [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def _submitit_handlers() -> dict[int, Any]:
    """The signal on which submitit requeues this process, with its handler. Users may choose which one that is."""
    handlers = {int(number): signal.getsignal(number) for number in signal.valid_signals()}
    return {number: each for number, each in handlers.items() if getattr(each, "__name__", "").endswith("try_requeue")}


@contextmanager
def _handling(numbers: Iterable[int], handler: Callable[[int], None]) -> Iterator[None]:
    numbers = numbers if threading.current_thread() is threading.main_thread() else ()
    earlier = {number: signal.signal(number, lambda number, _: handler(number)) for number in numbers}
    try:
        yield
    finally:
        for number, restored in earlier.items():
            signal.signal(number, restored or signal.SIG_DFL)  # None if it was not set from Python


def _exit_by(number: int) -> NoReturn:
    raise SystemExit(128 + number)
