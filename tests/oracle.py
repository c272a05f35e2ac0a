"""Slow, plain answers that the fast code is checked against."""

import csv
from pathlib import Path

import numpy as np
import torch

from ampmoga_torch import Instance

DATA = Path(__file__).parent / "data"
HEURISTICS = ["ampmoga", "ampmoga_ls", "nsga2", "moead", "bmsa"]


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


def random_orders(*shape, seed=0):
    return torch.rand(*shape, generator=torch.Generator().manual_seed(seed)).argsort(-1)


def exact_front(name):
    """The enumerated front [k, 2] of a 10-job instance in tests/data."""
    with (DATA / f"{name}.front.csv").open() as file:
        rows = [(float(row["makespan"]), float(row["tardiness"])) for row in csv.DictReader(file)]
    return torch.tensor(rows, dtype=torch.float64)
