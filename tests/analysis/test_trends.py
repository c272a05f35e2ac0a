import pytest

from ampmoga_torch import generate
from ampmoga_torch.analysis.comparison import BEST
from ampmoga_torch.analysis.study import Study
from ampmoga_torch.analysis.trends import trends
from tests.made_up_runs import run


def trends_of(sections, **fields):
    """Of runs whose makespan is 100 times the rate, plus the instance's seed."""
    configs = {
        run([[100 * section["max_rate"] + section["seed"], 0]], instance=generate(4, 2, **section), **fields): {
            "instance": section
        }
        for section in sections
    }
    return {trend.key: trend for trend in trends(Study.of(configs, configs=configs), BEST["makespan"])}


def grid(tightnesses):
    return [
        {"max_rate": rate, "tightness": tightness, "seed": seed}
        for rate in (0.3, 0.1)
        for tightness in tightnesses
        for seed in (0, 2)
    ]


def test_other_swept_values_get_curves_and_seeds_are_averaged():
    found = trends_of(grid([0.2, 0.5]))
    assert list(found) == ["instance.max_rate", "instance.tightness"]
    curves = found["instance.max_rate"].curves
    assert list(curves) == ["ampmoga tightness=0.2", "ampmoga tightness=0.5"]
    assert curves["ampmoga tightness=0.2"].ravel() == pytest.approx([0.1, 11, 2**0.5, 0.3, 31, 2**0.5])


def test_too_many_curves_are_pooled():
    trend = trends_of(grid([step / 20 for step in range(11)]))["instance.max_rate"]
    assert (list(trend.curves), trend.pooled) == (["ampmoga"], ["instance.tightness"])


def test_an_algorithms_numbers_are_axes_and_its_words_are_curves():
    runs = [run([[size, 0]], settings={"size": size, "kind": kind}) for size in (20, 100) for kind in "ab"]
    (trend,) = trends(Study.of([*runs, run(algorithm="nsga2")]), BEST["makespan"])
    assert (trend.key, list(trend.curves)) == ("algorithm.size", ["ampmoga kind=a", "ampmoga kind=b"])
