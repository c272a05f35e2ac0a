"""The Triton kernels of rich shops."""

import torch

from ampmoga_torch.kernels.torch_backend.rich.kernels import RichKernels
from ampmoga_torch.kernels.triton_backend.rich.kernels import TritonRichKernels
from tests.kernels.gpu.checks import CPU, assert_same_archives
from tests.kernels.rich_checks import CASES, assert_follows_the_rules, swept, whole_shop
from tests.kernels.triton_setup import DEVICE
from tests.oracle import rich_shop


def test_every_mix_follows_the_rules():
    for mix, seed in CASES:
        assert_follows_the_rules(TritonRichKernels(rich_shop(7, 3, seed, mix), DEVICE), 3, 1e-13)


def test_a_batch_may_fill_several_warps():
    assert_follows_the_rules(TritonRichKernels(rich_shop(4, 2, 2), DEVICE), 65, 1e-13)


def test_a_sweep_walks_as_in_torch():
    shop = whole_shop(6, "parallel", "skips", "setups")
    (*found, archive), (*expected, wanted) = (
        swept(TritonRichKernels(shop, DEVICE), 24),
        swept(RichKernels(shop, CPU), 24),
    )
    assert all(torch.equal(one.cpu(), other) for one, other in zip(found, expected, strict=True))
    assert_same_archives(archive, wanted)
