"""The link between a plan's numbers and real dates."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ampmoga_torch.errors import InputError, check_choice

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


@dataclass(frozen=True)
class Calendar:
    """Time zero is `start`, and one time step is one `unit`. The shop works round the clock."""

    start: datetime
    unit: str

    def __post_init__(self) -> None:
        if not isinstance(self.start, datetime):
            raise InputError(f"the plan start must be a date and time, not {self.start!r}")
        check_choice("the time unit", self.unit, UNIT_SECONDS)

    def to_time(self, moment: datetime) -> float:
        """The plan time of `moment`; negative before the start."""
        return (moment - self.start).total_seconds() / UNIT_SECONDS[self.unit]

    def to_moment(self, time: float) -> datetime | None:
        """The date of plan time `time`, to the second; None where no calendar reaches."""
        try:
            return self.start + timedelta(seconds=round(time * UNIT_SECONDS[self.unit]))
        except OverflowError:
            return None
