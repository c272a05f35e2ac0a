"""Where Triton's kernels run in the tests: on a GPU if there is one, and else on the emulator.

Importing this module installs the emulator. Tests put their tensors on `DEVICE`.
"""

from importlib import import_module
from pkgutil import walk_packages

import pytest
import torch

from scripts.count_operations import HAS_TRITON

HAS_GPU = torch.cuda.is_available()
DEVICE = torch.device("cuda", 0) if HAS_GPU else torch.device("cpu")
KERNELS = {}  # by module and name, such as "merge.commit"

needs_triton = pytest.mark.skipif(not HAS_TRITON, reason="Triton is not installed, or too old for the kernels")

if HAS_TRITON:
    from ampmoga_torch.kernels import triton_backend
    from ampmoga_torch.kernels.triton_backend.jit import Kernel
    from tests.gpu_emulator import driver

    if not HAS_GPU:
        driver.install()
    for module in walk_packages(triton_backend.__path__, f"{triton_backend.__name__}."):
        for kernel in vars(import_module(module.name)).values():
            if isinstance(kernel, Kernel):
                KERNELS[f"{kernel.function.__module__.rpartition('.')[2]}.{kernel.function.__name__}"] = kernel
