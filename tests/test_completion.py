"""`completion_times` against a plain loop and against `evaluate`, and as a torch operator."""

import sys

import numpy as np
import pytest
import torch
from torch.autograd import forward_ad

from ampmoga_torch import InputError, completion_times, evaluate, generate
from ampmoga_torch.kernels import completion
from ampmoga_torch.kernels.numba_backend import threads
from ampmoga_torch.kernels.torch_backend import completion as in_torch
from tests.completion_checks import CASES, assert_like_the_loop, check_nan, check_ties, random_case, with_gradients

TIMES, ORDERS, RATES, RELEASE = CASE = random_case((2, 1), (3,), 4, 3, 4)
OPERATORS = torch.ops.ampmoga_torch


@pytest.fixture(params=["numba", "torch"])
def either_backend(request, monkeypatch):
    if request.param == "torch":
        monkeypatch.setattr(completion, "backend_for", lambda device: in_torch.TorchCompletion())
        monkeypatch.setattr(in_torch, "_TRACED_CELLS", 300)


def leaves(*tensors):
    return [each.clone().requires_grad_(each.is_floating_point()) for each in tensors]


@pytest.mark.parametrize("dtype", [torch.float64, torch.float32])
@pytest.mark.parametrize("sizes", CASES, ids=str)
def test_values_and_gradients_are_those_of_a_loop(either_backend, sizes, dtype):
    assert_like_the_loop(random_case(*sizes), dtype)


def test_a_tie_follows_the_job_and_nan_is_not_lost(either_backend):
    check_ties()
    check_nan()


def test_it_agrees_with_evaluate():
    shop, orders = generate(12, 4, max_rate=0.1).replace(release=range(0, 120, 10)), torch.rand(9, 12).argsort()
    finish = completion_times(shop.times, orders, shop.rates, shop.release)
    objectives = torch.stack([finish[:, -1], (finish - shop.due[orders]).relu().sum(-1)], -1)
    torch.testing.assert_close(objectives, evaluate(shop, orders))


def test_lists_arrays_and_repeated_jobs():
    assert completion_times([[3, 4], [2, 1]], [1, 0], [[1, 0], [0, 0.5]]).tolist() == [4, 11]
    assert completion_times(torch.tensor([[3, 4]]), torch.zeros(3, dtype=torch.uint8)).tolist() == [7, 11, 15]
    assert completion_times(np.ones((2, 2), np.float32), np.arange(2), np.float32(0)).dtype == torch.float32
    assert completion_times([[1]], []).shape == (0,)


@pytest.mark.parametrize("rates", [(), (3,), (4, 1), (5, 1, 1, 1, 1)])
@pytest.mark.parametrize("release", [(), (3, 4)])
def test_rates_and_releases_broadcast(rates, release):
    assert_like_the_loop((TIMES, ORDERS, torch.rand(rates).double(), torch.rand(release).double() * 9), torch.float64)


def test_gradcheck():
    assert torch.autograd.gradcheck(completion_times, leaves(*CASE), check_batched_grad=True)


def test_opcheck():
    shops = TIMES[:, 0], ORDERS.expand(2, -1, -1), RATES[:, 0], RELEASE[:, 0]
    torch.library.opcheck(OPERATORS.completion_times, leaves(*shops))
    torch.library.opcheck(OPERATORS.completion_times_backward, (*shops, torch.rand(2, 3, 4).double()))


def test_it_compiles_into_one_graph():
    compiled = torch.compile(completion_times, backend="aot_eager", fullgraph=True, dynamic=True)
    torch.testing.assert_close(with_gradients(compiled, *CASE), with_gradients(completion_times, *CASE))
    gradients = torch.vmap(torch.func.grad(lambda times: completion_times(times, ORDERS).sum()))
    torch.testing.assert_close(torch.compile(gradients, backend="aot_eager", fullgraph=True)(TIMES), gradients(TIMES))


