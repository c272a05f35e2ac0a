"""Results with chosen fronts, for testing what is computed from them."""

import numpy as np
import torch

from ampmoga_torch import Result, generate
from ampmoga_torch.problem.result import Milestone

SHOP = generate(4, 2)


def run(front=((10, 5),), algorithm="ampmoga", *, instance=SHOP, **fields):
    objectives = torch.tensor(np.array(front), dtype=torch.float64)
    fields.setdefault("budget", {"evaluations": 1000, "seconds": None, "patience": None})
    return Result(instance, objectives, torch.arange(instance.n_jobs).repeat(len(front), 1), algorithm, **fields)


def noisy_runs(algorithm, handicap, seeds=8, **fields):
    """Runs whose three-point fronts lie `handicap` and a little noise behind the same line."""
    noise = np.random.default_rng(handicap).random((seeds, 3, 2))
    fronts = np.array([[100, 60], [120, 40], [140, 20]]) + handicap + noise
    history = tuple(Milestone(100 * step, step, step / (10 + handicap), 100, 20) for step in range(1, 10))
    return [run(front, algorithm, seed=seed, history=history, **fields) for seed, front in enumerate(fronts)]
