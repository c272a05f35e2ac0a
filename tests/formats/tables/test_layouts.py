"""One small shop, kept in many ways. A slash between spaces stands for a line end."""

import math

import pytest

from ampmoga_torch import InputError
from tests.formats.samples import lines

TIMES = [[5, 8, 2], [7, 3, 9], [4, 6, 6]]
DUE = [20, 35, 30]
PLAIN = "Job,M1,M2,M3 / J1,5,8,2 / J2,7,3,9 / J3,4,6,6"
NAMED = "Order,Saw,Drill,Paint / Gear,5,8,2 / Shaft,7,3,9 / Hub,4,6,6"
LONG = "A,Saw,5 / A,Drill,8 / A,Paint,2 / B,Saw,7 / B,Drill,3 / B,Paint,9 / C,Saw,4 / C,Drill,6 / C,Paint,6"


def plus(table, *cells):
    """`table` with more cells at the end of each row."""
    return " / ".join(f"{row},{cell}" for row, cell in zip(table.split(" / "), cells, strict=True))


WITHOUT_DUE_DATES = {
    "plain": PLAIN,
    "named": NAMED,
    "semicolons": PLAIN.replace(",", ";"),
    "tabs": PLAIN.replace(",", "\t"),
    "pipes": PLAIN.replace(",", " | "),
    "aligned with spaces": PLAIN.replace(",", "   "),
    "spaces after commas": PLAIN.replace(",", ", "),
    "declared separator": "sep=; / " + PLAIN.replace(",", ";"),
    "bare numbers": "5,8,2 / 7,3,9 / 4,6,6",
    "bare numbers under a title": "My shop / 5 8 2 / 7 3 9 / 4 6 6",
    "names without headings": "J1,5,8,2 / J2,7,3,9 / J3,4,6,6",
    "ids without headings": "1,5,8,2 / 2,7,3,9 / 3,4,6,6",
    "no names": "Saw,Drill,Paint / 5,8,2 / 7,3,9 / 4,6,6",
    "empty corner": ",Saw,Drill,Paint / 17,5,8,2 / 12,7,3,9 / 40,4,6,6",
    "numbered machines": "Job,1,2,3 / 1,5,8,2 / 2,7,3,9 / 3,4,6,6",
    "machine codes": "Job,110,240,300 / a,5,8,2 / b,7,3,9 / c,4,6,6",
    "saved by pandas": ",0,1,2 / 0,5,8,2 / 1,7,3,9 / 2,4,6,6",
    "index and ids": ",Job,M1,M2,M3 / 0,17,5,8,2 / 1,12,7,3,9 / 2,40,4,6,6",
    "corner with both words": "Job\\Machine,1,2,3 / 1,5,8,2 / 2,7,3,9 / 3,4,6,6",
    "order numbers": "Order no.,Saw,Drill,Paint / 17,5,8,2 / 12,7,3,9 / 40,4,6,6",
    "ids last": "Saw,Drill,Paint,ID / 5,8,2,17 / 7,3,9,12 / 4,6,6,40",
    "unknown word over large ids": "Agizo,Saw,Drill,Paint / 4711,5,8,2 / 1200,7,3,9 / 9034,4,6,6",
    "unknown word before machines": "Agizo,M1,M2,M3 / 17,5,8,2 / 12,7,3,9 / 40,4,6,6",
    "title": "Plan for week 12 /  / " + PLAIN,
    "title with commas": "Plan, week 12, north hall / " + NAMED,
    "preamble": "Plant,3 / Printed,2025-03-01 /  / " + NAMED,
    "preamble without a gap": "Plant,3 / Week,12 / " + NAMED.replace("Order", "Agizo"),
    "comments": "# made by hand / " + PLAIN + " / # end",
    "empty rows and columns": ",,, / ,Job,,M1,M2,,M3 / ,,, / ,J1,,5,8,,2 / ,J2,,7,3,,9 /  / ,J3,,4,6,,6",
    "footnote": NAMED + " /  / Prepared by Anna",
    "footer": NAMED + " /  / Printed on:,2025-03-01",
    "section rows": "Job,M1,M2,M3 / Morning / J1,5,8,2 / J2,7,3,9 / Evening / J3,4,6,6",
    "repeated header": "Job,M1,M2,M3 / J1,5,8,2 / J2,7,3,9 / Job,M1,M2,M3 / J3,4,6,6",
    "heading over the machines": "Job,Processing time,, / ,Saw,Drill,Paint / a,5,8,2 / b,7,3,9 / c,4,6,6",
    "heading over numbered machines": "Job,Machine,, / ,1,2,3 / a,5,8,2 / b,7,3,9 / c,4,6,6",
    "row of units": "Job,Saw,Drill,Paint / ,min,min,min / a,5,8,2 / b,7,3,9 / c,4,6,6",
    "row of mixed units": "Job,Saw,Drill,Paint,Weight / -,min,min,min,kg / a,5,8,2,9 / b,7,3,9,9 / c,4,6,6,9",
    "machines sorted as text": "Job,M1,M10,M2 / a,5,2,8 / b,7,9,3 / c,4,6,6",
    "long with accents in two forms": "job,machine,time / "
    + LONG.replace("Saw", "Sa\u0308ge", 1).replace("Saw", "Säge"),
    "total row": PLAIN + " / Total,16,17,17",
    "stale total row": NAMED + " /  / TOTAL:,1,1,1",
    "total row first": "Job,M1,M2,M3 / Sum,16,17,17 / J1,5,8,2 / J2,7,3,9 / J3,4,6,6",
    "unlabelled total row": PLAIN + " / ,16,17,17",
    "total row in an unknown language": NAMED + " / Jumla,16,17,17",
    "statistics": NAMED + " / Average,5.3,5.7,5.7 / Min,4,3,2 / Max,7,8,9",
    "subtotals": "Job,M1,M2,M3 / J1,5,8,2 / J2,7,3,9 / Total hall A,12,11,11 / J3,4,6,6 / Total hall B,4,6,6",
    "capacity row": PLAIN + " / Capacity,480,480,480",
    "total column": plus(NAMED, "Total time", 15, 19, 16),
    "total column in an unknown language": plus(NAMED, "Jumla", 15, 19, 16),
    "unlabelled total column": plus(NAMED, "", 15, 19, 16),
    "duration column": plus(NAMED, "Duration", 15, 19, 16),
    "totals both ways": plus(NAMED, "Jumla", 15, 19, 16) + " / Jumla,16,17,17,50",
    "bare totals both ways": "5,8,2,15 / 7,3,9,19 / 4,6,6,16 / 16,17,17,50",
    "customer": plus(NAMED, "Customer", "Total", '"Ames, Bo"', "3M"),
    "sparse remarks": plus(NAMED, "Foo", "", "call first", ""),
    "quantity and price": plus(NAMED, "Qty,Unit price", "10,4.5", "3,9.9", "12,1.25"),
    "customer number": plus(NAMED, "Customer No", 17, 12, 17),
    "mass": plus(NAMED, "Weight (t)", 17, 12, 17),
    "priority": plus(NAMED, "Priority", 1, 3, 2),
    "order date": plus(NAMED, "Order date", "2025-01-01", "2025-01-02", "2025-01-03"),
    "stranger beside numbered machines": plus(PLAIN, "Foo", 17, 12, 17),
    "another table beside": plus(NAMED, ",Shift,Staff", ",Early,4", ",Late,2", ",Night,1"),
    "a note beside": plus(NAMED, "", ",Ask Bo about this", "", ""),
    "another table below": NAMED + " /  / Shift,Staff / Early,4 / Late,2",
    "turned": "Machine,a,b,c / Saw,5,7,4 / Drill,8,3,6 / Paint,2,9,6",
    "turned, by the jobs' names": ",Job 1,Job 2,Job 3 / Saw,5,7,4 / Drill,8,3,6 / Paint,2,9,6",
    "turned, by the machines' names": "Job,1,2,3 / M1,5,7,4 / M2,8,3,6 / M3,2,9,6",
    "turned without headings": "M1,5,7,4 / M2,8,3,6 / M3,2,9,6",
    "turned with title and totals": "Week / ,J1,J2,J3,Total / M1,5,7,4,16 / M2,8,3,6,17 / M3,2,9,6,17 / Sum,15,19,16,",
    "turned, with names across": "Job,J1,J2,J3 / Customer,Al,Bo,Cy / Saw,5,7,4 / Drill,8,3,6 / Paint,2,9,6",
    "jobs named like machines": "Order,Saw,Drill,Paint / M100,5,8,2 / M200,7,3,9 / M300,4,6,6",
    "machines named like keywords": "Job,Order picking,Release agent,Final delivery / a,5,8,2 / b,7,3,9 / c,4,6,6",
    "machines named like properties": "Job,Cut to length,Colour coating,Process / a,5,8,2 / b,7,3,9 / c,4,6,6",
    "lettered machines": "Job,B,C,D / a,5,8,2 / b,7,3,9 / c,4,6,6",
    "lettered jobs": "Job,Saw,Drill,Paint / Job A,5,8,2 / Job B,7,3,9 / Job D,4,6,6",
    "jobs named like keywords": "Job,Saw,Drill,Paint / Target,5,8,2 / Delivery,7,3,9 / Ship,4,6,6",
    "times that are no machines": plus(NAMED, "Start,Lead time,Saw setup", "0,9,1", "5,9,1", "12,8,2"),
    "times named for machines": "Job,Saw time,Drill time,Paint time / a,5,8,2 / b,7,3,9 / c,4,6,6",
    "long": "job,machine,time / " + LONG,
    "long without headings": LONG,
    "long in an unknown language": "Kazi,Mashine,Muda / " + LONG,
    "long with a total": "job,machine,time / " + LONG + " / Total,,50",
    "long with names once": "job,machine,time / A,Saw,5 / ,Drill,8 / ,Paint,2 / B,Saw,7 / ,Drill,3 / ,Paint,9 / C,Saw,4"
    " / ,Drill,6 / ,Paint,6",
    "long by machine": "Stage,Minutes,Job / 1,5,1 / 1,7,2 / 1,4,3 / 2,8,1 / 2,3,2 / 2,6,3 / 3,2,1 / 3,9,2 / 3,6,3",
    "long and shuffled": "job,machine,time / A,M10,2 / A,M1,5 / B,M2,3 / A,M2,8 / B,M1,7 / C,M1,4 / B,M10,9 / C,M2,6"
    " / C,M10,6",
    "long with steps": "Job,Step,Machine,Time / A,30,Paint,2 / A,10,Saw,5 / A,20,Drill,8 / B,10,Saw,7 / B,20,Drill,3"
    " / B,30,Paint,9 / C,10,Saw,4 / C,20,Drill,6 / C,30,Paint,6",
}
WITH_DUE_DATES = {
    **{
        heading: plus(NAMED, heading, *DUE)
        for heading in (
            *(
                "DUE",
                "due_date",
                "DueDate",
                "Due by",
                "Deadline",
                "d_j",
                "d",
                "Due (min)",
                "Delivery date",
                "Customer due date",
            ),
            *("Fälligkeit", "Liefertermin", "Échéance", "Date de livraison", "Fecha de entrega", "Scadenza"),
            *("Prazo", "Termin", "Срок", "交货期", "納期"),
        )
    },
    "a process beside unique jobs": "Job,Process,Drill,Paint,Due / a,5,8,2,20 / b,7,3,9,35 / c,4,6,6,30",
    "first": "Due,Job,M1,M2,M3 / 20,a,5,8,2 / 35,b,7,3,9 / 30,c,4,6,6",
    "between machines": "Job,M1,Due,M2,M3 / a,5,20,8,2 / b,7,35,3,9 / c,4,30,6,6",
    "after numbered machines": "Job,1,2,3,Due / a,5,8,2,20 / b,7,3,9,35 / c,4,6,6,30",
    "after a spacer": plus(NAMED, ",Due", ",20", ",35", ",30"),
    "after a spacer and a customer": plus(NAMED, ",Customer,Due", ",Al,20", ",Bo,35", ",Al,30"),
    "in a table beside": plus(PLAIN, ",Job,Due", ",J3,30", ",J1,20", ",J2,35"),
    "in a table right beside": plus(PLAIN, "Job,Due", "J3,30", "J1,20", "J2,35"),
    "in a table beside, with titles": "Times,,,,,Dates / " + plus(PLAIN, ",Job,Due", ",J3,30", ",J1,20", ",J2,35"),
    "in a table below": PLAIN + " /  / Job,Due / j2,35 / j3,30 / j1,20",
    "in a table above": "Job,Due / J2,35 / J3,30 / J1,20 /  / " + PLAIN,
    "under a title": PLAIN + " /  / Due dates / Job,Hours / J1,20 / J2,35 / J3,30",
    "two rows of headings": "Job,Times,,,Due / ,M1,M2,M3, / a,5,8,2,20 / b,7,3,9,35 / c,4,6,6,30",
    "turned": "Order,a,b,c / Saw,5,7,4 / Drill,8,3,6 / Paint,2,9,6 / Due date,20,35,30",
    "long": plus("job,machine,time / " + LONG, "due", 20, 20, 20, 35, "", "", "", "", 30),
    "German": "Auftrag;Kunde;Sägen;Bohren;Lackieren;Summe;Termin / 17;Öl AG;5,0;8;2;15;20 / 12;B;7;3;9;19;35,00"
    " / 40;C;4;6;6;16;30 / Gesamt;;16;17;17;50;",
    "Chinese": "订单,切割,钻孔,喷漆,合计,交期 / 17,5,8,2,15,20 / 12,7,3,9,19,35 / 40,4,6,6,16,30",
}


