"""Loads the Triton kernels for a GPU where there is one, and else for the interpreter.

Triton chooses when it is first imported, so every test module that may load it imports this one first.
"""

import os
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest
import torch

HAS_GPU = torch.cuda.is_available()
DEVICE = torch.device("cuda", 0) if HAS_GPU else torch.device("cpu")
# Sizes are chosen around this. The interpreter is slow, so it gets small tiles; a GPU gets the real ones.
TILE = 128 if HAS_GPU else 4
KERNELS = {}

needs_triton = pytest.mark.skipif(find_spec("triton") is None, reason="Triton is not installed")

if find_spec("triton"):
    package = "ampmoga_torch.kernels.triton_backend"
    os.environ.setdefault("TRITON_INTERPRET", "0" if HAS_GPU else "1")
    import_module(f"{package}.trial")
    for module in [module for name, module in sys.modules.items() if name.startswith(package)]:
        kernel_class = sys.modules[f"{package}.jit"].Kernel
        KERNELS |= {name: kernel for name, kernel in vars(module).items() if isinstance(kernel, kernel_class)}
    for kernel in KERNELS.values():
        kernel.tile = TILE if kernel.is_interpreted else kernel.tile
