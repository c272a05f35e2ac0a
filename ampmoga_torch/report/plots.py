"""The front and the Gantt chart on matplotlib axes. matplotlib loads on the first call."""

from datetime import UTC
from typing import TYPE_CHECKING, Any

import numpy as np

from ampmoga_torch.analysis.assumptions import measure_name
from ampmoga_torch.analysis.choice import Candidates, Results, cost_name
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.calendar import UNIT_SECONDS
from ampmoga_torch.problem.features import has_hours
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.report.bars import Bars, Spans, Times, bars_of, own_downtime, spans_of
from ampmoga_torch.report.forecast import measure_like
from ampmoga_torch.report.text import drawable, keep_as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ON_TIME, _ON_TIME_LOST = "#2563a8", "#b3d0ee"
_LATE, _LATE_LOST = "#c8460f", "#f8c9ad"
_SETUP: dict[str, Any] = {"facecolor": "#e3b23c", "label": "setup"}
_CLOSED: dict[str, Any] = {"facecolor": "#e7ebf0", "label": "outside working hours"}
_DOWN: dict[str, Any] = {"facecolor": "#e7ebf0", "edgecolor": "#8793a3", "hatch": "////", "label": "downtime"}
_BAR_HEIGHT, _SETUP_HEIGHT, _THREAD_HEIGHT = 0.8, 0.4, 0.05
_MOST_NAMED_ROWS = 60
_MOST_DISTINCT_JOBS = 100  # past this, edges and names would cover the bars
_NAME_POINTS = 7
_LETTER_WIDTH = 0.62  # of the font size


def plot_front(results: Results, ax: "Axes | None" = None, *, chosen: Schedule | None = None) -> "Axes":
    """Draw the joint front of `results`, with a ring around `chosen`, on `ax` or a new figure. Returns the axes."""
    candidates = Candidates.of(results)
    instance, objectives, measure = candidates.instance, candidates.objectives, measure_name(candidates.uncertainty)
    ax = ax or _new_axes(6.4, 4.2)
    size = 5 if len(objectives) < 100 else 2
    ax.plot(*objectives.T, marker="o", markersize=size, linewidth=0.8, drawstyle="steps-post")
    if chosen is not None:
        (ring,) = ax.plot(
            *measure_like(candidates, [_checked(chosen)])(chosen),
            "o",
            markersize=12,
            markerfacecolor="none",
            color="black",
        )
        keep_as_text(*ax.legend([ring], [chosen.label]).get_texts())
    across, up = (f"{measure} {name}".strip().capitalize() for name in ("makespan", f"total {cost_name(instance)}"))
    ax.set(xlabel=_with_unit(across, instance), ylabel=_with_unit(up, instance))
    ax.grid(alpha=0.25)
    keep_as_text(ax.set_title(instance.name))
    return ax


def plot_gantt(schedule: Schedule, ax: "Axes | None" = None) -> "Axes":
    """Draw `schedule` on `ax` or a new figure, with a row for each machine, and return the axes.

    The pale end of a bar is the time lost to deterioration, and a triangle marks the end of a late job. A thread joins
    the pieces of an operation that pauses. The x axis holds plan times, or matplotlib's dates if there is a calendar.
    """
    instance, bars = _checked(schedule).instance, bars_of(schedule)
    rows = len(instance.machine_names)
    chart = _Chart(ax or _new_axes(10, min(1.8 + 0.4 * rows, 12)), schedule)
    ax, late = chart.ax, schedule.lateness.numpy() > 0
    shown = _draw_standstills(chart, instance, bars)
    chart.draw(bars.paused, _THREAD_HEIGHT, facecolor="darkgrey")
    if chart.draw(bars.setups, _SETUP_HEIGHT, **_SETUP):
        shown.append(_SETUP)
    edges = {"edgecolor": "white", "linewidth": 0.4 if instance.n_jobs <= _MOST_DISTINCT_JOBS else 0}
    solid = bars.work._replace(right=bars.deterioration_from)
    for spans, colours in (bars.work, [_ON_TIME_LOST, _LATE_LOST]), (solid, [_ON_TIME, _LATE]):
        chart.draw(spans, _BAR_HEIGHT, facecolor=_rgba(colours)[late[bars.job].astype(int)], **edges)
    ends = chart.to_x(schedule.timetable.finish.numpy()[late])
    ax.plot(ends, np.full(len(ends), rows - 0.45), "^", color=_LATE, markersize=5)
    _name_rows(ax, instance)
    if instance.n_jobs <= _MOST_DISTINCT_JOBS:
        _name_bars(chart, instance.jobs, bars)
    _add_legend(ax, instance, shown)
    # The legend takes the line above the chart, unless it is short.
    keep_as_text(ax.set_title(f"{instance.name}: {schedule.label}", loc="left", pad=24 if shown else None))
    return ax


