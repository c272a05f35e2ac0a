"""Clocks and tables."""

import os
import platform
import re
import statistics
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import torch

Answer = TypeVar("Answer")


def hardware(device: str) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    gpu = f", {torch.cuda.get_device_name(device)}" if device != "cpu" and torch.cuda.is_available() else ""
    packages = ", ".join(f"{name} {version(name)}" for name in ("torch", "numba", "pymoo", "evox"))
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores{gpu}; {packages}"


def timed(work: Callable[[], Answer]) -> tuple[Answer, float]:
    start = time.perf_counter()
    answer = work()
    if torch.cuda.is_initialized():
        torch.cuda.synchronize()
    return answer, time.perf_counter() - start


def median_seconds(*works: Callable[[], object], repeats: int) -> list[float]:
    """The warm time of each. They take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[timed(work)[1] for work in works] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
