"""How time and memory grow with the size."""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import torch

from ampmoga_torch import AmpMoga, Stop, generate, solve
from ampmoga_torch.kernels.select import select_kernels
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
