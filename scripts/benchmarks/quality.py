"""How good the fronts are."""

import multiprocessing
import re
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

from scipy.stats import mannwhitneyu
from torch import Tensor

from ampmoga_torch import InputError, Instance, generate, read, solve, solve_many, taillard
from ampmoga_torch.analysis.indicators import coverage, front_gap, joint_front, largest_hole
from ampmoga_torch.formats.results import read_front
from benchmarks.measuring import heading, row, timed
from benchmarks.peers import Array, pymoo_nsga2
from benchmarks.records import above_best_known, folder_above_best_known, per_operation

REFERENCE = Path(__file__).parents[2] / "tests" / "data"
EXACT = ("10x2", "10x5", "10x10")
LARGER = (*(f"{jobs}x{machines}" for jobs in (20, 30, 40, 50) for machines in (2, 5, 10)), "200x10")
FLOW_TIME_SET = (41, 51, 71, 81, 91, 101, 111)  # Taillard's first of each size from 50 jobs on 10 and 20 machines


def fronts(seeds: int, seconds: float | None = None) -> None:
    """Front gaps on the reference instances, in the time that pymoo's NSGA-II takes or without it in --seconds."""
    if seconds is None:
        _fronts_beside_pymoo(seeds)
    else:
        _front_gaps(map(_reference, LARGER), seeds, seconds)


def large_fronts(seeds: int, folder: Path, seconds: float = 30.0) -> None:
    """Front gaps to each FOLDER/NxM-seed1.front.csv, the front of generate(N, M, seed=1, max_rate=3 / N)."""
    names = (re.fullmatch(r"(\d+)x(\d+)-seed1\.front\.csv", path.name) for path in folder.glob("*"))
    if not (files := sorted((int(name[1]), int(name[2]), folder / name[0]) for name in names if name)):
        raise InputError(f"{folder} holds no file with a name such as 500x20-seed1.front.csv")
    cases = ((generate(n, m, seed=1, max_rate=3 / n), read_front(path).objectives) for n, m, path in files)
    _front_gaps(cases, seeds, seconds)


def paper_on_exact_fronts(seeds: int) -> None:
    """The front gap of `ampmoga` with the paper's settings on the three enumerated fronts."""
    heading("instance", f"mean gap of {seeds} seeds")
    for name in EXACT:
        instance, reference = _reference(name)
        results = solve_many(instance, "ampmoga", range(seeds))
        row(name, f"{mean(front_gap(result.objectives, reference) for result in results):.4%}")


def nsga2_beside_pymoo(seeds: int, evaluations: int) -> None:
    """Our NSGA-II and pymoo's at equal evaluations. Nothing is timed, so pymoo's runs share the cores."""
    instance = generate(50, 10, max_rate=0.1)
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        theirs = list(pool.map(partial(pymoo_nsga2, instance, evaluations=evaluations), range(seeds)))
    ours = [result.objectives for result in solve_many(instance, "nsga2", range(seeds), evaluations=evaluations)]
    reference = joint_front(*theirs, *ours)
    gaps = [[front_gap(front, reference) for front in side] for side in (theirs, ours)]
    heading("evaluations", "pymoo's mean gap to the joint front", "ours", "Mann-Whitney p")
    row(f"{evaluations:,}", *(f"{mean(side):.1%}" for side in gaps), f"{mannwhitneyu(*gaps).pvalue:.1g}")


def taillard_makespans(seeds: int, milliseconds: float = 30.0) -> None:
    """Makespans on the first of each of Taillard's sets, at 30 ms per job and machine."""
    _warm_up()
    above_best_known(map(taillard, range(1, 121, 10)), "makespan", per_operation(milliseconds), seeds)


def vallada_tardiness(seeds: int, folder: Path, milliseconds: float = 3.0) -> None:
    """Total tardiness on the files that FOLDER/best_known.csv lists, at 3 ms per job and machine."""
    _warm_up()
    folder_above_best_known(folder, "tardiness", per_operation(milliseconds), seeds, focus="tardiness")


