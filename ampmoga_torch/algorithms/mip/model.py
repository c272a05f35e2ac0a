"""The paper's model: a start for each operation, and a binary for each pair of jobs."""

from itertools import combinations
from typing import Any

import highspy
import numpy as np

from ampmoga_torch.algorithms.mip.scale import can_cost, latest_completions
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.validation import Floats, Integers


class Model:
    """Minimise the makespan, with the second objective at most `ceiling`. Names count jobs and machines from 0.

    Attributes:
        is_whole: False if HiGHS left out a number as too small or too large.
    """

    def __init__(self, instance: Instance, ceiling: float = np.inf) -> None:
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.is_whole = True
        self._jobs = instance.n_jobs
        self._big_m = latest_completions(instance).tolist()
        self._starts, self._ends = self._add_operations(instance)
        self._pairs = self._add_pairs()
        if "skips" in instance.features:
            self._add_places()
        self._add_objectives(instance, ceiling)

    def sequence(self, values: Floats) -> Integers:
        """The order [n] that the columns' `values` stand for."""
        ahead = np.zeros(self._jobs, np.int64)
        for (first, second), column in self._pairs.items():
            ahead[second if values[column] > 0.5 else first] += 1
        return ahead.argsort(kind="stable")

    def _add_operations(self, instance: Instance) -> tuple[list[dict[int, int]], list[dict[int, int]]]:
        """For each job, the columns of its starts and of its completions, by the machines that it visits."""
        times, rates, release = instance.times.tolist(), instance.rates.tolist(), instance.release.tolist()
        starts: list[dict[int, int]] = [{} for _ in times]
        ends: list[dict[int, int]] = [{} for _ in times]
        for job, machine in (~instance.skips).nonzero().tolist():
            start = self._column(f"start_{job}_{machine}", low=release[job])
            end = self._column(f"completion_{job}_{machine}")
            time = times[job][machine]
            self._row(f"duration_{job}_{machine}", {end: 1, start: -1 - rates[job][machine]}, time, time)
            if ends[job]:
                self._row(f"route_{job}_{machine}", {start: 1, _last(ends[job]): -1}, 0)
            starts[job][machine], ends[job][machine] = start, end
        return starts, ends

    def _add_pairs(self) -> dict[tuple[int, int], int]:
        """For each pair of jobs, the column that is 1 if the first comes before the second."""
        pairs, starts, ends = {}, self._starts, self._ends
        for i, j in combinations(range(self._jobs), 2):
            before = pairs[i, j] = self._column(f"before_{i}_{j}", high=1)
            self.highs.changeColIntegrality(before, highspy.HighsVarType.kInteger)
            for k in sorted(starts[i].keys() & starts[j].keys()):
                big_m = self._big_m[k]
                self._row(f"wait_{j}_{i}_{k}", {starts[j][k]: 1, ends[i][k]: -1, before: -big_m}, -big_m)
                self._row(f"wait_{i}_{j}_{k}", {starts[i][k]: 1, ends[j][k]: -1, before: big_m}, 0)
        return pairs

    def _add_places(self) -> None:
        """Jobs that meet on different machines could come before each other in a ring, which no sequence does."""
        jobs = self._jobs
        places = [self._column(f"place_{job}", high=jobs - 1) for job in range(jobs)]
        for (i, j), before in self._pairs.items():
            self._row(f"order_{j}_{i}", {places[j]: 1, places[i]: -1, before: -jobs}, 1 - jobs)
            self._row(f"order_{i}_{j}", {places[i]: 1, places[j]: -1, before: jobs}, 1)

    def _add_objectives(self, instance: Instance, ceiling: float) -> None:
        makespan, cost = self._column("makespan"), self._column(instance.objective, high=ceiling)
        self.highs.changeColCost(makespan, 1)
        total = {cost: 1.0}
        due, weights, costly = instance.cost_from.tolist(), instance.weights.tolist(), can_cost(instance).tolist()
        for job, ends in enumerate(self._ends):
            self._row(f"last_{job}", {makespan: 1, _last(ends): -1}, 0)
            if costly[job]:
                late = self._column(f"late_{job}")
                self._row(f"due_{job}", {late: 1, _last(ends): -1}, -due[job])
                total[late] = -weights[job]
        self._row("total", total, 0, 0)

    def _column(self, name: str, low: float = 0, high: float = np.inf) -> int:
        column = self.highs.getNumCol()
        self.highs.addVar(low, high)
        self.highs.passColName(column, name)
        return column

    def _row(self, name: str, terms: dict[int, float], low: float, high: float = np.inf) -> None:
        status = self.highs.addRow(low, high, len(terms), list(terms), list(terms.values()))
        self.is_whole &= status == highspy.HighsStatus.kOk
        self.highs.passRowName(self.highs.getNumRow() - 1, name)


def _last(columns: dict[int, int]) -> int:
    return columns[max(columns)]
