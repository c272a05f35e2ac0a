"""Skips, quantities and routings."""

import pytest

from ampmoga_torch import InputError, read, timetable
from tests.formats.samples import VRF, lines

SKIPS = [[False, False, False], [False, True, False]]
LONG = "Job,Machine,Time / B,Cut,3 / B,Paint,1 / A,Cut,2 / A,Weld,30 / A,Paint,4"
TIMES = [[200, 300], [40, 10]]
ORDERS = "Order,Product,Qty,Due / 17,Gear,100,600 / 12,Hub,10,60 / 40,Gear,50,300"
ROUTING = "Product,Cut (min/pc),Sew (min/pc) / Hub,4,1 / Cog,9,9 / Gear,2,3"


@pytest.mark.parametrize(
    ("cell", "options"),
    [("0", {}), ("-", {}), ("\u2013", {"zero": "time"}), ("", {"blank": "skip"}), ("n/a", {"blank": "skip"})],
)
def test_a_zero_a_dash_and_on_request_a_blank_are_skips(reading, cell, options):
    instance, notes = reading(lines(f"Job,Cut,Weld,Paint,Jumla / A,2,30,4,36 / B,3,{cell},1,4"), **options)
    assert instance.skips.tolist() == SKIPS and "Skipped: 1 operation" in notes


def test_a_job_does_not_wait_at_a_machine_that_it_skips(reading):
    text = lines("Job,Cut,Weld,Paint,Due / A,2,30,0,32 / B,3,0,0,5")
    assert timetable(reading(text)[0], [0, 1]).finish.tolist() == [32, 5]
    assert timetable(reading(text, zero="time")[0], [0, 1]).finish.tolist() == [32, 32]


def test_a_benchmark_has_skips_on_request(reading):
    assert reading(VRF.replace("1 3", "1 0"), zero="skip")[0].skips.nonzero().tolist() == [[1, 1]]


@pytest.mark.parametrize(
    "text", [LONG, "ID," + " / ".join(f"{n or ''},{r}" for n, r in enumerate(LONG.split(" / ")))[1:]]
)
def test_a_missing_row_is_a_skip_and_the_other_jobs_give_the_order(reading, text):
    instance, _ = reading(lines(text.replace("Job", "Product")))
    assert (instance.machines, instance.skips.tolist()) == (("Cut", "Weld", "Paint"), SKIPS[::-1])


def test_a_job_without_work_is_left_out_with_a_warning(reading):
    instance, notes = reading(lines("Job,Cut (min/pc),Qty,Due / A,0,5,1 / B,3,2,2 / C,3,0,3"))
    assert (instance.jobs, instance.due.tolist()) == (("B",), [2]) and "not in the plan: A, C" in notes


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Job,Cut (min/pc),Sew (min/pc),Quantity / A,2,3,100 / B,4,1,10", {}),
        ("Job,Cut min per piece,Sew_time_per_unit,Order size / A,2,3,100 pcs / B,4,1,10 pcs", {}),
        ("Auftrag;Bestellmenge;Sägen [min/Stk];Nähen Stückzeit / A;100;2;3 / B;10;4;1", {}),
        ("Job,Cut (min/10 pcs),Sew (s each),Demand / A,20,180,100 / B,40,60,10", {}),
        ("Job,Cut (pcs/h),Sew (units per hour),Pieces / A,30,20,100 / B,15,60,10", {"unit": "minutes"}),
        ("Job,Cut (min/pc),Oven (min per order),Qty / A,2,300,100 / B,4,10,10", {}),
        ("Job,Cut,Sew,Qty / ,min/pc,min/pc,pcs / A,2,3,100 / B,4,1,10", {}),
        ("Job,Qty,Time per piece (min), / ,,Cut,Sew / A,100,2,3 / B,10,4,1", {}),
        ("Job,Cut,Sew,Qty / A,2 min/pc,20 pcs/h,100 / B,4 min/pc,60 pcs/h,10", {}),
        ("Product,Cut (min/pc),Sew (min/pc),Qty / Gear,2,3,100 / Gear,4,1,10", {}),
        ("Minutes per piece / Job,Cut,Sew,Qty / A,2,3,100 / B,4,1,10", {}),
        ("Time unit,min/pc /  / Job,Cut,Sew,Qty / A,2,3,100 / B,4,1,10", {}),
        ("Times per,piece /  / Job,Cut,Sew,Qty / A,2,3,100 / B,4,1,10", {}),
        ("Job,Cut,Sew,Foo / A,2,3,100 / B,4,1,10", {"times_per": "piece", "quantity_column": "Foo"}),
        ("Job,Cut,Sew,Qty / A,200,300,100 / B,40,10,10", {"times_per": "order"}),
        ("Job,Cut (min/pc),Sew (min/pc) / A,2,3 / B,4,1 /  / Job,Qty / B,10 / A,100", {}),
        ("Machine,A,B / Cut (min/pc),2,4 / Sew (min/pc),3,1 / Quantity,100,10", {}),
        ("Job,Qty,Machine,Unit time / A,100,Cut,2 / A,,Sew,3 / B,10,Cut,4 / B,10,Sew,1", {}),
        ("Job,Qty,Machine,Time,Unit / A,100,Cut,2,min/pc / A,,Sew,5,h/lot / B,10,Cut,15,pcs/h / B,,Sew,60,s/pc", {}),
    ],
)
def test_times_per_piece_are_multiplied(reading, text, options):
    instance, notes = reading(lines(text), **options)
    assert instance.times.tolist() == TIMES and "Warning" not in notes


