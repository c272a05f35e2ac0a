"""The planner's page. It holds the instance and the sequences, and works out timetables in the browser."""

import base64
import math
from collections.abc import Sequence
from datetime import UTC
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.analysis.choice import Candidates, knee
from ampmoga_torch.problem.calendar import UNIT_SECONDS, Calendar
from ampmoga_torch.problem.instance import ARRAYS, Instance
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.timetable import ROUNDING

MOST_POINTS = 2_000
MOST_GENES = 2_000_000  # points x jobs; at two bytes each, about 5 MB of the page

_FEWEST_POINTS = 10


def plan_page(candidates: Candidates, chosen: Schedule, baselines: Sequence[Schedule], notes: Sequence[str]) -> str:
    """The HTML of a page that opens at `chosen`, which need not be one of the `candidates`."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__), autoescape=True, undefined=jinja2.StrictUndefined
    )
    data = _page_data(candidates, chosen, baselines)
    return environment.get_template("plan.html").render(
        instance=candidates.instance, data=data, found=len(candidates.sequences), notes=notes
    )


def shop_data(instance: Instance) -> dict[str, Any]:
    """All that plan.rules.js needs to know."""
    return {key: _packed(getattr(instance, key)) for key in ARRAYS}


def _page_data(candidates: Candidates, chosen: Schedule, baselines: Sequence[Schedule]) -> dict[str, Any]:
    """The page numbers its schedules: first the points of the front, then the others."""
    instance, knee_row = candidates.instance, knee(candidates.objectives)
    chosen_rows = [row for row, sequence in enumerate(candidates.sequences) if sequence.equal(chosen.sequence)]
    rows = _rows_to_show(len(candidates.sequences), instance.n_jobs, [knee_row, *chosen_rows])
    others = [*baselines] if chosen_rows else [*baselines, chosen]
    return {
        "jobs": instance.jobs,
        "machines": instance.machines,
        "calendar": instance.calendar and _calendar_data(instance.calendar),
        "onTimeSlack": ROUNDING,
        "shop": shop_data(instance),
        "front": candidates.objectives[rows].tolist(),
        "others": [other.label for other in others],
        "sequences": _packed(torch.stack([candidates.sequences[row] for row in rows] + [o.sequence for o in others])),
        "knee": rows.index(knee_row),
        "chosen": rows.index(chosen_rows[0]) if chosen_rows else len(rows) + len(baselines),
        "chosenLabel": chosen.label,
    }


def _rows_to_show(points: int, jobs: int, wanted: list[int]) -> list[int]:
    """All rows, or as many as fit, evenly spread, with both ends and the `wanted` ones."""
    room = min(points, MOST_POINTS, max(MOST_GENES // jobs, _FEWEST_POINTS))
    return sorted({*np.linspace(0, points - 1, room).round().astype(int).tolist(), *wanted})


def _calendar_data(calendar: Calendar) -> dict[str, Any]:
    # Passed off as UTC, the plan's clock reads the same in every browser's time zone.
    start = math.floor(calendar.start.replace(tzinfo=UTC).timestamp())
    return {"start": start, "unit": calendar.unit, "unitSeconds": UNIT_SECONDS[calendar.unit]}


def _packed(values: Tensor) -> dict[str, str]:
    """`values` as base64, in the smallest type that holds them exactly."""
    array = values.numpy()
    with np.errstate(invalid="ignore"):
        kind = next(kind for kind in ("u1", "u2", "u4", "f8") if (array.astype(kind) == array).all())
    return {"kind": kind, "bytes": base64.b64encode(array.astype(f"<{kind}").tobytes()).decode()}
