"""How good a front is. Every argument is a tensor or array [k, 2] of makespans and second objectives."""

from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.step import ROUNDING

Points = NDArray[np.float64]


def as_points(points: Any) -> Points:
    """`points` as a float64 array [k, 2] of at least one finite point."""
    if isinstance(points, torch.Tensor):
        points = points.detach().cpu().numpy()
    array = np.asarray(points, dtype=np.float64)
    if array.ndim != 2 or array.shape[1] != 2 or len(array) == 0:
        raise InputError(f"a front must have shape [k, 2] with at least one point, not {list(array.shape)}")
    if not np.isfinite(array).all():
        raise InputError("a front must hold finite numbers only")
    return array


def magnitudes(points: Points) -> Points:
    """What each value [k, 2] is small or large against: the makespan C, and `max(T, C)` for the second objective T.

    A tardiness is a difference of completion times and is often zero, so its own size says too little.
    """
    return np.maximum.accumulate(np.abs(points), axis=1)


def joint_front(*fronts: Any) -> Points:
    """The non-dominated points [k, 2] of all `fronts` by rising makespan, less those that only rounding keeps there."""
    import moocore

    points = moocore.filter_dominated(np.concatenate([as_points(front) for front in fronts]))
    kept: list[tuple[float, float]] = []
    points = points[points[:, 0].argsort()]
    for (makespan, tardiness), slack in zip(points.tolist(), (ROUNDING * magnitudes(points)).tolist(), strict=True):
        if kept and tardiness >= kept[-1][1] - slack[1]:
            continue
        if kept and makespan <= kept[-1][0] + slack[0]:
            kept.pop()
        kept.append((makespan, tardiness))
    return np.array(kept)


def front_gap(found: Any, reference: Any) -> float:
    """The mean over reference points (C*, T*) of the least `max(0, (C - C*) / C*, (T - T*) / max(T*, C*))` found.

    It is a fraction, and 0 when every reference point is matched or beaten.
    """
    points, targets = as_points(found), as_points(reference)
    sizes = magnitudes(targets)
    sizes[sizes == 0] = 1  # a shop without work
    gaps = [((points - target) / size).max(axis=1).min() for target, size in zip(targets, sizes, strict=True)]
    return float(np.maximum(gaps, 0).mean())


def coverage(a: Any, b: Any) -> float:
    """The share of the points of `b` that some point of `a` matches or dominates, rounding aside."""
    ours, theirs = as_points(a), as_points(b)
    ours = ours[ours[:, 0].argsort()]
    limits = theirs + ROUNDING * magnitudes(theirs)
    least_tardiness = np.concatenate([[np.inf], np.minimum.accumulate(ours[:, 1])])
    short_enough = np.searchsorted(ours[:, 0], limits[:, 0], side="right")
    return float((least_tardiness[short_enough] <= limits[:, 1]).mean())


def igd(found: Any, reference: Any) -> float:
    """The mean distance from a reference point to the nearest found point. Normalise both first."""
    import moocore

    return float(moocore.igd(as_points(found), as_points(reference)))


def igd_plus(found: Any, reference: Any) -> float:
    """Like `igd`, but counting only the objectives in which the found point is worse."""
    import moocore

    return float(moocore.igd_plus(as_points(found), as_points(reference)))


def hypervolume(found: Any, reference_point: Any) -> float:
    """The area that `found` dominates below `reference_point`, which is a pair or one number for both objectives."""
    import moocore

    return float(moocore.hypervolume(as_points(found), reference_point))


def spacing(found: Any) -> float:
    """Schott's spacing: the sample deviation of each point's L1 distance to its nearest neighbour.

    The points must be non-dominated. Evenly spread ones give 0, and so does any front of one or two points.
    """
    points = as_points(found)
    if len(points) < 3:
        return 0.0
    steps = np.abs(np.diff(points[points[:, 0].argsort()], axis=0)).sum(axis=1)
    nearest = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    return float(nearest.std(ddof=1))


def largest_hole(found: Any) -> float:
    """The largest share of the front's range that two neighbouring points are apart in both objectives at once.

    The points must be non-dominated. One point gives 0.
    """
    points = as_points(found)
    steps = np.abs(np.diff(points[points[:, 0].argsort()], axis=0))
    ranges = np.ptp(points, axis=0)
    return float((steps / np.where(ranges > 0, ranges, 1)).min(axis=1).max(initial=0))
