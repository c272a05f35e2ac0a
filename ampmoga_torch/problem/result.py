"""What a search returns."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from torch import Tensor

from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.rounding import for_people
from ampmoga_torch.problem.uncertainty import Uncertainty

_TELLING_GAP = 0.1  # a wider gap to the lower bound mostly shows how loose that bound is


class Milestone(NamedTuple):
    """A run's standing at one moment. The hypervolume is on a scale that depends on the instance alone."""

    evaluations: int
    seconds: float
    hypervolume: float
    makespan: float
    tardiness: float

    @property
    def cost(self) -> float:
        """The least of the second objective, which `tardiness` holds also where that is the flow time."""
        return self.tardiness


class CarryingOn(NamedTuple):
    """The order of an earlier plan, for the jobs of today.

    Attributes:
        sequence: All of today's jobs. The new ones stand where they fit best, and pinned ones first.
        new: The jobs that the earlier plan lacks.
        gone: How many of its jobs are no longer there.
    """

    sequence: tuple[int, ...]
    new: tuple[int, ...]
    gone: int

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "CarryingOn":
        return cls(tuple(stored["sequence"]), tuple(stored["new"]), stored["gone"])

    def describe(self) -> str:
        kept = len(self.sequence) - len(self.new)
        return f"Jobs of the warm start: {kept:,} kept, {self.gone:,} gone, {len(self.new):,} new."


@dataclass(frozen=True, eq=False)
class Result:
    """The front of one run, and how it was found.

    Attributes:
        objectives: [k, 2] float64 values of the two `objective_names`, by rising makespan. Under `uncertainty`
            they are means over fresh scenarios.
        sequences: [k, n] int64 job orders, 0-based.
        algorithm: The algorithm's name; `settings` holds its settings.
        budget: The stop that the run was given: `evaluations`, `seconds` and `patience`, each possibly None.
        evaluations: Schedules that this run evaluated.
        seconds: Search time of the whole batch, which held `runs` runs.
        stopped_by: `evaluations`, `seconds`, `patience`, `finished` or `interrupt`.
        lower_bound: No order has a shorter makespan on paper.
        proven: The front is known to be the whole Pareto front.
        archive_full: The archive reached its capacity, so crowded points were dropped. The extremes never are.
        history: The run's progress, where it was recorded.
        version: The version of this package that found the front.
        source: A hash of the code of an algorithm from outside the package.
        uncertainty: What the search planned for, with its counts of scenarios filled in; None for the times on paper.
        standard_errors: [k, 2] of the `objectives`, under uncertainty.
        nominal: [k, 2] the objectives on paper, as in the timetables, under uncertainty.
        carrying_on: After a warm start by name, the earlier plan, against which a new one is compared.
    """

    instance: Instance
    objectives: Tensor
    sequences: Tensor
    algorithm: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    budget: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    runs: int = 1
    stopped_by: str = "finished"
    device: str = "cpu"
    backend: str = "torch"
    lower_bound: float = 0.0
    proven: bool = False
    archive_full: bool = False
    history: tuple[Milestone, ...] = ()
    version: str = ""
    source: str = ""
    uncertainty: Uncertainty | None = None
    standard_errors: Tensor | None = None
    nominal: Tensor | None = None
    carrying_on: CarryingOn | None = None

    def __len__(self) -> int:
        return len(self.objectives)

    @property
    def objective_names(self) -> tuple[str, str]:
        """`makespan`, and `tardiness` or `flow_time`."""
        return self.instance.objective_names

    @property
    def seconds_per_run(self) -> float:
        """This run's share of its batch's time."""
        return self.seconds / self.runs

    def summary(self) -> str:
        """A few lines for a person."""
        points = "1 point" if len(self) == 1 else f"{len(self):,} points"
        batch = f" for {self.runs:,} runs" if self.runs > 1 else ""
        lines = [
            f"{self.algorithm} on {self.instance.name}, seed {self.seed}: {points}, "
            f"{'proven optimal' if self.proven else 'unproven'}",
            f"{self.evaluations:,} evaluations in {self.seconds:.2f} s{batch} ({self.backend} on {self.device})",
        ]
        cost = self.objective_names[1].replace("_", " ")
        ends = ("shortest:", "least late:" if cost == "tardiness" else "least flow:")
        for end, point in zip(ends, (0, -1), strict=True):
            lines.append(f"{end:<11} makespan {self._figure(point, 0)}, {cost} {self._figure(point, 1)}")
        lines += self.gaps()
        if self.carrying_on is not None:
            lines.append(self.carrying_on.describe())
        if self.uncertainty is not None:
            lines.append(self.uncertainty.describe_figures())
        lines += self.advice()
        if self.archive_full:
            lines.append("The archive reached its capacity: raise archive_capacity for a denser front.")
        return "\n".join(lines)

    def gaps(self) -> list[str]:
        """A sentence each on the shortest makespan beside its lower bound and the best known, where those say much."""
        if self.settings.get("focus") == self.objective_names[1] or self.uncertainty is not None:
            return []
        shortest, marks = self.objectives[0, 0].item(), {"Best known": self.instance.best_known}
        if not self.proven and shortest <= (1 + _TELLING_GAP) * self.lower_bound:
            marks = {"Lower bound on makespan": self.lower_bound, **marks}
        return [f"{name} {for_people(mark)} (gap {shortest / mark - 1:.2%})." for name, mark in marks.items() if mark]

    def advice(self, setting: str = 'instance.replace(queues="auto")') -> list[str]:
        """A sentence that names the `setting`, if all stages serve by arrival where other queues would be chosen."""
        instance = self.instance
        if "parallel" not in instance.features or "queues" in instance.features:
            return []
        if "queues" not in instance.replace(queues="auto").features:
            return []
        return [
            f"Every stage serves by arrival, which scatters the sequence; {setting} is likely to give better plans."
        ]

    def _figure(self, point: int, objective: int) -> str:
        value = self.objectives[point, objective].item()
        if self.standard_errors is None or not (error := self.standard_errors[point, objective].item()):
            return for_people(value)
        digits = 1 - math.floor(math.log10(error))  # two of the error
        return " +- ".join(for_people(round(each, digits)) for each in (value, error))

    def __repr__(self) -> str:
        return f"<Result of {self.algorithm} on {self.instance.name!r}, seed {self.seed}: front of {len(self)}>"
