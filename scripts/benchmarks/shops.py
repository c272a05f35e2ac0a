"""Shops with skips, parallel machines, setups, downtime and deterioration from release."""

import json
from functools import partial
from itertools import permutations
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
import torch

from ampmoga_torch import InputError, Instance, evaluate, generate, solve, timetable
from ampmoga_torch.analysis.indicators import coverage, front_gap
from ampmoga_torch.kernels.select import select_kernels
from benchmarks.measuring import heading, median_seconds, row, timed
from benchmarks.peers import EVALUATIONS, Array, pymoo_nsga2
from benchmarks.records import folder_above_best_known

FEATURES: dict[str, dict[str, Any]] = {
    "skips": {"skip_share": 0.2},
    "parallel machines": {"parallel": 3},
    "setups": {"max_setup": 10, "families": 8},
    "downtime": {"downtime_share": 0.1},
    "deterioration from release": {"release_range": 0.3, "deteriorates_from": "release"},
}
ALL_FEATURES = {key: value for settings in FEATURES.values() for key, value in settings.items()}
_OPERATIONS = 6_400_000  # in a timed batch, which at every size fills whole vectors on up to 8 threads


def hybrid_makespans(seeds: int, folder: Path, seconds: float = 10.0, peer_seeds: int | None = None) -> None:
    """Makespans of the hybrid shops that FOLDER/best_known.csv lists, beside PyJobShop's CP-SAT."""
    from benchmarks.job_shop import cp_sat_makespan  # its solver cannot share a process with HiGHS

    _warm_up(generate(10, 2, max_rate=0, parallel=2).replace(due=None))
    peers = {"CP-SAT": partial(cp_sat_makespan, workers=torch.get_num_threads())}
    folder_above_best_known(folder, "makespan", lambda _: seconds, seeds, peers=peers, peer_seeds=peer_seeds)


def hybrid_fronts(seeds: int, folder: Path, seconds: float = 10.0) -> None:
    """How far both ends stay above the best values of each FOLDER/*.json: of the front, and with `focus` on each."""
    heading("shop", "queues", "shortest makespan", "least tardiness", "makespan in focus", "tardiness in focus")
    excesses = []
    for path in sorted(folder.glob("*.json")):
        known = json.loads(path.read_text())
        _warm_up(shop := Instance(**known["arguments"], queues="auto"))
        ends = partial(_mean_ends, shop, seeds, seconds)
        found = np.array([*ends(None), ends("makespan")[0], ends("tardiness")[1]])
        best, scale = [known["least_makespan"], known["least_tardiness"]] * 2, known["least_makespan"]
        excesses.append((found - best) / np.maximum(best, scale))  # as in the front gap
        row(path.stem, f"{shop.queues[1:].count('sequence')} by sequence", *(f"{each:.1%}" for each in excesses[-1]))
    if not excesses:
        raise InputError(f"{folder} holds no JSON file")
    row("mean", "", *(f"{each:.1%}" for each in np.mean(excesses, axis=0)))


def tiny_features(seeds: int, seconds: float = 10.0) -> None:
    """The front gap of a line with setups and downtime of a thousandth of a time step, to that of the plain shop."""
    heading("shop", "gap to the plain shop's front", "the reverse", "between plain seeds", "share of the evaluations")
    for jobs, stages in (200, 10), (2000, 20):
        plain, random = _shop(jobs, stages, {}, seed=300), np.random.default_rng(0)
        setups, families = 1e-3 * random.random((stages, 4, 4)), random.integers(0, 4, jobs)
        shops = plain, plain.replace(setups=setups, families=families, downtime=[[(50, 50.001)]] * stages)
        for shop in shops:
            solve(shop, seconds=seconds / 10)  # compiles
        runs = [[solve(shop, seed=seed, seconds=seconds) for shop in shops] for seed in range(seeds)]
        gaps = (mean(front_gap(run[side].objectives, run[1 - side].objectives) for run in runs) for side in (1, 0))
        pace = mean(tiny.evaluations / other.evaluations for other, tiny in runs)
        chance = [front_gap(one[0].objectives, other[0].objectives) for one, other in permutations(runs, 2)]
        between = f"{mean(chance):.2%}" if chance else ""
        row(f"{jobs:,}x{stages}", *(f"{gap:.2%}" for gap in gaps), between, f"{pace:.2f}")


