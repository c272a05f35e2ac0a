"""Choosing a device and a back end, and what happens when Triton cannot be trusted."""

import sys
from functools import cache

import pytest
import torch

from ampmoga_torch import InputError, Instance, Uncertainty, evaluate, generate
from ampmoga_torch.algorithms import AmpMoga, AmpMogaLs, Exact, Mip, Nsga2
from ampmoga_torch.kernels import select
from ampmoga_torch.kernels.select import Work, select_kernels
from ampmoga_torch.search.algorithm import work_of
from ampmoga_torch.search.stopping import Stop
from tests.kernels.triton_setup import DEVICE, KERNELS, needs_triton
from tests.oracle import random_orders, random_shop

SHOP, LARGE_SHOP = random_shop(3, 2, 0), Instance(torch.ones(2000, 20))
LARGE = Work(at_once=10**6)
GB = 2**30


class Chosen:
    """Stands in for kernels on a GPU that is not here."""

    def __init__(self, backend, device, memory_mb):
        self.where, self.memory_mb = f"{backend} on {device}", memory_mb


@pytest.fixture
def two_gpus(monkeypatch):
    """The second is the active one."""
    for name, answer in (("is_available", True), ("device_count", 2), ("current_device", 1)):
        monkeypatch.setattr(torch.cuda, name, lambda answer=answer: answer)
    monkeypatch.setattr(select, "kernels_class", lambda name: lambda shop, device, memory: Chosen(name, device, memory))
    for name, answer in (
        ("mem_get_info", (7 * GB, 16 * GB)),
        ("memory_reserved", 3 * GB),
        ("memory_allocated", 2 * GB),
    ):
        monkeypatch.setattr(torch.cuda, name, lambda device, answer=answer: answer)


@pytest.fixture
def untried(monkeypatch):
    """Forget the verdicts on the device, before the test and after it."""
    from ampmoga_torch.kernels.triton_backend import trial

    monkeypatch.setattr(trial, "_runs_on", lambda device: True)  # the emulator takes CPU tensors
    trial._fault.cache_clear()
    yield
    trial._fault.cache_clear()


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


@pytest.mark.parametrize(
    ("device", "backend", "work", "where", "choice"),
    [
        ("auto", "auto", LARGE, "triton on cuda:1", "large enough"),
        ("auto:0", "auto", LARGE, "triton on cuda:0", "large enough"),
        ("auto", "torch", LARGE, "torch on cuda:1", "large enough"),
        ("auto", "auto", Work(), "numba on cpu", "too small"),
        ("auto:0", "auto", LARGE._replace(evaluations=1000), "numba on cpu", "too small"),
        ("auto", "auto", AmpMoga().work(LARGE_SHOP, Stop(seconds=9)), "triton on cuda:1", "large enough"),
        ("auto", "auto", Nsga2(population=20).work(LARGE_SHOP, Stop(seconds=9)), "numba on cpu", "too small"),
        ("auto", "auto", Nsga2().work(LARGE_SHOP, Stop()), "numba on cpu", "too small"),
        ("auto", "auto", Exact().work(LARGE_SHOP, Stop()), "numba on cpu", "works on the CPU"),
        ("auto", "auto", Mip().work(LARGE_SHOP, Stop()), "numba on cpu", "works on the CPU"),
        ("auto", "numba", LARGE, "numba on cpu", ""),
        ("auto", "triton", Work(), "triton on cuda:1", ""),
        ("cuda:0", "auto", Work(), "triton on cuda:0", ""),
    ],
)
def test_the_rule_where_there_are_gpus(device, backend, work, where, choice, two_gpus, monkeypatch):
    monkeypatch.setattr(select, "triton_fault", lambda *_: None)
    kernels = select_kernels(LARGE_SHOP, device, backend, work=work)
    assert (kernels.where, choice in kernels.choice, bool(kernels.choice)) == (where, True, bool(choice))


@pytest.mark.parametrize(
    ("shop", "stop", "takes_gpu"),
    [
        (generate(20, 5), Stop(seconds=60), False),
        (generate(50, 10), Stop(), True),
        (generate(500, 20), Stop(), True),
        (generate(500, 20), Stop(evaluations=10**6), False),
        (generate(300, 10, max_setup=9, families=5), Stop(), True),
        (generate(500, 20, parallel=2), Stop(seconds=60), False),
    ],
    ids=str,
)
def test_the_rule_for_the_default_search(shop, stop, takes_gpu):
    assert (AmpMogaLs().work(shop, stop).reason_against_gpu(shop) is None) == takes_gpu


@pytest.mark.parametrize(("parallel", "takes_gpu"), [(1, True), (2, False)])
def test_many_scenarios_take_a_gpu_only_if_the_search_on_mean_times_suits_it(parallel, takes_gpu):
    shop = generate(300, 10, max_rate=0.01, max_setup=9, families=5, parallel=parallel)
    risk = Uncertainty(time_cv=0.2, worst_share=0.1).fitted(300, 10, False)
    assert (work_of(AmpMogaLs(), shop, Stop(seconds=60), risk).reason_against_gpu(shop) is None) == takes_gpu


