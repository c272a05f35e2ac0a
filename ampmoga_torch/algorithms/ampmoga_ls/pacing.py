"""How much of the budget is spent, and how many moves the rest pays for."""

import math

from ampmoga_torch.search.batch import Batch

_CALL_SWEEPS = 0.15  # what a call costs before its first move
_CLOCK_SLACK = 0.25  # how far the seconds may run ahead of the evaluations before they steer the search
# A front's search closes with splices alone, since a sweep may gain so much that it tears a new hole.
_CLOSING_SPLICES = 64  # for each walker
_CLOSING_SHARE, _CLOSING_SWEEPS = 0.02, 2  # of a time limit, and the time of so many sweeps besides


def share_spent(batch: Batch) -> float:
    """Of a budget. Seconds that only guard the evaluations must not change the run."""
    stop = batch.stop
    if stop.evaluations and stop.seconds:
        by_clock = (batch.seconds / stop.seconds - _CLOCK_SLACK) / (1 - _CLOCK_SLACK)
        return max(batch.evaluations / stop.evaluations, by_clock)
    return batch.progress


def affordable_moves(batch: Batch, walkers: int, width: int, last_call: float, last_moves: int, closes: bool) -> float:
    """For each walker, in what is left. If the search `closes`, some is kept for that."""
    by_count = (batch.evaluations_left // walkers - _CLOSING_SPLICES * closes) // width
    by_clock = moves_until(batch, 1 - _CLOSING_SHARE * closes, last_call, last_moves)
    return min(by_count, by_clock - _CLOSING_SWEEPS * closes * batch.instance.n_jobs)


def moves_until(batch: Batch, share: float, last_call: float, last_moves: int) -> float:
    """Before a `share` of the time limit, at the pace of the `last_moves`, which began at the time `last_call`."""
    if not (batch.stop.seconds and last_moves and batch.seconds > last_call):
        return math.inf
    overhead = _CALL_SWEEPS * batch.instance.n_jobs
    calls = (share * batch.stop.seconds - batch.seconds) / (batch.seconds - last_call)
    return calls * (last_moves + overhead) - overhead
