"""Choosing a device and a back end."""

import logging
import math
import shutil
import subprocess
import warnings
from contextlib import suppress
from functools import cache
from pkgutil import resolve_name
from typing import NamedTuple

import torch

from ampmoga_torch.errors import InputError, check_choice, check_number
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.memory import default_memory_mb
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
_LEAST_HYBRID_SEQUENCES = 2048  # in a hybrid shop a sequence has just one thread

_OLDEST_TRITON, _ITS_TORCH = (3, 7), "2.13"  # with which the kernels are known to compile


class Work(NamedTuple):
    """What one run asks of the kernels. The number of runs is left out, so that a run does not depend on its batch.

    Attributes:
        operations: The methods of `Kernels` to compile and try on a GPU beforehand. Work on the host has none.
        at_once: The sequences in a call of `evaluate`.
        evaluations: How many it makes in all, or is worth, if that is known.
        widens: Whether it takes on more at once where the device has room.
        is_serial: Whether it needs many whole evaluations one after another, each of which is a single thread's.
    """

    operations: tuple[str, ...] = ("evaluate",)
    at_once: int = 1
    evaluations: int | None = None
    widens: bool = False
    is_serial: bool = False

    def reason_against_gpu(self, instance: Instance) -> str | None:
        if not self.operations:
            return "the algorithm works on the CPU"
        steps = instance.n_jobs * instance.n_machines
        if self.is_serial:
            return "its chains need a CPU's fast threads"
        if "parallel" in instance.features and self.at_once < _LEAST_HYBRID_SEQUENCES:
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
        _mention_unused_card()
    try:
        chosen = torch.device(name)
    except (RuntimeError, TypeError):
        raise InputError(f"unknown device {device!r}; use auto, cpu, cuda or cuda:N") from None
    if chosen.type == "cpu":
        return torch.device("cpu")
    if chosen.type != "cuda":
        raise InputError(f"device {chosen} is not supported: the search needs float64 on cpu or cuda")
    if (chosen.index or 0) >= (count := torch.cuda.device_count()):
        cause = unused_card() or f"torch {torch.__version__} sees {count} CUDA devices"
        raise InputError(f"device {chosen} is not available: {cause}")
    return chosen


def select_kernels(
    instance: Instance,
    device: str | torch.device = "auto",
    backend: str = "auto",
    memory_mb: float | None = None,
    work: Work = Work(),  # noqa: B008 - a tuple
) -> Kernels:
    """The kernels for `work` on `instance`. Their `choice` says why `auto` took or left a GPU."""
    check_choice("backend", backend, BACKENDS)
    if memory_mb is not None:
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
    if name == "triton" and (fault := triton_fault(instance, chosen, work)):
        problem = f"the triton back end cannot run on {chosen}: {fault}"
        if backend == "triton":
            raise InputError(f"{problem}. Choose backend=auto or backend=torch")
        name = "numba" if is_free else "torch"
        if is_free:
            chosen, choice = torch.device("cpu"), "Triton does not work here"
        warnings.warn(f"{problem}. Using the {name} back end on {chosen}", stacklevel=2)
    kernels = kernels_class(name)(instance, chosen, memory_mb or default_memory_mb(chosen))
    kernels.choice, kernels._memory_by_default = choice, memory_mb is None
    return kernels


def kernels_class(backend: str) -> type[Kernels]:
    """The class of a back end other than `auto`."""
    return resolve_name(f"ampmoga_torch.kernels.{_CLASSES[backend]}")


@cache
def unused_card() -> str | None:
    """What to say if there is an NVIDIA card, but torch was built without CUDA."""
    if torch.version.cuda or torch.version.hip or not (tool := shutil.which("nvidia-smi")):
        return None
    with suppress(OSError, subprocess.SubprocessError):
        if subprocess.run([tool, "-L"], capture_output=True, timeout=10).stdout.startswith(b"GPU "):
            return (
                f"this computer has an NVIDIA card, but torch {torch.__version__} is built for the CPU alone. "
                "To use the card, install a CUDA build from https://pytorch.org"
            )
    return None


def triton_fault(instance: Instance, device: torch.device, work: Work) -> str | None:
    """Why the triton back end cannot do the `work`, if so."""
    try:
        import triton
    except ImportError as error:
        return f"Triton is missing ({error}); torch's GPU builds for Linux bring it along"
    try:
        from ampmoga_torch.kernels.triton_backend.trial import first_fault
    except Exception as error:  # an old Triton lacks names that the kernels use
        fault: str | None = f"{type(error).__name__}: {error}"
    else:
        fault = first_fault(instance, device, work.operations, work.at_once)
    if fault and tuple(map(int, triton.__version__.split(".")[:2])) < _OLDEST_TRITON:
        needed = f"Triton {'.'.join(map(str, _OLDEST_TRITON))} or later, which torch {_ITS_TORCH} brings"
        return f"the GPU needs {needed}, and this is Triton {triton.__version__} ({fault.splitlines()[0]})"
    return fault


def _is_automatic(device: str | torch.device) -> bool:
    kind, colon, number = str(device).partition(":")
    return kind == "auto" and (number.isdecimal() or not colon)


@cache
def _mention_unused_card() -> None:
    if sentence := unused_card():
        logging.getLogger("ampmoga_torch").warning(f"Running on the CPU: {sentence}")
