"""Keeping within a budget of memory, and an error that says what to do if it runs out all the same."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch

from ampmoga_torch.errors import InputError

DEFAULT_MEMORY_MB = 256  # on the CPU
_GPU_SHARE = 0.25  # of its free memory. Archives, populations and other programs need the rest
_BYTES_PER_JOB = 12 * 8  # torch holds about this many float64 temporaries


class OutOfMemoryError(InputError, torch.OutOfMemoryError):
    """The work does not fit into the memory of its device."""


@contextmanager
def explaining_lack_of_memory() -> Iterator[None]:
    """Turn a failed allocation, on a GPU or the CPU, into an `OutOfMemoryError`."""
    try:
        yield
    except OutOfMemoryError:
        raise
    except (MemoryError, RuntimeError) as error:
        # Torch's CPU allocator and the GPU's driver raise no class of their own.
        on_cpu = isinstance(error, MemoryError) or "DefaultCPUAllocator" in str(error)
        if not (on_cpu or isinstance(error, torch.OutOfMemoryError) or "out of memory" in str(error)):
            raise
        raise OutOfMemoryError(
            f"the {'computer' if on_cpu else 'GPU'} is out of memory. Free some, lower memory_mb or choose another "
            "device; a new search also needs less with fewer runs or a smaller archive_capacity"
        ) from error


def default_memory_mb(device: torch.device) -> float:
    """The budget where the user gives none. What torch has set aside but does not use counts as free."""
    if device.type != "cuda":
        return DEFAULT_MEMORY_MB
    free = torch.cuda.mem_get_info(device)[0] + torch.cuda.memory_reserved(device) - torch.cuda.memory_allocated(device)
    return max(int(_GPU_SHARE * free / 2**20), 1)


def batches(rows: int, jobs_per_row: int, memory_bytes: int) -> list[slice]:
    """Slices of `rows` whose evaluation fits in `memory_bytes`; a single row always goes through."""
    size = max(1, memory_bytes // (jobs_per_row * _BYTES_PER_JOB))
    return [slice(first, first + size) for first in range(0, rows, size)]
