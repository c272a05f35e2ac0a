"""Cooling in cycles, so that there is a good front early, and a slow cooling towards the end."""

from dataclasses import dataclass

_FIRST_SWEEPS = 8
_GROWTH = 6  # of a cycle's length
_MOST_SWEEPS = 200  # per job; beyond that, starting again pays more than cooling more slowly
_SWEEPS_TO_MELT = 8  # per job: a shorter cycle could not repair what the full temperature breaks
_MELT_POWER = 0.4
_POWER = 2.0  # of the fall to zero
_FILLING_SHARE = 0.1  # of the budget goes to short cycles at the end, which fill the holes between the walkers
_FILLING_SWEEPS = 3


@dataclass
class Cycle:
    """One cooling from hot to cold.

    Attributes:
        sweeps: Its length; 0 before the first one.
        began: The share of the budget that was spent before it.
        ends: The share by which it must be over.
        is_stretched: Whether it lasts until then, however many sweeps that makes.
        moves: Made so far by each walker.
        meetings: How often the walkers have compared notes.
    """

    sweeps: float = 0.0
    began: float = 0.0
    ends: float = 1.0
    is_stretched: bool = False
    moves: int = 0
    meetings: int = 0

    def phase(self, jobs: int, spent: float) -> float:
        """How far it has come, from 0 to 1, when the share `spent` of the budget is."""
        if not self.sweeps or spent < self.began:  # a resumed run was given more budget
            return 1.0
        by_budget = (spent - self.began) / max(self.ends - self.began, 1e-9)
        return min(by_budget if self.is_stretched else max(by_budget, self.moves / (self.sweeps * jobs)), 1.0)

    def following(self, jobs: int, spent: float, fills: bool) -> "Cycle":
        ends = 1 - _FILLING_SHARE * fills
        if spent >= ends:
            return Cycle(_FILLING_SWEEPS, spent)
        sweeps = min(max(_GROWTH * self.sweeps, _FIRST_SWEEPS), _MOST_SWEEPS * jobs)
        if self.moves and spent > self.began:
            left = self.moves / jobs * (ends - spent) / (spent - self.began)
            if left < 3 * sweeps:
                return Cycle(left, spent, ends, is_stretched=True)
        return Cycle(sweeps, spent, ends)

    def heat(self, jobs: int, phase: float) -> float:
        """The share of the full temperature."""
        return min(self.sweeps / (_SWEEPS_TO_MELT * jobs), 1.0) ** _MELT_POWER * (1 - phase) ** _POWER