@pytest.mark.parametrize("name", WITHOUT_DUE_DATES)
def test_the_times_are_found(reading, name):
    instance, notes = reading(lines(WITHOUT_DUE_DATES[name]))
    assert instance.times.tolist() == TIMES
    assert not instance.has_due_dates and not instance.has_rates and instance.weights.tolist() == [1, 1, 1]
    assert "no due dates" in notes


@pytest.mark.parametrize("name", WITH_DUE_DATES)
def test_the_due_dates_are_found(reading, name):
    instance, _ = reading(lines(WITH_DUE_DATES[name]))
    assert instance.times.tolist() == TIMES
    assert instance.due.tolist() == DUE


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        (plus(PLAIN, "Rate", 0.1, 0.2, ""), [[0.1] * 3, [0.2] * 3, [0] * 3]),
        (plus(PLAIN, "Deterioration (%)", 10, 20, "30%"), [[0.1] * 3, [0.2] * 3, [0.3] * 3]),
        (PLAIN + " / Rate,0.1,0.2,0", [[0.1, 0.2, 0]] * 3),
        ("Deterioration rate,5% /  / " + PLAIN, [[0.05] * 3] * 3),
        (plus(NAMED, "Paint rate,Saw rate", "0.3,0.1", "0.4,0.2", "0,0"), [[0.1, 0, 0.3], [0.2, 0, 0.4], [0, 0, 0]]),
        (plus(PLAIN, "rate_1,rate_2,rate_3", *["0.1,0.2,0.3"] * 3), [[0.1, 0.2, 0.3]] * 3),
        (",Times,,,Rates,, / " + plus(PLAIN, "M1,M2,M3", *["0.1,0.2,0.3"] * 3), [[0.1, 0.2, 0.3]] * 3),
        (plus(NAMED, ",Machine,Rate", ",Paint,0.3", ",Saw,0.1", ",Drill,0.2"), [[0.1, 0.2, 0.3]] * 3),
        (PLAIN + " /  / Rates / Job,M3,M2,M1 / J2,0,0,1 / J1,1,0,0 / J3,0,1,0", [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        (plus("job,machine,time / " + LONG, "rate", 1, 0, 0, 0, 0, 1, 0, 0, 0), [[1, 0, 0], [0, 0, 1], [0, 0, 0]]),
        ("Machine,a,b,c,Rate / Saw,5,7,4,0.1 / Drill,8,3,6,0.2 / Paint,2,9,6,0", [[0.1, 0.2, 0]] * 3),
    ],
)
def test_rates_per_job_machine_operation_or_for_all(reading, text, rates):
    instance, _ = reading(lines(text))
    assert instance.times.tolist() == TIMES
    assert instance.rates.tolist() == rates


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("Job,M1,M2,M3 / J1,1,2,3 / J2,2,1,3 / J3,3,3,6", [[1, 2, 3], [2, 1, 3], [3, 3, 6]]),
        ("M1,M2 / 1,9 / 2,7 / 3,8", [[1, 9], [2, 7], [3, 8]]),
        ("Order,Saw,Drill / Max,1,9 / Total Oil,2,7 / Min,3,8", [[1, 9], [2, 7], [3, 8]]),
        ("Job,Time / a,4 / b,6", [[4], [6]]),
        ("Job,Saw,Drill / a,4,6", [[4, 6]]),
        ("Job,Load,Anneal,Unload / A,4,0,4 / B,6,0,6 / C,5,0,5", [[4, 0, 4], [6, 0, 6], [5, 0, 5]]),
        ("Order,Cut,Weld,Due / J1,3,9,20 / Customer X,7,2,31 / J2,8,4,33", [[3, 9], [7, 2], [8, 4]]),
        ("Order,Cut,Weld / J1,3,9 / J2,8,4 / Stock (no price),17,2", [[3, 9], [8, 4], [17, 2]]),
        ("Order,Cut,Weld,Due / J1,3,1,20 / J2,4,1,33 / Rush,7,2,31", [[3, 1], [4, 1], [7, 2]]),
        ("Order,Cut,Weld,Due / Shell,3,9,20 / Total,7,12,31 / Esso,8,4,33", [[3, 9], [7, 12], [8, 4]]),
        ("Order,Cut,Weld / Alpha,3,9 / Beta,7,2 / * Gamma,8,4", [[3, 9], [7, 2], [8, 4]]),
        ("Order,Cut,Weld / a,1,9 / b,2,8 / c,3,7 / d,4,6 / e,5,2", [[1, 9], [2, 8], [3, 7], [4, 6], [5, 2]]),
        ("Cut,Weld / 3,9 / 4,8 / 5,7 / 6,6 / 7,2", [[3, 9], [4, 8], [5, 7], [6, 6], [7, 2]]),
        (
            "job,machine,time / J1,A,2 / J1,B,3 / Customer X,A,5 / Customer X,B,1 / J2,A,1 / J2,B,1",
            [[2, 3], [5, 1], [1, 1]],
        ),
        ("Job,Cut,Weld,Pack / A,4,5,6 / B,4,5,6 / C,4,5,6", [[4, 5, 6]] * 3),
        ("Machine,17,12 / Cut,4,6 / Weld,9,2", [[4, 9], [6, 2]]),
        ("Order,Cut,Weld / J1,3,9 / Customer X,70,20 / J2,4,4", [[3, 9], [70, 20], [4, 4]]),
        ("Order,Cut,Weld / J1,3,9 / Job,7,2 / J2,4,4", [[3, 9], [7, 2], [4, 4]]),
        ("Job,Cut,Weld / A,2,- / B,3,-", [[2, 0], [3, 0]]),
        ("4 / 6", [[4], [6]]),
        ("4 9 / 6 2 / 3 3", [[4, 9], [6, 2], [3, 3]]),
        ("Job,Oven 1,Oven 2,Packing / a,4,6,1 / b,2,2,7", [[4, 6, 1], [2, 2, 7]]),
    ],
)
def test_lookalikes_of_ids_and_totals_are_kept(reading, text, times):
    assert reading(lines(text))[0].times.tolist() == times


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("7,3", "7,"), "row 3, column C: the cell is blank"),
        (NAMED.replace("7,3,9", ",,"), "row 3, column B: the cell is blank"),
        (PLAIN + " / Rush", "row 5, column B: the cell is blank"),
        (PLAIN + " / J4", "row 5, column B: the cell is blank"),
        (NAMED.replace("8", "").replace("3", "").replace("6,6", ",6"), "row 2, column C: the cell is blank"),
        (NAMED.replace("8", "n/a").replace("3", "-"), "row 2, column C: 'n/a' is not a number"),
        (NAMED.replace("2", "tbd").replace("9", "tbd"), "row 2, column D: 'tbd' is not a number"),
        (NAMED.replace("5,8,2", "x,y,z"), "row 2, column B: 'x' is not a number"),
        (PLAIN.replace("9", "9x"), "row 3, column D: '9x' is not a number"),
        (PLAIN.replace("9", "-9"), "row 3, column D: -9 is negative"),
        (PLAIN.replace("9", "1e999"), "row 3, column D: '1e999' is not a number"),
        (PLAIN.replace("9", "9,5"), "row 3, column E: this number has no heading"),
        (PLAIN.replace("J3", "J1"), "row 4, column A: the name 'J1' is also in row 2"),
        (PLAIN.replace("J2", ""), "row 3, column A: the name is blank"),
        (PLAIN.replace("M3", "M1"), "column B and column D: two machines are called 'M1'"),
        (plus(PLAIN, "Note", '"urgent', "", ""), "row 2: a quotation mark"),
        (plus(PLAIN, "Due", 20, "soon", 30), "row 3, column E: 'soon' is not a number"),
        (plus(PLAIN, "Due,Deadline", "1,2", "1,2", "1,2"), "both 'Due' and 'Deadline'.*due_column"),
        (plus(PLAIN, "Rate", 80, 95, 80), "row 2, column E: 80 is very high"),
        (PLAIN + " /  / Job,Due / J1,20 / J2,35 / J7,30", "row 9, column A: there is no job 'J7'.*lacks J3"),
        ("Machine,a,b / Saw,5,7 / Drill,,3", "row 3, column B: the cell is blank"),
        ("job,machine,time / " + LONG + " / C,Saw,1", "row 11, column B: job 'C' on 'Saw' is also in row 8"),
        ("job,machine,time / A,Saw,5 / B,Drill,3", "no job in 'job' has rows for two machines"),
        (plus(PLAIN, "Rate", "inf", 0, 0), "row 2, column E: 'inf' is not a number"),
        (
            "工單編號,產品類型,填充需求數量,貼標需求數量,交期 / 1,750,1200,0,40 / 2,250,900,900,25",
            "no processing times",
        ),
        ("job,machine,time / A,Saw,1 / A,Mill,2 / B,Mill,3 / B,Saw,4", "job 'B' passes the machines in another order"),
        (plus("job,machine,time / " + LONG, "due", 1, 2, *[3] * 7), "row 3, column D: the job has another value"),
        ("Job,M1,M2", "no processing times"),
        ("Dear Anna, / the file is attached.", "no processing times"),
    ],
)
def test_faults_are_named_with_their_place(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(lines(text))


def test_the_notes_say_what_each_column_became(reading):
    instance, notes = reading(
        lines(plus(NAMED, "Client,Weight,Ready,Due", "A,2,0,20", "B,,4,", "C,3,,30") + " / Total")
    )
    assert (instance.jobs, instance.machines) == (("Gear", "Shaft", "Hub"), ("Saw", "Drill", "Paint"))
    assert instance.due.tolist() == [20, math.inf, 30]
    assert (instance.release.tolist(), instance.weights.tolist()) == ([0, 4, 0], [2, 1, 3])
    assert notes.splitlines() == [
        "Read 3 jobs (Gear, Shaft, Hub) on 3 machines (Saw, Drill, Paint), a row per job.",
        "Rows 1 to 5: job names 'Order'; due dates 'Due' (1 blank, so never late); releases 'Ready' (1 blank, so 0); "
        "'Weight' (1 blank, so 1); carried along 'Client'.",
        "Not given: no deterioration rates.",
        "Ignored: row 5 (Total).",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2,20,5,8,2 / 1,35,7,3,9 / 3,30,4,6,6", "no headings.*due_column="),
        (plus(NAMED, "Mwisho", 200, 350, 300), "'Mwisho' is taken as a machine.*due_column="),
        (plus(PLAIN, "Mwisho", *DUE), "Warning: Not used in rows 1 to 4: 'Mwisho'.*time_columns="),
        ("Agizo,Saw,Drill / 17,5,8 / 12,7,3", "If 'Agizo' holds the jobs' ids.*job_column="),
    ],
)
def test_a_doubtful_guess_says_how_to_change_it(reading, text, words):
    start, setting = words.split(".*")
    assert any(start in line and setting in line for line in reading(lines(text))[1].splitlines())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("2,20,5,8,2 / 1,35,7,3,9 / 3,30,4,6,6", {"weight_column": 1, "due_column": 2}),
        ("2,20,5,8,2 / 1,35,7,3,9 / 3,30,4,6,6", {"time_columns": "C-E", "due_column": "b"}),
        ("9,20,2,8,5 / 4,35,9,3,7 / 7,30,6,6,4", {"time_columns": [5, 4, 3], "due_column": 2, "job_column": 1}),
        (plus(NAMED, "Foo,Bar", "20,1", "35,1", "30,1"), {"due_column": "foo", "ignore_columns": ["Bar"]}),
        (plus(NAMED, "Due,Deadline", "1,20", "1,35", "1,30"), {"due_column": "Deadline"}),
        (plus(NAMED, "Due", *DUE) + " / Spare,1,1,1,1 / Old,,,,", {"ignore_rows": ["Spare", 6]}),
        ("5,7,4 / 8,3,6 / 2,9,6 / 20,35,30", {"layout": "columns", "due_column": 4}),
        (
            "7,11,12,13,14 / 1,5,8,2,20 / 2,7,3,9,35 / 3,4,6,6,30",
            {"header_row": 1, "job_column": "A", "due_column": 14},
        ),
        (PLAIN + " /  / Job,Foo / J1,20 / J2,35 / J3,30", {"due_column": "Foo"}),
        (
            plus("x,y,z / " + LONG, "w", *[20] * 3, *[35] * 3, *[30] * 3),
            {"job_column": "x", "machine_column": "y", "time_columns": "z", "due_column": "w"},
        ),
    ],
)
def test_options_override_the_guess(reading, text, options):
    instance, _ = reading(lines(text), **options)
    assert (instance.times.tolist(), instance.due.tolist()) == (TIMES, DUE)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"due_column": "Late"}, "due_column: there is no column 'Late'; the columns are 'Job', 'M1'"),
        ({"due_column": "M1", "weight_column": 2}, "'M1' is given for both"),
        ({"header_row": 9}, "no table has such a row"),
        ({"ignore_rows": ["J9"]}, "no row 'J9'"),
        ({"layout": "wide"}, "layout must be one of"),
        ({"shet": 1}, "no reading option 'shet'"),
        ({"encoding": "klingon"}, "no text encoding"),
    ],
)
def test_wrong_options_are_refused(reading, options, message):
    with pytest.raises(InputError, match=message):
        reading(lines(PLAIN), **options)


