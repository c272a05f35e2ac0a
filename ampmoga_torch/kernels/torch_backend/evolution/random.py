"""SplitMix64 as a counter-based generator: a number depends on its run's seed and its place in the stream alone."""

from collections.abc import Sequence

import torch
from torch import Tensor

# The generator's constants, as signed 64-bit numbers.
GOLDEN = 0x9E3779B97F4A7C15 - 2**64
FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9 - 2**64
SECOND_MULTIPLIER = 0x94D049BB133111EB - 2**64


def stream_keys(seeds: Sequence[int]) -> Tensor:
    """Where each seed's stream begins, [R]. Mixing keeps the streams of neighbouring seeds apart."""
    return _mix(torch.tensor(seeds, dtype=torch.int64) + GOLDEN)


def uniform(keys: Tensor, drawn: int, count: int) -> Tensor:
    counters = torch.arange(drawn, drawn + count, device=keys.device)
    return _shift(_mix(keys[:, None] + counters * GOLDEN), 11).double() * 2.0**-53


def _mix(bits: Tensor) -> Tensor:
    bits = (bits ^ _shift(bits, 30)) * FIRST_MULTIPLIER
    bits = (bits ^ _shift(bits, 27)) * SECOND_MULTIPLIER
    return bits ^ _shift(bits, 31)


def _shift(bits: Tensor, by: int) -> Tensor:
    """A right shift that brings in zeros; torch's own repeats the sign."""
    return (bits >> by) & (2 ** (64 - by) - 1)
