"""The planner's page. It holds the instance and the sequences, and works out timetables in the browser."""

import math
from collections.abc import Sequence
from datetime import UTC
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import torch

from ampmoga_torch.analysis.assumptions import measure_name
from ampmoga_torch.analysis.choice import Candidates, Measure, cost_name, knee, least_cost_name, limit_for, recommended
from ampmoga_torch.analysis.orders import on_paper
from ampmoga_torch.formats.notes import IGNORED, WARNING
from ampmoga_torch.formats.schedule import detail_columns, names_families, operation_headings
from ampmoga_torch.problem.calendar import UNIT_SECONDS, Calendar
from ampmoga_torch.problem.features import has_hours
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.timetable import objectives_in_order
from ampmoga_torch.report.bars import own_downtime
from ampmoga_torch.report.forecast import Forecast, measure_each
from ampmoga_torch.report.shop_data import packed, shop_data
from ampmoga_torch.report.simulation_data import simulation_data

if TYPE_CHECKING:
    from jinja2 import Template

MOST_POINTS = 2_000
MOST_GENES = 2_000_000  # points x jobs; at two bytes each, about 5 MB of the page

_FEWEST_POINTS, _FEWEST_SIMULATED = 10, 5


def plan_page(
    candidates: Candidates,
    chosen: Schedule,
    baselines: Sequence[Schedule],
    notes: Sequence[str],
    forecast: Forecast | None = None,
    measure: Measure = on_paper,
) -> str:
    """The HTML of a page that opens at `chosen`, which need not be one of the `candidates`.

    `measure` gives the objectives of `chosen` and the `baselines` in the terms of the front.
    """
    instance = candidates.instance
    return _template().render(
        instance=instance,
        data=_page_data(candidates, chosen, baselines, forecast, measure),
        shown_under=forecast and forecast.uncertainty.describe(),
        searched_under=candidates.uncertainty and candidates.uncertainty.describe(),
        found=len(candidates.sequences),
        has_shifts=has_hours(instance.calendar),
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


def _page_data(
    candidates: Candidates, chosen: Schedule, baselines: Sequence[Schedule], forecast: Forecast | None, measure: Measure
) -> dict[str, Any]:
    """The page numbers its schedules: first the points of the front, then the others."""
    instance, knee_row = candidates.instance, knee(candidates.objectives)
    advised = recommended(candidates, measure_each(candidates))
    chosen_row, advised_row = candidates.row_of(chosen), candidates.row_of(advised)
    room = min(MOST_POINTS, max(MOST_GENES // instance.n_jobs, _FEWEST_POINTS))
    if forecast:
        room = min(room, max(forecast.room, _FEWEST_SIMULATED))
    rows = _rows_to_show(len(candidates.sequences), room, [knee_row, chosen_row or 0, advised_row or 0])
    others = list(baselines)
    labels = [other.label for other in others]
    if chosen_row is None and chosen.label not in labels:
        others, labels = [*others, chosen], [*labels, chosen.label]

    def number_of(schedule: Schedule, row: int | None) -> int | None:
        if schedule.label in labels:
            return len(rows) + labels.index(schedule.label)
        return None if row is None else rows.index(row)

    sequences = [candidates.sequences[row] for row in rows] + [other.sequence for other in others]
    on_front = candidates.objectives  # but means do not say which schedule is the longest on paper
    if candidates.uncertainty:
        on_front = objectives_in_order(instance, torch.stack(sequences[: len(rows)])).numpy()
    return {
        "jobs": instance.jobs,
        "stages": instance.machines,
        "machines": instance.machine_names,
        "families": instance.family_names if names_families(instance) else None,
        "features": sorted(instance.features),
        "costName": cost_name(instance),
        "leastCost": least_cost_name(instance),
        "headings": operation_headings(instance, with_simulation=bool(forecast)),
        "downtime": [stops.tolist() for stops in own_downtime(instance)],
        "calendar": instance.calendar and _calendar_data(instance.calendar),
        "shop": shop_data(instance),
        "front": candidates.objectives[rows].tolist(),
        "horizon": float(max(on_front[:, 0].max(), chosen.makespan, *(other.makespan for other in others))),
        "limits": [limit_for(candidates.objectives, row) for row in rows],
        "others": labels,
        "sequences": packed(torch.stack(sequences)),
        "measure": measure_name(candidates.uncertainty),
        "measured": list(map(measure, others)),
        "simulation": forecast and simulation_data(forecast.summaries(sequences)),
        "knee": rows.index(knee_row),
        "chosen": number_of(chosen, chosen_row),
        "recommended": number_of(advised, advised_row),
        "carryingOn": candidates.carrying_on
        and {
            "index": number_of(candidates.carried_on(), None),
            "newJobs": candidates.carrying_on.new,
            "gone": candidates.carrying_on.gone,
        },
        "pinned": instance.first_numbers,
        "details": list(detail_columns(instance).items()),
        "chosenLabel": chosen.label,
    }


def _rows_to_show(points: int, room: int, wanted: list[int]) -> list[int]:
    """All rows, or as many as fit, evenly spread, with both ends and the `wanted` ones."""
    return sorted({*np.linspace(0, points - 1, min(points, room)).round().astype(int).tolist(), *wanted})


def _calendar_data(calendar: Calendar) -> dict[str, Any]:
    # Passed off as UTC, the plan's clock reads the same in every browser's time zone.
    start = math.floor(calendar.start.replace(tzinfo=UTC).timestamp())
    return {"start": start, "unit": calendar.unit, "unitSeconds": UNIT_SECONDS[calendar.unit]}