@pytest.mark.parametrize("times_first", [True, False])
def test_a_second_file_gives_the_due_dates(reading, file, times_first):
    tables = [lines(PLAIN), lines("id;Due;Weight / J3;30;1,5 / J9;1;1 / J2;35;1 / J1;20;2")]
    first, second = tables if times_first else tables[::-1]
    instance, notes = reading(first, second_file=file(second, "more.csv"))
    assert (instance.times.tolist(), instance.due.tolist(), instance.weights.tolist()) == (TIMES, DUE, [2, 1, 1.5])
    assert "J9" in notes


def test_a_column_of_a_second_file_does_not_take_the_machine_of_that_name(reading, file):
    second = file(lines("Job,M1,M2 / A,2,2 / B,3,4"), "due.csv")
    instance, _ = reading(lines("Job,M1,M2 / A,2,3 / B,3,1"), second_file=second, due_column="M2")
    assert (instance.times.tolist(), instance.due.tolist()) == ([[2, 3], [3, 1]], [2, 4])


def test_an_oddly_named_job_keeps_its_due_date_in_a_side_table(reading):
    text = "Job,M1,M2 / J1,2,3 / Customer X,3,1 / J2,4,4 /  / Job,Due / J1,5 / Customer X,6 / J2,7"
    assert reading(lines(text))[0].due.tolist() == [5, 6, 7]


