"""Slow, plain answers that the fast code is checked against."""

import csv
from datetime import datetime
from itertools import combinations
from pathlib import Path

import numpy as np
import torch

from ampmoga_torch import Calendar, Instance

DATA = Path(__file__).parent / "data"
HEURISTICS = ["ampmoga", "ampmoga_ls", "nsga2", "moead", "bmsa"]
SHOP_FEATURES = ("skips", "parallel", "setups", "downtime", "from_release")
MIXES = [frozenset(mix) for size in range(6) for mix in combinations(SHOP_FEATURES, size)]
FURTHER_FEATURES = ("lags", "machine_times", "queues", "cap", "running")
ALL_FEATURES = SHOP_FEATURES + FURTHER_FEATURES
# Each further feature alone, in a full line and in a full hybrid shop, and then all of them.
FURTHER_MIXES = list(
    dict.fromkeys(
        frozenset({*further, *base, *(["parallel"] if {"machine_times", "queues"} & {*further} else [])})
        for further in [*([each] for each in FURTHER_FEATURES), ["lags", "cap", "running"], FURTHER_FEATURES]
        for base in [(), ("skips", "setups", "downtime", "from_release"), SHOP_FEATURES]
    )
)
CALENDARS = [
    None,
    Calendar(datetime(2027, 3, 3, 9), "hours", [("mon-fri", "06:00", "12:00"), ("mon-sat", "13:00", "22:00")]),
    Calendar(datetime(2027, 12, 19), "hours", [("fri-tue", "20:00", "11:00")], ["2027-12-21", "2028-01-01"]),
    Calendar(datetime(2027, 12, 22, 7), "hours", holidays=["12-24", "12-25", "2027-12-28"]),
]


def double_loop(instance, sequence):
    """Makespan, tardiness and each job's last completion, straight from the definition. The sequence may be partial."""
    times, rates = instance.times.tolist(), instance.rates.tolist()
    due, release, weights = instance.due.tolist(), instance.release.tolist(), instance.weights.tolist()
    free, finish, tardiness = [0.0] * instance.n_machines, [0.0] * instance.n_jobs, 0.0
    for job in map(int, sequence):
        clock = release[job]
        for machine in range(instance.n_machines):
            clock = free[machine] = (1 + rates[job][machine]) * max(clock, free[machine]) + times[job][machine]
        finish[job] = clock
        tardiness += weights[job] * max(0.0, clock - due[job])
    return free[-1], tardiness, finish


def objectives_of(instance, sequences):
    return torch.tensor([double_loop(instance, row)[:2] for row in sequences], dtype=torch.float64).reshape(-1, 2)


def non_dominated(points):
    """The distinct points that no other is as good as, by rising makespan."""
    distinct = set(map(tuple, points))
    return sorted(p for p in distinct if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in distinct))


def random_shop(jobs, machines, seed, rates=True, due=True):
    """An instance with everything at once: zero times, releases, weights and jobs without a due date."""
    random = np.random.default_rng(seed)
    horizon = 10 * (jobs + machines)
    dates = np.where(random.random(jobs) < 0.8, random.integers(0, horizon, jobs), np.inf)
    return Instance(
        random.integers(0, 20, (jobs, machines)),
        random.uniform(0, min(0.3, 3 / jobs), (jobs, machines)) if rates else None,
        dates if due else None,
        random.integers(0, horizon // 2, jobs) * (random.random(jobs) < 0.5),
        random.integers(0, 4, jobs),
    )


def general_shop(jobs, machines, seed, features=SHOP_FEATURES):
    """A `random_shop` with these features, as far as its size has room. Odd seeds have no rates, and so many ties."""
    random, shape = np.random.default_rng([seed, 1]), (jobs, machines)
    shop, changes = random_shop(jobs, machines, seed, rates=False), {}
    if seed % 2 == 0 or {"from_release", "cap"} & {*features}:
        changes["rates"] = random.uniform(0, min(0.2, 1.5 / (jobs + machines)), shape)
    if "from_release" in features:
        changes |= {"deteriorates_from": "release", "release": shop.release + torch.arange(1, jobs + 1) % 3}
    if "skips" in features:
        draws = random.random(shape)
        changes["skips"] = (draws < max(0.35, np.nextafter(draws.min(), 1))) & (draws < draws.max(1, keepdims=True))
    parallel = np.ones(machines, int)
    if "parallel" in features:
        parallel = changes["parallel"] = np.maximum(random.integers(1, 4, machines), 2 * (np.arange(machines) == 0))
        random.shuffle(parallel)
    if "setups" in features:
        count = jobs if seed % 3 == 0 else 3
        changes["setups"] = random.integers(0, 12, (machines, count, count))
        changes["families"] = None if seed % 3 == 0 else random.integers(0, count, jobs)
        changes["first_setups"] = random.integers(0, 9, (machines, count)) * (seed % 5 < 3)
        changes["fixed_setups"] = random.integers(0, 4, shape) * (seed % 7 < 3)
    if "lags" in features:
        changes["lags"] = np.random.default_rng([seed, 2]).integers(1, 25, (jobs, machines - 1))
    if "downtime" in features:
        starts = random.integers(0, 10 * (jobs + machines), (machines, 4)).tolist()
        changes["calendar"] = CALENDARS[seed // 2 % 4]
        changes["downtime"] = [
            [(a, a + 9), (b, b + 2), (c, c + 15, 0), (d, d + 30, count - 1)][stage % 2 :]
            for stage, ((a, b, c, d), count) in enumerate(zip(starts, parallel.tolist(), strict=True))
        ]
    shop = shop.replace(**changes, objective="flow_time" if seed % 5 == 4 else "tardiness")
    return shop.replace(**_further_rules(shop, np.random.default_rng([seed, 3]), features))


def _further_rules(shop, random, features):
    """Unequal machines and queues take "parallel" too."""
    jobs, stages, parallel, units = shop.n_jobs, shop.n_machines, shop.parallel.numpy(), len(shop.machine_names)
    changes = {}
    if "machine_times" in features:
        draws = random.random((jobs, units))
        likeliest = np.maximum.reduceat(draws, shop.first_unit.numpy()[:-1], axis=1).repeat(parallel, axis=1)
        changes["machine_times"] = np.where(
            (draws < 0.3) & (draws < likeliest), np.inf, random.integers(0, 20, draws.shape)
        )
    if "queues" in features:
        changes["queues"] = random.choice(["arrival", "sequence"], stages).tolist()
        changes["queues"][random.integers(min(1, stages - 1), stages)] = "sequence"
    if "cap" in features:
        caps = random.uniform(0, 10, (jobs, stages))
        changes["max_deterioration"] = np.where(caps > max(8, caps.min()), np.inf, caps)
    if "running" in features:
        changes["available"] = random.integers(1, 40, units) * (np.arange(units) % 3 != 1)
        if "setups" in shop.extras:
            changes["current_families"] = random.integers(-1, len(shop.family_names), units)
        if "from_release" in features:
            changes["deteriorates_from"] = shop.release.numpy() - random.integers(0, 60, jobs)
    return changes


def random_orders(*shape, seed=0):
    return torch.rand(*shape, generator=torch.Generator().manual_seed(seed)).argsort(-1)


def exact_front(name):
    """The enumerated front [k, 2] of a 10-job instance in tests/data."""
    with (DATA / f"{name}.front.csv").open() as file:
        rows = [(float(row["makespan"]), float(row["tardiness"])) for row in csv.DictReader(file)]
    return torch.tensor(rows, dtype=torch.float64)
