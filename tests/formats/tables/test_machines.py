"""Unequal machines, lags and caps."""

import math

import pytest

from ampmoga_torch import InputError, timetable
from tests.formats.samples import lines

JOBS = "Job,Saw,Oven / a,3,2 / b,4,1"
LIST = "Machine,Stage / S1,Saw / S2,Saw / O1,Oven"
UNEQUAL = [[3, 6, 2], [4, 8, 1]]
LONG = "a,{0},S1,3 / a,{0},S2,6 / a,{1},O1,2 / b,{0},S2,8 / b,{0},S1,4 / b,{1},O1,1"


@pytest.fixture
def shop(reading):
    """Reads tables that leave no doubt."""

    def read_shop(*tables, **options):
        instance, notes = reading(lines(" /  / ".join(tables)), **options)
        assert "Warning" not in notes
        return instance

    return read_shop


@pytest.mark.parametrize(
    "tables",
    [
        [JOBS, "Machine,Stage,Speed / S1,Saw,1 / S2,Saw,0.5 / O1,Oven,"],
        [JOBS, "Stage,Machine,Speed (%) / Saw,S1,100 / ,S2,50 / Oven,O1,100"],
        [JOBS, "Machine,Time factor / S2,2", LIST, "Stage,Machines / Saw,2"],
        ["Job,S1,S2,O1 / a,3,6,2 / b,4,8,1", "Stage,Machine / Saw,S1 / ,S2 / Oven,O1"],
        [JOBS, "Machine,Type,Speed / S1,Saw,1 / S2,Saw,0.5 / O1,Oven,1"],
        ["Job,S1,S2,O1 / a,3,6,2 / b,4,8,1", "," + LIST.replace("/ ", "/ ,"), ",Stage,Setup / ,Saw,1 / ,Oven,2"],
        ["Job,S1,O1,S2 / a,3,2,6 / b,4,1,8", LIST],
        ["Job,Stage,Machine,Time / " + LONG.format("Saw", "Oven")],
        ["Job,Note,Machine,Time / " + LONG.format("", ""), LIST],
    ],
)
def test_times_by_machine(shop, tables):
    instance = shop(*tables)
    assert (instance.machines, instance.machine_names) == (("Saw", "Oven"), ("S1", "S2", "O1"))
    assert instance.machine_times.tolist() == UNEQUAL


@pytest.mark.parametrize(
    "tables",
    [
        ["Job,Step,Machine,Time / " + LONG.format(10, 20)],
        ["Job,Stage,Machine,Time / " + LONG.format(1, 2).replace("S", "").replace("O", "")],
        ["Job,Saw 1,Saw 2,Oven / a,3,6,2 / b,4,8,1", "Stage,Machines / Saw,2 / Oven,1"],
    ],
)
def test_machines_that_share_a_step_are_a_stage(shop, tables):
    instance = shop(*tables)
    assert (instance.parallel.tolist(), instance.machine_times.tolist()) == ([2, 1], UNEQUAL)


@pytest.mark.parametrize(
    "jobs",
    [
        "Job,Saw,Oven,Allowed machines / a,3,2,S2 / b,4,1,",
        "Job,Saw,Oven,Only on / a,3,2,s2 O1 / b,4,1,S1/S2",
        "Job,S1,S2,O1 / a,,3,2 / b,4,4,1",
        "Job,Machine,Time / a,S2,3 / a,O1,2 / b,S1,4 / b,S2,4 / b,O1,1",
    ],
)
def test_allowed_machines(shop, jobs):
    instance = shop(jobs, LIST)
    barred = [
        name for name, time in zip(instance.machine_names, instance.machine_times[0], strict=True) if time == math.inf
    ]
    assert barred == ["S1"] and instance.machine_times[1].tolist() == [4, 4, 1]


def test_a_heading_counts_machines_beside_a_stage_of_unequal_ones(shop):
    instance = shop("Job,S1,S2,Oven (3 machines) / a,3,6,2", "Machine,Stage / S1,Saw / S2,Saw")
    assert (instance.parallel.tolist(), instance.machine_times.tolist()) == ([2, 3], [[3, 6, 2, 2, 2]])


def test_an_operation_that_is_cancelled_on_one_machine_runs_on_another(shop):
    instance = shop("Job,Machine,Time,Status / a,S1,3,cancelled / a,S2,6,open / a,O1,2,open", LIST)
    assert instance.machine_times.tolist() == [[math.inf, 6, 2]]


def test_other_tables_know_the_machines_by_name(shop):
    instance = shop(JOBS, LIST, "Maintenance / Machine,Start,End / S2,1,5", "Stage,Queue / Oven,by sequence")
    assert (instance.downtime, instance.queues[1]) == ((((1, 5, 1),), ()), "sequence")


@pytest.mark.parametrize(
    "tables",
    [
        [JOBS, "Lag,0.5"],
        [JOBS + " / Lag,0.5,"],
        ["Job,Saw,Transport,Oven / a,3,0.5,2 / b,4,0.5,1"],
        ["Job,Saw,Oven,Lag after Saw / a,3,2,0.5 / b,4,1,0.5"],
        ["Job,Machine,Time,Lag / a,Saw,3,0.5 / a,Oven,2, / b,Saw,4,0.5 / b,Oven,1,"],
        [JOBS, "Stage,Transport time (min) / Saw,30 / Oven,"],
        [JOBS, "desde,hacia,traslado_h / Saw,Oven,0.5"],
        [JOBS, "Transport times / From/To,Saw,Oven / Saw,0,0.5 / Oven,9,0"],
    ],
)
def test_lags(shop, tables):
    assert timetable(shop(*tables, unit="hours"), [0, 1]).finish.tolist() == [5.5, 8.5]


