"""The emulator reports what a GPU would punish only now and then."""

import re

import pytest
import torch
import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.kernels import TritonKernels
from tests.gpu_emulator import driver
from tests.gpu_emulator.driver import KernelFault
from tests.gpu_emulator.ptx import Code
from tests.kernels.gpu.checks import CPU, draws
from tests.kernels.triton_setup import HAS_GPU
from tests.oracle import random_orders, random_shop

pytestmark = pytest.mark.skipif(HAS_GPU, reason="the kernels run on the GPU")


@triton.jit
def copy_cells(cells, sources, targets, BARRIER: tl.constexpr):
    """Each of 64 threads in a program copies one cell."""
    thread = 64 * tl.program_id(0) + tl.arange(0, 64)
    values = tl.load(cells + tl.load(sources + thread))
    if BARRIER:
        tl.debug_barrier()
    tl.store(cells + tl.load(targets + thread), values)


def copied(sources, targets, barrier=True):
    cells = torch.arange(128)
    copy_cells[(2,)](cells, sources, targets, barrier, num_warps=2)
    return cells


def change_ptx(monkeypatch, pattern, replacement):
    translated = driver._translated
    monkeypatch.setattr(driver, "_translated", lambda ptx: translated(re.sub(pattern, replacement, ptx)))


THREADS = torch.arange(128)


@pytest.mark.parametrize("distance", [1, 32], ids=["lanes", "warps"])
def test_threads_may_swap_cells_only_across_a_barrier(distance):
    assert torch.equal(copied(THREADS ^ distance, THREADS), THREADS ^ distance)
    with pytest.raises(KernelFault, match=r"race between threads in global memory.* at test_emulator\.py:\d+ and"):
        copied(THREADS ^ distance, THREADS, barrier=False)


@pytest.mark.parametrize(
    ("sources", "targets", "finding"),
    [
        (THREADS ^ 64, THREADS, "race between programs in global memory: read after write"),
        (THREADS, THREADS | 1, "race between threads in global memory: write after write"),
        (THREADS, THREADS + 1, "stray access"),
        (THREADS - 1, THREADS, "stray access"),
    ],
)
def test_what_no_barrier_mends(sources, targets, finding):
    with pytest.raises(KernelFault, match=finding):
        copied(sources, targets)


def test_a_kernel_without_its_barrier_is_reported(monkeypatch):
    kernels, parents = TritonKernels(random_shop(2, 1, 0), CPU), torch.tensor([[0]])
    arguments = random_orders(1, 2, 40), parents, 1 - parents, draws(1, 1, 6), 1.0, 0.0
    kernels.breed(*arguments)
    change_ptx(monkeypatch, r"bar(\.warp)?\.sync[^;]*;", "")
    with pytest.raises(KernelFault, match=r"breed: .*race between threads in global memory.*breeding\.py"):
        kernels.breed(*arguments)


def test_what_the_emulator_does_not_know_is_refused(monkeypatch):
    with pytest.raises(NotImplementedError, match="%clock"):
        Code(".entry f() { mov.u32 %r1, %clock; $L__func_end0")
    change_ptx(monkeypatch, r"shl\.b32", "sad.u32")
    with pytest.raises(KernelFault, match="does not know the instruction sad"):
        copied(THREADS, THREADS)
