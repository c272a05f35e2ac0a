"""A study's figures. A variant has one colour, dash and marker in those of all instances."""

import io
import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import moocore
import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ampmoga_torch.analysis.comparison import HYPERVOLUME, OBJECTIVE_TITLES, Comparison
from ampmoga_torch.analysis.indicators import Points
from ampmoga_torch.analysis.trends import Trend
from ampmoga_torch.problem.result import Milestone
from ampmoga_torch.report.text import keep_as_text

Styles = dict[str, dict[str, Any]]

# Okabe and Ito's colours, which colour-blind readers tell apart, less yellow and with three of Paul Tol's.
_COLOURS = (
    "#000000",
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#882255",
    "#999933",
    "#332288",
)
_MARKERS = "os^vD<>ph"
_DASHES = ("-", "--", "-.", ":")
_BAND: dict[str, Any] = {"alpha": 0.12, "linewidth": 0}
_MOST_BANDS = 4  # more shaded bands than this hide each other
_MOST_MARKERS = 60
_TICK_ROOM = 0.1  # swept numbers that are this share of their axis apart become its ticks
_CURVE_POINTS = 200
_EARLY = 0.05  # the share of a search that a convergence figure may cut off
_LINE_LENGTH = 70
_DPI = 150
_WIDE_RATIO = 20  # an axis over more than this factor is logarithmic


class Plot(NamedTuple):
    """A kind of figure. `draw` returns the line of each legend entry, or nothing if there is nothing to show."""

    name: str
    caption: str
    draw: Callable[[Axes, Comparison, Styles], dict[str, Line2D]]


def styles_for(labels: Sequence[str]) -> Styles:
    """How each variant's lines look."""
    return {
        label: {"color": colour, "marker": marker, "linestyle": dash, "markerfacecolor": "none", "markersize": 5}
        for label, colour, marker, dash in zip(labels, cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES))
    }


def figures_of(comparison: Comparison, styles: Styles) -> Iterator[tuple[Plot, Figure]]:
    """The figures that there is data for."""
    for plot in _PLOTS:
        figure = Figure()
        axes = figure.add_subplot()
        if lines := plot.draw(axes, comparison, styles):
            keep_as_text(axes.set_title(textwrap.fill(comparison.name, _LINE_LENGTH, max_lines=1), y=1))
            axes.grid(alpha=0.25)
            _lay_out(figure, lines)
            yield plot, figure


def trend_figure(trend: Trend) -> tuple[str, Figure]:
    """The caption and the figure of an indicator against a swept number."""
    figure = Figure()
    axes, lines = figure.add_subplot(), {}
    for (label, curve), style in zip(trend.curves.items(), styles_for(list(trend.curves)).values(), strict=True):
        lines[label] = axes.errorbar(*curve.T, linewidth=1.2, elinewidth=0.6, capsize=2, **style).lines[0]
    numbers, means, _ = np.concatenate(list(trend.curves.values())).T
    for values, set_scale in ((numbers, axes.set_xscale), (means, axes.set_yscale)):
        if values.max() > _WIDE_RATIO * values.min() > 0:
            set_scale("log")
    ticks = np.unique(numbers)
    places = np.log(ticks) if axes.get_xscale() == "log" else ticks
    if np.diff(places).min() > _TICK_ROOM * np.ptp(places):
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_xticks([], minor=True)
    keep_as_text(axes.set_xlabel(f"{trend.key} ({trend.unit})" if trend.unit else trend.key))
    axes.set_ylabel(trend.indicator.title)
    axes.grid(alpha=0.25)
    _lay_out(figure, lines)
    over = f" and all values of {', '.join(trend.pooled)}" if trend.pooled else ""
    return f"{trend.indicator.title}: mean and standard deviation over the runs on all instances{over}.", figure


def png_and_pdf(figure: Figure) -> tuple[bytes, bytes]:
    """The figure's two files. The PDF has no Type 3 fonts, which publishers refuse, and no date."""
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=_DPI)
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return png.getvalue(), pdf.getvalue()


