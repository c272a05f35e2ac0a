"""How much of the budget is spent, and how many moves the rest pays for."""

import math
from dataclasses import dataclass

from ampmoga_torch.search.batch import Batch

_CALL_SWEEPS = 0.15  # what a call costs before its first move, in a line
_CLOCK_SLACK = 0.25  # how far the seconds may run ahead of the evaluations before they steer the search
# A front's search closes with splices alone, since a sweep's much better point leaves a new hole around it.
_CLOSING_SPLICES = 64  # for each chain
_CLOSING_SHARE, _CLOSING_SWEEPS = 0.02, 2  # of a time limit, and in a line the time of so many sweeps besides


def share_spent(batch: Batch) -> float:
    """Of a budget. Seconds that only guard the evaluations must not change the run."""
    stop = batch.stop
    if stop.evaluations and stop.seconds:
        by_clock = (batch.seconds / stop.seconds - _CLOCK_SLACK) / (1 - _CLOCK_SLACK)
        return max(batch.evaluations / stop.evaluations, by_clock)
    return batch.progress


@dataclass
class Pace:
    """The last call of the kernel `began` then, and each chain made so many `moves` in it."""

    began: float = 0.0
    moves: int = 0

    def affordable_moves(self, batch: Batch, chains: int, width: int, closes: bool) -> float:
        """For each chain, in what is left. If the search `closes`, some is kept for that."""
        by_count = (batch.evaluations_left // chains - _CLOSING_SPLICES * closes) // width
        by_clock = self.moves_until(batch, 1 - _CLOSING_SHARE * closes)
        return min(by_count, by_clock - _CLOSING_SWEEPS * closes * _whole_sweep(batch))

    def moves_until(self, batch: Batch, share: float) -> float:
        """Before a `share` of the time limit."""
        if not (batch.stop.seconds and self.moves and batch.seconds > self.began):
            return math.inf
        overhead = _CALL_SWEEPS * _whole_sweep(batch)
        calls = (share * batch.stop.seconds - batch.seconds) / (batch.seconds - self.began)
        return calls * (self.moves + overhead) - overhead


def _whole_sweep(batch: Batch) -> int:
    """The moves that take as long as some passes over the sequence. In a hybrid shop every move is such a pass."""
    return 4 if "parallel" in batch.instance.features else batch.instance.n_jobs
