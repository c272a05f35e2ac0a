"""Scoring sequences, on paper and under scenarios."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.memory import explaining_lack_of_memory
from ampmoga_torch.kernels.select import Work, select_kernels
from ampmoga_torch.kernels.simulation import finishes, outcomes
from ampmoga_torch.limits import OUTCOMES, check_limit
from ampmoga_torch.problem.instance import Instance, check_instance
from ampmoga_torch.problem.scenarios import Scenarios
from ampmoga_torch.problem.sequences import as_job_numbers, as_sequences

_KEPT_NUMBERS = 2**20  # of the instances of one size whose kernels are kept
_FEWEST_KEPT, _MOST_KEPT = 4, 2048


def evaluate(
    instance: Instance, sequences: Any, *, device: str | torch.device = "auto", backend: str = "auto"
) -> Tensor:
    """Makespan and total tardiness [..., 2] in float64 of the 0-based job orders `sequences` [..., n].

    The work is done on `device`; the answer is on the device that `sequences` came from. With `auto`, sequences that
    are on a GPU stay there.
    """
    numbers = as_job_numbers(sequences, check_instance(instance).n_jobs)
    rows = numbers.reshape(-1, instance.n_jobs)
    with explaining_lack_of_memory():
        kernels = _kernels_for(instance, rows, 1, device, backend)
        return kernels.evaluate_checked(rows.to(kernels.device)).to(numbers.device).view(*numbers.shape[:-1], 2)


def simulate(
    instance: Instance,
    sequences: Any,
    uncertainty: Any = None,
    scenarios: int | None = None,
    seed: int | None = None,
    *,
    device: str | torch.device = "auto",
    backend: str = "auto",
    memory_mb: float | None = None,
) -> Tensor:
    """The objectives [..., scenarios, 2] of `sequences` [..., n], which all meet the same luck. Else as `evaluate`.

    Args:
        uncertainty: An `Uncertainty`, or factors [S, n, m] of your own; by default the instance's.
        scenarios: How many; by default 1,000, or all that are given. More only add to the first ones.
        seed: By default the uncertainty's. It gives the same scenarios on every device and back end.
        memory_mb: The scratch memory that it may use beside the answer.
    """
    wanted = Scenarios.of(instance, uncertainty, scenarios, seed)
    return _simulated(outcomes, 2, wanted, sequences, device, backend, memory_mb)


def simulate_finish(
    instance: Instance,
    sequences: Any,
    uncertainty: Any = None,
    scenarios: int | None = None,
    seed: int | None = None,
    *,
    device: str | torch.device = "auto",
    backend: str = "auto",
    memory_mb: float | None = None,
) -> Tensor:
    """As `simulate`, but when each job is finished: [..., scenarios, n] by job."""
    wanted = Scenarios.of(instance, uncertainty, scenarios, seed)
    return _simulated(finishes, instance.n_jobs, wanted, sequences, device, backend, memory_mb)


def _simulated(
    figures: Callable[[Kernels, Scenarios, Tensor], Tensor],
    width: int,
    scenarios: Scenarios,
    sequences: Any,
    *where: Any,
) -> Tensor:
    numbers = as_sequences(sequences, scenarios.instance.n_jobs)
    rows, count = numbers.reshape(-1, numbers.shape[-1]), scenarios.count
    check_limit(f"the size of the answer ({len(rows):,} x {count:,} x {width:,})", len(rows) * count * width, OUTCOMES)
    with explaining_lack_of_memory():
        kernels = _kernels_for(scenarios.instance, rows, count, *where)
        found = figures(kernels, scenarios, rows.to(kernels.device))
        return found.to(numbers.device).view(*numbers.shape[:-1], count, width)


def _kernels_for(
    instance: Instance,
    rows: Tensor,
    scenarios: int,
    device: str | torch.device,
    backend: str,
    memory_mb: float | None = None,
) -> Kernels:
    """The kernels to score the sequences `rows` [B, n] in so many `scenarios`."""
    if device == "auto" and rows.is_cuda and backend != "numba":
        device = rows.device
    about = 1 << (len(rows) * scenarios // 2).bit_length()  # a power of two, so that like batches share their kernels
    numbers = instance.n_machines * (instance.n_jobs + len(instance.family_names) ** 2)
    kept = min(max(_KEPT_NUMBERS >> numbers.bit_length(), _FEWEST_KEPT), _MOST_KEPT)
    return _recent_kernels(kept)(instance, device, backend, memory_mb, Work(at_once=about, evaluations=about))


@cache
def _recent_kernels(kept: int) -> Callable[..., Kernels]:
    """`select_kernels` with a memory. Small instances have a longer one, so that many can take turns."""
    return lru_cache(kept)(select_kernels)
