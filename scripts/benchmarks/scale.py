"""How time and memory grow with the size."""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import torch

from ampmoga_torch import AmpMoga, Stop, generate, solve
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.search.search import Search
from benchmarks.measuring import heading, median_seconds, row

CASES = (  # jobs, machines, runs, population, back end, generations
    (200, 20, 1, 100, "auto", 200),
    (2000, 20, 1, 100, "auto", 200),
    (200, 20, 10, 100, "auto", 200),
    (200, 20, 100, 100, "auto", 20),
    (10_000, 50, 1, 1000, "auto", 3),
    (10_000, 50, 1, 1000, "torch", 1),
)


def growth(device: str) -> None:
    heading("`ampmoga`", "runs", "population", "back end", "ms a generation", "peak MB above the imports")
    for case in CASES:
        # A process of its own, because the peak of memory cannot be reset.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            backend, seconds, peak = process.submit(_measure, device, *case).result()
        jobs, machines, runs, population = case[:4]
        row(f"{jobs:,}x{machines}", runs, f"{population:,}", backend, f"{seconds * 1e3:,.2f}", f"{peak / 1e6:,.0f}")


def _measure(
    device: str, jobs: int, machines: int, runs: int, population: int, backend: str, generations: int
) -> tuple[str, float, int]:
    solve(generate(10, 2), "ampmoga", evaluations=300, device=device, backend=backend)
    before = _peak_bytes(device)
    kernels = select_kernels(generate(jobs, machines, max_rate=3 / jobs), device, backend)
    search = Search(kernels, AmpMoga(population=population, stages=1), range(runs), Stop(evaluations=10**9))
    with kernels.searching():
        (seconds,) = median_seconds(lambda: search.algorithm.step(search.batch, search.state), repeats=generations)
    return kernels.name, seconds, _peak_bytes(device) - before


def _peak_bytes(device: str) -> int:
    if device != "cpu":
        return torch.cuda.max_memory_allocated(device)
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def move_costs() -> None:
    """What a move of `ampmoga_ls` costs as the shop grows, beside one that runs its 32 neighbours to the end."""
    heading("shop", "us a move", "over the smallest shop's", "us to the end", "ratio")
    for machines in 20, 50:
        costs = [_move_seconds(jobs, machines) for jobs in (500, 2000, 10_000)]
        for jobs, (ours, exact) in zip((500, 2000, 10_000), costs, strict=True):
            cells = f"{ours * 1e6:.1f}", f"{ours / costs[0][0]:.2f}", f"{exact * 1e6:,.0f}", f"{exact / ours:,.0f}"
            row(f"{jobs:,}x{machines}", *cells)


def _move_seconds(jobs: int, machines: int, chains: int = 8, width: int = 32) -> tuple[float, float]:
    kernels, passes = select_kernels(generate(jobs, machines, max_rate=3 / jobs), "cpu"), 10_000 // jobs
    archive, sequences = Archive.empty(1, 100, jobs, kernels.device), torch.rand(1, chains, jobs).argsort(-1)
    weights, temperatures, draws = (torch.rand(1, chains, *shape).double() for shape in ((2,), (), (passes, jobs + 1)))
    sweep = partial(kernels.sweep, archive, sequences, weights, temperatures / 50, draws, Sweep(width, range(jobs)))
    to_the_end = partial(kernels.insertions, sequences[0].repeat(8, 1), torch.randint(jobs, (8 * chains,)), width)
    with kernels.searching():
        ours, exact = median_seconds(sweep, to_the_end, repeats=3)
    return ours / (chains * passes * jobs), exact / (8 * chains)
