"""Simulating the schedules of a plan, with a bound on the work."""

from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor

from ampmoga_torch.analysis.choice import Candidates, Measure
from ampmoga_torch.analysis.orders import on_paper
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.simulation import estimates, simulators
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.scenarios import Scenarios
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.simulation_summary import SimulationSummary
from ampmoga_torch.problem.step import ROUNDING
from ampmoga_torch.problem.timetable import total_cost
from ampmoga_torch.problem.uncertainty import Uncertainty, as_uncertainty

_MOST_STEPS = 400_000_000  # schedules x scenarios x operations, in a plain shop
_GENERAL_STEP = 5  # in steps of a plain shop
_MOST_OUTCOMES = 10_000_000  # schedules x scenarios
_COMPLETIONS_AT_ONCE = 2**24


class Forecast:
    """Simulates schedules under one uncertainty: each once, and all in the same scenarios.

    Attributes:
        room: For how many schedules there is time.
    """

    def __init__(self, instance: Instance, uncertainty: Uncertainty) -> None:
        self.uncertainty, self._instance = uncertainty, instance
        if uncertainty.factors is not None and uncertainty.report_scenarios is None:  # no search has taken any
            uncertainty = replace(uncertainty, report_scenarios=len(uncertainty.factors))
        self._scenarios = Scenarios.for_report(instance, uncertainty.fitted(instance.n_jobs, instance.n_machines))
        steps = instance.n_jobs * instance.n_machines * (1 if instance.is_plain else _GENERAL_STEP)
        self.room = min(_MOST_STEPS // steps, _MOST_OUTCOMES) // self._scenarios.count
        self._known: dict[bytes, SimulationSummary] = {}

    @classmethod
    def of(cls, candidates: Candidates, stated: Uncertainty | None = None) -> "Forecast | None":
        """Under the uncertainty that is `stated`, or else the search's, or else the shop's. None if nothing varies."""
        uncertainty = candidates.uncertainty or candidates.instance.uncertainty
        if stated is not None:
            uncertainty = as_uncertainty(stated)
        return None if uncertainty is None or uncertainty.is_certain else cls(candidates.instance, uncertainty)

    def summaries(self, sequences: Sequence[Tensor]) -> list[SimulationSummary]:
        """One for each of the `sequences` [n]."""
        keys = [sequence.long().numpy().tobytes() for sequence in sequences]
        if new := {key: row for key, row in zip(keys, sequences, strict=True) if key not in self._known}:
            self._known.update(zip(new, self._simulated(torch.stack(list(new.values()))), strict=True))
        return [self._known[key] for key in keys]

    def _simulated(self, sequences: Tensor) -> list[SimulationSummary]:
        """Of `sequences` [k, n]. The completions [k, S, n] would not fit into memory, so parts are summed up."""
        instance, times_late = self._instance, torch.zeros_like(sequences, dtype=torch.int64)
        objectives = torch.empty(len(sequences), 2, self._scenarios.count, dtype=torch.float64)
        done, step = 0, max(_COMPLETIONS_AT_ONCE // (self._scenarios.count * instance.n_jobs), 1)
        for simulator in simulators(select_kernels(instance, "cpu"), self._scenarios):
            for first in range(0, len(sequences), step):
                finish = simulator.finish(sequences[rows := slice(first, first + step)])
                count = finish.shape[1]
                objectives[rows, :, done : done + count] = torch.stack(
                    [finish.amax(2), total_cost(instance, finish)], 1
                )
                times_late[rows] += (finish - instance.due > ROUNDING * finish).sum(1)
            done += count
        figures = zip(objectives.numpy(), times_late.numpy(), strict=True)
        return [SimulationSummary(instance, self.uncertainty, both[0], both[1], late) for both, late in figures]


def measure_each(candidates: Candidates) -> Measure:
    """As `measure_like`, for schedules that are not known yet."""
    return lambda schedule: measure_like(candidates, [schedule])(schedule)


def measure_like(candidates: Candidates, schedules: Sequence[Schedule]) -> Measure:
    """Gives each of `schedules` its objectives as the front has them: on paper, or over the result's scenarios."""
    instance, uncertainty = candidates.instance, candidates.uncertainty
    if uncertainty is None:
        return on_paper
    scenarios = Scenarios.for_report(instance, uncertainty.fitted(instance.n_jobs, instance.n_machines))
    sequences = torch.stack([schedule.sequence for schedule in schedules])
    means, _ = estimates(select_kernels(instance, "cpu"), scenarios, sequences)
    return dict(zip(schedules, means.tolist(), strict=True)).__getitem__
