"""Showing that a search is under way: a bar on a terminal, plain lines otherwise."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from statistics import fmean

from ampmoga_torch.cli.config.job import Job
from ampmoga_torch.cli.run.monitor import Monitor
from ampmoga_torch.cli.terminal.output import say
from ampmoga_torch.search.search import Observer, Search

_BAR_SECONDS = 0.25
_FIRST_LINE_SECONDS = 1.0
_LONGEST_LINE_SECONDS = 60.0


@contextmanager
def showing_progress(monitor: Monitor, job: Job) -> Iterator[Observer]:
    """Yield an observer, to be called after `monitor`. The jobs of a sweep may share a terminal, so they get lines."""
    if not job.settings.logging.progress:
        yield lambda search: None
    elif sys.stdout.isatty() and not job.in_sweep:
        with _bar(monitor) as show:
            yield _now_and_then(show, lambda seconds: _BAR_SECONDS)
    else:
        prefix = f"{job.folder}: " if job.in_sweep else ""
        yield _now_and_then(
            lambda search: say(f"{prefix}{search.batch.progress:4.0%}  {_standing(search, monitor)}"),
            lambda seconds: min(max(seconds / 2, _FIRST_LINE_SECONDS), _LONGEST_LINE_SECONDS),
            quiet_start=job.in_sweep,
        )


@contextmanager
def _bar(monitor: Monitor) -> Iterator[Observer]:
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    bar = Progress(
        BarColumn(12), TaskProgressColumn(), TextColumn("{task.description}"), auto_refresh=False, transient=True
    )
    task = bar.add_task("", total=1)

    def show(search: Search) -> None:
        with suppress(OSError):  # the terminal may go away
            bar.update(task, completed=search.batch.progress, description=_standing(search, monitor), refresh=True)

    bar.start()
    try:
        yield show
    finally:
        with suppress(OSError):
            bar.stop()


def _now_and_then(show: Observer, pause: Callable[[float], float], *, quiet_start: bool = False) -> Observer:
    """Call `show`, and then not again for `pause(seconds of search)`."""
    due = _LONGEST_LINE_SECONDS if quiet_start else 0.0

    def observe(search: Search) -> None:
        nonlocal due
        if (seconds := search.batch.seconds) >= due and not search.stopped_by:
            due = seconds + pause(seconds)
            show(search)

    return observe


def _standing(search: Search, monitor: Monitor) -> str:
    volume = fmean(milestone.hypervolume for milestone in monitor.records[-1])
    return f"{search.batch.seconds:.1f} s, {search.batch.evaluations:,} evaluations, hypervolume {volume:.4f}"
