import pytest
import torch

from tests.kernels.triton_setup import HAS_TRITON

collect_ignore_glob = [] if HAS_TRITON else ["test_*.py"]


@pytest.fixture(autouse=True)
def poisoned_memory():
    """In this mode new tensors hold NaN or a huge number, so reading what was never written shows."""
    torch.use_deterministic_algorithms(True, warn_only=True)
    yield
    torch.use_deterministic_algorithms(False)
