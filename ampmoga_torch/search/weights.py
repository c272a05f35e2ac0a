"""Weight vectors for scalar problems."""

from functools import lru_cache

import torch
from torch import Tensor

WEIGHT_FLOOR = 1e-6  # a weight of zero would let dominated points tie with the best


def weights_for(shares: Tensor, floor: float = WEIGHT_FLOOR) -> Tensor:
    """Weights [..., 2] that give `shares` [...] to the tardiness, and the rest to the makespan."""
    return torch.stack([1 - shares, shares], dim=-1).clamp(min=floor)


@lru_cache(maxsize=32)
def even_weights(count: int, floor: float, device: torch.device) -> Tensor:
    """[count, 2] from makespan alone to tardiness alone. Shared between calls: do not change it."""
    shares = torch.linspace(0, 1, count, dtype=torch.float64) if count > 1 else torch.tensor([0.5]).double()
    return weights_for(shares, floor).to(device)


@lru_cache(maxsize=32)
def grouped_weights(count: int, groups: int, active: int, floor: float, device: torch.device) -> Tensor:
    """The first `active` groups of `even_weights`. Group g holds every `groups`-th vector from g."""
    return even_weights(count, floor, device)[torch.arange(count)[torch.arange(count) % groups < active]]
