"""Compile Triton's kernels for a GPU that is not here, and read the machine code."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

import triton
from triton import knobs
from triton.backends.compiler import GPUTarget
from triton.compiler import CompiledKernel

from ampmoga_torch.kernels.triton_backend.jit import Kernel

T4, A100 = GPUTarget("cuda", 75, 32), GPUTarget("cuda", 80, 32)
MOST_WARPS = {75: 32, 80: 64}  # that one processor holds, by architecture
_REGISTERS = 65_536  # of a processor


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
def compiling_for(target: GPUTarget, only: str | None = None) -> Iterator[list[Launch]]:
    """Within this, a launch is compiled and listed, and nothing runs. Its tensors may be on the `meta` device.

    With `only`, kernels of other names are passed over.
    """
    launches = []

    def compile_instead(kernel: Kernel, grid: tuple[int, ...], arguments: list[Any], constants: dict[str, int]) -> None:
        if only not in (None, kernel.function.__name__):
            return
        options = kernel.options | constants
        if target.backend != "cuda":
            options.pop("maxnreg", None)
        compiled = kernel.function.warmup(*arguments, grid=grid, **options)
        launches.append(Launch(kernel, grid, compiled))

    with (
        patch.object(triton.runtime.driver, "_active", AbsentGpu(target)),
        patch.object(Kernel, "launch", compile_instead),
    ):
        yield launches


class MachineCode:
    """What ptxas made of a kernel for an NVIDIA GPU."""

    def __init__(self, compiled: CompiledKernel) -> None:
        with tempfile.NamedTemporaryFile(suffix=".cubin") as file:
            file.write(compiled.kernel)
            file.flush()
            listing = subprocess.check_output(
                [knobs.nvidia.cuobjdump.path, "-sass", "-res-usage", file.name], text=True, stderr=subprocess.DEVNULL
            )
        usage = {name: int(number) for name, number in re.findall(r"\b(REG|STACK|LOCAL):(\d+)", listing)}
        self.registers, self.spilled_bytes = usage["REG"], usage["STACK"] + usage["LOCAL"]
        lines = re.findall(r"/\*([0-9a-f]{4,})\*/\s+(?:@\S+ )?(.*?);", listing)
        self._instructions = {int(address, 16): text for address, text in lines}

    @property
    def resident_warps(self) -> int:
        """How many of its warps a processor has registers for."""
        per_warp = -(-self.registers // 8) * 8 * 32  # a thread gets its registers in eights
        return 4 * (_REGISTERS // 4 // per_warp)  # each quarter of a processor has its own

    def innermost_loops(self) -> list[list[str]]:
        """The opcodes of each loop that holds no other."""
        jumps = ((re.match(r"BRA.* 0x(\w+)", text), last) for last, text in self._instructions.items())
        loops = [(int(jump[1], 16), last) for jump, last in jumps if jump and int(jump[1], 16) < last]
        return [
            [text.split()[0] for address, text in self._instructions.items() if first <= address <= last]
            for first, last in loops
            if sum(first <= start and end <= last for start, end in loops) == 1
        ]
