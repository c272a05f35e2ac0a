import math
from dataclasses import fields, replace

import pytest
import torch

from ampmoga_torch import InputError, Result, generate
from ampmoga_torch.formats.instance_json import write_instance
from ampmoga_torch.formats.results import load_results, read_front, save_results
from ampmoga_torch.problem.result import Milestone
from tests.made_up_runs import run


def test_every_field_of_every_result_comes_back(tmp_path):
    full = run(
        [(0.1 + 0.2, 1e299), (1 / 3, 0)],
        settings={"size": 5, "inner": {"limit": math.inf, "name": "inf"}},
        **{"seed": 2**62, "evaluations": 9, "seconds": 0.1, "runs": 2, "stopped_by": "patience", "device": "cuda:1"},
        **{
            "backend": "triton",
            "lower_bound": 0.25,
            "proven": True,
            "archive_full": True,
            "version": "1",
            "source": "f",
        },
        history=(Milestone(1, 0.5, 0.1, math.inf, 2.0),),
    )
    save_results(saved := [full, run()], tmp_path / "new" / "run")
    for before, after in zip(saved, load_results(tmp_path / "new" / "run"), strict=True):
        for field in fields(Result):
            old, new = getattr(before, field.name), getattr(after, field.name)
            assert (torch.equal(old, new) and old.dtype == new.dtype) if torch.is_tensor(old) else old == new


@pytest.mark.parametrize("name", ["", "result.json", "front.csv"])
def test_the_front_of_a_folder_is_the_best_of_all_its_runs(tmp_path, name):
    save_results([run([(2, 9), (5, 1 / 3)]), run([(1, 9), (5, 1 / 3), (6, 1)], seed=1)], tmp_path)
    front = read_front(tmp_path / name)
    assert (front.objectives.tolist(), front.sequences.tolist()) == ([[1, 9], [5, 1 / 3]], [[0, 1, 2, 3]] * 2)
    assert (tmp_path / "front.csv").read_text().startswith("seed,makespan,tardiness,sequence\n0,2.0,9.0,0 1 2 3\n")


@pytest.mark.parametrize("name", ["result.json", "front.csv"])
def test_a_front_of_flow_times_says_so_and_is_no_front_of_tardiness(tmp_path, name):
    shop = generate(4, 2, objective="flow_time").replace(notes=["Warning: odd."])
    save_results([run([(2, 9)], instance=shop)], tmp_path)
    assert (tmp_path / "front.csv").read_text().startswith("seed,makespan,flow_time,sequence\n")
    assert read_front(tmp_path / name).objectives.tolist() == [[2, 9]]
    assert load_results(tmp_path)[0].instance.notes == ("Warning: odd.",)
    with pytest.raises(InputError, match="tardiness"):
        read_front(tmp_path / name, "tardiness")


def test_a_front_from_a_spreadsheet_needs_no_sequences(file):
    front = read_front(file("My front\nTardiness;Makespan\n0;7,5\n3;2\n"))
    assert (front.objectives.tolist(), front.sequences) == ([[2, 3], [7.5, 0]], None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2", "columns headed makespan and tardiness"),
        ("makespan,tardiness\n1,x", "row 2, column B"),
        ("makespan,tardiness,sequence\n1,2,0 0", "no permutation"),
    ],
)
def test_a_faulty_front_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_front(file(text))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [('"format": 2', '"format": 4', "upgrade"), ('"seed":0', '"seed":"0"', "seed"), ("[0,1,2,3]", "[0,1,2]", "all 4")],
)
def test_an_altered_result_is_refused(tmp_path, old, new, message):
    save_results([run()], tmp_path)
    path = tmp_path / "result.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_results(tmp_path)


def test_results_stay_with_their_instance(tmp_path):
    other = generate(4, 2, seed=1)
    with pytest.raises(InputError, match="same instance"):
        save_results([run(), run(instance=other)], tmp_path)
    save_results([run()], tmp_path)
    write_instance(other, tmp_path / "instance.json")
    with pytest.raises(InputError, match="another instance"):
        load_results(tmp_path)


def test_runs_with_other_pinned_jobs_do_not_share_a_folder(tmp_path):
    pinned = replace(free := run(), instance=free.instance.replace(first=free.instance.jobs[0]))
    with pytest.raises(InputError, match="same pinned jobs"):
        save_results([pinned, free], tmp_path)


def test_a_folder_may_be_in_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    save_results(run(seed=5), "~/run")
    assert load_results("~/run")[0].seed == load_results(tmp_path / "home" / "run")[0].seed == 5
