"""Every kernel compiles for real GPUs. That needs no GPU, but a process in which Triton is not interpreting."""

import os
import re
import subprocess
import sys
from pathlib import Path

import torch

from tests.kernels.triton_setup import KERNELS, needs_triton

pytestmark = needs_triton
TARGETS = {"sm_80": ("cuda", 80, 32), "sm_90": ("cuda", 90, 32), "gfx942": ("hip", "gfx942", 64)}


def compile_the_trial(target_name):
    """Compile what the first-use trial launches, by way of Triton's own treatment of the arguments."""
    from triton.backends.compiler import GPUTarget
    from triton.compiler import ASTSource, compile, make_backend
    from triton.runtime.jit import create_function_from_signature

    from ampmoga_torch.kernels.triton_backend import jit, trial

    target = GPUTarget(*TARGETS[target_name])
    backend = make_backend(target)

    def compile_instead(kernel, grid, arguments):
        function = kernel.function
        bind = create_function_from_signature(function.signature, function.params, backend)
        bound, kinds, _ = bind(*arguments, TILE=kernel.tile)
        signature = {name: kind for name, (kind, _) in zip(bound, kinds, strict=True)}
        constants = {name: bound[name] for name, kind in signature.items() if kind == "constexpr"}
        # Nothing but the tile and absent tensors is compiled in, so no other size can cause a second compilation.
        assert all(value is None for name, value in constants.items() if name != "TILE")
        assert all(kind[0] == "*" or kind == "i64" for name, kind in signature.items() if name not in constants)
        assert not any(hint for kind, hint in kinds if kind != "constexpr"), kinds
        options = {"num_warps": kernel.warps, **jit.OPTIONS}
        code = compile(ASTSource(function, signature, constants), target, options).asm
        assert code[backend.binary_ext]
        assert "f32" not in re.sub(r"loc\(.*", "", code["ttir"]), f"{function.__name__} rounds to float32"
        print(target_name, function.__name__)

    jit.Kernel.launch = compile_instead
    list(trial.outcomes(trial.TritonKernels, torch.device("meta")))


def test_every_kernel_compiles_for_every_target():
    """Triton keeps what it has compiled, so this is slow only the first time."""
    command, root = [sys.executable, "-m", "tests.kernels.test_triton_compiles"], Path(__file__).parents[2]
    environment = {**os.environ, "TRITON_INTERPRET": "0"}
    done = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert set(done.stdout.splitlines()) == {f"{target} {name}" for target in TARGETS for name in KERNELS}


if __name__ == "__main__":
    for name in TARGETS:
        compile_the_trial(name)
