"""Choosing a device and a back end."""

import math
import warnings
from pkgutil import resolve_name
from typing import NamedTuple

import torch

from ampmoga_torch.errors import InputError, check_choice, check_number
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.problem.instance import Instance

BACKENDS = ("auto", "torch", "numba", "triton")

# A compiled back end is imported only when it is chosen.
_CLASSES = {
    "torch": "interface:Kernels",
    "numba": "numba_backend.kernels:NumbaKernels",
    "triton": "triton_backend.kernels:TritonKernels",
}

# Below these, in job-machine steps, Numba should be done before a GPU has paid for its launches or its start.
_LEAST_STEPS_AT_ONCE = 2e6
_LEAST_STEPS_IN_ALL = 5e9
_WIDENED = 4096  # the sequences at once that work which widens is worth
_LEAST_RICH_SEQUENCES = 2048  # in a rich shop a sequence has just one thread


class Work(NamedTuple):
    """What one run asks of the kernels. The number of runs is left out, so that a run does not depend on its batch.

    Attributes:
        operations: The methods of `Kernels` to compile and try on a GPU beforehand. Work on the host has none.
        at_once: The sequences in a call of `evaluate`.
        evaluations: How many it makes in all, or is worth, if that is known.
        widens: Whether it takes on more at once where the device has room.
    """

    operations: tuple[str, ...] = ("evaluate",)
    at_once: int = 1
    evaluations: int | None = None
    widens: bool = False

    def reason_against_gpu(self, instance: Instance) -> str | None:
        if not self.operations:
            return "the algorithm works on the CPU"
        steps = instance.n_jobs * instance.n_machines
        if not instance.is_plain and self.at_once < _LEAST_RICH_SEQUENCES:
            return "too few sequences at once for a GPU"
        at_once = _WIDENED if self.widens else self.at_once
        if steps * at_once < _LEAST_STEPS_AT_ONCE or steps * (self.evaluations or math.inf) < _LEAST_STEPS_IN_ALL:
            return "the work is too small for a GPU"
        return None


def select_device(device: str | torch.device) -> torch.device:
    """The device that a name means. `auto` is the active GPU and `auto:N` is GPU N, or the CPU if there is no GPU."""
    name = device
    if _is_automatic(device):
        name = str(device).replace("auto", "cuda") if torch.cuda.is_available() else "cpu"
    try:
        chosen = torch.device(name)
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
    work: Work = Work(),  # noqa: B008 - a tuple
) -> Kernels:
    """The kernels for `work` on `instance`. Their `choice` says why `auto` took or left a GPU."""
    check_choice("backend", backend, BACKENDS)
    check_number("memory_mb", memory_mb, 0, above=True)
    is_free = _is_automatic(device) and backend != "triton"
    chosen, choice = select_device("cpu" if is_free and backend == "numba" else device), ""
    if is_free and chosen.type == "cuda":
        reason = work.reason_against_gpu(instance)
        chosen, choice = (torch.device("cpu"), reason) if reason else (chosen, "the work is large enough for a GPU")
    if chosen.type == "cuda" and backend == "numba":
        raise InputError(f"the numba back end runs on the CPU, not on {chosen}")
    if chosen.type == "cuda" and chosen.index is None:  # the active GPU may change while the kernels live
        chosen = torch.device("cuda", torch.cuda.current_device())

    name = backend if backend != "auto" else "numba" if chosen.type == "cpu" else "triton"
    if name == "triton" and (fault := _triton_fault(instance, chosen, work)):
        problem = f"the triton back end cannot run on {chosen}: {fault}"
        if backend == "triton":
            raise InputError(f"{problem}. Choose backend=auto or backend=torch")
        name = "numba" if is_free else "torch"
        if is_free:
            chosen, choice = torch.device("cpu"), "Triton does not work here"
        warnings.warn(f"{problem}. Using the {name} back end on {chosen}", stacklevel=2)
    kernels = kernels_class(name)(instance, chosen, memory_mb)
    kernels.choice = choice
    return kernels


def kernels_class(backend: str) -> type[Kernels]:
    """The class of a back end other than `auto`."""
    return resolve_name(f"ampmoga_torch.kernels.{_CLASSES[backend]}")


def _is_automatic(device: str | torch.device) -> bool:
    kind, colon, number = str(device).partition(":")
    return kind == "auto" and (number.isdecimal() or not colon)


def _triton_fault(instance: Instance, device: torch.device, work: Work) -> str | None:
    try:
        from ampmoga_torch.kernels.triton_backend.trial import first_fault
    except ImportError as error:
        return f"Triton is missing ({error}); torch's GPU builds for Linux bring it along"
    return first_fault(instance, device, work.operations, work.at_once)