@pytest.mark.filterwarnings("error")  # torch warns where it falls back on a loop
@pytest.mark.parametrize("axes", [(0, None, 0, 0), (None, 0, None, None), (None, None, None, 0), (0, 1, None, None)])
def test_vmap_of_values_and_of_gradients(axes):
    inputs = TIMES, torch.stack([ORDERS, ORDERS.flip(-1)], axes[1] or 0), RATES, RELEASE
    gradients = torch.func.grad(lambda *shop: completion_times(*shop).square().sum(), (0, 2, 3))
    parts = [[each] * 2 if axis is None else each.unbind(axis) for each, axis in zip(inputs, axes, strict=True)]
    for function in (lambda *shop: (completion_times(*shop),), gradients):
        alone = [function(*shop) for shop in zip(*parts, strict=True)]
        expected = tuple(map(torch.stack, zip(*alone, strict=True)))
        torch.testing.assert_close(torch.vmap(function, axes)(*inputs), expected)


def test_a_derivative_that_it_lacks_is_refused():
    (rates,) = leaves(RATES)
    (first,) = torch.autograd.grad(completion_times(TIMES, ORDERS, rates).sum(), rates, create_graph=True)
    with pytest.raises(NotImplementedError, match="no second derivative"):
        first.sum().backward()
    with pytest.raises(NotImplementedError, match="jvp"):
        torch.func.jvp(lambda times: completion_times(times, ORDERS), (TIMES,), (TIMES,))
    with forward_ad.dual_level(), pytest.raises(NotImplementedError, match="jvp"):
        completion_times(forward_ad.make_dual(TIMES, TIMES), ORDERS)


def test_the_thread_count_changes_no_bit(monkeypatch):
    case = random_case((), (300,), 6, 2, 6)
    monkeypatch.setattr(threads, "STEPS_PER_THREAD", 1)
    found = []
    for count in (1, 3):
        monkeypatch.setattr(torch, "get_num_threads", lambda count=count: count)
        found.append(with_gradients(completion_times, *case))
    torch.testing.assert_close(*found, rtol=0, atol=0)


@pytest.mark.parametrize("number", [-1, 4, 2**40, -(2**63)])
def test_a_job_out_of_range_is_named(either_backend, number):
    orders = ORDERS.repeat(5, 1)
    orders[-1, -1] = number
    with pytest.raises(InputError, match=f"from 0 to 3, not {number}"):
        completion_times(TIMES, orders)
    with pytest.raises(InputError, match="from 0 to 3"):
        OPERATORS.completion_times_backward(TIMES[0], orders[None], RATES[0], RELEASE[0], orders[None].double())


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"times": TIMES[0, 0, 0]}, r"\[..., jobs, machines\]"),
        ({"times": TIMES[..., :0]}, "some of each"),
        ({"times": TIMES.half()}, "float32 or float64"),
        ({"times": TIMES[:, 0]}, r"do not broadcast: times \[2\], sequences \[3\]"),
        ({"sequences": ORDERS.double()}, "integers"),
        ({"sequences": [0.5]}, "whole job numbers"),
        ({"sequences": 1}, "one number"),
        ({"rates": torch.ones(4)}, r"rates must broadcast to \[..., 4, 3\]"),
        ({"rates": "fast"}, "rates must hold numbers"),
        ({"rates": [torch.zeros((), requires_grad=True)] * 3}, "torch.stack"),
        ({"times": list(torch.ones(4, 3, requires_grad=True))}, "torch.stack"),
        ({"release": torch.ones(3)}, r"release must broadcast to \[..., 4\]"),
        ({"release": torch.ones(4).bool()}, "real numbers"),
    ],
)
def test_bad_input_is_named(wrong, cause):
    with pytest.raises(InputError, match=cause):
        completion_times(**{"times": TIMES, "sequences": ORDERS} | wrong)


def test_the_bare_operator_checks_its_shapes():
    with pytest.raises(ValueError, match="do not match"):
        OPERATORS.completion_times(TIMES[0], ORDERS[None], RATES[0, :, :2], RELEASE[0])


def test_a_gpu_without_triton_gets_plain_torch_which_reads_no_value(monkeypatch):
    monkeypatch.setitem(sys.modules, "ampmoga_torch.kernels.triton_backend.completion", None)
    with pytest.warns(UserWarning, match="uses plain torch on cuda"):
        backend = completion.backend_for.__wrapped__(torch.device("cuda"))
    shops = [each.to("meta") for each in (TIMES[0], ORDERS[None], RATES[0], RELEASE[0])]
    assert backend.gradients(*shops, backend.finish(*shops))[0].shape == (1, 4, 3)
