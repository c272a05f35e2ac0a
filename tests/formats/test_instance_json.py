import json
from datetime import datetime

import pytest

from ampmoga_torch import Calendar, InputError, generate
from ampmoga_torch.formats.instance_json import write_instance
from ampmoga_torch.formats.reading import read
from tests.oracle import MIXES, general_shop


def test_every_field_comes_back_from_strict_json(tmp_path):
    instance = generate(3, 2).replace(
        due=[None, -1.5, 7],
        release=[0, 1, 2],
        weights=[1, 2, 0.1],
        name='"[{ 鋼',
        jobs=["=1", "ä", "[" * 99],
        calendar=Calendar(datetime(2025, 3, 3, 6), "hours"),
        best_known=12,
    )
    write_instance(instance, path := tmp_path / "any.name")
    assert read(path) == instance
    document = json.loads(path.read_bytes(), parse_constant=pytest.fail)
    assert (document["format"], document["due"]) == (1, [None, -1.5, 7])


def test_every_mix_comes_back_and_only_new_features_need_format_2(tmp_path):
    for seed, mix in enumerate(MIXES):
        instance = general_shop(4, 3, seed, mix)
        if "setups" in mix:
            instance = instance.replace(family_names="abcd"[: len(instance.family_names)].replace("", " ").split())
        write_instance(instance, path := tmp_path / "shop.json")
        assert read(path) == instance
        assert json.loads(path.read_bytes())["format"] == (2 if mix else 1)


def test_settings_without_effect_are_still_written_as_format_1(tmp_path):
    instance = generate(2, 2).replace(parallel=1, skips=[[0, 0]] * 2, setups=[[0, 0]] * 2, downtime=[[], [(3, 3)]])
    write_instance(instance, tmp_path / "same.json")
    write_instance(generate(2, 2), tmp_path / "plain.json")
    assert (tmp_path / "same.json").read_bytes() == (tmp_path / "plain.json").read_bytes()


def test_only_times_are_required(reading):
    instance, _ = reading('\ufeff {"times": [[1, 2]], "rates": null}')
    assert (instance.name, instance.times.tolist(), instance.has_rates) == ("shop", [[1, 2]], False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"times": [[1]], "dues": [1]}', "unknown key 'dues'; did you mean 'due'"),
        ('{"format": 4, "stages": []}', "format 4, but this version reads up to 3"),
        ('{"num_jobs": 1, "processing_times": [[1]]}', "'times', which may be .*'processing_times'; the keys are"),
        ('{"due": [1]}', "lacks the key 'times'"),
        ('{"times": [[1]], "times": [[2]]}', "given twice"),
        ('{"times": [[1]], "due": [Infinity]}', "write null"),
        ('{"times": [[1, true]]}', "must hold numbers"),
        ('{"times": [[1]], "setups": [[[true]]]}', "setups must hold numbers"),
        ('{"times": [[1]], "skips": [["no"]]}', "true or false"),
        ('{"times": [[1]], "downtime": {"M1": []}}', "downtime must be a list"),
        ('{"times": [[1]], "calendar": {"start": "2027-03-01", "unit": "days", "shifts": []}}', "no working time"),
        ('{"times": [[1, 2], [3]]}', "ragged"),
        ('{"times": [[1]], "jobs": {"a": 1}}', "list of names"),
        ('{"times": [[1]], "calendar": {"start": "soon", "unit": "days"}}', "calendar.start"),
        ('{"times": [[1]],\n}', "line 2, column 1|line 1, column 16"),
        ("[[1, 2], [3, 4]]", "must be a JSON object with the key times"),
        pytest.param('{"times": ' + "[" * 100_000, "nesting depth", id="deep"),
    ],
)
def test_faults_are_named(reading, text, message):
    with pytest.raises(InputError, match=f"shop: .*({message})"):
        reading(text)
