"""What a search returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from torch import Tensor

from ampmoga_torch.problem.instance import Instance


class Milestone(NamedTuple):
    """A run's standing at one moment. The hypervolume is on a scale that depends on the instance alone."""

    evaluations: int
    seconds: float
    hypervolume: float
    makespan: float
    tardiness: float


@dataclass(frozen=True, eq=False)
class Result:
    """The front of one run, and how it was found.

    Attributes:
        objectives: [k, 2] float64 makespan and tardiness, by rising makespan.
        sequences: [k, n] int64 job orders, 0-based.
        algorithm: The algorithm's name; `settings` holds its settings.
        budget: The stop that the run was given: `evaluations`, `seconds` and `patience`, each possibly None.
        evaluations: Schedules that this run evaluated.
        seconds: Search time of the whole batch, which held `runs` runs.
        stopped_by: `evaluations`, `seconds`, `patience`, `finished` or `interrupt`.
        lower_bound: No order has a shorter makespan.
        proven: The front is known to be the whole Pareto front.
        archive_full: The archive reached its capacity, so crowded points were dropped. The extremes never are.
        history: The run's progress, where it was recorded.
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

    def __len__(self) -> int:
        return len(self.objectives)

    def summary(self) -> str:
        """A few lines for a person."""
        (shortest, latest), (longest, least_late) = self.objectives[[0, -1]].tolist()
        points = "1 point" if len(self) == 1 else f"{len(self):,} points"
        lines = [
            f"{self.algorithm} on {self.instance.name}, seed {self.seed}: {points}, "
            f"{'proven optimal' if self.proven else 'unproven'}",
            f"{self.evaluations:,} evaluations in {self.seconds:.2f} s ({self.backend} on {self.device})",
            f"shortest:   makespan {shortest:.8g}, tardiness {latest:.8g}",
            f"least late: makespan {longest:.8g}, tardiness {least_late:.8g}",
            f"no makespan is below {self.lower_bound:.8g}",
        ]
        if self.instance.best_known is not None:
            lines[-1] += f"; the best known is {self.instance.best_known:.8g}"
        if self.archive_full:
            lines.append("the archive reached its capacity: raise archive_capacity for a denser front")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Result of {self.algorithm} on {self.instance.name!r}, seed {self.seed}: front of {len(self)}>"
