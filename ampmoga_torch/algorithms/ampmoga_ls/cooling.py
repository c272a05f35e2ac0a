"""The cooling schedule: cycles of growing length, so that there is a good front early, and a slow cooling later."""

from dataclasses import dataclass

from ampmoga_torch.algorithms.ampmoga_ls.sizes import Sizes

_FIRST_SWEEPS = 8
_GROWTH = 6  # of a cycle's length
_WARMING_POWER = 0.4  # how the first temperature grows with that length
_LAST_WARMTH = 0.25  # of its first temperature, where a cycle stays warm
_FILLING_SWEEPS = 1
_SWEEPS_APART = 8  # two exchanges, at the least
_REGROUPINGS = 128  # in the whole budget, at the most: one takes as long as a short cycle


@dataclass
class Cycle:
    """One cooling from hot to cold.

    Attributes:
        sweeps: Its length; 0 before the first one.
        warmth: The share of the full temperature that it starts at. A short cycle could not repair the full one.
        stays_warm: Whether it stops short of cold. In a hybrid shop the archive sees every neighbour, and a cold
            chain finds nothing more.
        perturbs: Whether cycles have stopped growing, so that each chain is an iterated greedy search over many.
        fills: Whether it is one of the cold ones at the end.
        began: The share of the budget that was spent before it.
        ends: The share by which it must be over.
        is_stretched: Whether it lasts until then, however many sweeps that makes.
        swept: The sweeps that each chain has made so far.
        exchanges: How often the chains have compared their schedules.
    """

    sweeps: float = 0.0
    warmth: float = 0.0
    stays_warm: bool = False
    perturbs: bool = False
    fills: bool = False
    began: float = 0.0
    ends: float = 1.0
    is_stretched: bool = False
    swept: float = 0.0
    exchanges: int = 0

    def phase(self, spent: float) -> float:
        """How far it has come, from 0 to 1, when the share `spent` of the budget is."""
        if not self.sweeps or spent < self.began:  # a resumed run was given more budget
            return 1.0
        by_budget = (spent - self.began) / max(self.ends - self.began, 1e-9)
        return min(by_budget if self.is_stretched else max(by_budget, self.swept / self.sweeps + 1e-12), 1.0)

    def temperature(self, phase: float) -> float:
        """As a share of the full one."""
        left = max(1 - phase, 0)
        return self.warmth * (_LAST_WARMTH + (1 - _LAST_WARMTH) * left if self.stays_warm else left**2)

    def is_due_an_exchange(self, spent: float, most: int) -> bool:
        """Whether the next of up to `most` evenly spaced ones has come."""
        return not self.perturbs and self.exchanges < int(
            self.phase(spent) * min(most + 1, self.sweeps / _SWEEPS_APART)
        )

    def is_due_a_regrouping(self, spent: float) -> bool:
        """At its end, whether the chains of an iterated greedy search take new problems."""
        return int(spent * _REGROUPINGS) != int(self.began * _REGROUPINGS)

    def following(self, sizes: Sizes, spent: float, has_front: bool) -> "Cycle":
        (full, longest), ends = sizes.cycle_sweeps, 1 - sizes.filling_share * has_front
        if spent >= ends:
            return Cycle(_FILLING_SWEEPS, fills=True, began=spent)
        sweeps, is_stretched = min(max(_GROWTH * self.sweeps, _FIRST_SWEEPS), longest), False
        if self.swept and spent > self.began:
            left = self.swept * (ends - spent) / (spent - self.began)
            sweeps, is_stretched = (left, True) if left < 3 * sweeps else (sweeps, False)
        warmth = sizes.warmth * min(sweeps / full, 1.0) ** _WARMING_POWER
        perturbs = self.sweeps >= longest or self.perturbs
        return Cycle(sweeps, warmth, sizes.is_hybrid, perturbs, began=spent, ends=ends, is_stretched=is_stretched)