class _Chart:
    """Axes whose x axis is set to the times of a schedule."""

    def __init__(self, ax: "Axes", schedule: Schedule) -> None:
        self.ax = ax
        self.origin, self.scale = _set_time_axis(ax, schedule)

    def to_x(self, times: Times) -> Times:
        return self.origin + self.scale * times

    def draw(self, spans: Spans, height: float, **style: Any) -> bool:
        """Add `spans` as one collection of bars. Returns whether there are any."""
        from matplotlib.collections import PolyCollection

        xs = self.to_x(np.stack([spans.left, spans.left, spans.right, spans.right], axis=-1))
        ys = spans.row[:, None] + height / 2 * np.array([-1, 1, 1, -1])
        if len(xs):
            bars = PolyCollection(np.stack([xs, ys], axis=-1), **{"linewidth": 0, **style})  # type: ignore[arg-type]
            self.ax.add_collection(bars, autolim=False)
        return len(xs) > 0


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


def _rgba(colours: list[str]) -> Times:
    from matplotlib.colors import to_rgba_array

    return np.asarray(to_rgba_array(colours))


def _draw_standstills(chart: _Chart, instance: Instance, bars: Bars) -> list[dict[str, Any]]:
    """Returns the styles that were used."""
    until = 1.01 * bars.work.right.max()
    down = spans_of([stops[stops[:, 0] < until].clip(max=until) for stops in own_downtime(instance)])
    layers = [(bars.closed, _CLOSED)] if has_hours(instance.calendar) else []
    return [style for spans, style in [*layers, (down, _DOWN)] if chart.draw(spans, 1, **style)]


def _name_rows(ax: "Axes", instance: Instance) -> None:
    names = instance.machine_names
    ax.set_ylim(len(names) - 0.3, -0.5)
    rows = range(0, len(names), -(-len(names) // _MOST_NAMED_ROWS))
    ax.set_yticks(rows, [drawable(names[row]) for row in rows])
    keep_as_text(*ax.get_yticklabels())
    if "parallel" in instance.features:
        for first in instance.first_unit[1:-1].tolist():
            ax.axhline(first - 0.5, color="grey", linewidth=0.4)


def _name_bars(chart: _Chart, names: tuple[str, ...], bars: Bars) -> None:
    """Write a job's name on the widest piece of each of its operations, where it fits."""
    ax, left, right = chart.ax, chart.to_x(bars.work.left), chart.to_x(bars.deterioration_from)
    points = (right - left) / np.ptp(ax.get_xlim()) * ax.bbox.width * 72 / ax.figure.dpi
    needed = np.array([len(drawable(name)) for name in names]) * _NAME_POINTS * _LETTER_WIDTH
    widest = {bars.operation[piece]: piece for piece in points.argsort() if points[piece] > needed[bars.job[piece]]}
    for piece in widest.values():
        place = (left[piece] + right[piece]) / 2, bars.work.row[piece]
        name = names[bars.job[piece]]
        keep_as_text(ax.text(*place, name, color="white", size=_NAME_POINTS, ha="center", va="center", clip_on=True))


def _add_legend(ax: "Axes", instance: Instance, styles: list[dict[str, Any]]) -> None:
    from matplotlib.patches import Patch

    entries = {"on time": _ON_TIME, "late": _LATE} if instance.has_due_dates else {}
    if instance.has_rates:
        entries["lost to deterioration"] = _ON_TIME_LOST
    patches = [Patch(color=colour, label=label) for label, colour in entries.items()]
    patches += [Patch(linewidth=0, **style) for style in styles]
    if patches:
        ax.legend(handles=patches, ncols=6, frameon=False, fontsize="small", loc="lower right", bbox_to_anchor=(1, 1))
