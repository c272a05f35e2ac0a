"""Declaring and launching kernels."""

import inspect
import logging
import time
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any, ClassVar

import torch
import triton
from torch import Tensor

WARP = 32


class Kernel:
    """A Triton function that is compiled at its first launch, and not again for other sizes.

    Call it with the grid, the arguments, of which the first is a tensor, and by keyword any constants and options.
    Constants have names in capitals. Sizes are annotated `tl.int64` or `tl.int32`. Outputs must be contiguous.
    """

    compile_seconds: ClassVar[float] = 0.0  # of all kernels in this process

    def __init__(self, function: Callable[..., None], tile: int, warps: int) -> None:
        self.tile = tile
        # Multiplying and adding are fused only on request, so that values round as in torch and ties break alike.
        self.options = {"TILE": tile, "num_warps": warps, "enable_fp_fusion": False}
        self.parameters = [name for name in inspect.signature(function).parameters if not name.isupper()]
        self.function = triton.jit(function, do_not_specialize=self.parameters)
        self._loaded: set[tuple[Any, ...]] = set()

    @property
    def is_interpreted(self) -> bool:
        return not isinstance(self.function, triton.JITFunction)

    def tiles(self, count: int) -> int:
        """How many tiles cover `count` items."""
        return -(-count // self.tile)

    def __call__(self, grid: tuple[int, ...], *arguments: Any, **constants: int) -> None:
        if all(grid):
            self.launch(
                grid, [each.contiguous() if isinstance(each, Tensor) else each for each in arguments], constants
            )

    def launch(self, grid: tuple[int, ...], arguments: list[Any], constants: dict[str, int]) -> None:
        variant = arguments[0].device, *constants.values(), *map(_kind, arguments)
        # Triton launches on the active device, wherever the tensors are.
        with torch.cuda.device_of(arguments[0]):
            started = time.perf_counter()
            if is_new := variant not in self._loaded and not self.is_interpreted:
                _announce_compiling()
            self.function[grid](*arguments, **(self.options | constants))
        if is_new:
            self._loaded.add(variant)
            Kernel.compile_seconds += time.perf_counter() - started


row_kernel = partial(Kernel, tile=128, warps=1)  # walks along a row; one warp scans without shared memory
pair_kernel = partial(Kernel, tile=32, warps=4)  # compares a tile with a tile
warp_kernel = partial(Kernel, tile=WARP, warps=1)  # each lane is one thread


def _kind(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return tuple(map(_kind, argument))
    return argument.dtype if isinstance(argument, Tensor) else type(argument)


@cache
def _announce_compiling() -> None:
    logging.getLogger("ampmoga_torch").warning(
        "Compiling the GPU kernels that this work needs. Triton keeps them on disk, so only the first time is slow."
    )


@lru_cache(maxsize=64)
def doubles(device: torch.device, *values: float) -> Tensor:
    """`values` on the device, copied there once. As plain arguments Triton would round them to float32."""
    return torch.tensor(values, dtype=torch.float64, device=device)
