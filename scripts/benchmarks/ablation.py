"""What each ingredient of `ampmoga_ls` is worth."""

from functools import partial
from itertools import chain
from statistics import mean
from typing import Any
from unittest.mock import patch

import numpy as np
from torch import Tensor

from ampmoga_torch import AmpMogaLs, Instance, generate, solve
from ampmoga_torch.algorithms.ampmoga_ls.sizes import Sizes
from ampmoga_torch.analysis.indicators import front_gap, joint_front
from benchmarks.measuring import heading, row

SETTINGS = {"construct": False, "beam": 0, "temperature": 0, "meetings": 0, "destroy": 0}
SHOPS = (  # none of them was used for tuning
    generate(30, 10, seed=201),
    generate(200, 10, seed=203, max_rate=0.015),
    generate(2000, 10, seed=204, max_rate=0.0015),
)
BEAM_SHARES = (0, AmpMogaLs.beam, 1)
CLASSIC_SHOPS = (  # the guide was fitted to uniform times alone, of other seeds
    ("uniform", 20, 20, 1),
    ("uniform", 50, 20, 2),
    ("uniform", 200, 20, 4),
    ("log-normal", 100, 20, 2),
    ("a little correlated", 100, 20, 2),
)


def ingredients(seeds: int, seconds: float = 2.0) -> None:
    """`ampmoga_ls` with one ingredient switched off, at equal time: the gap to the joint front."""
    columns = []
    for instance in SHOPS:
        solve(instance, evaluations=2_000_000)  # compiles
        fronts_of = partial(_fronts, instance, seeds, seconds)
        fronts = {"default": fronts_of()}
        fronts |= {f"`{key}={value}`": fronts_of(**{key: value}) for key, value in SETTINGS.items()}
        with patch.object(Sizes, "suits_single_machine", False):
            fronts["no order at large from one machine"] = fronts_of()
        joint = joint_front(*chain(*fronts.values()))
        columns.append([f"{mean(front_gap(front, joint) for front in each):.2%}" for each in fronts.values()])
    heading("setting", *(f"{shop.n_jobs:,}x{shop.n_machines}" for shop in SHOPS))
    for cells in zip(fronts, *columns, strict=True):
        row(*cells)


def beam_search(seeds: int) -> None:
    """Shares for the beam search on classic shops, at equal time: the makespan above the best found, in the mean."""
    heading("times", "size", "seconds", *(f"`beam={share:g}`" for share in BEAM_SHARES))
    for kind, jobs, machines, seconds in CLASSIC_SHOPS:
        makespans = np.array([_makespans(_classic(kind, jobs, machines, seed), seconds) for seed in range(seeds)])
        excesses = (makespans / makespans.min(1, keepdims=True) - 1).mean(0)
        row(kind, f"{jobs}x{machines}", seconds, *(f"{excess:.2%}" for excess in excesses))


def _fronts(instance: Instance, seeds: int, seconds: float, **settings: Any) -> list[Tensor]:
    return [solve(instance, AmpMogaLs(**settings), seed, seconds=seconds).objectives for seed in range(seeds)]


def _makespans(instance: Instance, seconds: float) -> list[float]:
    return [solve(instance, AmpMogaLs(beam=share), seconds=seconds).objectives[0, 0].item() for share in BEAM_SHARES]


def _classic(kind: str, jobs: int, machines: int, seed: int) -> Instance:
    random, shape = np.random.default_rng(200 + seed), (jobs, machines)
    if kind == "log-normal":
        return Instance(random.lognormal(3, 1, shape))
    job_sizes = random.uniform(0.7, 1.3, (jobs, 1)) if kind == "a little correlated" else 1
    return Instance(job_sizes * random.integers(1, 100, shape))
