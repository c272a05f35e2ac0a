"""How one schedule fares in a sample of scenarios."""

from dataclasses import dataclass

import numpy as np

from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.rounding import for_people
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.problem.validation import Floats, Integers

_NAMES_IN_SUMMARY = 5
_DIGITS = 4  # a sample holds no more


@dataclass(frozen=True, eq=False)
class SimulationSummary:
    """A schedule in S scenarios of an `uncertainty`.

    Attributes:
        makespans: [S] in each scenario; `costs` [S] likewise for the second objective.
        times_late: [n] in how many scenarios each job is late.
    """

    instance: Instance
    uncertainty: Uncertainty
    makespans: Floats
    costs: Floats
    times_late: Integers

    @property
    def scenarios(self) -> int:
        return len(self.makespans)

    @property
    def chance_late(self) -> Floats:
        """[n] by job."""
        return self.times_late / self.scenarios

    def finish_by(self, share: float) -> float:
        """The earliest time by which this `share` of the scenarios has ended."""
        return float(np.quantile(self.makespans, share, method="inverted_cdf"))

    def summary(self) -> str:
        """A few lines for a person."""
        instance = self.instance
        lines = [
            f"in {self.scenarios:,} scenarios ({self.uncertainty.describe()}):",
            f"  median finish {self._moment(self.finish_by(0.5))}, 90% finish {self._moment(self.finish_by(0.9))}",
        ]
        if instance.has_due_dates:
            chances = self.chance_late
            likeliest = [job for job in np.argsort(-chances, kind="stable")[:_NAMES_IN_SUMMARY] if chances[job]]
            names = ", ".join(f"{instance.jobs[job]} ({percent(chances[job])})" for job in likeliest)
            late = f"{chances.sum():,.1f} jobs late on average, most likely {names}"
            lines.append(f"  {late if likeliest else 'no job is ever late'}")
        return "\n".join(lines)

    def _moment(self, time: float) -> str:
        calendar, number = self.instance.calendar, for_people(time, _DIGITS)
        moment = calendar and calendar.to_moment(time)
        return f"{number} ({moment:%Y-%m-%d %H:%M})" if moment else number


def percent(chance: float) -> str:
    """A chance that is neither 0 nor 1 never reads as one of them."""
    return "<1%" if 0 < chance < 0.01 else ">99%" if 0.99 < chance < 1 else f"{int(100 * chance + 0.5)}%"
