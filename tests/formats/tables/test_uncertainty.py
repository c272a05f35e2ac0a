"""Cells that state the spread of the times, rework and failures."""

import math

import pytest

from ampmoga_torch import InputError, Uncertainty

JOBS = "Job,Saw (min),Oven (min)\na,5,8\nb,7,3\n"
BY_STAGE = Uncertainty(time_cv=[0.1, 0.3])
BY_OPERATION = Uncertainty(time_cv=[[0.1, 0.2], [0.3, 0.4]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"Time spread,20%\nRework chance,0.05\n\n{JOBS}", Uncertainty(time_cv=0.2, rework=0.05)),
        (f"Spread,0.2\nRework,5,%\n\n{JOBS}", Uncertainty(time_cv=0.2, rework=0.05)),
        (f"{JOBS}\nMTBF (H),10\nMean time to repair,0:30\n", Uncertainty(mtbf=600, mttr=30)),
        (f"MTBF,10,hours\nRepair time,30 min\n\n{JOBS}", Uncertainty(mtbf=600, mttr=30)),
        (f"Time spread,-\n\n{JOBS}", None),
        (f"Time spread,0\n\n{JOBS}", None),
        (f"{JOBS}Time spread,10%,30%\n", BY_STAGE),
        (f"{JOBS}MTBF (H),-,2\nMTTR,,15\n", Uncertainty(mtbf=[math.inf, 120], mttr=[0, 15])),
        (f"{JOBS}\nStage,Spread,Rework\nOven,0.3,2%\nSaw,0.1,\n", Uncertainty(time_cv=[0.1, 0.3], rework=[0, 0.02])),
        (f"{JOBS}\nMachine,MTBF (H),MTTR\nSaw,inf,\nOven,2,15\n", Uncertainty(mtbf=[math.inf, 120], mttr=[0, 15])),
        (f"Time spread,10%\n\n{JOBS}\nStage,Time spread (%)\nOven,30\n", BY_STAGE),
        ("Job,Saw,Oven,Spread\na,5,8,10%\nb,7,3,30%\n", Uncertainty(time_cv=[[0.1, 0.1], [0.3, 0.3]])),
        ("Job,Saw,Oven,Saw spread (%),Oven spread\na,5,8,10,20%\nb,7,3,30,40%\n", BY_OPERATION),
        (f"{JOBS}\nTime spread (%)\nJob,Oven,Saw\nb,40,30\na,20,10\n", BY_OPERATION),
        ("Job,Machine,Time,CV\na,Saw,5,.1\na,Oven,8,.2\nb,Saw,7,.3\nb,Oven,3,.4\n", BY_OPERATION),
        ("Machine,a,b,Time spread\nSaw,5,7,10%\nOven,8,3,30%\n", BY_STAGE),
    ],
)
def test_it_is_read_wherever_a_rate_can_stand(reading, text, expected):
    shop, notes = reading(text)
    assert (shop.times.tolist(), shop.uncertainty) == ([[5, 8], [7, 3]], expected)
    assert "Ignored" not in notes and "Warning" not in notes


def test_a_workbook_has_it_on_sheets_of_its_own(reading):
    sheets = {
        "Spread": [["Job", "Saw", "Oven"], ["a", 0.1, 0.2], ["b", 0.3, 0.4], ["idle", 0.5, 0.5]],
        "Jobs": [["Job", "Saw", "Oven"], ["a", 5, 8], ["idle", "-", "-"], ["b", 7, 3]],
        "Settings": [["Setting", "Value"], ["Rework", "5%"]],
    }
    shop, notes = reading(sheets)
    assert shop.uncertainty == Uncertainty(time_cv=BY_OPERATION.time_cv, rework=0.05)
    assert "Sheet 'Spread': time spread 'Saw', 'Oven'." in notes and "rework chance 0.05 for all" in notes


@pytest.mark.parametrize(
    "rates",
    [
        "\nMachine,Rate\nSaw,1%\nRework,2%\n",
        "\nMachine,Rate\nRework,2%\nSaw,1%\n",
        "\nRates\nJob,Saw (%),Rework (%)\na,1,2\nb,1,2\n",
        "\nJob,Saw rate,Rework rate\na,.01,.02\nb,.01,.02\n",
    ],
)
def test_a_machine_may_be_called_rework(reading, rates):
    shop, _ = reading(f"Job,Saw,Rework\na,5,8\nb,7,3\n{rates}")
    assert (shop.machines, shop.rates.tolist(), shop.uncertainty) == (("Saw", "Rework"), [[0.01, 0.02]] * 2, None)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Job,Saw,Rework\na,5,0.1\nb,7,0.05\n", "Warning: 'Rework' is taken as a machine"),
        (f"MTTR,30\n\n{JOBS}", "Warning: Nothing fails without an MTBF"),
        (
            f"Time spread,5%\n\n{JOBS}Time spread,10%,30%\n",
            "Warning: Other cells override the time spread given as 0.05",
        ),
        ("Job,Saw,Oven,Saw std dev\na,5,8,1\nb,7,3,2\n", "'Saw std dev' (spread other than as a share"),
        (f"{JOBS}\nStage,Failure rate\nSaw,0.01\nOven,0.02\n", "failures other than by MTBF and MTTR"),
        (f"{JOBS}\nJob,Rework chance\nx,5%\ny,2%\n", "Warning: Not used: rows 5 to 7 (Job, Rework chance)"),
        (f"Rate,0.1\n\n{JOBS}Rate,0.2,0.3\n", "Warning: Not used: 'Rate' in row 1"),
    ],
)
def test_no_cell_is_passed_over_in_silence(reading, text, note):
    assert note in reading(text)[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Time spread,20\n\n{JOBS}", "row 1, column B: 20 would be 2000%; write 20%"),
        (f"Time spread,2000%\n\n{JOBS}", "row 1, column B: .* at most 1000%"),
        (f"MTBF,often\n\n{JOBS}", "row 1, column B: 'often' is not a number"),
        (f"MTBF,600\nMTTR,30\nMTBF,500\n\n{JOBS}", "row 3, column B: MTBF has another value in row 1"),
        (f"{JOBS}Rework chance,5%,100%\n", "row 4, column C: .* at most 99%"),
        (f"{JOBS}\nStage,MTBF,MTTR\nSaw,0,5\nOven,9,5\n", "row 6, column B: .* above 0"),
        (f"{JOBS}\nStage,MTBF,MTTR\nSaw,90,5\nOven,90,\n", "'MTBF' in .*: 'Oven .min.' fails, so it needs an MTTR"),
        (f"{JOBS}\nStage,Time spread\nLathe,5%\n", "row 6, column A: cannot tell which machine 'Lathe' is"),
        ("Job,Saw,Oven,MTBF,MTTR\na,5,8,90,5\nb,7,3,80,5\n", "'MTBF' in .*: a stage has one MTBF .* both 80 and 90"),
    ],
)
def test_a_fault_says_where_it_is(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(text)
