"""The outlooks of schedules as the page's script reads them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ampmoga_torch.problem.outlook import Outlook
from ampmoga_torch.report.shop_data import packed

_BARS = 32
_SHOWN_SHARE = 0.995  # one rare scenario must not squeeze all others into a bar


def outlook_data(outlooks: Sequence[Outlook]) -> dict[str, Any]:
    """All that plan.outlook.js needs to know."""
    return {
        "scenarios": outlooks[0].scenarios,
        "timesLate": packed(np.stack([outlook.times_late for outlook in outlooks])),
        "schedules": list(map(_figures, outlooks)),
    }


def _figures(outlook: Outlook) -> dict[str, Any]:
    low, high = outlook.finish_by(0), outlook.finish_by(_SHOWN_SHARE)
    places = (outlook.makespans.clip(max=high) - low) / (high - low or 1) * _BARS
    return {
        "median": outlook.finish_by(0.5),
        "ninety": outlook.finish_by(0.9),
        "meanCost": float(outlook.costs.mean()),
        "low": low,
        "high": high,
        "bars": np.bincount(places.astype(int).clip(max=_BARS - 1), minlength=_BARS).tolist(),
    }
