"""The loop that steps an algorithm until it stops."""

import logging
import os
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import cache
from importlib import metadata
from typing import Any

import torch
from torch import Tensor

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError, check_whole
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.memory import explaining_lack_of_memory
from ampmoga_torch.problem.bounds import makespan_lower_bound
from ampmoga_torch.problem.result import CarryingOn, Result
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.problem.step import ROUNDING
from ampmoga_torch.problem.support import check_support
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.front import settle
from ampmoga_torch.search.outside import CheckingBatch, checked, source_digest
from ampmoga_torch.search.patience import Patience
from ampmoga_torch.search.sample import Sample
from ampmoga_torch.search.stopping import Stop

Observer = Callable[["Search"], None]

_STEPS_BETWEEN_LOOKS = 32  # off the CPU, asking whether all runs have stalled means waiting

if hasattr(os, "register_at_fork"):
    # torch's OpenMP threads do not survive a fork, and the child would wait for them for ever.
    os.register_at_fork(after_in_child=lambda: torch.set_num_threads(1))


class Search:
    """One batched search, a run per seed. Between two steps it can be watched, interrupted or saved.

    Attributes:
        uncertainty: What it plans for, with the counts of scenarios filled in; None for the times on paper.
        first: The numbers of the jobs that every sequence begins with.
        stopped_by: Why `run` ended; None before that.
        annex: JSON data that a checkpoint carries along: the instance's `notes`, `carrying_on`, and the caller's own.
    """

    @explaining_lack_of_memory()
    def __init__(
        self,
        kernels: Kernels,
        algorithm: Algorithm[Any],
        seeds: Iterable[int],
        stop: Stop,
        warm_start: Any = None,
        uncertainty: Uncertainty | None = None,
    ) -> None:
        check_support(algorithm.name, algorithm.supports, kernels.instance)
        self.kernels = kernels
        self.instance = kernels.instance
        self.algorithm = algorithm = algorithm.fitted(kernels, stop)
        self._stepper = algorithm
        if uncertainty is not None:
            uncertainty = uncertainty.fitted(self.instance.n_jobs, self.instance.n_machines, self.instance.is_plain)
            self._stepper = algorithm.under_uncertainty(self.instance, uncertainty)
        self.uncertainty = uncertainty
        self.seeds = checked_seeds(seeds)
        self.first = self.instance.first_numbers
        self.stopped_by: str | None = None
        self.annex: dict[str, Any] = {"notes": self.instance.notes} if self.instance.notes else {}
        self._source = source_digest(type(algorithm))
        self._interrupted = False
        self._default_stop = self._stepper._default_stop_on(kernels)
        if self._default_stop.evaluations and self._default_stop.seconds:
            # The seconds only guard the evaluations, which every run must get as if it were alone.
            self._default_stop = replace(self._default_stop, seconds=self._default_stop.seconds * len(self.seeds))
        self._check_size()
        stop = self._default_stop if stop == Stop() else stop
        given = _checked_warm_start(warm_start, self.instance.n_jobs)
        sample = None if uncertainty is None else Sample(kernels, uncertainty)
        kind = CheckingBatch if self._source else Batch
        self.batch: Batch = kind(kernels, self.seeds, algorithm.archive_capacity, stop, given, sample, self.first)
        with self._clock() as tick:
            if len(given):
                self.batch.evaluate(self.batch.warm_start.expand(len(self.seeds), -1, -1))
            self.state = self._stepper.start(self.batch)
            self.patience = Patience.starting(self.batch)
            tick()

    @explaining_lack_of_memory()
    def run(self, observers: Sequence[Observer] = ()) -> None:
        """Step until the stop. Each observer is called first, after every step, and last with `stopped_by` set."""
        self.stopped_by, steps = None, 0
        with self._clock() as tick, torch.inference_mode():  # which makes each small operation cheaper
            self.patience.close_stalled(self.batch)
            while True:
                if self.batch.stop.seconds:  # the pace and the temperature follow what is done, not what is queued
                    _wait_for(self.batch.device)
                tick()
                self.stopped_by = self._reason_to_stop(steps)
                if self.stopped_by:
                    _wait_for(self.batch.device)
                    tick()
                for observer in observers:
                    observer(self)
                if self.stopped_by:
                    break
                self._stepper.step(self.batch, self.state)
                self.patience.update(self.batch)
                steps += 1
        self._interrupted = False
        self._report_the_guard()

    @property
    def carrying_on(self) -> CarryingOn | None:
        """After a warm start by name, the earlier plan for today's jobs."""
        stored = self.annex.get("carrying_on")
        return stored and CarryingOn.from_dict(stored)

    def interrupt(self) -> None:
        """End `run` after the present step. Safe to call from a signal handler or another thread."""
        self._interrupted = True

    def fronts(self) -> list[Tensor]:
        """Each run's present objectives [k, 2], on the CPU. Under uncertainty they are those on the sample."""
        archive = self.batch.archive
        sizes = archive.size.tolist()
        objectives = archive.objectives[:, : max(sizes)].to("cpu", copy=True)
        return [front[:size] for front, size in zip(objectives, sizes, strict=True)]

    def metrics(self) -> dict[str, Tensor]:
        """The algorithm's own figures, [R] each."""
        return self._stepper.metrics(self.batch, self.state)

    def results(self) -> list[Result]:
        """The best fronts so far, one for each seed."""
        batch, lower_bound = self.batch, makespan_lower_bound(self.instance)
        notes = tuple(self.annex.get("notes", ()))
        instance = self.instance if notes == self.instance.notes else self.instance.replace(notes=notes)
        # With parallel machines, the best schedule need not be the one of any sequence.
        whole = batch.proven and "parallel" not in instance.features
        results, fronts = [], [batch.archive.front(run)[1] for run in range(batch.runs)]
        if self._source:  # it may have gone round `evaluate`
            checked(torch.cat(fronts), instance.n_jobs, "the archive")
            if any((front[:, : len(self.first)] != batch.first).any() for front in fronts):
                raise InputError("the algorithm put an order into the archive that does not begin with `batch.first`")
        for run, (seed, front) in enumerate(zip(self.seeds, settle(self.kernels, fronts, batch.sample), strict=True)):
            stalled, overflowed = not batch.archive.open[run], bool(batch.archive.overflowed[run])
            proven = whole and not (stalled or overflowed)
            shortest = front.get("nominal", front["objectives"])[:, 0].min().item()
            results.append(
                Result(
                    instance,
                    front["objectives"],
                    front["sequences"],
                    algorithm=self.algorithm.name,
                    settings=asdict(self.algorithm),
                    budget=asdict(batch.stop),
                    seed=seed,
                    evaluations=int(self.patience.last_open[run]) if stalled else batch.evaluations,
                    seconds=batch.seconds,
                    runs=len(self.seeds),
                    stopped_by="patience" if stalled else self.stopped_by or "interrupt",
                    device=str(self.kernels.device),
                    backend=self.kernels.name,
                    lower_bound=shortest if proven else _within_rounding(lower_bound, shortest),
                    proven=proven,
                    archive_full=overflowed,
                    version=package_version(),
                    source=self._source,
                    uncertainty=self.uncertainty,
                    standard_errors=front.get("standard_errors"),
                    nominal=front.get("nominal"),
                    carrying_on=self.carrying_on,
                )
            )
        return results

    def _reason_to_stop(self, steps: int) -> str | None:
        batch = self.batch
        if batch.proven:
            return "finished"
        if spent := batch.stop.reached(batch.evaluations, batch.seconds):
            return spent
        looks = batch.stop.patience and (batch.device.type == "cpu" or steps % _STEPS_BETWEEN_LOOKS == 0)
        if looks and not batch.archive.open.any():
            return "patience"
        return "interrupt" if self._interrupted else None

    def _report_the_guard(self) -> None:
        """The default stop is one of evaluations, and its seconds should never be reached."""
        stop = self.batch.stop
        if self.stopped_by == "seconds" and stop == self._default_stop and stop.evaluations:
            logging.getLogger("ampmoga_torch").warning(
                f"The default limit of {stop.seconds:g} s ended the search after "
                f"{self.batch.evaluations / stop.evaluations:.0%} of its evaluations, so the same seed may give "
                "another front. A stop by evaluations alone repeats."
            )

    @contextmanager
    def _clock(self) -> Iterator[Callable[[], None]]:
        """Yield a function that brings the batch's seconds and progress up to date."""
        batch = self.batch
        # Without a budget, stages follow the default one.
        budget = batch.stop if batch.stop.is_budget else self._default_stop
        with self.kernels.searching():
            zero = time.perf_counter() - self.kernels.compile_seconds - batch.seconds

            def tick() -> None:
                batch.seconds = time.perf_counter() - self.kernels.compile_seconds - zero
                batch.progress = budget.progress(batch.evaluations, batch.seconds)

            yield tick

    def _check_size(self) -> None:
        runs, individuals = len(self.seeds), self.algorithm.individuals
        limits.check_limit(f"runs x population ({runs:,} x {individuals:,})", runs * individuals, limits.INDIVIDUALS)
        genes = runs * (individuals + self.algorithm.archive_capacity) * self.instance.n_jobs
        limits.check_limit("runs x (population + archive_capacity) x jobs", genes, limits.STORED_GENES)