def test_a_second_file_of_fractions_gives_rates_and_a_useless_one_is_refused(reading, file):
    rates = file(lines("0.1,0,0 / 0,0.2,0 / 0,0,0.3"), "b.csv")
    assert reading(lines(PLAIN), second_file=rates)[0].rates.diag().tolist() == [0.1, 0.2, 0.3]
    with pytest.raises(InputError, match=r"b\.csv has no due dates"):
        reading(lines(PLAIN), second_file=file(lines("Job,Foo / J1,20 / J2,35 / J3,30"), "b.csv"))


def test_any_number_of_further_files(reading, file):
    tables = {
        "jobs.csv": "Job,Due / J1,9 / J2,6 / J3,1",
        "stages.csv": "Stage,Machines / M1,2",
        "staff.csv": "Name,Age / Al,40",
    }
    instance, notes = reading(lines(PLAIN), second_file=[file(lines(text), name) for name, text in tables.items()])
    assert (instance.due.tolist(), instance.parallel.tolist()) == ([9, 6, 1], [2, 1, 1])
    assert "Warning: Not used: staff.csv" in notes


@pytest.mark.parametrize(
    ("text", "jobs", "times"),
    [
        (
            "RowId*,OpNo*,Sequence,WorkCentreId,PlannedRunTime,PlannedSetTime,JobId* / 1,op1,10,7,0.5,0.1,1"
            " / 2,op2,20,8,1.5,0.2,1 / 3,op3,10,7,0.75,0.1,2 / 4,op4,20,8,0.25,0.2,2",
            ("1", "2"),
            [[0.5, 1.5], [0.75, 0.25]],
        ),
        (
            "sequence,style_id,station_id,processing_time / 1,small,Saw,3 / 2,small,Oven,2 / 1,large,Saw,4"
            " / 2,large,Oven,5 /  / order_id,style_id,due_date / n1,large,20 / n2,small,30",
            ("n1", "n2"),
            [[4, 5], [3, 2]],
        ),
        (
            "产品,工序,标准加工时间(秒/片),良率(%) / 甲,切割,12,99.1 / 甲,贴合,20,98.5 /  / 订单,产品,数量 / D1,甲,100",
            ("D1",),
            [[1200, 2000]],
        ),
    ],
)
def test_exports_of_operations(reading, text, jobs, times):
    instance, _ = reading(lines(text))
    assert (instance.jobs, instance.times.tolist()) == (jobs, times)
