"""When a run ends."""

from dataclasses import dataclass

from ampmoga_torch.errors import check_number, check_whole

MOST_EVALUATIONS = 2**62


@dataclass(frozen=True)
class Stop:
    """A run ends at the first of its limits. With none, the algorithm's default for the instance applies.

    Attributes:
        evaluations: Schedules to evaluate in each run; never exceeded.
        seconds: Search time for the whole batch. Compiling is not counted.
        patience: Evaluations in a row that add nothing to the run's front.
    """

    evaluations: int | None = None
    seconds: float | None = None
    patience: int | None = None

    def __post_init__(self) -> None:
        for key in ("evaluations", "patience"):
            if (value := getattr(self, key)) is not None:
                object.__setattr__(self, key, check_whole(key, value, 1, MOST_EVALUATIONS))
        if self.seconds is not None:
            object.__setattr__(self, "seconds", check_number("seconds", self.seconds, 0, above=True))

    @property
    def is_budget(self) -> bool:
        """Whether the end can be foreseen."""
        return self.evaluations is not None or self.seconds is not None

    def per_operation(self, seconds: float | None, operations: int) -> "Stop":
        """This stop with a further limit of `seconds` for each of the batch's `operations`: runs x jobs x machines."""
        if seconds is None:
            return self
        limit = float(f"{check_number('seconds_per_operation', seconds, 0, above=True) * operations:.12g}")
        return Stop(self.evaluations, min(limit, self.seconds or limit), self.patience)

    def progress(self, evaluations: int, seconds: float) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        shares = [spent / limit for spent, limit in ((evaluations, self.evaluations), (seconds, self.seconds)) if limit]
        return min(max(shares, default=0.0), 1.0)

    def reached(self, evaluations: int, seconds: float) -> str | None:
        """The name of the budget that is spent, if one is."""
        if self.evaluations is not None and evaluations >= self.evaluations:
            return "evaluations"
        if self.seconds is not None and seconds >= self.seconds:
            return "seconds"
        return None
