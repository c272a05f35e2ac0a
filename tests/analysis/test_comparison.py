import math

import pytest

from ampmoga_torch import generate
from ampmoga_torch.analysis.comparison import HYPERVOLUME, mean_ranks
from ampmoga_torch.analysis.study import Study
from tests.made_up_runs import noisy_runs, run


def compare(runs):
    return Study.of(runs).comparisons[0]


def values(comparison, label):
    return {indicator.name: scores.samples[label][0] for indicator, scores in comparison.scores.items()}


def test_every_indicator_by_hand():
    comparison = compare([run([[100, 200], [120, 0]]), run([[100, 200], [110, 100], [140, 50]], "nsga2")])
    assert comparison.reference.front.tolist() == [[100, 200], [110, 100], [120, 0]]
    # Normalised, the reference is (0, 1), (0.25, 0.5), (0.5, 0), and nsga2's last point is (1, 0.25).
    assert values(comparison, "nsga2") == pytest.approx(
        {
            "hypervolume": (0.25 * 0.1 + 0.75 * 0.6 + 0.1 * 0.85) / 1.21,
            "igd": math.hypot(0.5, 0.25) / 3,
            "igd_plus": 0.5 / 3,
            "spacing": 0.25 / math.sqrt(3),
            "reference_coverage": 2 / 3,
            "front_gap_percent": 100 * (50 / 120) / 3,
            "best_makespan": 100,
            "best_tardiness": 50,
        }
    )
    assert comparison.set_coverage.of_baseline["nsga2"] == [1 / 2]
    assert comparison.set_coverage.by_baseline["nsga2"] == [2 / 3]


@pytest.mark.parametrize("point", [(0, 0), (50, 0), (1e290, 1e291)])
def test_runs_that_all_find_one_point_are_perfect(point):
    again = [value * (1 + 4e-16) for value in point]
    scores = values(compare([run([point]), run([again], "nsga2")]), "nsga2")
    assert [scores.pop("best_makespan"), scores.pop("best_tardiness")] == list(point)
    assert scores == dict.fromkeys(scores, 0) | {"hypervolume": 1, "reference_coverage": 1}


def test_the_worst_run_still_has_volume_when_the_reference_is_one_point():
    assert values(compare([run([[50, 0]]), run([[90, 0]], "nsga2")]), "nsga2")["hypervolume"] == pytest.approx(1 / 11)


def test_verdicts_are_from_the_variants_side():
    comparison = compare(noisy_runs("ampmoga", 5) + noisy_runs("good", 0) + noisy_runs("poor", 10))
    findings = [scores.findings for each, scores in comparison.scores.items() if each.name.startswith(("hyp", "igd"))]
    for finding in [*findings, comparison.set_coverage.findings]:
        assert (finding["good"].t_verdict, finding["good"].rank_verdict) == ("better", "better")
        assert (finding["poor"].t_verdict, finding["poor"].rank_verdict) == ("worse", "worse")


def test_mean_ranks_share_ties_and_skip_incomplete_instances():
    tied, incomplete = generate(5, 2), generate(6, 2)
    runs = [run([[1, 1]]), run([[2, 2]], "b"), run(instance=tied), run(algorithm="b", instance=tied)]
    study = Study.of([*runs, run(algorithm="b", instance=incomplete)])
    assert mean_ranks(study.comparisons, HYPERVOLUME, ["ampmoga", "b"]) == {"ampmoga": 1.25, "b": 1.75}
