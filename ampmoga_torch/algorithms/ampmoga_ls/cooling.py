"""Cooling in cycles, so that there is a good front early, and a slow cooling at the end."""

from dataclasses import dataclass

_FIRST_SWEEPS = 8
_GROWTH = 4  # of a cycle's length
_MOST_SWEEPS = 200  # per job; beyond that, starting again pays more than cooling more slowly
_SWEEPS_TO_MELT = 30  # per job: a shorter cycle could not repair what the full temperature breaks
_MELT_POWER = 0.4
_POWER = 2.0  # of the fall to zero


@dataclass
class Cycle:
    """One cooling from hot to cold.

    Attributes:
        sweeps: Its length; 0 before the first one.
        moves: Made so far by each walker.
        began: The share of the budget that was spent before it.
        is_last: Whether it lasts to the end of the budget, however many sweeps that makes.
        meetings: How often the walkers have compared notes.
    """

    sweeps: float = 0.0
    moves: int = 0
    began: float = 0.0
    is_last: bool = False
    meetings: int = 0

    def phase(self, jobs: int, spent: float) -> float:
        """How far it has come, from 0 to 1, when the share `spent` of the budget is."""
        if not self.sweeps or spent < self.began:  # a resumed run was given more budget
            return 1.0
        by_budget = (spent - self.began) / max(1 - self.began, 1e-9)
        return min(by_budget if self.is_last else max(by_budget, self.moves / (self.sweeps * jobs)), 1.0)

    def following(self, jobs: int, spent: float) -> "Cycle":
        sweeps = min(max(_GROWTH * self.sweeps, _FIRST_SWEEPS), _MOST_SWEEPS * jobs)
        if self.moves and 0 < spent - self.began < 1 - self.began:
            left = self.moves / jobs * (1 - spent) / (spent - self.began)
            if left < 2.5 * sweeps:
                return Cycle(left, began=spent, is_last=True)
        return Cycle(sweeps, began=spent)

    def heat(self, jobs: int, phase: float) -> float:
        """The share of the full temperature."""
        top = min(self.sweeps / (_SWEEPS_TO_MELT * jobs), 1.0) ** _MELT_POWER
        return top * (1 - phase) ** _POWER
