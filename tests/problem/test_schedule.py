import pytest

from ampmoga_torch import InputError, Instance, taillard
from ampmoga_torch.problem.schedule import Schedule
from tests.oracle import double_loop
from tests.small_plans import MILL, MONDAY


def test_a_schedule_agrees_with_the_definition():
    schedule = Schedule(MILL, [5, 0, 3, 1, 2, 4])
    table = schedule.timetable
    assert (schedule.makespan, schedule.tardiness) == double_loop(MILL, schedule.sequence)[:2]
    assert schedule.order == list("FADBCE")
    assert schedule.deterioration.numpy() == pytest.approx((table.completion - table.start - MILL.times).numpy())


def test_rounding_alone_makes_no_job_late():
    assert Schedule(Instance([[0.1], [0.2], [1]], due=[1, 0.3, 1.25]), [0, 1, 2]).lateness.bool().tolist() == [0, 0, 1]


def test_the_summary_gives_the_end_as_a_date():
    shop = Instance([[30], [60]], due=[100, 80], jobs=["A", "B"], calendar=MONDAY)
    assert Schedule(shop, [0, 1], "mine").summary() == (
        "mine: makespan 90 minutes (ends 2027-03-01 07:30), tardiness 10, 1 of 2 jobs late\norder: A, B"
    )


def test_the_summary_of_a_long_order_stays_short():
    summary = Schedule(taillard(31), range(50)).summary()
    assert summary.endswith("J20 and 30 more")
    assert "late" not in summary


def test_under_flow_time_the_cost_is_the_flow_time_and_lateness_stays_lateness():
    shop = Instance([[3], [4]], due=[1, 9], release=[0, 2], weights=[1, 2], objective="flow_time")
    schedule = Schedule(shop, [0, 1])
    assert (schedule.objectives, schedule.flow_time, schedule.tardiness) == ([7, 13], 13, 2)
    assert "flow time 13, tardiness 2, 1 of 2 jobs late" in schedule.summary()


def test_a_batch_is_no_schedule():
    with pytest.raises(InputError, match="one sequence"):
        Schedule(MILL, [range(6), range(6)])
