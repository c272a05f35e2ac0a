"""Choosing a device and a back end."""

import warnings

import torch

from ampmoga_torch.errors import InputError, check_choice, check_number
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.problem.instance import Instance

BACKENDS = ("auto", "torch", "numba", "triton")


def select_device(device: str | torch.device) -> torch.device:
    """The device that a name means; `auto` is CUDA where there is one."""
    if device == "auto":
        device = "cuda" if torch.cuda.is_available() else "cpu"
    try:
        chosen = torch.device(device)
    except (RuntimeError, TypeError):
        raise InputError(f"unknown device {device!r}; use auto, cpu, cuda or cuda:N") from None
    if chosen.type == "cpu":
        return torch.device("cpu")
    if chosen.type != "cuda":
        raise InputError(f"device {chosen} is not supported: the search needs float64 on cpu or cuda")
    if (chosen.index or 0) >= (count := torch.cuda.device_count()):
        raise InputError(f"device {chosen} is not available: torch {torch.__version__} sees {count} CUDA devices")
    return chosen


def select_kernels(
    instance: Instance,
    device: str | torch.device = "auto",
    backend: str = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
) -> Kernels:
    """The kernels for `instance`. A compiled back end is imported only when it is chosen."""
    check_choice("backend", backend, BACKENDS)
    check_number("memory_mb", memory_mb, 0, above=True)
    chosen = select_device("cpu" if backend == "numba" and device == "auto" else device)
    if backend == "numba" and chosen.type != "cpu":
        raise InputError(f"the numba back end runs on the CPU, not on {chosen}")
    if backend in ("auto", "numba") and chosen.type == "cpu":
        from ampmoga_torch.kernels.numba_backend.shop.kernels import NumbaKernels

        return NumbaKernels(instance, chosen, memory_mb)
    if chosen.type == "cuda" and chosen.index is None:  # the active GPU may change while the kernels live
        chosen = torch.device("cuda", torch.cuda.current_device())
    return (Kernels if backend == "torch" else _triton_class(chosen, backend))(instance, chosen, memory_mb)


def _triton_class(device: torch.device, backend: str) -> type[Kernels]:
    """The Triton back end if it works on `device`. If not, `auto` gets torch's and a warning."""
    try:
        from ampmoga_torch.kernels.triton_backend.shop.kernels import TritonKernels
        from ampmoga_torch.kernels.triton_backend.trial import first_fault
    except ImportError as error:
        fault: str | None = f"Triton is missing ({error}); torch's GPU builds for Linux bring it along"
    else:
        if device.type == "cpu" and not TritonKernels.is_interpreted():
            fault = "it needs a GPU, or TRITON_INTERPRET=1 in the environment for Triton's slow interpreter"
        elif (fault := first_fault(device)) is None:
            return TritonKernels
    problem = f"the triton back end cannot run on {device}: {fault}"
    if backend != "auto":
        raise InputError(f"{problem}. Choose backend=auto or backend=torch")
    warnings.warn(f"{problem}. Using the torch back end", stacklevel=3)
    return Kernels
