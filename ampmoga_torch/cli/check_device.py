"""`ampmoga --check-device`: compare a device's kernels with the reference, time a search, and print a report."""

import platform
from collections.abc import Iterator, Sequence
from importlib import metadata
from typing import NamedTuple

import torch

from ampmoga_torch.cli.terminal.output import say
from ampmoga_torch.errors import InputError
from ampmoga_torch.kernels.select import Work, kernels_class, select_device, triton_fault, unused_card
from ampmoga_torch.kernels.trial import OPERATIONS, SampleShop, Trial
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.generate import generate
from ampmoga_torch.problem.support import EVERY_SHOP
from ampmoga_torch.search.search import package_version
from ampmoga_torch.solving import solve

_CPU = torch.device("cpu")
_TIMED_JOBS, _TIMED_MACHINES, _TIMED_SECONDS = 500, 20, 3

_PLAIN, _HYBRID = PLAIN - {"flow_time"}, EVERY_SHOP - {"flow_time"}
_LINE = _HYBRID - {"parallel", "machine_times", "queues"}
_SCORING = "evaluate", "evaluate_with_finish", "insertions", "sweep"
# Each shop brings in other kernels, or other forms of them.
TRIALS = {
    "plain line": [Trial(operation, SampleShop(_PLAIN, 35, 20)) for operation in (*OPERATIONS, "completion_times")],
    "classic line": [Trial(operation, SampleShop(frozenset(), 35, 20)) for operation in ("insertions", "exact_sweep")],
    "long line": [Trial(operation, SampleShop(_PLAIN, 1100, 20)) for operation in _SCORING],
    "line beyond float32": [Trial("sweep", SampleShop(_PLAIN, 35, 20, is_huge=True))],
    "line with every rule": [
        *(Trial(operation, SampleShop(_LINE, 35, 3)) for operation in (*_SCORING, "exact_sweep")),
        Trial("evaluate", SampleShop(_LINE, 9, 3), sequences=2048),
    ],
    "hybrid shop": [Trial(operation, SampleShop(_HYBRID, 35, 3)) for operation in _SCORING],
}


class Place(NamedTuple):
    backend: str
    device: torch.device

    def __str__(self) -> str:
        return f"{self.backend} on {self.device}"


def check_device(words: Sequence[str]) -> None:
    """Print the report line by line. The exit code is 1 if a kernel failed."""
    if len(words) > 1 or not all(word.startswith("device=") for word in words):
        raise InputError(f"--check-device takes only a device, such as device=cuda:1, not {' '.join(words)!r}")
    device = select_device(
        words[0].removeprefix("device=") if words else "cuda" if torch.cuda.is_available() else "cpu"
    )
    places = [Place("numba", _CPU), Place("torch", device)]
    if device.type == "cuda":
        places.append(Place("triton", device))
    say("The first check compiles all kernels, which takes a few minutes. Paste the block below into your report.\n")
    say("```")
    for line in _environment(device):
        say(line)
    say("\nKernels, against torch on the CPU")
    faulty = [place for place in places if place != ("torch", _CPU) and not _agrees(place)]
    say(f"\nThe default search for {_TIMED_SECONDS} s at {_TIMED_JOBS} x {_TIMED_MACHINES}")
    for place in places:
        say(f"  {place}: {'left out' if place in faulty else _timed_search(place)}")
    say(f"\n{'FAILED: ' + ', '.join(map(str, faulty)) if faulty else 'All kernels agree.'}\n```")
    if faulty:
        raise SystemExit(1)


def _environment(device: torch.device) -> Iterator[str]:
    yield f"ampmoga-torch {package_version()}, Python {platform.python_version()}, {platform.platform()}"
    yield f"torch {torch.__version__}, numba {_version('numba')}, triton {_version('triton')}"
    yield f"CPU: {platform.machine()}, threads: {torch.get_num_threads()}"
    if device.type == "cuda":
        card = torch.cuda.get_device_properties(device)
        yield (
            f"GPU: {card.name}, capability {card.major}.{card.minor}, {card.multi_processor_count} processors, "
            f"{card.total_memory / 2**30:.0f} GB, CUDA or ROCm {torch.version.cuda or torch.version.hip}"
        )
    else:
        yield f"GPU: {'not asked for' if torch.cuda.is_available() else unused_card() or 'none'}"


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not found"


def _agrees(place: Place) -> bool:
    """Print how its kernels fare in each shop."""
    if place.backend == "triton" and (fault := triton_fault(generate(2, 2), place.device, Work(("uniform",)))):
        say(f"  {place}: {fault}")
        return False
    agrees = True
    for shop, trials in TRIALS.items():
        faults = {
            trial.operation: fault
            for trial in trials
            if (fault := trial.fault(kernels_class(place.backend), place.device))
        }
        say(f"  {place}, {shop}: {len(trials) - len(faults)} of {len(trials)} agree")
        for operation, fault in faults.items():
            say(f"    {operation}: {fault}")
        agrees &= not faults
    return agrees


def _timed_search(place: Place) -> str:
    shop = generate(_TIMED_JOBS, _TIMED_MACHINES, max_rate=3 / _TIMED_JOBS)
    result = solve(shop, seconds=_TIMED_SECONDS, device=place.device, backend=place.backend)
    makespan, tardiness = result.objectives.amin(0).tolist()
    return (
        f"{result.evaluations / result.seconds:,.0f} evaluations a second in {result.seconds:.2f} s, "
        f"least makespan {makespan:,.0f}, least tardiness {tardiness:,.0f}"
    )
