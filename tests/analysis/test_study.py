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
    rival = run(algorithm="nsga2", instance=generate(5, 2), budget={"seconds": 1})
    caveats = " ".join(Study.of([run(), run(seed=1), rival]).caveats)
    for words in ("same stop", "from 1 to 2 runs", "single run", "baseline has no runs: 5x2"):
        assert words in caveats
