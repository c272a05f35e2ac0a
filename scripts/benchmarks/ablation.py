"""What each ingredient of `ampmoga_ls` is worth."""

from statistics import mean

import numpy as np

from ampmoga_torch import AmpMogaLs, Instance, generate, solve, solve_many
from ampmoga_torch.analysis.indicators import coverage, front_gap, joint_front
from benchmarks.measuring import heading, row

VARIANTS = (
    {},
    {"construct": False},
    {"beam": 0},
    {"temperature": 0},
    {"meetings": 0},
    {"destroy": 0},
)
SHOPS = (  # none of them was used for tuning
    (generate(30, 10, seed=201), 10_000_000),
    (generate(200, 10, seed=203, max_rate=0.015), 20_000_000),
    (generate(1000, 10, seed=204, max_rate=0.003), 30_000_000),
)
BEAM_SHARES = (0, AmpMogaLs.beam, 1)
CLASSIC_SHOPS = (  # the guide was fitted to uniform times alone, of other seeds
    ("uniform", 20, 20, 1),
    ("uniform", 50, 20, 2),
    ("uniform", 200, 20, 4),
    ("log-normal", 100, 20, 2),
    ("a little correlated", 100, 20, 2),
)


def ingredients(seeds: int) -> None:
    """`ampmoga_ls` with one ingredient switched, at equal evaluations: gap to the joint front, and share found."""
    columns = []
    for instance, evaluations in SHOPS:
        runs = (solve_many(instance, AmpMogaLs(**each), range(seeds), evaluations=evaluations) for each in VARIANTS)
        fronts = [[result.objectives for result in results] for results in runs]
        joint = joint_front(*(front for variant in fronts for front in variant))
        scores = [[mean(score(f, joint) for f in variant) for score in (front_gap, coverage)] for variant in fronts]
        columns.append([f"{gap:.3%} ({found:.0%})" for gap, found in scores])
    heading("setting", *(f"{shop.n_jobs}x{shop.n_machines}, {evaluations:,}" for shop, evaluations in SHOPS))
    for variant, *cells in zip(VARIANTS, *columns, strict=True):
        row(", ".join(f"`{key}={value}`" for key, value in variant.items()) or "default", *cells)


def beam_search(seeds: int) -> None:
    """Shares for the beam search on classic shops, at equal time: the makespan above the best found, in the mean."""
    heading("times", "size", "seconds", *(f"`beam={share:g}`" for share in BEAM_SHARES))
    for kind, jobs, machines, seconds in CLASSIC_SHOPS:
        makespans = np.array([_makespans(_classic(kind, jobs, machines, seed), seconds) for seed in range(seeds)])
        excesses = (makespans / makespans.min(1, keepdims=True) - 1).mean(0)
        row(kind, f"{jobs}x{machines}", seconds, *(f"{excess:.2%}" for excess in excesses))


def _makespans(instance: Instance, seconds: float) -> list[float]:
    return [solve(instance, AmpMogaLs(beam=share), seconds=seconds).objectives[0, 0].item() for share in BEAM_SHARES]


def _classic(kind: str, jobs: int, machines: int, seed: int) -> Instance:
    random, shape = np.random.default_rng(200 + seed), (jobs, machines)
    if kind == "log-normal":
        return Instance(random.lognormal(3, 1, shape))
    job_sizes = random.uniform(0.7, 1.3, (jobs, 1)) if kind == "a little correlated" else 1
    return Instance(job_sizes * random.integers(1, 100, shape))