def flow_times(seeds: int, seconds: float = 10.0) -> None:
    """Total flow time in 10 s on the first of Taillard's sets of 50 to 500 jobs on 10 and 20 machines."""
    _warm_up()
    instances = (taillard(number).replace(objective="flow_time") for number in FLOW_TIME_SET)
    above_best_known(instances, "flow_time", lambda _: seconds, seeds, focus="flow_time")


def minella_coverage(seeds: int, files: list[Path]) -> None:
    """The share of pymoo's points that our front matches or beats in the same time, and the reverse."""
    _warm_up(with_pymoo=True)
    heading("instance", "size", "pymoo's seconds", "we cover", "pymoo covers")
    for instance in map(read, files):
        theirs, ours, seconds = zip(*(_duel(instance, seed) for seed in range(seeds)), strict=True)
        shares = (f"{mean(map(coverage, *sides)):.1%}" for sides in ((ours, theirs), (theirs, ours)))
        row(instance.name, f"{instance.n_jobs}x{instance.n_machines}", f"{mean(seconds):.1f}", *shares)


def _front_gaps(cases: Iterable[tuple[Instance, Tensor]], seeds: int, seconds: float) -> None:
    """A row for each instance and its reference front."""
    _warm_up()
    heading("instance", "seconds", "gap", "worst seed", "points", "largest hole of any seed")
    means = []
    for instance, reference in cases:
        found = [solve(instance, seed=seed, seconds=seconds).objectives for seed in range(seeds)]
        gaps = [front_gap(front, reference) for front in found]
        means.append(mean(gaps))
        shape = f"{mean(map(len, found)):.0f}", f"{max(map(largest_hole, found)):.1%}"
        row(instance.name, f"{seconds:g}", f"{means[-1]:.3%}", f"{max(gaps):.3%}", *shape)
    row("mean", "", f"{mean(means):.3%}", "", "", "")


def _fronts_beside_pymoo(seeds: int) -> None:
    _warm_up(with_pymoo=True)
    heading("instance", "pymoo's seconds", "pymoo's gap", "our gap", "our worst seed")
    means = []
    for name in LARGER:
        instance, reference = _reference(name)
        theirs, ours, seconds = zip(*(_duel(instance, seed) for seed in range(seeds)), strict=True)
        their_gap, gaps = mean(front_gap(f, reference) for f in theirs), [front_gap(f, reference) for f in ours]
        means.append((their_gap, mean(gaps)))
        row(name, f"{mean(seconds):.1f}", f"{their_gap:.2%}", f"{mean(gaps):.3%}", f"{max(gaps):.3%}")
    their_gap, our_gap = map(mean, zip(*means, strict=True))
    row("mean", "", f"{their_gap:.2%}", f"{our_gap:.3%}", "")

    heading("instance", "pymoo's seconds", "exact points that pymoo finds", "that we find in a tenth of that time")
    for name in EXACT:
        instance, reference = _reference(name)
        theirs, ours, seconds = zip(*(_duel(instance, seed, share=0.1) for seed in range(seeds)), strict=True)
        found = (f"{mean(coverage(front, reference) for front in side):.1%}" for side in (theirs, ours))
        row(name, f"{mean(seconds):.1f}", *found)


def _reference(name: str) -> tuple[Instance, Tensor]:
    return read(REFERENCE / f"{name}.json"), read_front(REFERENCE / f"{name}.front.csv").objectives


def _duel(instance: Instance, seed: int, share: float = 1.0) -> tuple[Array, Tensor, float]:
    """pymoo's front, ours in a `share` of its time, and that time."""
    theirs, seconds = timed(partial(pymoo_nsga2, instance, seed))
    return theirs, solve(instance, seed=seed, seconds=share * seconds).objectives, seconds


def _warm_up(*, with_pymoo: bool = False) -> None:
    """Compile before anything is timed."""
    if with_pymoo:
        pymoo_nsga2(generate(10, 2), 0, evaluations=200)
    for jobs in 10, 200:
        solve(generate(jobs, 2, max_rate=0.01), evaluations=1_000_000)
