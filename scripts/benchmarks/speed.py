"""Speed, as ratios beside the peers."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from statistics import median

import numba
import numpy as np
import torch
from count_operations import generations_table

from ampmoga_torch import Instance, evaluate, generate, solve, solve_many
from ampmoga_torch.kernels.numba_backend.lanes import LANES, maximum, multiply_add
from ampmoga_torch.kernels.numba_backend.memory import load, store
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.torch_backend.insertion import moved
from benchmarks import scale
from benchmarks.measuring import heading, median_seconds, row, timed
from benchmarks.peers import EVALUATIONS, Array, double_loop, evox_nsga2, pymoo_nsga2

BATCH = 30


def everything(seeds: int, device: str) -> None:
    """Kernels, whole runs, start-up, scaling and operation counts."""
    kernels(device)
    runs(seeds, device)
    start_up(device)
    scale.growth(device)
    print()
    print(generations_table())


def kernels(device: str) -> None:
    threads = torch.get_num_threads()
    limit = _steps_per_second_in_registers()
    print(f"\nOne core does {limit / 1e9:.1f}e9 steps a second in registers.")
    heading("kernel", "double loop", "ours", "ratio", "1e9 steps/s", "of this CPU's limit")

    def report(work: str, steps: float, theirs: Callable[[], Array], ours: Callable[[], torch.Tensor]) -> None:
        np.testing.assert_allclose(ours().cpu().reshape(-1, 2), theirs(), rtol=1e-9)
        slow, fast = median_seconds(theirs, ours, repeats=21)
        row(
            work,
            f"{slow * 1e3:.1f} ms",
            f"{fast * 1e3:.2f} ms",
            f"{slow / fast:.1f}x",
            f"{steps / fast / 1e9:.1f}",
            f"{steps / fast / threads / limit:.0%}",
        )

    for jobs, machines in (500, 20), (50, 10):
        instance, sequences = _shop_and_orders(jobs, machines, 8192)
        theirs = partial(double_loop(instance), sequences.numpy())
        ours = partial(evaluate, instance, sequences.to(device), device=device)
        report(f"`evaluate`, 8,192 x {jobs}x{machines}", sequences.numel() * machines, theirs, ours)

    instance, sequences = _shop_and_orders(200, 20, 100)
    origins = torch.arange(0, 200, 2)
    neighbours = moved(sequences, origins, torch.arange(200).expand(100, -1)).reshape(-1, 200)
    theirs = partial(double_loop(instance), neighbours.numpy())
    ours = partial(select_kernels(instance, device).insertions, sequences.to(device), origins.to(device))
    report("100 insertion neighbourhoods, 200x20", neighbours.numel() * 20 / 2, theirs, ours)  # prefixes are shared


def runs(seeds: int, device: str) -> None:
    instance = generate(50, 10)
    pymoo_nsga2(instance, 0, evaluations=200)
    evox_nsga2(instance, 0, device, evaluations=200)
    names, options = ("ampmoga", "nsga2"), {"evaluations": EVALUATIONS, "device": device}
    for name in names:
        solve(instance, name, **options)
    pymoo_times, evox_times, our_times = [], [], {name: [] for name in names}
    for seed in range(seeds):
        pymoo_times.append(timed(partial(pymoo_nsga2, instance, seed))[1])
        evox_times.append(timed(partial(evox_nsga2, instance, seed, device))[1])
        for name in names:
            our_times[name].append(timed(partial(solve, instance, name, seed, **options))[1])

    pymoo, evox = median(pymoo_times), median(evox_times)
    heading("50x10, 100,000 evaluations a run", "seconds", "beside pymoo", "beside EvoX")
    row("pymoo NSGA-II", f"{pymoo:.1f}", "", "")
    row("EvoX NSGA-II", f"{evox:.1f}", "", "")
    for name, seconds in ((name, median(times)) for name, times in our_times.items()):
        row(f"`{name}`", f"{seconds:.2f}", f"{pymoo / seconds:.1f}x", f"{evox / seconds:.1f}x")
    for name in names:
        _, seconds = timed(partial(solve_many, instance, name, range(BATCH), **options))
        row(f"{BATCH} `{name}` runs in one batch", f"{seconds:.1f}", f"{BATCH * pymoo / seconds:.0f}x", "")


def start_up(device: str) -> None:
    with tempfile.TemporaryDirectory() as folder:

        def python(*arguments: str) -> Callable[[], object]:
            return partial(subprocess.run, [sys.executable, *arguments], cwd=folder, check=True, capture_output=True)

        command = python("-m", "ampmoga_torch", "stop.evaluations=100000", f"device={device}")
        bare, whole = median_seconds(python("-c", "import torch"), command, repeats=5)
    heading("start-up", "seconds", "ratio")
    row("`import torch`", f"{bare:.2f}", "")
    row("`ampmoga stop.evaluations=100000`, from start to exit", f"{whole:.2f}", f"{whole / bare:.2f}x")


def _shop_and_orders(jobs: int, machines: int, count: int) -> tuple[Instance, torch.Tensor]:
    keys = torch.rand(count, jobs, generator=torch.Generator().manual_seed(0))
    return generate(jobs, machines, max_rate=3 / jobs), keys.argsort(1)


def _steps_per_second_in_registers() -> float:
    """The recurrence on enough independent lanes to fill the processor, with no memory traffic."""

    @numba.njit
    def spin(values: Array, steps: int, floor: float, growth: float, time: float) -> None:
        a, b, c = load(values, 0), load(values, LANES), load(values, 2 * LANES)
        d, e = load(values, 3 * LANES), load(values, 4 * LANES)
        for _ in range(steps):
            a, b = multiply_add(maximum(a, floor), growth, time), multiply_add(maximum(b, floor), growth, time)
            c, d = multiply_add(maximum(c, floor), growth, time), multiply_add(maximum(d, floor), growth, time)
            e = multiply_add(maximum(e, floor), growth, time)
        store(values, 0, a + b + c + d + e)

    steps = 5_000_000
    (seconds,) = median_seconds(partial(spin, np.ones(5 * LANES), steps, 0.5, 0.5, 1.0), repeats=5)
    return 5 * LANES * steps / seconds
