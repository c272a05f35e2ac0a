import json

import numpy as np
import pytest
import torch

from ampmoga_torch import InputError, Instance, generate, resume, solve, solve_many
from ampmoga_torch.algorithms import Exact
from tests.brute_force import assert_proven, enumerated_front
from tests.oracle import DATA, exact_front, general_shop, random_shop


def stored(name):
    data = json.loads((DATA / f"{name}.json").read_text())
    return Instance(data["times"], data["rates"], data["due"])


@pytest.fixture
def unseeded(monkeypatch):
    """The heuristic finds small fronts whole, which would hide a cut that goes too far."""
    monkeypatch.setattr(Exact, "_improve_front", lambda *_, **__: None)


@pytest.mark.parametrize("name", ["10x2", "10x5", "10x10"])
def test_it_matches_the_enumerated_fronts(name):
    assert_proven(solve(stored(name), "exact"), exact_front(name))


@pytest.mark.parametrize("name", ["10x2", "10x5", "10x10"])
def test_the_tree_alone_matches_them_too(name, unseeded):
    assert_proven(solve(stored(name), "exact"), exact_front(name))


def test_it_agrees_with_brute_force_whatever_the_memory(unseeded):
    settings = Exact(), Exact(bound_memory_mb=0, prefix_memory_mb=0.001), Exact(prefix_memory_mb=0)
    for seed in range(105):
        instance = random_shop(1 + seed % 7, 1 + seed % 5, seed, rates=seed % 3 > 0, due=seed % 11 > 0)
        if seed % 2:
            instance = instance.replace(release=None, due=instance.due / 2)
        front = enumerated_front(instance)
        for algorithm in settings:
            assert_proven(solve(instance, algorithm), front)


def test_it_agrees_with_brute_force_under_skips_and_flow_time(unseeded):
    for seed in range(36):
        instance = general_shop(3 + seed % 4, 2 + seed % 3, seed, {"skips"})
        if seed % 3:
            instance = instance.replace(release=None, due=instance.due / 2 - 5)
        front = enumerated_front(instance)
        for algorithm in (Exact(), Exact(bound_memory_mb=0)):
            assert_proven(solve(instance, algorithm), front)


@pytest.mark.parametrize("algorithm", ["exact", "mip"])
def test_other_shops_are_refused_by_name(algorithm):
    names = {"parallel": "parallel machines", "from_release": "deterioration from release"}
    for feature in ("parallel", "setups", "downtime", "from_release"):
        with pytest.raises(InputError, match=f"{algorithm} cannot handle {names.get(feature, feature)}, which"):
            solve(general_shop(4, 2, 0, {feature, "skips"}), algorithm, backend="torch")


def test_equally_good_prefixes_do_not_cut_each_other_off(unseeded):
    for seed in range(40):
        random = np.random.default_rng(seed)
        instance = Instance(
            random.integers(0, 3, (7, 3)), seed % 2, random.integers(0, 12, 7), random.integers(0, 3, 7)
        )
        assert_proven(solve(instance, "exact"), enumerated_front(instance))


def test_bounds_and_memory_each_save_nodes(unseeded):
    settings = Exact(), Exact(bound_memory_mb=0), Exact(prefix_memory_mb=0)
    full, *lesser = (solve(stored("10x5"), algorithm).evaluations for algorithm in settings)
    assert full < min(lesser)


def test_an_easy_instance_is_proven_past_the_reach_of_its_tables():
    result = solve(generate(80, 1).replace(due=None), "exact", evaluations=1_000_000)
    assert result.proven


def test_a_resumed_search_takes_the_same_way(tmp_path, unseeded):
    instance = stored("10x2")
    assert not solve(instance, "exact", evaluations=1500, checkpoint=tmp_path).proven
    (resumed,) = resume(tmp_path, evaluations=10**9)
    assert_proven(resumed, exact_front("10x2"))
    assert resumed.evaluations == solve(instance, "exact").evaluations


def test_a_search_that_lost_patience_can_go_on_to_the_proof(tmp_path):
    assert not solve(stored("10x2"), "exact", patience=1, checkpoint=tmp_path).proven
    assert_proven(resume(tmp_path, patience=10**9)[0], exact_front("10x2"))


@pytest.mark.parametrize("evaluations", [1, 2, 3, 500])
def test_stopped_early_it_is_unproven_and_within_budget(evaluations):
    result = solve(stored("10x2"), "exact", evaluations=evaluations)
    assert (result.proven, result.evaluations) == (False, evaluations)


def test_a_full_archive_is_no_proof():
    result = solve(stored("10x2"), Exact(archive_capacity=20))
    assert (result.proven, result.archive_full, result.stopped_by) == (False, True, "finished")


def test_every_run_gets_the_front_on_the_torch_back_end():
    instance = random_shop(6, 3, 4)
    first, second = solve_many(instance, "exact", [3, 8], backend="torch")
    assert_proven(first, enumerated_front(instance))
    assert second.proven
    assert torch.equal(first.sequences, second.sequences)


@pytest.mark.parametrize("key", ["bound_memory_mb", "prefix_memory_mb"])
def test_bad_memory_is_refused(key):
    with pytest.raises(InputError, match=key):
        Exact(**{key: -1})
