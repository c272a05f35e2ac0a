import numpy as np
import pytest

from ampmoga_torch.analysis.comparison import BEST
from ampmoga_torch.analysis.study import Study
from ampmoga_torch.analysis.trends import trends
from ampmoga_torch.problem.result import Milestone
from ampmoga_torch.report.study.figures import figures_of, png_and_pdf, styles_for, trend_figure
from tests.made_up_runs import SHOP, noisy_runs, run

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def figures(runs):
    study = Study.of(runs)
    return {plot.name: figure for plot, figure in figures_of(study.comparisons[0], styles_for(list(study.variants)))}


def first_line(figure):
    return figure.axes[0].lines[0].get_xydata().tolist()


def test_the_median_run_and_what_half_of_the_runs_attain():
    fronts = [[[10, 50], [14, 20]], [[11, 60], [15, 40]], [[12, 55], [19, 45]]]
    drawn = figures([run(front, seed=seed) for seed, front in enumerate(fronts)])
    assert first_line(drawn["fronts"]) == fronts[1]
    assert first_line(drawn["attainment"])[1:-1] == [[11, 60], [12, 55], [15, 40]]
    assert "convergence" not in drawn


def test_flow_time_names_its_axis():
    drawn = figures([run(instance=SHOP.replace(objective="flow_time"))])
    assert {figure.axes[0].get_ylabel() for figure in drawn.values()} == {"Total flow time"}


def test_an_indicator_against_a_swept_number():
    study = Study.of([run([[1e4 / limit, 0]], budget={"evaluations": limit}) for limit in (1000, 10, 100)])
    _, figure = trend_figure(*trends(study, BEST["makespan"]))
    assert first_line(figure) == [[10, 1000], [100, 100], [1000, 10]]
    axes = figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_xscale()) == ("stop (evaluations)", "Best makespan", "log")


def test_a_run_that_ended_keeps_its_last_hypervolume():
    curves = [[(10, 0.1), (20, 0.5)], [(10, 0.2), (30, 0.4)], [(5, 0.0), (40, 0.9)]]
    histories = [tuple(Milestone(count, 0, volume, 1, 1) for count, volume in curve) for curve in curves]
    drawn = figures([run(seed=seed, history=history) for seed, history in enumerate(histories)])
    assert first_line(drawn["convergence"]) == [[10, 0.1], [20, 0.2], [30, 0.4], [40, 0.5]]


@pytest.mark.parametrize("front", [[[0, 0]], [[7, 0]], [[5, 900], [6, 0]], [[1e200, 1e290], [1e250, 0]]], ids=str)
def test_degenerate_fronts_lie_within_the_frame(front):
    for figure in figures([run(front, history=(Milestone(0, 0, 1, 1, 1),))]).values():
        figure.draw_without_rendering()
        axes = figure.axes[0]
        places = axes.transAxes.inverted().transform(axes.transData.transform(first_line(figure)))
        assert (np.abs(places - 0.5) < 0.501).all()


def test_names_stay_text_and_a_long_legend_fits():
    instance = SHOP.replace(name=r"$\nothing$")
    names = [r"_a $\nothing$", "long " * 40, *"cdefghi"]
    figure = figures([each for name in names for each in noisy_runs(name, 0, 2, instance=instance)])["convergence"]
    png, pdf = png_and_pdf(figure)
    assert png.startswith(b"\x89PNG")
    assert b"/Type3" not in pdf
    (legend,) = figure.legends
    assert legend.get_texts()[0].get_text() == names[0]
    figure.draw_without_rendering()
    box = legend.get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.x1
    assert box.y1 < figure.axes[0].get_tightbbox().y0
