"""Sets of half-open intervals, as arrays [k, 2] of starts and ends."""

import numpy as np

from ampmoga_torch.problem.validation import Floats


def union(*sets: Floats) -> Floats:
    """The time from 0 on that any of the `sets` covers, as rising intervals that neither touch nor are empty."""
    intervals = np.concatenate([np.reshape(each, (-1, 2)) for each in sets]).clip(min=0.0)
    intervals = intervals[intervals[:, 0] < intervals[:, 1]]
    starts, ends = intervals[intervals[:, 0].argsort(kind="stable")].T
    reach = np.maximum.accumulate(ends)
    begins = starts > np.append(-np.inf, reach)[:-1]
    return np.stack([starts[begins], reach[np.roll(begins, -1)]], axis=1)


def complement(intervals: Floats) -> Floats:
    """The time from 0 on that a `union` leaves out. The last end may be infinite."""
    rest = np.concatenate([[0.0], intervals.ravel(), [np.inf]]).reshape(-1, 2)
    return rest[rest[:, 0] < rest[:, 1]]
