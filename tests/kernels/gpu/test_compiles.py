"""Every kernel compiles for real GPUs, which needs none."""

import re

import pytest
import torch
from triton.backends.compiler import GPUTarget

from ampmoga_torch.kernels.trial import OPERATIONS, SampleShop, Trial
from ampmoga_torch.kernels.triton_backend.completion import TritonCompletion
from ampmoga_torch.kernels.triton_backend.kernels import TritonKernels
from ampmoga_torch.problem.features import PLAIN
from scripts.gpu_code import T4, compiling_for
from tests.kernels.gpu.checks import FULL_LINE
from tests.kernels.triton_setup import KERNELS

EVERY_KERNEL = [
    *(
        Trial(operation, SampleShop(PLAIN, 5, 2))
        for operation in OPERATIONS
        if operation not in ("sweep", "evaluate_in_order")
    ),
    Trial("evaluate", SampleShop(FULL_LINE, 5, 2)),
    Trial("sweep", SampleShop(frozenset({"parallel"}), 5, 2)),
]
# The emulator runs the T4's code, so these cost nothing more.
OTHER_SWEEPS = [Trial("sweep", SampleShop(features, 9, 2)) for features in (PLAIN, FULL_LINE)]


@pytest.mark.parametrize(
    ("target", "trials"),
    [(T4, EVERY_KERNEL + OTHER_SWEEPS), (GPUTarget("hip", "gfx942", 64), EVERY_KERNEL)],
    ids=["sm_75", "gfx942"],
)
def test_every_kernel_compiles_and_only_steers_in_float32(target, trials):
    with compiling_for(target) as launches:
        for trial in trials:
            trial.outcome(TritonKernels, torch.device("meta"))
        times = torch.ones(1, 1, 1, dtype=torch.float64, device="meta")
        TritonCompletion().gradients(times, times.long(), times, times[0], times)
    assert {launch.kernel for launch in launches} == set(KERNELS.values())
    for kernel, _, compiled in launches:
        assert compiled.kernel
        steers = compiled.src.signature.get("tails") == "*fp32"
        assert steers or "f32" not in re.sub(r"loc\(.*", "", compiled.asm["ttir"]), f"{compiled.name} rounds to float32"
        # No size is compiled in, so none can cause a second compilation.
        constants = compiled.src.constants.items()
        assert all(value is None or kernel.function.params[path[0]].is_constexpr for path, value in constants)