def setup_makespans(seeds: int, folder: Path, seconds: float = 10.0) -> None:
    """Makespans of the shops with setups that FOLDER/best_known.csv lists."""
    _warm_up(generate(10, 2, max_rate=0, max_setup=9).replace(due=None))
    folder_above_best_known(folder, "makespan", lambda _: seconds, seeds)


def fronts_beside_pymoo(seeds: int, evaluations: int = EVALUATIONS) -> None:
    """With all features, the share of NSGA-II's points that our front matches or beats in its time, and the reverse."""
    _warm_up(_shop(10, 2, ALL_FEATURES))
    _nsga2(_shop(10, 2, ALL_FEATURES), 0, 200)
    heading("shop", "seconds", "pymoo's points", "of them covered by us", "in the worst run", "ours covered by pymoo")
    for jobs, stages in (20, 5), (50, 5), (50, 10), (100, 10), (200, 10):
        runs = []
        for seed in range(seeds):
            shop = _shop(jobs, stages, ALL_FEATURES, seed)
            theirs, seconds = timed(partial(_nsga2, shop, seed, evaluations))
            ours = solve(shop, seed=seed, seconds=seconds).objectives
            runs.append((seconds, len(theirs), coverage(ours, theirs), coverage(theirs, ours)))
        times, points, covered, lost = zip(*runs, strict=True)
        shares = (f"{share:.1%}" for share in (mean(covered), min(covered), mean(lost)))
        row(f"{jobs}x{stages}", f"{mean(times):.1f}", f"{mean(points):.0f}", *shares)


def evaluation_costs(device: str = "cpu", repeats: int = 9) -> None:
    """What each feature costs in an evaluation on 10 stages, beside a plain shop, and with ten times the jobs."""
    heading("features", "us at 100 jobs", "times the plain shop", "1,000 jobs over 100", "10,000 jobs over 1,000")
    for name, settings in {"none": {}, **FEATURES, "all but parallel machines": _line(), "all": ALL_FEATURES}.items():
        shops = [_shop(100, 10, {}), *(_shop(jobs, 10, settings) for jobs in (100, 1000, 10_000))]
        batches = [torch.rand(_OPERATIONS // shop.times.numel(), shop.n_jobs).argsort(-1).to(device) for shop in shops]
        works = (
            partial(select_kernels(shop, device).evaluate, batch) for shop, batch in zip(shops, batches, strict=True)
        )
        plain, small, middle, large = np.divide(median_seconds(*works, repeats=repeats), list(map(len, batches)))
        row(name, f"{small * 1e6:.2g}", *(f"{ratio:.1f}" for ratio in (small / plain, middle / small, large / middle)))


def timetable_cost(repeats: int = 21) -> None:
    """What the timetables of 100 orders of a hybrid shop cost beside their evaluation."""
    heading("100x5", "`timetable`, ms", "`evaluate`, ms", "ratio")
    for name, settings in ("parallel machines", FEATURES["parallel machines"]), ("all features", ALL_FEATURES):
        shop, orders = _shop(100, 5, settings), torch.rand(100, 100).argsort(-1)
        slow, fast = median_seconds(*(partial(work, shop, orders) for work in (timetable, evaluate)), repeats=repeats)
        row(name, f"{slow * 1e3:.1f}", f"{fast * 1e3:.2f}", f"{slow / fast:.0f}")


def _mean_ends(shop: Instance, seeds: int, seconds: float, focus: str | None) -> Array:
    runs = (solve(shop, seed=seed, seconds=seconds, focus=focus) for seed in range(seeds))
    return np.mean([run.objectives.amin(0).numpy() for run in runs], axis=0)


def _line() -> dict[str, Any]:
    return {**ALL_FEATURES, "parallel": 1}


def _shop(jobs: int, stages: int, settings: dict[str, Any], seed: int = 0) -> Instance:
    return generate(jobs, stages, seed, max_rate=3 / jobs, **settings)


def _nsga2(shop: Instance, seed: int, evaluations: int) -> Array:
    """pymoo's front. It gets our compiled evaluator."""
    kernels = select_kernels(shop, "cpu")
    return pymoo_nsga2(shop, seed, evaluations, lambda orders: kernels.evaluate(torch.from_numpy(orders)).numpy())


def _warm_up(shop: Instance) -> None:
    solve(shop, evaluations=100_000)