@cache
def package_version() -> str:
    try:
        return metadata.version("ampmoga-torch")
    except metadata.PackageNotFoundError:  # run from its sources
        return "unknown"


def checked_seeds(seeds: Iterable[int]) -> tuple[int, ...]:
    """`seeds`, if they are distinct whole numbers and not too many."""
    if not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be several whole numbers, such as range(30), not {seeds!r}")
    taken: list[int] = []
    for seed in seeds:
        taken.append(check_whole("seed", seed, 0, 2**63 - 1))
        limits.check_limit("the number of runs", len(taken), limits.RUNS)
    if not taken:
        raise InputError("there must be at least one seed")
    seed, uses = Counter(taken).most_common(1)[0]
    if uses > 1:
        raise InputError(f"seed {seed} is given {uses} times, and would only repeat its run")
    return tuple(taken)


def _wait_for(device: torch.device) -> None:
    if device.type == "cuda":
        torch.cuda.synchronize(device)


def _within_rounding(bound: float, makespan: float) -> float:
    """A bound that passes a `makespan` by rounding alone equals it. One that passes it by more is wrong, and shows."""
    return makespan if makespan < bound <= makespan * (1 + 1000 * ROUNDING) else bound


def _checked_warm_start(warm_start: Any, jobs: int) -> Tensor:
    if warm_start is None:
        return torch.empty(0, jobs, dtype=torch.int64)
    try:
        return as_sequences(getattr(warm_start, "sequences", warm_start), jobs).reshape(-1, jobs)
    except InputError as error:
        raise InputError(f"warm_start: {error}") from None
