"""How much of the budget is spent, and how many moves the rest pays for."""

import math

from ampmoga_torch.search.batch import Batch

_CALL_SWEEPS = 0.15  # what a call costs before its first move
_CLOCK_SLACK = 0.25  # how far the seconds may run ahead of the evaluations before they steer the search
# A front's search closes with splices alone, since a sweep may gain so much that it tears a new hole.
_CLOSING_SPLICES = 64  # for each walker
_CLOSING_SHARE = 0.02  # of a time limit


def share_spent(batch: Batch) -> float:
    """Of a budget. Seconds that only guard the evaluations must not change the run."""
    stop = batch.stop
    if stop.evaluations and stop.seconds:
        by_clock = (batch.seconds / stop.seconds - _CLOCK_SLACK) / (1 - _CLOCK_SLACK)
        return max(batch.evaluations / stop.evaluations, by_clock)
    return batch.progress


def moves_in_count(batch: Batch, walkers: int, width: int, closes: bool) -> int:
    """How many moves of each walker the evaluations pay for. If the search `closes`, some are kept for that."""
    return (batch.evaluations_left // walkers - _CLOSING_SPLICES * closes) // width


def moves_in_time(batch: Batch, last_call: float, last_moves: int, closes: bool) -> float:
    """The same for the seconds, at the pace of the `last_moves`, which began at the time `last_call`."""
    if not (batch.stop.seconds and last_moves and batch.seconds > last_call):
        return math.inf
    overhead, end = _CALL_SWEEPS * batch.instance.n_jobs, batch.stop.seconds * (1 - _CLOSING_SHARE * closes)
    return (end - batch.seconds) / (batch.seconds - last_call) * (last_moves + overhead) - overhead
