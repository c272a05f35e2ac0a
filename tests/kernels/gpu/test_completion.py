"""`completion_times` on the Triton kernels."""

import pytest
import torch

from ampmoga_torch.kernels import completion
from ampmoga_torch.kernels.triton_backend.completion import TritonCompletion
from scripts.gpu_code import T4, MachineCode, compiling_for
from tests.completion_checks import CASES, assert_like_the_loop, check_nan, check_ties, random_case
from tests.kernels.triton_setup import DEVICE


@pytest.fixture(autouse=True)
def on_triton(monkeypatch):
    monkeypatch.setattr(completion, "backend_for", lambda device: TritonCompletion())


@pytest.mark.parametrize("dtype", [torch.float64, torch.float32])
@pytest.mark.parametrize("sizes", CASES, ids=str)
def test_values_and_gradients_are_those_of_a_loop(sizes, dtype):
    assert_like_the_loop(random_case(*sizes), dtype, DEVICE)


def test_a_tie_follows_the_job_and_nan_is_not_lost():
    check_ties(DEVICE)
    check_nan(DEVICE)


def test_on_a_t4_float32_stays_float32_in_registers_and_the_host_reads_no_value():
    with compiling_for(T4) as launches:
        TritonCompletion.compiled_for(torch.device("meta"))
    assert len(launches) == 2
    for _, _, compiled in launches:
        assert (".f64" in compiled.asm["ptx"], MachineCode(compiled).spilled_bytes) == (False, 0)