def test_memory_is_by_default_a_share_of_what_a_gpu_has_free(two_gpus):
    asked = ("cuda", None), ("cuda", 100), ("cpu", None)
    assert [select_kernels(SHOP, device, "torch", memory).memory_mb for device, memory in asked] == [2048, 100, 256]


@pytest.mark.skipif(sys.platform == "win32", reason="the tool is a shell script")
@pytest.mark.parametrize(("listing", "times"), [("GPU 0: Tesla T4", 1), ("No devices were found", 0)])
def test_a_card_that_a_cpu_build_cannot_use_is_mentioned_once(listing, times, tmp_path, monkeypatch, caplog):
    (tool := tmp_path / "nvidia-smi").write_text(f"#!/bin/sh\necho {listing}\n")
    tool.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    for owner, name, value in (
        (torch.version, "cuda", None),
        (torch.version, "hip", None),
        (torch.cuda, "is_available", bool),
    ):
        monkeypatch.setattr(owner, name, value)
    for name in "unused_card", "_mention_unused_card":
        monkeypatch.setattr(select, name, cache(getattr(select, name).__wrapped__))
    assert [select.select_device("auto").type for _ in range(2)] == ["cpu", "cpu"]
    assert caplog.text.count("built for the CPU alone") == times


@needs_triton
def test_an_old_triton_is_named_as_the_cause(two_gpus, monkeypatch):
    monkeypatch.setattr("triton.__version__", "3.2.0")
    monkeypatch.setitem(sys.modules, "ampmoga_torch.kernels.triton_backend.trial", None)
    with pytest.raises(
        InputError, match=r"needs Triton 3\.7 or later, which torch 2\.13 brings, and this is Triton 3\.2"
    ):
        select_kernels(SHOP, "cuda", "triton")


def test_numba_refuses_a_gpu(two_gpus):
    with pytest.raises(InputError, match="runs on the CPU"):
        select_kernels(SHOP, "cuda", "numba")


@pytest.mark.parametrize(("device", "where"), [("auto", "numba on cpu"), ("cuda", "torch on cuda:1")])
def test_without_triton_only_a_gpu_that_was_asked_for_is_used(device, where, two_gpus, monkeypatch):
    monkeypatch.setitem(sys.modules, "triton", None)
    with pytest.warns(UserWarning, match=f"Triton is missing.*Using the {where.replace(' ', ' back end ', 1)}"):
        assert select_kernels(SHOP, device, work=LARGE).where == where
    with pytest.raises(InputError, match="Triton is missing"):
        select_kernels(SHOP, device, "triton")


@needs_triton
def test_triton_on_the_cpu_needs_the_interpreter():
    with pytest.raises(InputError, match="needs a GPU, or TRITON_INTERPRET=1"):
        select_kernels(SHOP, "cpu", "triton")


@needs_triton
def test_a_kernel_that_answers_wrongly(untried, monkeypatch):
    kernel = KERNELS["line.evaluate"]
    launch, length = kernel.launch, kernel.parameters.index("length")

    def skip_a_job(grid, arguments, constants):
        arguments[length] -= 1
        launch(grid, arguments, constants)

    monkeypatch.setattr(kernel, "launch", skip_a_job)
    with pytest.raises(InputError, match="evaluate differs from the torch back end"):
        select_kernels(SHOP, DEVICE, "triton")


@needs_triton
def test_a_kernel_that_cannot_start_stops_only_those_who_need_it(untried, monkeypatch):
    def fail(*_):
        raise RuntimeError("no C compiler")

    monkeypatch.setattr(KERNELS["ranking.rank_points"], "launch", fail)
    assert select_kernels(SHOP, DEVICE, "triton", work=AmpMoga().work(SHOP, Stop())).name == "triton"
    with pytest.raises(InputError, match="RuntimeError: no C compiler"):
        select_kernels(SHOP, DEVICE, "triton", work=Nsga2().work(SHOP, Stop()))


@needs_triton
def test_sound_kernels_pass_their_trials_once(untried, monkeypatch):
    from ampmoga_torch.kernels.trial import OPERATIONS

    assert select_kernels(SHOP, DEVICE, "triton", work=Work(OPERATIONS)).name == "triton"
    monkeypatch.setattr(KERNELS["line.evaluate"], "launch", None)
    assert select_kernels(SHOP, DEVICE, "triton").name == "triton"


@needs_triton
@pytest.mark.parametrize(("jobs", "needed"), [(20, "line.evaluate"), (300, "scan.evaluate")])
def test_evaluating_compiles_one_kernel_and_says_so(jobs, needed, untried, monkeypatch, caplog):
    from ampmoga_torch.kernels.triton_backend import jit

    jit._announce_compiling.cache_clear()
    for kernel in KERNELS.values():
        monkeypatch.setattr(kernel, "_loaded", set())
    before = jit.Kernel.compile_seconds
    evaluate(generate(jobs, 20), random_orders(jobs), device=DEVICE, backend="triton")
    assert {name: len(kernel._loaded) for name, kernel in KERNELS.items() if kernel._loaded} == {needed: 1}
    assert caplog.text.count("Compiling") == 1
    assert jit.Kernel.compile_seconds > before
