"""What each ingredient of `ampmoga_ls` is worth."""

from statistics import mean

from ampmoga_torch import AmpMogaLs, generate, solve_many
from ampmoga_torch.analysis.indicators import coverage, front_gap, joint_front
from benchmarks.measuring import heading, row

VARIANTS = (
    {},
    {"construct": False},
    {"destroy": 0},
    {"temperature": 0},
    {"cooling": 1},
    {"episode": 10**9},
    {"scout_every": 0},
)
SHOPS = (  # none of them was used for tuning
    (generate(30, 10, seed=201), 20_000_000),
    (generate(40, 2, seed=202, max_rate=0.1), 20_000_000),
    (generate(200, 10, seed=203, max_rate=0.015), 8_000_000),
)


def ingredients(seeds: int) -> None:
    """`ampmoga_ls` without each ingredient, at equal evaluations: the gap to the joint front, and the share found."""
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
