"""Cooling in cycles of growing length, so that there is a good front early, and a slow cooling later."""

from dataclasses import dataclass, replace

_FIRST_SWEEPS = 8
_GROWTH = 6  # of a cycle's length
_MELTING_POWER = 0.4  # how the first temperature grows with that length
_FILLING_SHARE = 0.125  # of the budget goes to short cycles at the end, which fill the holes between the walkers
_FILLING_SWEEPS = 1


@dataclass
class Cycle:
    """One cooling from hot to cold.

    Attributes:
        melting: The sweeps that it takes to repair what the full temperature breaks. A shorter cycle begins cooler.
        longest: The sweeps beyond which another cycle pays more than a slower one.
        sweeps: Its length; 0 before the first one.
        breeds: Whether cycles have stopped growing, so that each walker tries many.
        fills: Whether it is one of the cold ones at the end.
        began: The share of the budget that was spent before it.
        ends: The share by which it must be over.
        is_stretched: Whether it lasts until then, however many sweeps that makes.
        moves: Made so far by each walker.
        meetings: How often the walkers have compared notes.
    """

    jobs: int
    melting: float
    longest: float
    sweeps: float = 0.0
    breeds: bool = False
    fills: bool = False
    began: float = 0.0
    ends: float = 1.0
    is_stretched: bool = False
    moves: int = 0
    meetings: int = 0

    def phase(self, spent: float) -> float:
        """How far it has come, from 0 to 1, when the share `spent` of the budget is."""
        if not self.sweeps or spent < self.began:  # a resumed run was given more budget
            return 1.0
        by_budget = (spent - self.began) / max(self.ends - self.began, 1e-9)
        return min(by_budget if self.is_stretched else max(by_budget, self.moves / (self.sweeps * self.jobs)), 1.0)

    def heat(self, phase: float) -> float:
        """The share of the full temperature."""
        return 0.0 if self.fills else min(self.sweeps / self.melting, 1.0) ** _MELTING_POWER * max(1 - phase, 0) ** 2

    def following(self, spent: float, has_front: bool) -> "Cycle":
        fresh, ends = Cycle(self.jobs, self.melting, self.longest, began=spent), 1 - _FILLING_SHARE * has_front
        if spent >= ends:
            return replace(fresh, sweeps=_FILLING_SWEEPS, fills=True)
        sweeps = min(max(_GROWTH * self.sweeps, _FIRST_SWEEPS), self.longest)
        fresh = replace(fresh, sweeps=sweeps, breeds=self.sweeps >= self.longest or self.breeds, ends=ends)
        if self.moves and spent > self.began:
            left = self.moves / self.jobs * (ends - spent) / (spent - self.began)
            if left < 3 * sweeps:
                return replace(fresh, sweeps=left, is_stretched=True)
        return fresh
