"""Before a device is trusted, the kernels that some work needs are tried on it, which also compiles them."""

from collections.abc import Iterable
from functools import lru_cache

import torch
import triton

from ampmoga_torch.kernels.sweep import fits_float32
from ampmoga_torch.kernels.trial import SampleShop, Trial
from ampmoga_torch.kernels.triton_backend.accelerations import scan
from ampmoga_torch.kernels.triton_backend.kernels import LONG_SEQUENCE, MANY_SEQUENCES, TritonKernels
from ampmoga_torch.kernels.triton_backend.tables import block_size
from ampmoga_torch.problem.instance import Instance

_NEEDED = 3, 7  # the oldest Triton that the kernels are known to compile with
_SHORT = 35  # jobs, which reach into a second warp


def first_fault(instance: Instance, device: torch.device, operations: Iterable[str], at_once: int) -> str | None:
    """What goes wrong with the `operations` on `device`, if anything."""
    if not _runs_on(device):
        return "it needs a GPU, or TRITON_INTERPRET=1 in the environment for Triton's slow interpreter"
    fault = next(filter(None, (_fault(trial, device) for trial in trials(instance, operations, at_once))), None)
    return fault and (outdated() or fault)


def outdated() -> str | None:
    """What to say about a fault if this Triton is too old."""
    if tuple(map(int, triton.__version__.split(".")[:2])) >= _NEEDED:
        return None
    needed = ".".join(map(str, _NEEDED))
    return (
        f"the kernels need Triton {needed} or later, as torch 2.13 brings it, and this is Triton {triton.__version__}"
    )


def trials(instance: Instance, operations: Iterable[str], at_once: int) -> list[Trial]:
    """Trials in a small shop that launch the kernels which the `operations` will need for `instance`, and no others."""
    jobs, is_many = instance.n_jobs, at_once >= MANY_SEQUENCES
    lengths = (_SHORT,) if "parallel" in instance.features else (LONG_SEQUENCE + 3, scan.evaluate.tile + 3, _SHORT)
    stages = min(instance.n_machines, 2 * block_size(instance))
    operations = tuple(operations)
    is_huge = "sweep" in "".join(operations) and not fits_float32(instance)
    shop = SampleShop(instance.features, next((each for each in lengths if each <= jobs + 2), jobs), stages, is_huge)
    many = Trial("evaluate", shop._replace(jobs=min(jobs, _SHORT)), MANY_SEQUENCES)
    return [Trial(operation, shop) for operation in operations] + [many] * is_many


def _runs_on(device: torch.device) -> bool:
    return device.type != "cpu" or scan.evaluate.is_interpreted


@lru_cache(maxsize=128)
def _fault(trial: Trial, device: torch.device) -> str | None:
    return trial.fault(TritonKernels, device)