def test_a_quantity_beside_times_that_say_nothing_gives_a_warning(file):
    with pytest.warns(UserWarning, match="'Qty', but nothing says.*times_per=piece"):
        instance = read(file(lines("Job,Cut,Sew,Qty / A,2,3,100 / B,4,1,10")))
    assert instance.times.tolist() == [[2, 3], [4, 1]]
    assert any(note.startswith("Warning: There is a quantity") for note in instance.notes)
    with pytest.warns(UserWarning, match="the times of Oven are"):
        assert read(file(lines("Job,Cut (min/pc),Oven,Qty / A,0.1,30,3"))).times.tolist() == [[0.3, 30]]


@pytest.mark.parametrize(
    "routing",
    [
        ROUTING,
        "Item,Cut (pcs/h),Sew (pcs/h) / hub,15,60 / gear,30,20",
        "Machine,Hub,Gear / Cut (min/pc),4,2 / Sew (min/pc),1,3",
        "Job_Type,Sequence_Order,Machine_ID,Process_Time_Per_Unit / Gear,2,Sew,3 / Gear,1,Cut,2"
        " / Hub,1,Cut,4 / Hub,2,Sew,1",
        "product_id,machine_id,rate_units_per_hour / Gear,Cut,30 / Gear,Sew,20 / Hub,Cut,15 / Hub,Sew,60",
    ],
)
@pytest.mark.parametrize("place", ["below", "second", "first"])
def test_orders_take_their_times_from_a_routing(reading, file, routing, place):
    tables = [lines(ORDERS), lines(routing)][:: -1 if place == "first" else 1]
    options = {} if place == "below" else {"second_file": file(tables.pop(), "b.csv")}
    instance, notes = reading("\n".join(tables), unit="minutes", **options)
    assert (instance.jobs, instance.machines) == (("17", "12", "40"), ("Cut", "Sew"))
    assert (instance.times.tolist(), instance.due.tolist()) == ([*TIMES, [100, 150]], [600, 60, 300])
    assert "Warning" not in notes


@pytest.mark.parametrize(
    ("orders", "jobs"),
    [
        ("Product,Qty / Gear,100 / Hub,10", ("Gear", "Hub")),
        ("Product,Qty / Gear,100 / Hub,10 / Gear,1", ("Gear (1)", "Hub", "Gear (2)")),
        ("Order,Article,Qty / 7,Gear,100 / ,Hub,10 / 8,Gear,1", ("7 Gear", "7 Hub", "8")),
    ],
)
def test_every_order_line_is_a_job(reading, orders, jobs):
    instance, _ = reading(lines(f"{orders} /  / {ROUTING}"))
    assert instance.jobs == jobs and instance.times[:2].tolist() == TIMES


def test_the_sheet_of_the_orders_can_be_chosen(reading):
    def rows(text):
        return [row.split(",") for row in text.split(" / ")]

    sheets = {"May": rows(ORDERS), "June": rows("Order,Product,Qty / 90,Cog,2"), "Routing": rows(ROUTING)}
    assert (
        "Warning: Not used: sheet 'June', rows 1 to 2 (Order, Product, Qty). The plan takes one" in reading(sheets)[1]
    )
    assert reading(sheets, sheet="June")[0].times.tolist() == [[18, 18]]
    assert reading(sheets, ignore_sheets=["May"])[0].jobs == ("90",)
    with pytest.raises(InputError, match="sheet 'May' has the headings of orders, but no orders"):
        reading({"May": rows(ORDERS)[:1], "Routing": rows(ROUTING)})


def test_a_routing_alone_has_a_job_for_each_product(reading):
    heading = "Job_Type,Sequence_Order,Machine_ID,Process_Time_Per_Unit,Setup_Time_Per_Batch"
    instance, notes = reading(lines(f"{heading} / A,1,M1,1.5,30 / A,2,M2,0.5,10 / B,1,M1,2.5,20 / B,2,M2,1.0,15"))
    assert (instance.jobs, instance.times.tolist()) == (("A", "B"), [[1.5, 0.5], [2.5, 1]])
    assert instance.fixed_setups.tolist() == [[30, 10], [20, 15]] and "each job is one piece" in notes


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("product_id,machine_id,rate_units_per_hour / P1,M1,20 / P1,M2,40", {}, "speeds.*only with quantities"),
        ("Job,Cut,Sew / A,2,3", {"times_per": "piece"}, "no quantities"),
        ("Job,Cut (min/pc),Qty / A,2, / B,4,10", {}, "'Qty' has no quantity for A"),
        (f"{ORDERS.replace('Hub', 'Nut')} /  / {ROUTING}", {}, "row 3, column B: 'Nut' has no routing"),
        (ORDERS, {}, "no processing times.*second_file"),
        ("Job,Cut,Sew / A,0,0", {}, "no job has any work"),
        ("Job,Cut,Sew / A,2,3", {"product_column": "Job"}, "needs two tables"),
    ],
)
def test_faults_are_named(reading, text, options, message):
    with pytest.raises(InputError, match=message):
        reading(lines(text), **options)


def test_a_product_that_may_be_either_of_two_is_refused(reading):
    with pytest.raises(InputError, match="'7' has no routing"):
        reading(lines("Product,Saw (min/pc) / 007,1 / 07,3 /  / Order,Product,Quantity / a,7,2 / b,007,1"))
