"""Checking job sequences that come from outside."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.validation import as_numbers


def whole_numbers(sequences: Any) -> Tensor:
    """`sequences` as an int64 tensor on their own device."""
    if isinstance(sequences, Tensor) and sequences.dtype != torch.bool and not sequences.is_complex():
        values = sequences.detach()
    elif isinstance(sequences, np.ndarray) and sequences.dtype.kind == "i":
        values = torch.from_numpy(sequences.astype("int64", order="C"))
    else:
        values = torch.from_numpy(as_numbers("sequences", sequences))
    numbers = values.long()
    if values.is_floating_point() and (numbers != values).any():
        raise InputError(f"a sequence holds whole job numbers, not {values[numbers != values][0]:g}")
    return numbers


def check_job_range(sequences: Tensor, jobs: int) -> None:
    """Refuse a number that is no job's. A GPU is not waited for: it fails by itself, as at a bad index in torch."""
    outside = (sequences < 0) | (sequences >= jobs)
    rule = f"times has {jobs} jobs, so sequences must hold numbers from 0 to {jobs - 1}"
    if sequences.is_cuda or sequences.is_meta:
        torch._assert_async(~outside.any(), rule)
    elif outside.any():
        raise InputError(f"{rule}, not {sequences[outside][0]}")


def as_job_numbers(sequences: Any, jobs: int) -> Tensor:
    """`sequences` as an int64 tensor [..., jobs], not yet known to hold permutations."""
    numbers = whole_numbers(sequences)
    if numbers.ndim == 0 or numbers.shape[-1] != jobs:
        raise InputError(f"a sequence must be a permutation of all {jobs} jobs, but the shape is {list(numbers.shape)}")
    return numbers


def as_sequences(sequences: Any, jobs: int) -> Tensor:
    """`sequences` as an int64 tensor [..., jobs] of permutations."""
    numbers = as_job_numbers(sequences, jobs)
    rows = numbers.reshape(-1, jobs)
    # Numbers out of range land in the spare last column, and leave a job unseen.
    seen = torch.zeros(len(rows), jobs + 1, dtype=torch.bool, device=rows.device)
    seen.scatter_(1, rows.clamp(-1, jobs) % (jobs + 1), True)
    if not seen[:, :jobs].all():
        index, missing = (~seen[:, :jobs]).nonzero()[0].tolist()
        row = rows[index]
        outside = row[(row < 0) | (row >= jobs)]
        cause = f"it holds {outside[0]}" if len(outside) else f"it repeats job {row.bincount().argmax()}"
        raise InputError(f"sequence {index} is no permutation of 0..{jobs - 1}: {cause} and lacks job {missing}")
    return numbers


def beginning_with(head: Sequence[int] | Tensor, sequences: Tensor) -> Tensor:
    """`sequences` [..., L] with the jobs of `head`, which each holds, in front, and the others as they were."""
    if not len(head):
        return sequences
    pinned, ranks = torch.as_tensor(head, device=sequences.device).sort()
    nearest = torch.searchsorted(pinned, sequences.contiguous()).clamp(max=len(head) - 1)
    keys = ranks[nearest].where(pinned[nearest] == sequences, len(head))
    return sequences.gather(-1, keys.argsort(dim=-1, stable=True))
