"""The planner's page. It holds the instance and the sequences, and works out timetables in the browser."""

import math
from collections.abc import Sequence
from datetime import UTC
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import torch

from ampmoga_torch.analysis.choice import Candidates, cost_name, knee, least_cost_name, limit_for
from ampmoga_torch.formats.notes import IGNORED, WARNING
from ampmoga_torch.formats.schedule import names_families, operation_headings
from ampmoga_torch.problem.calendar import UNIT_SECONDS, Calendar
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.report.bars import own_downtime
from ampmoga_torch.report.shop_data import packed, shop_data

if TYPE_CHECKING:
    from jinja2 import Template

MOST_POINTS = 2_000
MOST_GENES = 2_000_000  # points x jobs; at two bytes each, about 5 MB of the page

_FEWEST_POINTS = 10


def plan_page(candidates: Candidates, chosen: Schedule, baselines: Sequence[Schedule], notes: Sequence[str]) -> str:
    """The HTML of a page that opens at `chosen`, which need not be one of the `candidates`."""
    instance = candidates.instance
    return _template().render(
        instance=instance,
        data=_page_data(candidates, chosen, baselines),
        found=len(candidates.sequences),
        has_shifts=instance.calendar and (instance.calendar.shifts or instance.calendar.holidays),
        notes=notes,
        warnings=[note.removeprefix(WARNING) for note in instance.notes if note.startswith(WARNING)],
        left_out=[note.removeprefix(IGNORED) for note in instance.notes if note.startswith(IGNORED)],
        reading=[note for note in instance.notes if not note.startswith((WARNING, IGNORED))],
    )


@cache
def _template() -> "Template":
    import jinja2

    loader = jinja2.PackageLoader(__package__)
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined).get_template(
        "plan.html"
    )


def _page_data(candidates: Candidates, chosen: Schedule, baselines: Sequence[Schedule]) -> dict[str, Any]:
    """The page numbers its schedules: first the points of the front, then the others."""
    instance, knee_row = candidates.instance, knee(candidates.objectives)
    chosen_rows = [row for row, sequence in enumerate(candidates.sequences) if sequence.equal(chosen.sequence)]
    rows = _rows_to_show(len(candidates.sequences), instance.n_jobs, [knee_row, *chosen_rows])
    others = [*baselines] if chosen_rows else [*baselines, chosen]
    return {
        "jobs": instance.jobs,
        "stages": instance.machines,
        "machines": instance.unit_names,
        "families": instance.family_names if names_families(instance) else None,
        "features": sorted(instance.features),
        "costName": cost_name(instance),
        "leastCost": least_cost_name(instance),
        "headings": operation_headings(instance),
        "downtime": [stops.tolist() for stops in own_downtime(instance)],
        "calendar": instance.calendar and _calendar_data(instance.calendar),
        "shop": shop_data(instance),
        "front": candidates.objectives[rows].tolist(),
        "limits": [limit_for(candidates.objectives, row) for row in rows],
        "others": [other.label for other in others],
        "sequences": packed(torch.stack([candidates.sequences[row] for row in rows] + [o.sequence for o in others])),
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
