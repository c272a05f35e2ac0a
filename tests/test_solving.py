"""What every heuristic promises through `solve` and `solve_many`."""

import subprocess
import sys

import pytest
import torch

from ampmoga_torch import AmpMoga, AmpMogaLs, Bmsa, InputError, Instance, Nsga2, evaluate, generate, solve, solve_many
from ampmoga_torch.kernels.numba_backend import threads
from tests.oracle import HEURISTICS, objectives_of, random_orders, random_shop

SHOP = generate(20, 4, seed=2, max_rate=0.05)
each_heuristic = pytest.mark.parametrize("algorithm", HEURISTICS)


def same(one, other):
    return torch.equal(one.objectives, other.objectives) and torch.equal(one.sequences, other.sequences)


@each_heuristic
@pytest.mark.parametrize(("backend", "evaluations"), [("numba", 20_001), ("torch", 3001)])
def test_a_run_is_the_same_alone_and_in_a_batch(algorithm, backend, evaluations):
    evaluations = {"bmsa": evaluations // 10, "ampmoga_ls": evaluations * 12}.get(algorithm, evaluations)
    options = {"evaluations": evaluations, "backend": backend, "device": "cpu"}
    alone, batch = solve(SHOP, algorithm, 7, **options), solve_many(SHOP, algorithm, [3, 7, 0], **options)
    assert same(alone, batch[1])
    assert not same(alone, batch[0])
    assert (alone.evaluations, alone.stopped_by, alone.backend) == (evaluations, "evaluations", backend)
    torch.testing.assert_close(alone.objectives, objectives_of(SHOP, alone.sequences))
    assert (alone.objectives.diff(dim=0).sign() == torch.tensor([1, -1])).all()


@each_heuristic
def test_threads_do_not_change_a_run(algorithm, monkeypatch):
    monkeypatch.setattr(threads, "STEPS_PER_THREAD", 1)
    evaluations = 200_000 if algorithm == "ampmoga_ls" else 1500
    before, results = torch.get_num_threads(), []
    for count in (1, 2, 3):
        torch.set_num_threads(count)
        results.append(solve_many(SHOP, algorithm, range(3), evaluations=evaluations, device="cpu"))
        assert torch.get_num_threads() == count
    torch.set_num_threads(before)
    assert all(same(one, two) and same(one, three) for one, two, three in zip(*results, strict=True))


@each_heuristic
def test_beats_as_many_random_orders(algorithm):
    found = solve(SHOP, algorithm, evaluations=20_000).objectives
    assert (found.amin(0) < evaluate(SHOP, random_orders(20_000, 20)).amin(0)).all()


@each_heuristic
@pytest.mark.parametrize("backend", ["numba", "torch"])
@pytest.mark.parametrize(
    "shop",
    [Instance([[5]]), Instance([[0, 0]] * 3, due=[0] * 3), random_shop(2, 1, 0), random_shop(4, 2, 0, False, False)],
)
def test_degenerate_shops_have_ordinary_fronts(algorithm, backend, shop):
    result = solve(shop, algorithm, evaluations=700, backend=backend)
    torch.testing.assert_close(result.objectives, objectives_of(shop, result.sequences))
    assert len(result) >= 1


@each_heuristic
def test_a_budget_below_the_population_is_kept(algorithm):
    assert solve(SHOP, algorithm, evaluations=1).evaluations == 1


@each_heuristic
def test_a_warm_start_is_never_lost(algorithm):
    earlier = solve(SHOP, evaluations=200_000)
    later = solve(SHOP, algorithm, seed=1, evaluations=500, warm_start=earlier)
    assert (later.objectives <= earlier.objectives[:, None]).all(-1).any(-1).all()


def test_patience_stops_each_run_on_its_own():
    batch = solve_many(SHOP, "nsga2", range(3), patience=1000)
    assert {result.stopped_by for result in batch} == {"patience"}
    assert len({result.evaluations for result in batch}) == 3
    first = min(batch, key=lambda result: result.evaluations)
    alone = solve(SHOP, "nsga2", first.seed, patience=1000)
    assert same(alone, first)
    assert alone.evaluations == first.evaluations
    assert same(alone, solve(SHOP, "nsga2", first.seed, evaluations=first.evaluations - 1000))


def test_a_stop_by_seconds_has_no_limit_on_evaluations():
    result = solve(SHOP, seconds=0.05)
    assert (result.stopped_by, result.budget["evaluations"]) == ("seconds", None)


def test_an_interrupt_leaves_the_best_so_far():
    result = solve(SHOP, "ampmoga", observers=[lambda search: search.batch.evaluations > 500 and search.interrupt()])
    assert (result.stopped_by, result.evaluations) == ("interrupt", 650)


def test_a_full_archive_is_reported():
    result = solve(SHOP, Nsga2(archive_capacity=2), evaluations=5000)
    assert result.archive_full
    assert "capacity" in result.summary()


@pytest.mark.parametrize("backend", ["numba", "torch"])
def test_rounding_makes_no_trade_off(backend):
    # On one machine without rates all orders have one makespan, though sums of tenths round apart.
    shop = Instance([[0.1 * job] for job in range(1, 15)], due=[0] * 14)
    assert len(solve(shop, "nsga2", evaluations=3000, backend=backend)) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve(SHOP, "tabu"), "algorithm must be one of .*ampmoga_ls.*, not 'tabu'"),
        (lambda: solve("orders.xlsx"), r"read\(\) makes one"),
        (lambda: solve(SHOP, evaluations=0), "evaluations must be a whole number from 1"),
        (lambda: solve(SHOP, seconds=float("nan")), "seconds must be a number above 0"),
        (lambda: solve(SHOP, "nsga2", focus="makespan"), "takes no focus"),
        (lambda: solve(SHOP, seconds_per_operation=-1), "seconds_per_operation must be a number above 0"),
        (lambda: solve(SHOP, seed=-1), "seed must be a whole number from 0"),
        (lambda: solve(SHOP, device="cuda:99"), "not available"),
        (lambda: solve(SHOP, backend="jax"), "backend must be one of"),
        (lambda: solve(SHOP, warm_start=[[0] * 20]), "warm_start: sequence 0 is no permutation"),
        (lambda: solve_many(SHOP, seeds=[]), "at least one seed"),
        (lambda: solve_many(SHOP, seeds=[1, 1]), "seed 1 is given 2 times"),
        (lambda: solve_many(SHOP, seeds=range(10**12)), "number of runs"),
        (lambda: solve_many(SHOP, Nsga2(population=10**6), range(99)), "runs x population"),
        (lambda: AmpMoga(mutation=1.5), "mutation must be a number of at least 0 and at most 1, not 1.5"),
        (lambda: AmpMoga(mate_own=0, mate_other=0, mate_archive=0), "must be above 0"),
        (lambda: AmpMogaLs(walkers=0), "walkers must be a whole number"),
        (lambda: Bmsa(chains=2.5), "chains must be a whole number"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_the_library_is_silent_and_light_and_survives_a_fork(tmp_path):
    program = """
import sys, ampmoga_torch as a
assert not {"numba", "ampmoga_torch.report", "ampmoga_torch.formats.tables"} & set(sys.modules)
a.solve(a.generate(8, 2), evaluations=999)
assert not {"hydra", "tensorboard", "matplotlib", "pandas", "openpyxl"} & set(sys.modules)

# A child of a parent whose threads have worked must not wait for them.
import multiprocessing, torch
torch.set_num_threads(2)
def work(seed):
    return torch.ones(10**6).sum().item() + a.solve(a.generate(8, 2), seed=seed, evaluations=999).evaluations
if "fork" in multiprocessing.get_all_start_methods():
    expected = work(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(work, [0]).get(timeout=120) == [expected]
"""
    done = subprocess.run(
        [sys.executable, "-W", "ignore::DeprecationWarning", "-c", program],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout, done.stderr, list(tmp_path.iterdir())) == (0, "", "", [])


@pytest.mark.parametrize("algorithm", ["ampmoga_ls", "nsga2", "exact"])
def test_a_job_that_is_late_by_rounding_alone_makes_no_trade_off(algorithm):
    shop = Instance([[0.4, 0.4], [0.1, 0.5], [0.8, 0.4]], due=[1.7, 2.4, 1.5])
    assert solve(shop, algorithm, evaluations=2000).objectives.tolist() == [[pytest.approx(1.7), 0]]


def test_a_wrong_bound_shows(monkeypatch):
    monkeypatch.setattr("ampmoga_torch.search.search.makespan_lower_bound", lambda instance: 1e9)
    assert solve(generate(5, 2), "nsga2", evaluations=100).lower_bound == 1e9


def test_the_better_of_two_wins_a_tournament(monkeypatch):
    parents, breed = [], Nsga2.breed

    def noting(self, batch, pool, first, second):
        parents.extend([first, second])
        return breed(self, batch, pool, first, second)

    monkeypatch.setattr(Nsga2, "breed", noting)
    solve(generate(10, 2), "nsga2", evaluations=1000)
    assert torch.cat(parents).double().mean() == pytest.approx(100 / 3, abs=2)  # the best stand first


def test_an_interval_for_checkpoints_without_a_folder_is_not_ignored_in_silence():
    with pytest.warns(UserWarning, match="checkpoint_seconds has no effect"):
        solve(generate(5, 2), evaluations=500, checkpoint_seconds=1)
