"""Scoring sequences."""

from functools import lru_cache
from typing import Any

import torch
from torch import Tensor

from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.problem.instance import Instance, check_instance
from ampmoga_torch.problem.sequences import as_job_numbers

_recent_kernels = lru_cache(maxsize=4)(select_kernels)


def evaluate(
    instance: Instance, sequences: Any, *, device: str | torch.device = "auto", backend: str = "auto"
) -> Tensor:
    """Makespan and total tardiness [..., 2] in float64 of the 0-based job orders `sequences` [..., n].

    The work is done on `device`; the answer is on the device that `sequences` came from.
    """
    numbers = as_job_numbers(sequences, check_instance(instance).n_jobs)
    kernels = _recent_kernels(instance, device, backend)
    return kernels.evaluate_checked(numbers.to(kernels.device)).to(numbers.device)
