"""Compile Triton's kernels for a GPU that is not here, and read the machine code."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

import triton
from triton.backends.compiler import GPUTarget
from triton.compiler import CompiledKernel

from ampmoga_torch.kernels.triton_backend.jit import Kernel

A100 = GPUTarget("cuda", 80, 32)


class AbsentGpu(NamedTuple):
    """As much of a Triton driver as compiling needs."""

    target: GPUTarget

    def get_current_target(self) -> GPUTarget:
        return self.target

    def get_current_device(self) -> GPUTarget:
        return self.target  # Triton keeps its compiled kernels by device

    def get_current_stream(self, device: GPUTarget) -> int:
        return 0


class Launch(NamedTuple):
    kernel: Kernel
    grid: tuple[int, ...]
    compiled: CompiledKernel


@contextmanager
def compiling_for(target: GPUTarget) -> Iterator[list[Launch]]:
    """Within this, a launch is compiled and listed, and nothing runs. Its tensors may be on the `meta` device."""
    launches = []

    def compile_instead(kernel: Kernel, grid: tuple[int, ...], arguments: list[Any], constants: dict[str, int]) -> None:
        compiled = kernel.function.warmup(*arguments, grid=grid, **constants, **kernel.options)
        launches.append(Launch(kernel, grid, compiled))

    with (
        patch.object(triton.runtime.driver, "_active", AbsentGpu(target)),
        patch.object(Kernel, "launch", compile_instead),
    ):
        yield launches
