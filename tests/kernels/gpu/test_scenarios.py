"""Scenarios on the Triton kernels."""

import pytest
import torch

from ampmoga_torch.kernels.select import kernels_class
from ampmoga_torch.kernels.simulation import finishes, outcomes
from ampmoga_torch.problem.scenarios import Scenarios
from tests.kernels.gpu.checks import CPU
from tests.kernels.triton_setup import DEVICE
from tests.test_simulate import ORDERS, RISK, SHOPS


@pytest.mark.parametrize("kind", ["plain", "line", "hybrid"])
def test_triton_meets_the_same_scenarios_as_torch(kind):
    shop = SHOPS[kind]
    triton, plain = kernels_class("triton")(shop, DEVICE), kernels_class("torch")(shop, CPU)
    for figures, count in (outcomes, 11), (finishes, 2):
        scenarios = Scenarios.of(shop, RISK, count)
        found, expected = figures(triton, scenarios, ORDERS.to(DEVICE)), figures(plain, scenarios, ORDERS)
        assert torch.allclose(found.cpu(), expected, rtol=1e-11, atol=0)
