import io

import numpy as np
import pytest
from matplotlib import dates, pyplot
from matplotlib.figure import Figure

from ampmoga_torch import InputError, Instance
from ampmoga_torch.analysis.choice import choose
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.report.plots import plot_front, plot_gantt
from tests.small_plans import MILL, MONDAY, ODD_NAMES, PAINT, solved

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


def test_a_real_shop_has_a_row_for_each_machine_with_setups_and_standstills():
    def bars(collection):
        rows = [round(path.get_extents().intervaly.mean()) for path in collection.get_paths()]
        minutes = ((spans(collection) - dates.date2num(MONDAY.start)) * 1440).round().tolist()
        return sorted((row, *span) for row, span in zip(rows, minutes, strict=True))

    ax = plot_gantt(Schedule(PAINT, [0, 1, 2]), Figure().subplots())
    closed, down, paused, setups, work, _ = map(bars, ax.collections)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Saw", "Oven 1", "Oven 2"]
    assert closed == [(0, 60, 1440), (1, 60, 1440), (2, 10, 40), (2, 60, 1440)]
    assert (down, setups, paused) == ([(2, 10, 40)], [(0, 20, 30), (0, 50, 55)], [(0, 55, 1445)])
    assert work == [(0, 0, 20), (0, 30, 50), (0, 55, 60), (0, 1440, 1445), (1, 20, 50), (2, 1445, 1475)]
    assert [text.get_text() for text in ax.get_legend().texts][2:] == ["outside working hours", "downtime", "setup"]


def test_lost_time_is_the_last_working_time_even_across_a_pause():
    shop = Instance([[10]], rates=1, release=[6], downtime=[[(20, 30)]])  # 10 + 6 of work, from 6 to 32
    *_, whole, solid = map(spans, plot_gantt(Schedule(shop, [0]), Figure().subplots()).collections)
    assert (whole.tolist(), solid.tolist()) == ([[6, 20], [30, 32]], [[6, 16], [30, 30]])


def test_flow_time_has_its_own_name():
    result = solved(Instance([[1], [2]], objective="flow_time"))
    ax = plot_front(result, Figure().subplots(), chosen=choose(result))
    assert (ax.get_ylabel(), ax.lines[1].get_xydata().tolist()) == ("Total flow time", [[3, 4]])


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
