"""The front and the Gantt chart on matplotlib axes. matplotlib loads on the first call."""

from datetime import UTC
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.analysis.choice import Candidates, Results
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.calendar import UNIT_SECONDS
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.report.text import drawable, keep_as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Times = NDArray[np.float64]

_ON_TIME, _ON_TIME_LOST = "#2563a8", "#b3d0ee"
_LATE, _LATE_LOST = "#c8460f", "#f8c9ad"
_BAR_HEIGHT = 0.8
_MOST_DISTINCT_JOBS = 100  # past this, edges and names would cover the bars
_NAME_POINTS = 7
_LETTER_WIDTH = 0.62  # of the font size


def plot_front(results: Results, ax: "Axes | None" = None, *, chosen: Schedule | None = None) -> "Axes":
    """Draw the joint front of `results`, with a ring around `chosen`, on `ax` or a new figure. Returns the axes."""
    instance, objectives, _ = Candidates.of(results)
    ax = ax or _new_axes(6.4, 4.2)
    size = 5 if len(objectives) < 100 else 2
    ax.plot(*objectives.T, marker="o", markersize=size, linewidth=0.8, drawstyle="steps-post")
    if chosen is not None:
        point = _checked(chosen).makespan, chosen.tardiness
        (ring,) = ax.plot(*point, "o", markersize=12, markerfacecolor="none", color="black")
        keep_as_text(*ax.legend([ring], [chosen.label]).get_texts())
    ax.set(xlabel=_with_unit("Makespan", instance), ylabel=_with_unit("Total tardiness", instance))
    ax.grid(alpha=0.25)
    keep_as_text(ax.set_title(instance.name))
    return ax


def plot_gantt(schedule: Schedule, ax: "Axes | None" = None) -> "Axes":
    """Draw `schedule` on `ax` or a new figure, and return the axes.

    The pale end of a bar is the time lost to deterioration, and a triangle marks the end of a late job. The x axis
    holds plan times, or matplotlib's dates if the instance has a calendar.
    """
    instance, table = _checked(schedule).instance, schedule.timetable
    ax = ax or _new_axes(10, min(1.6 + 0.4 * instance.n_machines, 12))
    origin, scale = _set_time_axis(ax, schedule)
    worn = table.completion - schedule.deterioration
    start, worn_from, end = (origin + scale * times.numpy() for times in (table.start, worn, table.completion))
    late = schedule.lateness.numpy() > 0
    _draw_bars(ax, start, end, np.where(late, _LATE_LOST, _ON_TIME_LOST))
    _draw_bars(ax, start, worn_from, np.where(late, _LATE, _ON_TIME))
    ax.plot(end[late, -1], np.full(late.sum(), instance.n_machines - 0.45), "^", color=_LATE, markersize=5)
    ax.set_ylim(instance.n_machines - 0.3, -0.5)
    ax.set_yticks(range(instance.n_machines), [drawable(name) for name in instance.machines])
    keep_as_text(*ax.get_yticklabels(), ax.set_title(f"{instance.name}: {schedule.label}", loc="left"))
    if instance.n_jobs <= _MOST_DISTINCT_JOBS:
        _name_bars(ax, instance.jobs, start, worn_from)
    _add_legend(ax, instance)
    return ax


def _checked(schedule: object) -> Schedule:
    if not isinstance(schedule, Schedule):
        raise InputError(f"expected a Schedule, not a {type(schedule).__name__}; choose() picks one from a result")
    return schedule


def _new_axes(width: float, height: float) -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def _with_unit(label: str, instance: Instance) -> str:
    return f"{label} ({instance.calendar.unit})" if instance.calendar else label


def _set_time_axis(ax: "Axes", schedule: Schedule) -> tuple[float, float]:
    """Return where on the axis time zero lies, and how long a time step is."""
    from matplotlib import dates

    calendar, extent = schedule.instance.calendar, 1.01 * (schedule.makespan or 1)
    if calendar and calendar.to_moment(extent):
        origin = float(dates.date2num(calendar.start.replace(tzinfo=None)))
        scale = UNIT_SECONDS[calendar.unit] / UNIT_SECONDS["days"]
        ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(tz=UTC))
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=UTC))
    else:
        origin, scale = 0, 1
        ax.set_xlabel(_with_unit("Time", schedule.instance))
    ax.set_xlim(origin, origin + scale * extent)
    return origin, scale


def _draw_bars(ax: "Axes", left: Times, right: Times, colours: NDArray[np.str_]) -> None:
    """One collection of bars from `left` to `right` [n, m], in `colours` [n]."""
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba_array

    jobs, machines = left.shape
    xs = np.stack([left, left, right, right], axis=-1)
    ys = np.arange(machines)[:, None] + _BAR_HEIGHT / 2 * np.array([-1, 1, 1, -1])
    corners = np.stack(np.broadcast_arrays(xs, ys), axis=-1).reshape(-1, 4, 2)
    faces = to_rgba_array(colours.tolist()).repeat(machines, axis=0)
    edge = 0.4 if jobs <= _MOST_DISTINCT_JOBS else 0
    ax.add_collection(PolyCollection(corners, facecolors=faces, edgecolors="white", linewidths=edge), autolim=False)  # type: ignore[arg-type]


def _name_bars(ax: "Axes", names: tuple[str, ...], left: Times, right: Times) -> None:
    """Write a job's name on each of its bars [n, m] that is wide enough."""
    low, high = ax.get_xlim()
    points = (right - left) / (high - low) * ax.bbox.width * 72 / ax.figure.dpi
    needed = np.array([len(drawable(name)) for name in names]) * _NAME_POINTS * _LETTER_WIDTH
    for job, machine in np.argwhere(points > needed[:, None]):
        middle = (left[job, machine] + right[job, machine]) / 2
        keep_as_text(
            ax.text(
                middle, machine, names[job], color="white", size=_NAME_POINTS, ha="center", va="center", clip_on=True
            )
        )


def _add_legend(ax: "Axes", instance: Instance) -> None:
    from matplotlib.patches import Patch

    entries = {"on time": _ON_TIME, "late": _LATE} if instance.has_due_dates else {}
    if instance.has_rates:
        entries["lost to deterioration"] = _ON_TIME_LOST
    if entries:
        patches = [Patch(color=colour, label=label) for label, colour in entries.items()]
        ax.legend(handles=patches, ncols=3, frameon=False, fontsize="small", loc="lower right", bbox_to_anchor=(1, 1))
