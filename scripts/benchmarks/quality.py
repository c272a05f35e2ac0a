"""How good the fronts are."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

from scipy.stats import mannwhitneyu
from torch import Tensor

from ampmoga_torch import Instance, generate, read, solve, solve_many, taillard
from ampmoga_torch.analysis.indicators import coverage, front_gap, joint_front
from ampmoga_torch.formats.results import read_front
from benchmarks.measuring import heading, row, timed
from benchmarks.peers import Array, pymoo_nsga2

REFERENCE = Path(__file__).parents[2] / "tests" / "data"
EXACT = ("10x2", "10x5", "10x10")
LARGER = (*(f"{jobs}x{machines}" for jobs in (20, 30, 40, 50) for machines in (2, 5, 10)), "200x10")


def fronts(seeds: int) -> None:
    """Front gaps on the reference instances, in the time that pymoo's NSGA-II takes."""
    _warm_up()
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


def taillard_makespans(seeds: int) -> None:
    """Makespans on the first of each of Taillard's sets, at 30 ms per job and machine."""
    _warm_up()
    heading("instance", "size", "seconds", "best known", "ours", "above")
    excesses = []
    for instance in map(taillard, range(1, 121, 10)):
        seconds = 0.03 * instance.n_jobs * instance.n_machines
        found = [solve(instance, seed=seed, seconds=seconds).objectives[0, 0].item() for seed in range(seeds)]
        excesses.append(mean(found) / instance.best_known - 1)
        size, ours = f"{instance.n_jobs}x{instance.n_machines}", ", ".join(f"{makespan:.0f}" for makespan in found)
        row(instance.name, size, f"{seconds:.0f}", f"{instance.best_known:.0f}", ours, f"{excesses[-1]:.2%}")
    row("mean", "", "", "", "", f"{mean(excesses):.2%}")


def minella_coverage(seeds: int, files: list[Path]) -> None:
    """The share of pymoo's points that our front matches or beats in the same time, and the reverse."""
    _warm_up()
    heading("instance", "size", "pymoo's seconds", "we cover", "pymoo covers")
    for instance in map(read, files):
        theirs, ours, seconds = zip(*(_duel(instance, seed) for seed in range(seeds)), strict=True)
        shares = (f"{mean(map(coverage, *sides)):.1%}" for sides in ((ours, theirs), (theirs, ours)))
        row(instance.name, f"{instance.n_jobs}x{instance.n_machines}", f"{mean(seconds):.1f}", *shares)


def _reference(name: str) -> tuple[Instance, Tensor]:
    return read(REFERENCE / f"{name}.json"), read_front(REFERENCE / f"{name}.front.csv").objectives


def _duel(instance: Instance, seed: int, share: float = 1.0) -> tuple[Array, Tensor, float]:
    """pymoo's front, ours in a `share` of its time, and that time."""
    theirs, seconds = timed(partial(pymoo_nsga2, instance, seed))
    return theirs, solve(instance, seed=seed, seconds=share * seconds).objectives, seconds


def _warm_up() -> None:
    """Compile both sides."""
    pymoo_nsga2(generate(10, 2), 0, evaluations=200)
    solve(generate(10, 2), evaluations=50_000)