def _lay_out(figure: Figure, lines: dict[str, Line2D]) -> None:
    """Add the legend below the axes, where it covers nothing. Margins are fixed, as a layout engine draws twice."""
    labels = [textwrap.fill(label, _LINE_LENGTH) for label in lines]
    columns = max(1, _LINE_LENGTH // (max(map(len, labels)) + 3))
    legend = figure.legend(lines.values(), labels, loc="lower center", ncols=columns, fontsize=9, frameon=False)
    keep_as_text(*legend.get_texts())
    below = legend.get_window_extent().height / figure.dpi + 0.6  # inches, like the sizes that follow
    height = below + 3.4 + 0.35
    figure.set_size_inches(6.4, height)
    figure.subplots_adjust(left=0.15, right=0.96, bottom=below / height, top=1 - 0.35 / height)


def _draw_fronts(axes: Axes, comparison: Comparison, styles: Styles) -> dict[str, Line2D]:
    reference = comparison.reference.front
    lines = {}
    for label, fronts in comparison.fronts.items():
        front = fronts[comparison.scores[HYPERVOLUME].samples[label].argsort()[len(fronts) // 2]]
        every = -(-len(front) // _MOST_MARKERS)
        style = styles[label] | {"linewidth": 0.6, "markevery": every}
        (lines[label],) = axes.plot(*front.T, drawstyle="steps-post", **style)
    (lines["reference front"],) = axes.plot(*reference.T, ".", color="0.6", markersize=4, zorder=1)
    _name_objective_axes(axes, comparison)
    return lines


def _draw_attainment(axes: Axes, comparison: Comparison, styles: Styles) -> dict[str, Line2D]:
    banded = len(comparison.runs) <= _MOST_BANDS
    surfaces = {label: _quartile_surfaces(fronts) for label, fronts in comparison.fronts.items()}
    lines = {}
    for label, (_, median, _) in surfaces.items():
        style = styles[label] | {"linewidth": 1.2, "markevery": sorted({0, len(median) - 1})}
        (lines[label],) = axes.plot(*median.T, drawstyle="steps-post", **style)
    if banded:
        axes.update_datalim(np.concatenate([surface for three in surfaces.values() for surface in three]))
    _name_objective_axes(axes, comparison)
    # A surface goes on for ever, up from its first point and right from its last: draw it to the frame.
    axes.autoscale_view()
    axes.set_autoscale_on(False)
    corner = axes.get_xlim()[1], axes.get_ylim()[1]
    for label, (lower, median, upper) in surfaces.items():
        lines[label].set_data(*_to_corner(median, corner).T)
        lines[label].set(markevery=sorted({1, len(median)}))
        if banded:
            outline = np.concatenate(
                [_staircase(_to_corner(lower, corner)), _staircase(_to_corner(upper, corner))[::-1]]
            )
            axes.fill(*outline.T, color=styles[label]["color"], **_BAND)
    return lines


def _quartile_surfaces(fronts: list[Points]) -> list[Points]:
    """The corners [k, 2], by rising makespan, of what a quarter, half and three quarters of the runs reach."""
    points, runs = np.concatenate(fronts), np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    surfaces = [moocore.eaf(points, runs, percentiles=[percent])[:, :2] for percent in (25, 50, 75)]
    return [surface[surface[:, 0].argsort()] for surface in surfaces]


def _to_corner(surface: Points, corner: tuple[float, float]) -> Points:
    return np.vstack([(surface[0, 0], corner[1]), surface, (corner[0], surface[-1, 1])])


def _staircase(corners: Points) -> Points:
    doubled = corners.repeat(2, axis=0)
    return np.column_stack([doubled[1:, 0], doubled[:-1, 1]])


def _name_objective_axes(axes: Axes, comparison: Comparison) -> None:
    axes.set(xlabel="Makespan", ylabel=OBJECTIVE_TITLES[comparison.instance.objective].capitalize())
    (shortest, least_late), (longest, latest) = axes.dataLim.get_points()
    if longest > _WIDE_RATIO * shortest > 0:
        axes.set_xscale("log")
    if latest > _WIDE_RATIO * least_late > 0:
        axes.set_yscale("log")
    elif latest > _WIDE_RATIO * shortest > 0 and least_late == 0:
        axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(shortest)))
    elif latest == 0:
        axes.set(ylim=(-0.05, 1), yticks=[0])


def _draw_convergence(axes: Axes, comparison: Comparison, styles: Styles) -> dict[str, Line2D]:
    lines, ends, early, final = {}, [], [], []
    for label, runs in comparison.runs.items():
        if not (histories := [run.history for run in runs if run.history]):
            continue
        evaluations, (lower, median, upper) = _quartile_curves(histories)
        style = styles[label] | {"linewidth": 1.2, "markevery": [len(median) - 1]}
        (lines[label],) = axes.plot(evaluations, median, drawstyle="steps-post", **style)
        if len(comparison.runs) <= _MOST_BANDS:
            axes.fill_between(evaluations, lower, upper, step="post", color=style["color"], **_BAND)
        ends.append(evaluations[-1])
        early.append(np.interp(evaluations[-1] * _EARLY, evaluations, median))
        final += [lower[-1], upper[-1]]
    if lines:
        axes.set(xlabel="Evaluations", ylabel="Hypervolume on the instance's scale")
        if max(ends) > 3 * min(ends) > 0:
            axes.set_xscale("log")
            axes.set_xlim(min(ends) * _EARLY / 2, max(ends) * 1.2)
        # The steep start would leave no room for the differences that matter.
        floor, top = min(np.median(early), *final), max(final)
        if (span := top - floor) > 1e-9:
            axes.set_ylim(floor - 0.05 * span, top + 0.05 * span)
    return lines


def _quartile_curves(histories: list[tuple[Milestone, ...]]) -> tuple[Points, Points]:
    """Evaluations [t], and the quartiles [3, t] of the hypervolume there. A run that has ended keeps its last value."""
    curves = [np.array([(step.evaluations, step.hypervolume) for step in history]).T for history in histories]
    recorded = np.unique(np.concatenate([evaluations for evaluations, _ in curves]))
    recorded = recorded[recorded >= max(evaluations[0] for evaluations, _ in curves)]
    grid = recorded[np.unique(np.linspace(0, len(recorded) - 1, _CURVE_POINTS).round().astype(int))]
    values = [volumes[np.searchsorted(evaluations, grid, side="right") - 1] for evaluations, volumes in curves]
    return grid, np.percentile(values, [25, 50, 75], axis=0)


_PLOTS = (
    Plot("fronts", "The front of each variant's median run by hypervolume.", _draw_fronts),
    Plot("attainment", "What half of the runs attain. Bands, if any, span the quartiles.", _draw_attainment),
    Plot("convergence", "Median hypervolume during the search. Bands, if any, span the quartiles.", _draw_convergence),
)
