"""Following the advice in a message gives a reading, or another cause that is true."""

import re

import pytest
import yaml

from ampmoga_torch import InputError
from tests.formats.samples import lines

TABLE = "Job,Cut,Weld / A,2,3 / B,4,1"
TIMES = [[2, 3], [4, 1]]


def advice_in(message, answers):
    """The first settings that a message recommends, with `answers` where it leaves the value to the user."""
    settings = dict(re.findall(r"instance\.(\w+)=(\S+)", re.search(r"set (instance\.\S+ )+", message)[0]))
    assert all(key in answers for key, value in settings.items() if re.search(r"[A-Z]{4}|\.\.\.", value))
    return {key: answers[key] if key in answers else yaml.safe_load(value) for key, value in settings.items()}


@pytest.mark.parametrize(
    ("text", "answers", "outcome"),
    [
        ("Job,Cut,Weld / A,2, / B,4,1", {}, [[2, 0], [4, 1]]),
        ("Job,Cut,Weld / A,2,n/a / B,4,1", {}, [[2, 0], [4, 1]]),
        ("2,3,1 / 4,,1", {}, [[2, 3, 1], [4, 0, 1]]),
        ("2\t\t1 / 4\t3\t1", {}, [[2, 0, 1], [4, 3, 1]]),
        (TABLE + " / ,5,6", {}, TIMES),
        (TABLE + ",9", {}, TIMES),
        (TABLE.replace("B", "A"), {}, TIMES),
        ("Kazi,Mashine,Muda / A,Cut,2 / A,Weld,3 / B,Cut,4", {}, [[2, 3], [4, 0]]),
        ("Task,Thing,Machine,Time / 1,A,Cut,2 / 2,A,Weld,3 / 3,B,Cut,4 / 4,B,Weld,1", {"job_column": "Thing"}, TIMES),
        ("Job,Cut,Weld,Rate / A,2,3,80 / B,4,1,95", {}, TIMES),
        (TABLE + " /  / Machine,Rate / Lathe,0.1", {}, TIMES),
        ("Job,Cut,Weld,Due / A,2,3,2025-03-04 / B,4,1,", {}, TIMES),
        (TABLE + " / ,5,6 / ,7,8 / ,1,1 / ,2,9", {}, TIMES),
        ("Job,Cut,Weld,Due / A,2,3,03/04/2025 / B,4,1,", {}, TIMES),
        ("Job,Cut,Weld,Due / A,2,3,2025-03-04T08:00Z / B,4,1,", {}, TIMES),
        ("Job,Cut,Weld,Due,Deadline / A,2,3,5,6 / B,4,1,7,8", {"due_column": "Due"}, TIMES),
        ("Job,Cut,Weld / A,0:02,0:03 / B,0:04,0:01", {}, TIMES),
        ("Job;Cut / A;1,250", {}, [[1250]]),
        ("Job,Cut (pcs/min),Foo no / A,2,8", {"quantity_column": "Foo no"}, [[4]]),
        ("Job,Cut (min/pc),Qty,Pieces,Demand / A,2,3,1,9", {"quantity_column": "Qty"}, [[6]]),
        ("Job,Cost,Price / A,2,3 / B,4,1", {"time_columns": "B-C"}, TIMES),
        ("Job,Cost,Price / A,2,x / B,4,1", {"time_columns": "B-C"}, "'x' is not a number"),
        ("2 / 2 / 2 3 9 / 4 1 9", {}, [[2, 3, 9], [4, 1, 9]]),
        ("Job,Cut,Weld / A,2, / B,4,-1", {}, "-1 is negative"),
    ],
)
def test_the_advice_of_a_fault(reading, text, answers, outcome):
    options, seen = {}, []
    while True:
        try:
            assert reading(lines(text), **options)[0].times.tolist() == outcome and seen
            return
        except InputError as error:
            message = str(error)
        assert message not in seen and len(seen) < 3
        if "set instance." not in message:
            assert isinstance(outcome, str) and outcome in message and seen
            return
        seen.append(message)
        options |= advice_in(message, answers)


@pytest.mark.parametrize(
    ("text", "words", "answers"),
    [
        ("Job,Cut,Weld,Qty / A,1,1.5,2 / B,4,1,1", "There is a quantity", {}),
        ("Job,M1,M2,,Job,M1,M2 / A,9,9,,A,2,3 / B,8,8,,B,4,1", "may hold times too", {}),
        ("Job,M1,M2 / A,9,9 / B,8,8 /  / " + TABLE, "may hold times too", {}),
        ("Job,Cut,Weld / A,2,3 / Total,3,1 / B,4,1", "is taken as a job", {}),
        ("Job,Setup,Cut,Weld / A,1,2,3 / B,2,4,1", "is taken as a machine", {"setup_column": "Setup"}),
        ("Job,Cut,Transport / A,2,3 / B,4,1", "Not used", {"time_columns": "B-C"}),
        ("2 2 / 2 4 / 3 1", "also fit", {}),
    ],
)
def test_the_advice_of_a_note(reading, text, words, answers):
    first, notes = reading(lines(text))
    (note,) = (line for line in notes.splitlines() if words in line)
    assert first.times.tolist() != TIMES
    assert reading(lines(text), **advice_in(note, answers))[0].times.tolist() == TIMES
