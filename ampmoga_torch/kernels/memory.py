"""Running out of memory, as an error that says what to do."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch

from ampmoga_torch.errors import InputError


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
