"""Choosing a device and a back end, and what happens when Triton cannot be trusted."""

import sys

import pytest
import torch

from ampmoga_torch import InputError
from ampmoga_torch.kernels import select
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.select import select_device, select_kernels
from tests.kernels.triton_setup import DEVICE, HAS_GPU, KERNELS, needs_triton
from tests.oracle import random_shop

SHOP = random_shop(3, 2, 0)


@pytest.fixture
def untried(monkeypatch):
    """Forget the verdict on the device, before the test and after it."""
    from ampmoga_torch.kernels.triton_backend.trial import first_fault

    monkeypatch.setattr(type(KERNELS["scan.evaluate"]), "is_interpreted", True)  # the emulator takes CPU tensors too
    first_fault.cache_clear()
    yield
    first_fault.cache_clear()


def assert_auto_warns_and_triton_stops(cause):
    with pytest.warns(UserWarning, match=f"{cause}.*Using the torch back end"):
        assert select._triton_class(DEVICE, "auto") is Kernels
    with pytest.raises(InputError, match=cause):
        select_kernels(SHOP, DEVICE, "triton")


@pytest.mark.parametrize(("backend", "name"), [("auto", "numba"), ("numba", "numba"), ("torch", "torch")])
def test_back_ends_on_the_cpu(backend, name):
    assert select_kernels(SHOP, "cpu", backend).name == name


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"device": "gpu"}, "unknown device 'gpu'"),
        ({"device": "mps"}, "needs float64"),
        ({"device": "cuda:99"}, "cuda:99 is not available"),
        ({"backend": "jax"}, "backend must be one of"),
        ({"memory_mb": 0}, "memory_mb must be a number above 0"),
    ],
)
def test_bad_choices_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        select_kernels(SHOP, **options)


def test_with_a_gpu_auto_means_triton_on_the_active_one(monkeypatch):
    for name, answer in (("is_available", True), ("device_count", 2), ("current_device", 1)):
        monkeypatch.setattr(torch.cuda, name, lambda answer=answer: answer)
    monkeypatch.setattr(select, "_triton_class", lambda *_: lambda instance, device, memory_mb: ("triton", device))
    assert select_device("auto").type == "cuda"
    assert select_kernels(SHOP) == ("triton", torch.device("cuda:1"))
    assert select_kernels(SHOP, "cuda:0") == ("triton", torch.device("cuda:0"))
    with pytest.raises(InputError, match="runs on the CPU"):
        select_kernels(SHOP, "cuda", "numba")


def test_a_missing_triton(monkeypatch):
    monkeypatch.setitem(sys.modules, "ampmoga_torch.kernels.triton_backend.shop.kernels", None)
    assert_auto_warns_and_triton_stops("Triton is missing")


@needs_triton
def test_triton_on_the_cpu_needs_the_interpreter():
    with pytest.raises(InputError, match="needs a GPU, or TRITON_INTERPRET=1"):
        select_kernels(SHOP, "cpu", "triton")


@needs_triton
def test_a_kernel_that_answers_wrongly(untried, monkeypatch):
    kernel = KERNELS["scan.evaluate"]
    launch, machines = kernel.launch, kernel.parameters.index("machines")

    def skip_a_machine(grid, arguments):
        arguments[machines] -= 1
        launch(grid, arguments)

    monkeypatch.setattr(kernel, "launch", skip_a_machine)
    assert_auto_warns_and_triton_stops("evaluate differs from the torch back end")


@needs_triton
def test_a_kernel_that_cannot_start(untried, monkeypatch):
    def fail(grid, arguments):
        raise RuntimeError("no C compiler")

    monkeypatch.setattr(KERNELS["moves.find_jobs"], "launch", fail)
    assert_auto_warns_and_triton_stops("RuntimeError: no C compiler")


@needs_triton
def test_sound_kernels_pass_the_trial_once(untried, monkeypatch):
    assert select_kernels(SHOP, DEVICE, "auto" if HAS_GPU else "triton").name == "triton"
    monkeypatch.setattr(KERNELS["scan.evaluate"], "launch", None)
    assert select_kernels(SHOP, DEVICE, "triton").name == "triton"
