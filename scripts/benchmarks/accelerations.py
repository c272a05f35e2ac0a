"""What the exact accelerations are worth. They change no result, so their gain is the work done in equal time."""

from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import torch

from ampmoga_torch import generate
from ampmoga_torch.kernels.long_shop import Simulator
from ampmoga_torch.kernels.numba_backend.accelerations.scenarios import NumbaSimulator
from ampmoga_torch.kernels.select import select_kernels
from benchmarks.measuring import heading, median_seconds, row

Pair = tuple[Any, Any]  # the same call with an acceleration and without


def speed_ups(repeats: int = 9) -> None:
    """Each exact acceleration of the CPU beside the general loop that would else do its work."""
    cases = {
        "Taillard's": ("500 insertion neighbourhoods, 100x10", _taillard),
        "identical machines": ("4,096 evaluations, 100x10 with 3 a stage", _identical_machines),
        "scenarios in lanes": ("32 sequences in 256 scenarios, 50x10", _scenarios),
        "torch's scan": ("100 evaluations, 500x20", _scan),
    }
    heading("acceleration", "work", "times as fast")
    for name, (work, make) in cases.items():
        fast, slow = make()
        torch.testing.assert_close(fast(), slow())
        with_it, without = median_seconds(fast, slow, repeats=repeats)
        row(name, work, f"{without / with_it:.1f}")


def _taillard() -> Pair:
    classic, moves = generate(100, 10, max_rate=0).replace(due=None), (_orders(500, 100), torch.randint(100, (500,)))
    never_late = classic.replace(due=[1e9] * 100)
    return tuple(partial(select_kernels(shop, "cpu").insertions, *moves) for shop in (classic, never_late))


def _identical_machines() -> Pair:
    shop, orders = generate(100, 10, max_rate=0.03, parallel=3), _orders(4096, 100)
    fast, slow = (partial(select_kernels(shop, "cpu").evaluate, orders) for _ in range(2))
    with patch("ampmoga_torch.problem.tables.alike_stages", return_value=np.zeros(10, bool)):
        slow()  # which lays out its tables
    return fast, slow


def _scenarios() -> Pair:
    kernels, orders = select_kernels(generate(50, 10, max_rate=0.06), "cpu"), _orders(32, 50)[None]
    factors = np.random.default_rng(0).uniform(0.5, 1.5, (256, 50, 10))
    return tuple(partial(kind(kernels, factors).objectives, orders) for kind in (NumbaSimulator, Simulator))


def _scan() -> Pair:
    shop, orders = generate(500, 20, max_rate=0.006), _orders(100, 500)
    fast, slow = (select_kernels(shop, "cpu", "torch") for _ in range(2))
    slow._can_scan = False
    return partial(fast.evaluate, orders), partial(slow.evaluate, orders)


def _orders(count: int, jobs: int) -> torch.Tensor:
    return torch.rand(count, jobs).argsort(-1)
