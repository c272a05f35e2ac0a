"""Scoring sequences."""

from functools import lru_cache
from typing import Any

import torch
from torch import Tensor

from ampmoga_torch.kernels.memory import explaining_lack_of_memory
from ampmoga_torch.kernels.select import Work, select_kernels
from ampmoga_torch.problem.instance import Instance, check_instance
from ampmoga_torch.problem.sequences import as_job_numbers

_recent_kernels = lru_cache(maxsize=4)(select_kernels)


def evaluate(
    instance: Instance, sequences: Any, *, device: str | torch.device = "auto", backend: str = "auto"
) -> Tensor:
    """Makespan and total tardiness [..., 2] in float64 of the 0-based job orders `sequences` [..., n].

    The work is done on `device`; the answer is on the device that `sequences` came from. With `auto`, sequences that
    are on a GPU stay there.
    """
    numbers = as_job_numbers(sequences, check_instance(instance).n_jobs)
    if device == "auto" and numbers.is_cuda and backend != "numba":
        device = numbers.device
    rows = numbers.reshape(-1, instance.n_jobs)
    about = 1 << (len(rows) // 2).bit_length()  # a power of two, so that batches of like size share their kernels
    with explaining_lack_of_memory():
        kernels = _recent_kernels(instance, device, backend, work=Work(at_once=about, evaluations=about))
        return kernels.evaluate_checked(rows.to(kernels.device)).to(numbers.device).view(*numbers.shape[:-1], 2)
