"""What is done, what is under way, and what is pinned."""

import pytest

from ampmoga_torch import InputError, timetable
from ampmoga_torch.cli.config.instance import load_instance
from tests.formats.samples import lines

ROUTING = "Product,Saw (min/pc),Oven (min/pc) / Gear,2,3"
COLOURS = "Job,Colour,Saw,Oven / a,red,3,2 /  / Changeovers / From/To,red,blue / red,0,9 / blue,5,0"
SLABS = (
    "Plan start,2027-03-24 06:00 / Time unit,minutes /  / Slab,Furnace,Release,Rate{} / Old,30,2027-03-24 02:00,0.1{}"
)


@pytest.mark.parametrize(
    "text",
    [
        "Job,Saw,Oven,Status / a,,tbd,Completed / b,4,1,Open / c,5,5,CANCELLED",
        "Auftrag,Saw,Oven,Status / a,3,2,erledigt / b,4,1, / c,5,5,storniert",
        "Job,Saw,Oven / a,3,2 / b,4,1 / c,5,5 /  / Job,Status / c,Canceled / b,Released / a,Done / z,Done",
        "Job,Machine,Time,Status / a,Saw,3,done / a,Oven,2,done / b,Saw,4, / b,Oven,1, / c,Saw,5,cancelled / c,Oven,5,",
        "Order,Product,Status / a,Gone,shipped / b,Hub,new / c,Hub,void /  / Product,Saw,Oven / Hub,4,1",
    ],
)
def test_done_and_cancelled_jobs_are_left_out_and_counted(reading, text):
    instance, notes = reading(lines(text))
    assert (instance.jobs, instance.times.tolist()) == (("b",), [[4, 1]])
    assert "Left out: 1 done job (a); 1 cancelled job (c)." in notes and "Warning" not in notes


def test_jobs_without_names_keep_their_numbers(reading):
    assert reading(lines("Saw,Oven,Done / 3,2,yes / 4,1,no / 5,5,"))[0].jobs == ("J2", "J3")


@pytest.mark.parametrize(
    ("status", "words"), [("On hold", "unknown status"), ("In progress", "from their first stage")]
)
def test_a_doubtful_status_is_planned_with_a_warning(reading, status, words):
    instance, notes = reading(lines(f"Job,Saw,Oven,Status / a,3,2,{status} / b,4,1,open"))
    assert instance.n_jobs == 2 and notes.splitlines()[-1].startswith("Warning: ") and words in notes


@pytest.mark.parametrize(
    "text",
    [
        "Job,Saw,Oven,Next stage,Can go on at / a,2,3,oven,4 / b,2,3,,",
        "Job,Saw,Oven,Last completed stage,Ready / a,2,3,Saw,4 / b,2,3,-,",
        "Job,Machine,Time,Status,Release / a,Saw,2,done,4 / a,Oven,3,open, / b,Saw,2,, / b,Oven,3,,",
        f"Order,Product,Qty,Stage reached,Resume at,Status / a,Gear,1,Oven,4,running / b,Gear,1,,, /  / {ROUTING}",
        f"Order,Product,Qty,Saw (min/pc),Release / a,Gear,1,-,4 / b,Gear,1,, /  / {ROUTING}",
        f"Order,Product,Qty,Saw,Oven (min/order),Release / a,Gear,50,-,3,4 / b,Gear,1,,, /  / {ROUTING}",
    ],
)
def test_a_job_under_way_skips_the_stages_that_it_has_passed(reading, text):
    instance, notes = reading(lines(text))
    assert instance.skips.tolist() == [[True, False], [False, False]] and "Warning" not in notes
    assert timetable(instance, [0, 1]).finish.tolist() == [7, 10]


def test_machines_are_free_from_a_time_and_last_ran_a_family(reading):
    machines = (
        "Machine,Stage,Free from,Last colour / S1,Saw,2027-03-01 09:00,Blue / S2,Saw,20,red / O1,Oven,2027-02-01,"
    )
    instance, notes = reading(lines(f"{COLOURS} /  / {machines}"), start="2027-03-01T08:00", unit="hours")
    assert (instance.available.tolist(), instance.current_families.tolist()) == ([1, 20, 0], [1, 0, -1])
    assert timetable(instance, [0]).completion.tolist() == [[1 + 5 + 3, 11]] and "Warning" not in notes


def test_a_table_may_give_the_state_of_some_numbered_machines(reading):
    text = "Job,Saw,Oven / a,3,2 /  / Machine,Busy until / Saw 2,5 / Oven,7 /  / Stage,Machines / Saw,3 / Oven,2"
    assert reading(lines(text))[0].available.tolist() == [0, 5, 0, 7, 7]


def test_a_job_keeps_its_age(reading, file):
    def end(instance):
        return timetable(instance, [0]).finish.item()

    text = lines(SLABS.format("", ""))
    assert end(reading(text)[0]) == 30
    assert end(reading(f"Deteriorates from,release\n{text}")[0]) == 54
    assert end(load_instance({"source": "file", "path": file(text), "deteriorates_from": "release"}).instance) == 54
    assert end(reading(lines(SLABS.format(",Ageing since", ",-100")))[0]) == 40
    assert end(reading(lines(SLABS.format(",Can go on at", ",10")), deteriorates_from="release")[0]) == 10 + 55


@pytest.mark.parametrize(
    ("heading", "cells", "first"),
    [
        ("Pinned", "2,,1", ("c", "a")),
        ("Pin", "x,no,yes", ("a", "c")),
        ("First", "x,1,", ("b", "a")),
        ("Frozen", "0,1,1", ("b", "c")),
    ],
)
def test_pins(reading, heading, cells, first):
    rows = " / ".join(f"{job},3,2,{cell}" for job, cell in zip("abc", cells.split(","), strict=True))
    instance, _ = reading(lines(f"Job,Saw,Oven,{heading} / {rows}"))
    assert (instance.first, instance.n_machines) == (first, 2)


def test_the_orders_own_columns_go_along_as_text(reading):
    orders = "Order,Customer,Product,Qty,Due,Status / a,Al,Gear,1,5,done / b,007,Gear,20,9,"
    assert reading(lines(f"{orders} /  / {ROUTING}"))[0].details == {
        "Customer": ("007",),
        "Product": ("Gear",),
        "Qty": ("20",),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Job,Saw,Oven,Next stage / a,3,2,Ofen", "row 2, column D: there is no stage 'Ofen'; the stages are Saw, Oven"),
        ("Job,Saw,Oven,Next stage,Stage done / a,3,2,Saw,Saw", "job 'a' has already passed this stage"),
        ("Job,Saw,Status,Pinned / a,3,done,1 / b,4,,", "row 2, column D: job 'a' is pinned, but it is done"),
        ("Job,Saw,Pinned / a,3,soon / b,4,", "'soon' is no pin"),
        ("Job,Saw,Status / a,3,done", "only 1 done job"),
        ("Job,Saw,Ageing since / a,3,5", "job 'a' begins to deteriorate after its release"),
        (f"{COLOURS} /  / Machine,Last colour / Saw,pink", "there is no family 'pink'"),
        (f"{COLOURS} /  / Machine,Free from / Saw,1 / Lathe,2", "cannot tell which machine 'Lathe' is"),
    ],
)
def test_a_contradiction_gets_one_message(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(lines(text))