def test_a_lag_from_stage_to_stage_follows_each_jobs_own_way(shop):
    instance = shop("Job,A1,B1,C1 / a,1,1,1 / b,1,-,1", "From,To,Lag / A1,B1,2 / B1,C1,3 / A1,C1,4")
    assert instance.lags.tolist() == [[2, 3], [4, 0]]


@pytest.mark.parametrize(
    ("table", "caps"),
    [
        ("Max deterioration (h),1", [60, 60]),
        ("Stage,Deterioration cap / Saw,5 / Oven,", [5, math.inf]),
    ],
)
def test_caps(shop, table, caps):
    assert shop(JOBS, table, unit="minutes").max_deterioration.tolist() == [caps] * 2


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            ["Job,Saw,Oven,Only on / a,3,2,S7", LIST],
            "row 2, column D: there is no machine 'S7'; the machines are S1, S2",
        ),
        (["Job,S1,S2,O1,Only on / a,3,-,2,S2", LIST], "job 'a' has no time on its allowed machines in 'Saw'"),
        (["Job,S1,S2,O1 / a,,,2 / b,1,1,1", LIST], "row 2, column B: the job has no time in this stage"),
        ([JOBS, "Machine,Stage,Speed / S1,Saw,120 / S2,Saw,80"], "120 should be a factor"),
        (["Job,S1 (2 machines),S2,O1 / a,3,5,2", LIST], "counts several machines, but is one of 'Saw'"),
        ([JOBS, "Machine,Stage,Queue / S1,Saw, / O1,Oven,arrival / O2,Oven,sequence"], "'Oven' share one queue"),
        ([JOBS, LIST, "Stage,Machines / Saw,3"], "'Saw' has 3 machines in another table"),
        (["Job,S1,S2,O1 / a,3,5,2 / Setup,1,2,0", LIST], "fixed setups of 'Saw' are given twice, and differ"),
    ],
)
def test_faults_are_named(reading, tables, message):
    with pytest.raises(InputError, match=message):
        reading(lines(" /  / ".join(tables)))


def test_a_lag_that_a_skipping_job_lacks_gets_a_warning(reading):
    instance, notes = reading(lines("Job,A1,B1,C1 / a,1,1,1 / b,1,-,1 /  / From,To,Lag / A1,B1,2 / B1,C1,3"))
    assert instance.lags.tolist() == [[2, 3], [0, 0]]
    assert "Warning: There is no lag from 'A1' to 'C1', as job 'b' goes" in notes


def test_a_list_of_machines_under_an_unknown_heading_gets_a_warning(reading):
    notes = reading(lines("Job,S1,S2 / a,3,6 /  / Asset,Stage / S1,Saw / S2,Saw"))[1]
    assert "Warning: Not used: rows 4 to 6 (Asset, Stage)" in notes


def test_a_heading_that_is_a_unit_counts(shop):
    in_hours, long = "Job,Colour,Saw (h),Oven (h) / a,red,3,2 / b,blue,4,1", "Job,Machine,Hours / a,Saw,1 / a,Oven,2"
    assert shop(in_hours, "Changeovers / From,To,Minutes / red,blue,30 / blue,red,15").setups[0].max() == 0.5
    assert shop(in_hours, "Transport / From,To,Minutes / Saw,Oven,30").lags.tolist() == [[0.5], [0.5]]
    assert shop(JOBS, "Transport / From,To,Minutes / Saw,Oven,30").lags.tolist() == [[30], [30]]
    assert shop(long, unit="minutes").times.tolist() == [[60, 120]]
    assert shop(long, start="2027-03-01").calendar.unit == "hours"
    assert shop("Job,First,Second / a,3,2", unit="minutes").times.tolist() == [[3, 2]]


def test_hours_in_capitals(shop):
    assert shop("JOB,SAW (H),OVEN (H) / a,3,2", unit="minutes").times.tolist() == [[180, 120]]
    assert shop("JOB,SAW (MIN),DUE (H) / a,3,2").due.tolist() == [120]
    assert shop("Job,Oven (H),Oven (V) / a,3,2", unit="minutes").times.tolist() == [[3, 2]]


def test_a_machine_of_a_long_table_may_be_typed_in_full_width(shop):
    table = "Job,Machine,Time / a,M1,3 / a,M2,2 / b,\uff2d\uff11,4 / b,M2,1"
    assert shop(table).times.tolist() == [[3, 2], [4, 1]]


def test_a_week_beside_one_machine_is_no_machine(reading):
    instance, notes = reading(lines("Job,Saw,Week / a,3,12 / b,2,13"))
    assert instance.machines == ("Saw",) and "Not used in rows 1 to 3: 'Week'" in notes


def test_tables_with_the_same_headings_and_other_titles_stay_apart(shop):
    changeovers, transport = "From,To,Time / red,blue,5 / blue,red,7", "From,To,Time / Saw,Oven,2"
    jobs = "Job,Colour,Saw,Oven / a,red,3,2 / b,blue,4,1"
    instance = shop(jobs, f"Changeovers / {changeovers}", f"Transport / {transport}")
    assert (instance.setups[0].tolist(), instance.lags.tolist()) == ([[0, 5], [7, 0]], [[2], [2]])
    instance = shop(JOBS, "Rates / Job,Saw,Oven / a,0.1,0.2", "Setups / Job,Saw,Oven / b,1,2")
    assert (instance.rates.tolist(), instance.fixed_setups.tolist()) == ([[0.1, 0.2], [0, 0]], [[0, 0], [1, 2]])
