"""Declaring and launching kernels."""

import inspect
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import torch
import triton
from torch import Tensor

# Without fused multiply-adds, values round as in torch, and so ties are broken alike.
OPTIONS = {"enable_fp_fusion": False}


class Kernel:
    """A Triton function that is compiled once, whatever the sizes: its only constant is its last parameter, `TILE`.

    Sizes are annotated `tl.int64`. Call it with the grid and the other arguments, of which the first is a tensor.
    Tensors that it writes to must be contiguous.
    """

    def __init__(self, function: Callable[..., None], tile: int, warps: int) -> None:
        self.tile, self.warps = tile, warps
        self.parameters = list(inspect.signature(function).parameters)[:-1]
        self.function = triton.jit(function, do_not_specialize=self.parameters)

    @property
    def is_interpreted(self) -> bool:
        return not isinstance(self.function, triton.JITFunction)

    def tiles(self, count: int) -> int:
        """How many tiles cover `count` items."""
        return -(-count // self.tile)

    def __call__(self, grid: tuple[int, ...], *arguments: Tensor | tuple[Tensor, ...] | int | None) -> None:
        if all(grid):
            self.launch(grid, [each.contiguous() if isinstance(each, Tensor) else each for each in arguments])

    def launch(self, grid: tuple[int, ...], arguments: list[Any]) -> None:
        # Triton launches on the active device, wherever the tensors are.
        with torch.cuda.device_of(arguments[0]):
            self.function[grid](*arguments, TILE=self.tile, num_warps=self.warps, **OPTIONS)


row_kernel = partial(Kernel, tile=128, warps=1)  # walks along a row; one warp scans without shared memory
pair_kernel = partial(Kernel, tile=32, warps=4)  # compares a tile with a tile


@lru_cache(maxsize=64)
def doubles(device: torch.device, *values: float) -> Tensor:
    """`values` on the device, copied there once. As plain arguments Triton would round them to float32."""
    return torch.tensor(values, dtype=torch.float64, device=device)
