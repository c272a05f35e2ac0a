"""Tensors as arrays on the same memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def as_array(tensor: Tensor) -> Any:
    # Always contiguous, so that each kernel is compiled for one layout only.
    return np.ascontiguousarray(tensor.numpy())


def as_rows(tensor: Tensor) -> Any:
    return as_array(tensor).reshape(-1, tensor.shape[-1])
