"""Moving one job to another place."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import places


def window(origins: Tensor, length: int, width: int) -> Tensor:
    """The `width` places [..., width] around `origins` [...], pushed inside `0..length-1`."""
    first = (origins - width // 2).clamp(0, length - width)
    return first[..., None] + torch.arange(width, device=origins.device)


def moved(sequences: Tensor, origins: Tensor, targets: Tensor) -> Tensor:
    """`sequences` [..., L] with the job at `origins` [...] moved to each of `targets` [..., w]: [..., w, L]."""
    place, origin, target = places(sequences), origins[..., None, None], targets[..., None]
    among_others = place - (place > target).long()
    source = torch.where(place == target, origin, among_others + (among_others >= origin).long())
    return sequences[..., None, :].expand_as(source).gather(-1, source)
