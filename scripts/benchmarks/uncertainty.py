"""Simulating under uncertainty, and planning for it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch import Instance, Uncertainty, draw_scenarios, evaluate, generate, simulate, solve
from benchmarks.measuring import heading, median_seconds, row
from benchmarks.shops import ALL_FEATURES
from benchmarks.simpy_shop import simulate_in_simpy

SPREAD = Uncertainty(time_cv=0.3)
EVERYTHING = Uncertainty(time_cv=0.2, rework=0.05, mtbf=600, mttr=30)
RISKS = {"spread": SPREAD, "everything": EVERYTHING}

_JUDGE_SEED = 1  # of scenarios that no search and no report has seen


def simulation_speed(device: str = "cpu", repeats: int = 5) -> None:
    """`simulate` at 50x10 beside SimPy, and with given scenarios beside `evaluate`."""
    shop, orders = _shop(50, 10), torch.rand(100, 50).argsort()
    heading("uncertainty", "SimPy, ms a scenario", "times as fast with 1 sequence", "with 100")
    for name, risk in RISKS.items():
        ours = (partial(simulate, shop, orders[:count], risk, 2000, device=device) for count in (1, 100))
        theirs = partial(simulate_in_simpy, shop, orders[0].tolist(), risk, 40)
        simpy, one, many = np.divide(median_seconds(theirs, *ours, repeats=repeats), [40, 2000, 100 * 2000])
        row(name, f"{simpy * 1e3:.1f}", f"{simpy / one:,.0f}", f"{simpy / many:,.0f}")

    counts = 1, 20, 200
    heading("shop, given scenarios", *(f"steps a second over `evaluate`'s, {count} at once" for count in counts))
    shops = {"50x10": shop, "2000x20": _shop(2000, 20), "50x10, all features": _shop(50, 10, **ALL_FEATURES)}
    for name, each in shops.items():
        scenarios, ratios = 1000 if each is shop else 96, []
        given = Uncertainty(factors=draw_scenarios(each, EVERYTHING, scenarios))
        for count in counts:
            orders = torch.rand(count, each.n_jobs).argsort()
            plain = partial(evaluate, each, orders.repeat(scenarios, 1), device=device)
            nominal, varied = median_seconds(plain, partial(simulate, each, orders, given, device=device), repeats=3)
            ratios.append(f"{nominal / varied:.2f}")
        row(name, *ratios)


def agreement_with_simpy(scenarios: int = 2000) -> None:
    """How far the makespans of `simulate` are from SimPy's at 20x5, whose breakdowns are interrupts."""
    failing = Uncertainty(mtbf=200, mttr=20)
    cases = [
        ("spread and rework", 0.15, Uncertainty(time_cv=0.3, rework=0.1), False),
        ("breakdowns", 0, failing, False),
        *(("breakdowns", rate, failing, False) for rate in (0.05, 0.15, 0.3)),
        ("breakdowns, in SimPy also while idle", 0, failing, True),
    ]
    heading("uncertainty", "top rate", "mean", "its standard error", "median", "90%", "standard deviation")
    for name, rate, risk, fails_idle in cases:
        shop = generate(20, 5, max_rate=rate)
        theirs = simulate_in_simpy(shop, range(20), risk, scenarios, fails_idle)[:, 0]
        ours = simulate(shop, range(20), risk, 100_000)[:, 0].numpy()
        figures = np.mean, np.median, partial(np.quantile, q=0.9), np.std
        mean, *others = (f"{figure(ours) / figure(theirs) - 1:+.1%}" for figure in figures)
        row(name, rate, mean, f"{theirs.std() / theirs.mean() / scenarios**0.5:.1%}", *others)


def planning_gains(seeds: int) -> None:
    """By how much a front planned for uncertainty beats the nominal one at equal time, on fresh scenarios."""
    cases = [
        ("20x5", partial(_shop, 20, 5), 1),
        ("50x10", partial(_shop, 50, 10), 2),
        ("50x10, all features", partial(_shop, 50, 10, **ALL_FEATURES), 2),
        ("300x10", partial(_shop, 300, 10), 3),
        ("2000x20", partial(_shop, 2000, 20), 8),
    ]
    for _, make, _ in cases[1:4]:
        solve(make(), uncertainty=SPREAD, evaluations=5000)  # compiles
    heading("shop", "seconds", "uncertainty", "least mean makespan", "least mean tardiness", "both, at the middle")
    for name, make, seconds in cases:
        risks = RISKS | ({"everything, worst tenth": replace(EVERYTHING, worst_share=0.1)} if name == "50x10" else {})
        gains: dict[str, list[Tensor]] = {key: [] for key in risks}
        for seed in range(seeds):
            nominal = solve(shop := make(seed=seed), seed=seed, seconds=seconds).sequences
            for key, risk in risks.items():
                planned = solve(shop, seed=seed, seconds=seconds, uncertainty=replace(risk, report_scenarios=100))
                gains[key].append(_gains(shop, risk, nominal, planned.sequences))
        for key, each in gains.items():
            row(name, seconds, key, *(f"{gain:+.1%}" for gain in torch.stack(each).mean(0)))


def _gains(shop: Instance, risk: Uncertainty, nominal: Tensor, planned: Tensor) -> Tensor:
    """[3] for the fronts' sequences: at each end, and in both objectives at once from the nominal front's middle."""
    count = 1000 if shop.n_jobs < 1000 else 200
    outcomes = simulate(shop, torch.cat([nominal, planned]), risk, count, _JUDGE_SEED)
    means = outcomes.topk(round(risk.worst_share * count), dim=1).values.mean(1)
    before, after = means.split([len(nominal), len(planned)])
    middle = (before.amin(0) + before[before.argmin(0)].amax(0)) / 2
    reach = [(front / middle).amax(1).min() for front in (before, after)]
    return torch.cat([1 - after.amin(0) / before.amin(0), 1 - (reach[1] / reach[0])[None]])


def _shop(jobs: int, stages: int, seed: int = 0, **features: Any) -> Instance:
    return generate(jobs, stages, 100 + seed, max_rate=3 / jobs, **features)
