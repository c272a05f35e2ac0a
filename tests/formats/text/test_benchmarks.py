import pytest

from ampmoga_torch import InputError, taillard
from ampmoga_torch.formats.reading import count_instances
from tests.formats.samples import DUE, LIEFOOGHE, MINELLA, ORLIB, TAILLARD, TIMES, VRF

PLAIN_TABLES = ["3 2\n5 8\n7 3\n4 6", "3 2\n5 7 4\n8 3 6"]


@pytest.mark.parametrize("text", [TAILLARD, VRF, MINELLA, LIEFOOGHE, ORLIB, "My shop\n" + VRF, *PLAIN_TABLES])
@pytest.mark.parametrize(
    "resave", [str, lambda text: text.replace("\n", " \r\n\r\n").replace(" ", "\t").encode("utf-16")]
)
def test_each_layout_is_told_by_its_content(reading, text, resave):
    instance, _ = reading(resave(text))
    assert instance.times.tolist() == TIMES
    assert instance.due.tolist() == DUE if text in (MINELLA, LIEFOOGHE) else not instance.has_due_dates
    assert instance.best_known is None


def test_minellas_weights_count_only_on_request(reading):
    plain, notes = reading(MINELLA)
    assert plain.weights.tolist() == [1, 1, 1] and "use_weights=true" in notes
    assert reading(MINELLA, use_weights=True)[0].weights.tolist() == [2, 9, 4]


@pytest.mark.parametrize("choice", ["two2", 2, "2"])
def test_one_of_several_is_chosen_by_name_or_number(reading, choice):
    instance, notes = reading(ORLIB, instance=choice)
    assert (instance.name, instance.times.tolist()) == ("Two2", [[9, 1]])
    assert "number 2 of 2 in the file: one, Two2" in notes


def test_the_instances_of_a_file_are_counted(file):
    contents = [ORLIB, TAILLARD * 3, VRF, "Job,M1\na,1", '{"times": [[1]]}', {"Plan": [(1, 2)]}]
    assert [count_instances(file(content)) for content in contents] == [2, 3, 1, 1, 1, 1]


def test_a_published_instance_gets_its_name_and_todays_best_makespan(reading):
    rows = "\n".join(" ".join(f"{time:.0f}" for time in machine) for machine in taillard(7).times.T)
    text = f"{TAILLARD}{TAILLARD.splitlines()[0]}\n20 5 1369363414 9999 1\nprocessing times :\n{rows}"
    assert reading(text, instance="ta007")[0] == taillard(7)


def test_a_rate_and_a_calendar_can_be_added(reading):
    instance, _ = reading(VRF, rate=0.1, start="2025-03-03", unit="days")
    assert instance.rates.unique().tolist() == [0.1] and instance.calendar.unit == "days"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ORLIB, {"instance": "three"}, "no instance 'three'; the file has 2 instances: one, Two2"),
        (VRF, {"instance": 2}, "no instance 2"),
        (VRF, {"due_column": 2}, "due_column is for spreadsheets"),
        (VRF.replace("3 2", "4 2"), {}, "end before job 4 of 4"),
        (VRF.replace("3 2", "2 2"), {}, "line 4: there are more data"),
        (VRF.replace("0 7 1 3", "1 7 0 3"), {}, "a job shop, and no flow shop"),
        (VRF.replace("0 7 1 3", "0 7 5 3"), {}, "line 3: expected pairs"),
        (VRF.replace("1 3", "1"), {}, "line 3: the line has 3 numbers, but should have 4"),
        (VRF.replace("7", "-7"), {}, "line 3: -7 is negative"),
        (VRF.replace("5", "x"), {}, "line 2: 'x' is not a number"),
        (TAILLARD.replace(" 6", ""), {}, "end before all 3 x 2 processing times"),
        (MINELLA[:-12], {}, "due date of job 3"),
        (LIEFOOGHE.replace("\n1\n", "\n7\n"), {}, "line 7: expected the job index 1"),
        (VRF.replace("3 2", "3000000000 2"), {}, "past the limit"),
        (TAILLARD.replace("3 2 ", "300000 200000 "), {}, "past the limit"),
        (LIEFOOGHE.replace("3\n2\n", "9999999\n99\n"), {}, "past the limit"),
    ],
)
def test_faults_are_named(reading, text, options, message):
    with pytest.raises(InputError, match=message):
        reading(text, **options)
