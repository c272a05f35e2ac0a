"""`completion_times` with a thread for each sequence. `TorchCompletion` says what the two passes do.

A thread keeps the clocks of a block of machines in registers, takes all its jobs through them, and goes on to the next
block. Neighbouring threads read and write neighbouring memory, and none touches another's.
"""

import torch
import triton.language as tl
from torch import Tensor

from ampmoga_torch.kernels.torch_backend.completion import TorchCompletion
from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.step import step
from ampmoga_torch.kernels.triton_backend.tiles import lanes, program

BLOCK = tl.constexpr(5)  # the usual numbers of machines are multiples of this


class TritonCompletion(TorchCompletion):
    @classmethod
    def compiled_for(cls, device: torch.device) -> "TritonCompletion":
        """Launch each kernel once, so that a Triton that cannot compile them fails here."""
        times = torch.ones(1, 1, 1, dtype=torch.float32, device=device)
        (backend := cls()).gradients(times, torch.zeros_like(times, dtype=torch.int64), times, times[0], times)
        return backend

    def forward(
        self, times: Tensor, rates: Tensor, jobs: Tensor, clocks: Tensor, starts: Tensor | None, paths: Tensor | None
    ) -> None:
        grid = (forward_pass.tiles(jobs.shape[1]),)
        forward_pass(grid, times, rates, jobs, clocks, starts, paths, *jobs.shape, times.shape[1])

    def backward(self, rates: Tensor, jobs: Tensor, flows: Tensor, paths: Tensor) -> None:
        backward_pass((backward_pass.tiles(jobs.shape[1]),), rates, jobs, flows, paths, *jobs.shape, rates.shape[1])


@warp_kernel
def forward_pass(
    times: tl.tensor,
    rates: tl.tensor,
    jobs: tl.tensor,
    clocks: tl.tensor,
    starts: tl.tensor,
    paths: tl.tensor,
    length: tl.int64,
    rows: tl.int64,
    machines: tl.int32,
    TILE: tl.constexpr,
) -> None:
    row = lanes(program(0) * TILE, TILE)
    zero = tl.zeros([TILE], times.dtype.element_ty)
    for first in range(0, machines, BLOCK):
        free, total = (zero,) * BLOCK, zero
        for position in range(length):
            place = position * rows + row
            job, clock = tl.load(jobs + place, row < rows, other=0), tl.load(clocks + place, row < rows, other=0)
            busy, total = (), total + clock
            for offset in tl.static_range(BLOCK):
                machine = tl.minimum(first + offset, machines - 1)
                exists, cell = first + offset < machines, job * machines + machine
                time, rate = tl.load(times + cell), tl.load(rates + cell)
                _, start, end, _ = step(clock, free[offset], None, time, None, rate, None, None, None)
                if starts is not None:
                    operation, is_kept = machine * length * rows + place, exists & (row < rows)
                    tl.store(starts + operation, start, is_kept)
                    tl.store(paths + operation, tl.where(start == clock, zero + 1, zero), is_kept)
                clock = tl.where(exists, end, clock)
                total += clock  # the step's maximum may drop a NaN, and a sum does not
                busy += (clock,)  # type: ignore[assignment]
            tl.store(clocks + place, tl.where(total == total, clock, total), row < rows)
            free = busy


@warp_kernel
def backward_pass(
    rates: tl.tensor,
    jobs: tl.tensor,
    flows: tl.tensor,
    paths: tl.tensor,
    length: tl.int64,
    rows: tl.int64,
    machines: tl.int32,
    TILE: tl.constexpr,
) -> None:
    row = lanes(program(0) * TILE, TILE)
    zero = tl.zeros([TILE], rates.dtype.element_ty)
    for done in range(0, machines, BLOCK):
        from_next_job = (zero,) * BLOCK
        for later in range(length):
            place = (length - 1 - later) * rows + row
            job, flow = tl.load(jobs + place, row < rows, other=0), tl.load(flows + place, row < rows, other=0)
            to_previous_job = ()
            for offset in tl.static_range(BLOCK):
                exists, machine = done + offset < machines, tl.maximum(machines - 1 - done - offset, 0)
                path, is_kept = paths + machine * length * rows + place, exists & (row < rows)
                own = flow + from_next_job[offset]
                passed = own + own * tl.load(rates + job * machines + machine)
                follows_job = tl.load(path, is_kept, other=0) > 0
                tl.store(path, own, is_kept)
                flow = tl.where(exists, tl.where(follows_job, passed, zero), flow)
                to_previous_job += (tl.where(follows_job, zero, passed),)  # type: ignore[assignment]
            tl.store(flows + place, flow, row < rows)
            from_next_job = to_previous_job
