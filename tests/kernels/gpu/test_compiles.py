"""Every kernel compiles for real GPUs, which needs none."""

import re

import pytest
import torch
from triton.backends.compiler import GPUTarget

from ampmoga_torch import Instance, generate
from ampmoga_torch.kernels.select import kernels_class
from ampmoga_torch.kernels.triton_backend.trial import OPERATIONS, trials
from scripts.gpu_code import A100, compiling_for
from tests.kernels.triton_setup import KERNELS

WORK = [
    (generate(20, 20), OPERATIONS),
    (generate(200, 20), ["evaluate"]),
    (Instance(torch.ones(20, 20)), ["exact_sweep"]),
    (generate(5, 2, parallel=2), ["evaluate"]),
]
TARGETS = [A100, GPUTarget("cuda", 90, 32), GPUTarget("hip", "gfx942", 64)]


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: str(target.arch))
def test_every_kernel_compiles_without_float32(target):
    with compiling_for(target) as launches:
        for shop, operations in WORK:
            for each in trials(shop, operations, 1):
                each.outcome(kernels_class("triton", shop), torch.device("meta"))
    assert {launch.kernel for launch in launches} == set(KERNELS.values())
    for kernel, _, compiled in launches:
        assert compiled.kernel
        assert "f32" not in re.sub(r"loc\(.*", "", compiled.asm["ttir"]), f"{compiled.name} rounds to float32"
        # No size is compiled in, so none can cause a second compilation.
        constants = compiled.src.constants.items()
        assert all(value is None or kernel.function.params[path[0]].is_constexpr for path, value in constants)
