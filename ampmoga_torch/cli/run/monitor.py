"""Recording how the fronts improve."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from ampmoga_torch.analysis import indicators
from ampmoga_torch.analysis.assumptions import assumptions
from ampmoga_torch.analysis.indicators import Points
from ampmoga_torch.analysis.scale import Scale
from ampmoga_torch.cli.config.settings import Logging
from ampmoga_torch.cli.terminal.output import tolerating, warn
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.results import load_results, read_front
from ampmoga_torch.kernels.simulation import estimates
from ampmoga_torch.problem.instance import Instance, stacked
from ampmoga_torch.problem.result import Milestone, Result
from ampmoga_torch.problem.scenarios import Scenarios
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.search import Search

if TYPE_CHECKING:
    from ampmoga_torch.cli.tensorboard.curves import Board

_SCALE_SCENARIOS = 32
_EARLY_GROWTH = 1.4  # of the evaluations between two records, while that is sooner than the even spacing


class Monitor:
    """An observer that keeps each run's milestones in the search's annex, and passes them on to TensorBoard.

    Attributes:
        records: A milestone for each run, at each moment of recording.
    """

    def __init__(self, search: Search, folder: Path, logging: Logging, reference: Points | None) -> None:
        self._logging = logging
        self._scale = _scale_of(search)
        self.records, reference = _restored(search, reference)
        search.annex |= {"history": self.records, "reference": None if reference is None else reference.tolist()}
        self._part = -1
        self._board: Board | None = None
        with tolerating("TensorBoard gets no events"):
            from ampmoga_torch.cli.tensorboard.event_file import drop_events_after

            drop_events_after(folder, self.records[-1][0].evaluations if self.records else -1)
            if logging.tensorboard:
                from ampmoga_torch.cli.tensorboard import curves

                self._board = curves.Board(search, folder, self._scale, reference, logging.pictures)

    def __call__(self, search: Search) -> None:
        batch = search.batch
        part = int(batch.progress * self._logging.points)
        last = self.records[-1][0] if self.records else None
        if last is None or batch.evaluations > last.evaluations:
            if last is None or search.stopped_by or part > self._part or self._is_overdue(search, last):
                self._part = part
                self._show(search, self._record(search))
        elif search.stopped_by:  # at the step of the last record, which TensorBoard must not get twice
            self.records.pop()
            self._record(search)

    def history(self, run: int, result: Result) -> tuple[Milestone, ...]:
        """The milestones of one run of the batch. Under uncertainty the last is of its `result`, on fresh scenarios."""
        *earlier, last = (record[run] for record in self.records)
        if result.uncertainty:
            last = self._milestone(last.evaluations, last.seconds, result.objectives.numpy())
        return *earlier, last

    def close(self) -> None:
        board, self._board = self._board, None
        if board is not None:
            board.close()

    def _is_overdue(self, search: Search, last: Milestone) -> bool:
        batch = search.batch
        waited = batch.seconds - last.seconds
        return batch.evaluations >= _EARLY_GROWTH * last.evaluations or waited >= self._logging.seconds

    def _record(self, search: Search) -> list[Points]:
        fronts = [front.numpy() for front in search.fronts()]
        moment = search.batch.evaluations, search.batch.seconds
        self.records.append([self._milestone(*moment, front) for front in fronts])
        return fronts

    def _milestone(self, evaluations: int, seconds: float, front: Points) -> Milestone:
        return Milestone(evaluations, seconds, self._scale.hypervolume(front), *front.min(axis=0).tolist())

    def _show(self, search: Search, fronts: list[Points]) -> None:
        if self._board is not None:
            with tolerating("TensorBoard gets no more events"):
                try:
                    self._board.add(search, fronts, self.records)
                except Exception:
                    self.close()
                    raise


def read_reference(path: str | None, instance: Instance, uncertainty: Uncertainty | None) -> Points | None:
    """The points [k, 2] of the reference front at `path`, for a search under `uncertainty`."""
    if path is None:
        return None
    objectives, sequences = read_front(str(path), instance.objective)
    if sequences is not None and sequences.shape[1] != instance.n_jobs:
        raise InputError(f"reference: {path} is a front for {sequences.shape[1]} jobs, not {instance.n_jobs}")
    with suppress(InputError):  # a bare front does not say how it was found
        if assumptions(load_results(str(path))[0].uncertainty) != assumptions(uncertainty):
            warn(f"reference: {path} was found under other uncertainty than this search, so the IGD says little")
    return indicators.as_points(objectives)


def final_hypervolume(result: Result) -> float:
    """The hypervolume of a monitored run's front."""
    return result.history[-1].hypervolume


def mean_hypervolume(results: Sequence[Result]) -> float:
    """The figure that stands for a job."""
    return fmean(map(final_hypervolume, results))


def _scale_of(search: Search) -> Scale:
    """Under uncertainty it is that of the mean shop, with random orders scored on scenarios that no setting moves."""
    instance, uncertainty = search.instance, search.uncertainty
    if uncertainty is None:
        return Scale.of(instance)
    count = _SCALE_SCENARIOS if uncertainty.factors is None else min(len(uncertainty.factors), _SCALE_SCENARIOS)
    scenarios, kernels = Scenarios(instance, uncertainty, count, seed=0), search.kernels
    mean_shop = stacked(instance, scenarios.mean()[None])
    return Scale.of(mean_shop, lambda orders: estimates(kernels, scenarios, orders.to(kernels.device))[0])


def _restored(search: Search, reference: Points | None) -> tuple[list[list[Milestone]], Points | None]:
    """The records in the annex of a resumed search, and its reference front unless another is given."""
    saved: Any = search.annex.get("history", [])
    try:
        rows = np.array(saved, dtype=np.float64).reshape(len(saved), len(search.seeds), len(Milestone._fields))
        if reference is None and search.annex.get("reference") is not None:
            reference = indicators.as_points(search.annex["reference"])
        return [[Milestone(int(row[0]), *row[1:]) for row in record] for record in rows.tolist()], reference
    except (TypeError, ValueError, OverflowError):
        raise InputError("cannot resume: the history in the checkpoint is damaged") from None
