"""A warm start goes by name, and `first` pins jobs."""

import numpy as np
import pytest
import torch

from ampmoga_torch import (
    InputError,
    Instance,
    Schedule,
    choose,
    generate,
    load_results,
    resume,
    save_results,
    solve,
    write_plan,
    write_schedule,
)
from ampmoga_torch.problem.result import CarryingOn
from tests.oracle import HEURISTICS
from tests.small_plans import MILL, ODD_NAMES, solved

ROWS = {"a": (1, 9, 10), "b": (3, 7, 18), "c": (5, 5, 25), "d": (7, 3, 29), "e": (9, 1, 31), "rush": (1, 1, 2)}


def shop_of(*names):
    rows = np.array([ROWS[name] for name in names])
    return Instance(rows[:, :2], due=rows[:, 2], jobs=names)


def begun(instance, warm_start, **more):
    """A search that ends before it has tried anything of its own."""
    return solve(instance, "nsga2", evaluations=1, backend="torch", warm_start=warm_start, **more)


def carried(instance, warm_start, **more):
    return choose(begun(instance, warm_start, **more), "carry_on").order


MONDAY = solved(shop_of(*"abcde"))


@pytest.mark.parametrize("earlier", [MONDAY, [MONDAY], choose(MONDAY), list("abcde"), [" A", "B", "c", "d", "e"]])
def test_rows_in_another_order_give_the_same_plan(earlier):
    result = begun(shop_of(*"edcba"), earlier)
    assert (result.objectives.tolist(), choose(result).order) == ([[26, 0]], list("abcde"))


def test_gone_jobs_are_dropped_and_new_ones_put_where_they_fit_best():
    result = begun(shop_of("e", "d", "b", "a", "rush"), MONDAY)
    assert result.carrying_on == CarryingOn(sequence=(4, 3, 2, 1, 0), new=(4,), gone=1)
    assert "4 kept, 1 gone, 1 new" in result.summary()
    assert carried(shop_of(*"abcde"), ["a", "c", "d", "e"]) == list("abcde")


def test_the_earlier_order_stays_where_only_some_places_are_tried(monkeypatch):
    monkeypatch.setattr("ampmoga_torch.search.warm_start._INSERTION_STEPS", 0)
    shop = generate(30, 2, max_rate=0.05)
    earlier = list(shop.jobs[:4:-1])
    assert [name for name in carried(shop, earlier) if name in earlier] == earlier


def test_bare_sequences_and_a_renamed_shop_go_by_row():
    result = begun(shop_of(*"edcba"), MONDAY.sequences)
    assert (result.objectives.tolist(), result.carrying_on) == ([[42, 48]], None)
    assert carried(MONDAY.instance.replace(jobs=list("vwxyz")), MONDAY) == list("vwxyz")


def test_an_exact_name_wins_over_a_loose_one():
    assert begun(shop_of("a", "b"), ["A", "b", "a"]).carrying_on == CarryingOn((1, 0), (), 1)


def test_a_runs_folder_carries_on_with_the_schedule_that_was_written(tmp_path):
    result = solved(MILL.replace(jobs=ODD_NAMES))
    save_results(result, tmp_path)
    assert carried(result.instance, tmp_path) == choose(result, "recommended").order
    plan = write_plan(result, tmp_path, choose="shortest")
    assert plan.schedule.order != choose(result, "recommended").order
    for name in ("", "front.csv", "result.json", "schedule.csv"):
        assert carried(result.instance, str(tmp_path / name)) == plan.schedule.order
    (tmp_path / "schedule.csv").write_text("job\nanother")
    with pytest.warns(UserWarning, match="does not list the jobs of its run"):
        assert carried(result.instance, tmp_path) == choose(result, "recommended").order


@pytest.mark.parametrize(
    "text", ["007\n1.50\nB\n", "007, 1.50, B", "\ufeffWeek 9\r\nDue;Order\r\n1;007\r\n;\r\n2;1.50\r\n3;B"]
)
def test_a_file_of_names_or_a_workbook_is_an_order(text, tmp_path):
    shop = Instance([[1]] * 3, jobs=["B", "007", "1.50"])
    (tmp_path / "order.txt").write_bytes(text.encode())
    write_schedule(Schedule(shop, [1, 2, 0]), tmp_path / "schedule.xlsx")
    assert carried(shop, tmp_path / "order.txt") == carried(shop, tmp_path / "schedule.xlsx") == ["007", "1.50", "B"]


def test_an_observer_gets_results_with_the_earlier_plan():
    seen = []
    result = begun(shop_of("d", "a", "rush"), MONDAY, observers=[lambda search: seen.extend(search.results())])
    assert seen[0].carrying_on == result.carrying_on == CarryingOn((2, 1, 0), (2,), 3)


def test_the_earlier_plan_is_kept_in_results_and_checkpoints(tmp_path):
    result = begun(shop_of("d", "a", "rush"), MONDAY, checkpoint=tmp_path)
    save_results(result, tmp_path)
    assert load_results(tmp_path)[0].carrying_on == resume(tmp_path, evaluations=2)[0].carrying_on
    assert load_results(tmp_path)[0].carrying_on == CarryingOn((2, 1, 0), (2,), 3)


def test_pinned_jobs_lead_the_earlier_plan_whether_new_or_not():
    assert carried(shop_of(*ROWS), list("abcd"), first=["E", "c"]) == ["e", "c", "rush", "a", "b", "d"]


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_every_heuristic_begins_with_the_pinned_jobs(algorithm):
    result = solve(MILL.replace(first=["A"]), algorithm, evaluations=300, backend="torch", first=["D", "B"])
    assert result.sequences[:, :2].unique(dim=0).tolist() == [[3, 1]]
    assert result.instance.first == ("D", "B")


@pytest.mark.parametrize("algorithm", ["exact", "mip"])
def test_a_proof_refuses_the_instances_pins_unless_they_are_lifted(algorithm):
    shop = MILL.replace(first="D")
    with pytest.raises(InputError, match=f"{algorithm} cannot handle pinned jobs"):
        solve(shop, algorithm, backend="torch")
    assert solve(shop, algorithm, backend="torch", evaluations=1, first=[]).instance == MILL


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"warm_start": ["x", "y"]}, "no name matches. It has 'x', 'y'"),
        ({"warm_start": ["a", "b", "a"]}, "names the job 'a' 2 times"),
        ({"warm_start": torch.arange(4)}, "permutation of all 5 jobs"),
        ({"warm_start": None, "first": ["aa"]}, "'aa', which is unknown, done or cancelled; did you mean 'a'"),
    ],
)
def test_contradictions_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        begun(MONDAY.instance, **arguments)
