import pytest

from ampmoga_torch import InputError, generate
from ampmoga_torch.analysis.study import Study
from tests.made_up_runs import SHOP, run

THREE = [run(algorithm=name) for name in ("nsga2", "ampmoga", "abc")]


def test_instances_are_told_apart_by_content_and_ordered_by_size():
    large, twin = generate(10, 2).replace(name="large"), generate(4, 2, seed=1).replace(name=SHOP.name)
    runs = [run(instance=large), run(), run(instance=SHOP.replace(name="renamed"), seed=1), run(instance=twin)]
    comparisons = Study.of(runs).comparisons
    assert [each.name for each in comparisons] == [SHOP.name, f"{SHOP.name}-2", "large"]
    assert sorted(len(each.runs["ampmoga"]) for each in comparisons) == [1, 1, 2]


def test_a_seed_counts_once():
    first, repeat, other = run(seed=3), run([[1, 1]], seed=3), run(seed=1)
    study = Study.of([first, repeat, other])
    assert study.comparisons[0].runs == {"ampmoga": [other, first]}
    assert study.caveats == ["Runs left out because they repeat a seed of the same variant and instance: 1."]


def test_a_repeat_that_cannot_be_the_same_search_is_pointed_out():
    runs = [run(front, stopped_by="evaluations") for front in ([[2, 2]], [[2, 2]], [[1, 1]])]
    assert len(Study.of(runs[:2]).caveats) == 1
    assert "runs of ampmoga found different fronts" in Study.of(runs).caveats[1]


def test_swept_values_order_and_name_the_instances():
    sections = [{"jobs": 4, "max_rate": rate, "tightness": due} for rate in (0.1, 0.02) for due in (0.5, 0.2)]
    configs = {run(instance=generate(machines=2, **section)): {"instance": section} for section in sections}
    comparisons = Study.of(configs, configs=configs).comparisons
    assert [list(each.swept.items()) for each in comparisons] == [
        [("instance.max_rate", rate), ("instance.tightness", due)] for rate in ("0.02", "0.1") for due in ("0.2", "0.5")
    ]
    assert (comparisons[0].name, comparisons[0].short_name) == ("4x2-seed0 max_rate=0.02 tightness=0.2", "4x2-seed0")


def test_files_are_columns_only_where_their_names_clash():
    for name, keys in (("other", []), (SHOP.name, ["instance.path"])):
        shops = [SHOP, generate(5, 2).replace(name=name)]
        configs = {run(instance=shop): {"instance": {"path": f"{shop.n_jobs}/{shop.name}"}} for shop in shops}
        assert list(Study.of(configs, configs=configs).comparisons[0].swept) == keys


def test_a_setting_without_an_effect_is_no_column():
    configs = {run(seed=seed): {"instance": {"max_rate": seed / 10}} for seed in range(2)}
    assert Study.of(configs, configs=configs).comparisons[0].swept == {}


@pytest.mark.parametrize(
    ("budget", "runs", "stopped_by", "unequal"),
    [
        ({"seconds": 0.5}, 60, "seconds", ["nsga2"]),
        ({"seconds": 6.0}, 60, "seconds", []),
        ({"evaluations": 9}, 5, "evaluations", ["nsga2"]),
    ],
)
def test_budgets_are_compared_for_each_run(budget, runs, stopped_by, unequal):
    rival = run(algorithm="nsga2", budget=budget, runs=runs, stopped_by=stopped_by)
    assert Study.of([run(budget={"seconds": 0.5}, runs=5), rival]).comparisons[0].unequal == unequal


def test_seconds_that_only_guard_the_evaluations_are_no_other_budget():
    guarded = {"algorithm": "nsga2", "budget": {"evaluations": 1000, "seconds": 9}}
    assert Study.of([run(), run(**guarded, stopped_by="evaluations")]).comparisons[0].unequal == []
    assert Study.of([run(), run(**guarded, stopped_by="seconds")]).comparisons[0].unequal == ["nsga2"]


def test_the_baseline_comes_first_unless_an_order_is_given():
    assert list(Study.of(THREE).variants) == ["ampmoga", "abc", "nsga2"]
    assert list(Study.of(THREE, baseline="nsga2").variants) == ["nsga2", "abc", "ampmoga"]
    chosen = Study.of(THREE, only=["nsga2", "ampmoga"], rename={"ampmoga": "AMP-MOGA"})
    assert (list(chosen.variants), chosen.baseline) == (["nsga2", "AMP-MOGA"], "AMP-MOGA")
    assert Study.of(THREE, only=["nsga2", "abc"]).baseline == "nsga2"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"only": ["nsga"]}, "no variant 'nsga'; choose from 'abc', 'ampmoga', 'nsga2'"),
        ({"only": ["abc"], "baseline": "nsga2"}, "no variant 'nsga2'; choose from 'abc'"),
        ({"rename": {"x": "y"}}, "no variant 'x'"),
        ({"rename": {"abc": "nsga2"}}, "same label"),
    ],
)
def test_wrong_labels_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Study.of(THREE, **options)


def test_unfair_comparisons_are_pointed_out():
    other = {"algorithm": "nsga2", "budget": {"seconds": 1}, "runs": 4, "version": "2"}
    rivals = [run(instance=shop, **other) for shop in (SHOP, generate(5, 2))]
    caveats = " ".join(Study.of([run(), run(seed=1), *rivals]).caveats)
    budgets = "on 1 of 2 instances. On 4x2-seed0, for each run, ampmoga has 1000 evaluations, nsga2 has 0.25 seconds."
    for words in (budgets, "Several versions", "from 1 to 2 runs", "single run", "baseline has no runs: 5x2"):
        assert words in caveats
