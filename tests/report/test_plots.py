import io

import numpy as np
import pytest
from matplotlib import dates, pyplot
from matplotlib.figure import Figure

from ampmoga_torch import InputError, Instance
from ampmoga_torch.analysis.choice import choose
from ampmoga_torch.report.plots import plot_front, plot_gantt
from tests.small_plans import MILL, MONDAY, ODD_NAMES, solved

RESULT = solved(MILL)


def spans(collection):
    return np.array([path.get_extents().intervalx for path in collection.get_paths()])


def test_the_front_shows_every_point_and_the_chosen_one():
    front, ring = plot_front(RESULT, Figure().subplots(), chosen=choose(RESULT, "least_late")).lines
    assert front.get_xydata().tolist() == RESULT.objectives.tolist()
    assert ring.get_xydata().tolist() == RESULT.objectives[-1:].tolist()


def test_the_bars_are_the_timetable():
    schedule = choose(RESULT)
    table, ax = schedule.timetable, plot_gantt(schedule, Figure().subplots())
    whole, solid = map(spans, ax.collections)
    assert whole.T.tolist() == [table.start.flatten().tolist(), table.completion.flatten().tolist()]
    assert np.diff(solid).ravel() == pytest.approx(MILL.times.flatten().numpy())
    assert ax.lines[0].get_xdata().tolist() == table.completion[table.lateness > 0, -1].tolist() != []
    assert [label.get_text() for label in ax.get_yticklabels()] == list(MILL.machines)


def test_a_calendar_puts_dates_on_the_axis():
    schedule = choose(solved(Instance([[90]], calendar=MONDAY)))
    (bar,) = spans(plot_gantt(schedule, Figure().subplots()).collections[0])
    assert [f"{dates.num2date(x):%d %H:%M}" for x in bar] == ["01 06:00", "01 07:30"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "instance",
    [
        MILL.replace(name=ODD_NAMES[2], jobs=ODD_NAMES, machines=ODD_NAMES[2:5]),
        Instance([[1e38, 1]], calendar=MONDAY),
        Instance([[0]]),
    ],
)
def test_odd_shops_are_drawn_on_new_figures_without_complaint(instance):
    result = solved(instance)
    for ax in plot_front(result), plot_gantt(choose(result)):
        ax.figure.savefig(image := io.BytesIO(), dpi=30)
        pyplot.close(ax.figure)
        assert image.getvalue().startswith(b"\x89PNG")


def test_a_result_is_no_schedule():
    with pytest.raises(InputError, match="choose"):
        plot_gantt(RESULT)
