"""What the paper fixes. The operators and the archive themselves are tested with the kernels."""

from collections import defaultdict

import pytest
import torch

from ampmoga_torch import AmpMoga, Stop, generate, read, solve, solve_many, timetable
from ampmoga_torch.analysis.indicators import front_gap
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.search.search import Search
from tests.oracle import DATA, exact_front, non_dominated

SHOP = generate(12, 3, seed=5)


@pytest.fixture(scope="module")
def watched():
    """A whole run with the paper's settings, and for each kernel its calls as (evaluations, arguments, answer)."""
    kernels, calls = select_kernels(SHOP, "cpu"), defaultdict(list)
    search = Search(kernels, AmpMoga(), [0], Stop())

    def watch(name, operation):
        def call(*arguments):
            calls[name].append((search.batch.evaluations, arguments, answer := operation(*arguments)))
            return answer

        setattr(kernels, name, call)

    for name in ("leaders", "subpopulations", "mates", "breed", "offer", "survivors"):
        watch(name, getattr(kernels, name))
    first = search.state.population.objectives[0].tolist()
    search.run()
    return search, calls, first


def test_a_hundred_permutations_and_a_hundred_thousand_evaluations(watched):
    search, calls, _ = watched
    assert search.state.population.sequences.sort().values.tolist() == [[list(range(12))] * 100]
    assert search.batch.evaluations == 100_000 == 100 + sum(call[1][1].shape[1] for call in calls["offer"])


def test_ten_more_problems_every_twenty_thousand_evaluations(watched):
    for evaluations, _, leaders in watched[1]["leaders"]:
        assert leaders.shape[1] == 10 * (1 + evaluations // 20_000)


def test_each_group_of_weights_spreads_over_the_whole_range(watched):
    batch, known = watched[0].batch, set()
    for group in range(5):
        batch.progress = group / 5
        shares = {round(share * 49) for share in AmpMoga().active_weights(batch)[:, 1].tolist()}
        assert sorted(shares - known) == list(range(group, 50, 5))
        known = shares


def test_every_generation_forms_subpopulations_of_at_most_ten_around_the_leaders(watched):
    calls = watched[1]
    assert len(calls["subpopulations"]) == len(calls["breed"])
    for (_, _, leaders), (_, _, groups) in zip(calls["leaders"], calls["subpopulations"], strict=True):
        assert groups.shape == (1, 100)
        assert groups[0].bincount().max() <= 10
        assert groups.gather(1, leaders).tolist() == [list(range(leaders.shape[1]))]


def test_similarity_compares_each_jobs_completion_on_the_last_machine(watched):
    features, pool = watched[1]["subpopulations"][5][1][0], watched[1]["breed"][5][1][0]
    torch.testing.assert_close(features, timetable(SHOP, pool[:, :100]).completion[..., -1])


def test_members_mate_within_between_and_with_the_archive_which_is_bred_too(watched):
    groups = watched[1]["subpopulations"][0][2][0]
    pool, (first,), (second,), _, crossover, mutation = watched[1]["breed"][0][1]
    assert (crossover, mutation) == (1.0, 0.5)
    assert first[:100].tolist() == list(range(100))
    sources = {"archive" if mate >= 100 else bool(groups[mate] == groups[row]) for row, mate in enumerate(second[:100])}
    assert sources == {"archive", True, False}
    assert len(first) == 110
    assert min(first[100:].min(), second[100:].min()) >= 100
    drawn = select_kernels(SHOP, "cpu").evaluate(pool[0, 100:]).tolist()
    assert set(map(tuple, drawn)) <= set(non_dominated(watched[2]))


def test_the_archive_is_the_front_of_everything_evaluated(watched):
    search, calls, front = watched
    for _, (_, _, objectives), _ in calls["offer"]:
        held = torch.tensor(front, dtype=torch.float64)
        fresh = objectives[0][~(held <= objectives[0][:, None]).all(-1).any(-1)]
        front = non_dominated(front + fresh.tolist()) if len(fresh) else front
    assert list(map(tuple, search.fronts()[0].tolist())) == front


@pytest.mark.parametrize("name", ["10x2", "10x5", "10x10"])
def test_comes_within_a_thousandth_of_the_exact_front(name):
    results = solve_many(read(DATA / f"{name}.json"), "ampmoga", range(5))
    assert sum(front_gap(result.objectives, exact_front(name)) for result in results) / 5 < 0.001


@pytest.mark.parametrize(
    "change",
    [
        {"stages": 1},
        {"subpopulation": 30},
        {"ranges": "population"},
        {"weight_floor": 0.3},
        {"leader_order": "fixed"},
        {"similarity": "position"},
        {"similarity": "random"},
        {"mate_other": 0},
        {"children": 2},
        {"archive_children": 0},
        {"duplicates_last": False},
        {"population": 7},
        {"population": 333},
    ],
    ids=str,
)
def test_each_setting_has_an_effect(change):
    shop = generate(30, 3, max_rate=0.05)
    default, changed = (solve(shop, settings, evaluations=4000) for settings in (AmpMoga(), AmpMoga(**change)))
    assert not torch.equal(default.objectives, changed.objectives)
