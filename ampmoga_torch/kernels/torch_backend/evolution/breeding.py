"""Crossover and mutation of permutations."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import inverse, pick, places


def order_crossover(first: Tensor, second: Tensor, draws: Tensor, probability: float) -> Tensor:
    """Keep a random stretch of `first` [..., n], and fill the places around it in the order of `second`.

    Filling goes from left to right, not round from the second cut: in a schedule it matters which jobs come early.
    `draws` [..., 3] decide whether to cross, and the two ends of the stretch.
    """
    jobs = first.shape[-1]
    ends = pick(draws[..., 1:], jobs)
    crosses = draws[..., :1] < probability
    low, high = ends.amin(-1, keepdim=True) * crosses, ends.amax(-1, keepdim=True).where(crosses, jobs - 1)
    place_in_first = inverse(first).gather(-1, second)
    kept = (place_in_first >= low) & (place_in_first <= high)
    rank = (~kept).cumsum(-1) - 1
    place = torch.where(kept, place_in_first, rank + (rank >= low) * (high - low + 1))
    return torch.empty_like(second).scatter_(-1, place, second)


def swap_mutation(sequences: Tensor, draws: Tensor, probability: float) -> Tensor:
    """Swap two different jobs of `sequences` [..., n]. `draws` [..., 3] decide whether, and which."""
    jobs, place = sequences.shape[-1], places(sequences)
    one = pick(draws[..., 1:2], jobs)
    other = ((one + 1 + pick(draws[..., 2:], jobs - 1)) % jobs).where(draws[..., :1] < probability, one)
    return sequences.gather(-1, torch.where(place == one, other, torch.where(place == other, one, place)))
