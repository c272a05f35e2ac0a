"""The simulation summaries of schedules as the page's script reads them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ampmoga_torch.problem.simulation_summary import SimulationSummary
from ampmoga_torch.report.shop_data import packed

_BARS = 32
_SHOWN_SHARE = 0.995  # one rare scenario must not squeeze all others into a bar


def simulation_data(summaries: Sequence[SimulationSummary]) -> dict[str, Any]:
    """All that plan.simulation.js needs to know."""
    return {
        "scenarios": summaries[0].scenarios,
        "timesLate": packed(np.stack([summary.times_late for summary in summaries])),
        "schedules": list(map(_figures, summaries)),
    }


def _figures(summary: SimulationSummary) -> dict[str, Any]:
    low, high = summary.finish_by(0), summary.finish_by(_SHOWN_SHARE)
    places = (summary.makespans.clip(max=high) - low) / (high - low or 1) * _BARS
    return {
        "median": summary.finish_by(0.5),
        "ninety": summary.finish_by(0.9),
        "meanCost": float(summary.costs.mean()),
        "low": low,
        "high": high,
        "bars": np.bincount(places.astype(int).clip(max=_BARS - 1), minlength=_BARS).tolist(),
    }
