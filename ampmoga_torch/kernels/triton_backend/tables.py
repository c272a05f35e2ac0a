"""A shop's tables on the device."""

from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.tables import Tables, compiled_features

_LARGEST_BLOCK = 10  # more clocks would take registers from other warps


class Sizes(NamedTuple):
    """The numbers by which kernels find their way in the tables. The last five lead from one job's row to the next.

    Attributes:
        columns: The stages in the table of jobs. Those that fill up a block take no time, and so change nothing.
        families: With the one that stands for no job.
    """

    jobs: Any
    stages: Any
    columns: Any
    families: Any
    origins: Any
    caps: Any
    fixed_setups: Any
    lags: Any
    machine_times: Any


class DeviceShop(NamedTuple):
    """`tables` of tensors, and their `Sizes` as a tensor: Triton would compile anew for other numbers in a tuple.

    Attributes:
        block: How many machines' clocks a thread holds in registers.
    """

    tables: Tables
    sizes: Tensor
    block: int
    columns: int

    @classmethod
    def of(cls, instance: Instance, device: torch.device, in_float32: bool = False) -> "DeviceShop":
        tables = Tables.of(instance, compiled_features(instance, as_growth=in_float32), as_growth=in_float32)
        stages, block = instance.n_machines, block_size(instance)
        if padding := -stages % block:
            idle = np.tile([1.0, 0.0], (instance.n_jobs, padding))
            machines = np.pad(tables.machines, [(0, padding), (0, 0)])
            tables = tables._replace(jobs=np.hstack([tables.jobs, idle]), machines=machines)
        by_job = (getattr(tables, name) for name in Sizes._fields[4:])
        strides = (0 if table is None or len(table) == 1 else table.shape[1] for table in by_job)
        families = 1 if tables.setups is None else len(tables.setups)
        sizes = np.array(Sizes(instance.n_jobs, stages, stages + padding, families, *strides))

        def moved(table: np.ndarray) -> Tensor:
            return torch.from_numpy(table if table.dtype.kind == "f" else table.astype(np.int32)).to(device)

        tables = tables.in_float32() if in_float32 else tables
        return cls(tables.converted(moved), moved(sizes), block, stages + padding)


def block_size(instance: Instance) -> int:
    """The machines in each of as few blocks as will do. Further features make a step too long to repeat its code."""
    stages = instance.n_machines
    return -(-stages // -(-stages // _LARGEST_BLOCK)) if instance.is_plain else 1
