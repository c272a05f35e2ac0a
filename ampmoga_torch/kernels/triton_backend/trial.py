"""Before a device is trusted, the kernels that some work needs are tried on it, which also compiles them."""

from collections.abc import Collection
from functools import lru_cache

import torch

from ampmoga_torch.kernels.sweep import fits_float32
from ampmoga_torch.kernels.trial import SampleShop, Trial
from ampmoga_torch.kernels.triton_backend.accelerations import scan
from ampmoga_torch.kernels.triton_backend.kernels import LONG_SEQUENCE, MANY_SEQUENCES, TritonKernels
from ampmoga_torch.kernels.triton_backend.tables import block_size
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.instance import Instance

_SHORT = 35  # jobs, which reach into a second warp


def first_fault(instance: Instance, device: torch.device, operations: Collection[str], at_once: int) -> str | None:
    """What goes wrong with the `operations` on `device`, if anything."""
    if not _runs_on(device):
        return "it needs a GPU, or TRITON_INTERPRET=1 in the environment for Triton's slow interpreter"
    return next(filter(None, (_fault(trial, device) for trial in trials(instance, operations, at_once))), None)


def trials(instance: Instance, operations: Collection[str], at_once: int) -> list[Trial]:
    """Trials in a small shop that launch the kernels which the `operations` will need for `instance`, and no others."""
    jobs, stages = instance.n_jobs, min(instance.n_machines, 2 * block_size(instance))
    # Past each of these lengths, other kernels take over.
    edges = () if "parallel" in instance.features else (LONG_SEQUENCE, scan.evaluate.tile)
    length = next((edge + 3 for edge in edges if jobs > edge), min(jobs, _SHORT))
    is_huge = not {"sweep", "exact_sweep"}.isdisjoint(operations) and not fits_float32(instance)
    shop = SampleShop(instance.features, length, stages, is_huge)
    plain_part = shop._replace(features=shop.features & PLAIN)
    found = [Trial(operation, plain_part if operation == "grow" else shop) for operation in operations]
    # A thread for each sequence serves large batches, and the final front of a search.
    if at_once >= MANY_SEQUENCES or "offer" in operations:
        count = MANY_SEQUENCES if at_once >= MANY_SEQUENCES and not instance.is_plain else 1
        found.append(Trial("evaluate", shop._replace(jobs=min(jobs, _SHORT)), count))
    return found


def _runs_on(device: torch.device) -> bool:
    return device.type != "cpu" or scan.evaluate.is_interpreted


@lru_cache(maxsize=128)
def _fault(trial: Trial, device: torch.device) -> str | None:
    return trial.fault(TritonKernels, device)
