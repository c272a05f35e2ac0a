"""Moving one job to another place."""

from collections.abc import Callable

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.tensors import places, shifted
from ampmoga_torch.kernels.torch_backend.shop import scan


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


def neighbourhood(shop: scan.Shop, sequences: Tensor, origins: Tensor, width: int, memory_bytes: int) -> Tensor:
    length = sequences.shape[-1]
    rows, starts = sequences.reshape(-1, length), origins.reshape(-1)
    targets = window(starts, length, width)
    objectives = shop.times.new_zeros(len(rows), width, 2)
    if shop.is_classic and length > 1:
        for part in scan.batches(len(rows), length * len(shop.times), memory_bytes):
            objectives[part, :, 0] = _classic_makespans(shop, rows[part], starts[part]).gather(1, targets[part])
    else:
        for part in scan.batches(len(rows), length * width, memory_bytes):
            objectives[part] = scan.evaluate(shop, moved(rows[part], starts[part], targets[part]), memory_bytes)
    return objectives.view(*origins.shape, width, 2)


def _classic_makespans(shop: scan.Shop, rows: Tensor, origins: Tensor) -> Tensor:
    """Taillard's acceleration: the makespans [B, L] of all places from the heads and tails of the other jobs."""
    jobs = rows.gather(1, origins[:, None])
    others = moved(rows, origins, torch.full_like(jobs, rows.shape[1] - 1))[:, 0, :-1]
    backwards = shop._replace(times=shop.times.flip(0), release=torch.zeros_like(shop.release))
    tails = [tail.flip(-1) for tail in scan.completions(backwards, others.flip(-1))][::-1]
    pad = torch.nn.functional.pad
    # A job behind the place may be held up by its own release instead.
    makespans = pad((shop.release[others] + tails[0]).flip(-1).cummax(-1).values.flip(-1), (0, 1))
    clock = shop.release[jobs]
    for times, heads, tail in zip(shop.times, scan.completions(shop, others), tails, strict=True):
        clock = torch.maximum(clock, shifted(pad(heads, (0, 1)), 0.0)) + times[jobs]
        makespans = torch.maximum(makespans, clock + pad(tail, (0, 1)))
    return makespans


def reinsert(
    insertions: Callable[[Tensor, Tensor, int], Tensor],
    offer: Callable[[Archive, Tensor, Tensor], None],
    archive: Archive,
    sequences: Tensor,
    jobs: Tensor,
    weights: Tensor,
    placed: int,
    width: int,
) -> tuple[Tensor, Tensor]:
    complete = sequences.shape[-1]
    stays = (weights == 0).all(-1, keepdim=True)
    for move, job in enumerate(jobs.unbind(-1)):
        length = min(placed + move + 1, complete)
        origins = (sequences == job[..., None]).byte().argmax(-1)
        targets = window(origins, length, min(width, length))
        tried = insertions(sequences[..., :length], origins, width)
        if length == complete:
            offer(archive, moved(sequences, origins, targets).flatten(1, 2), tried.flatten(1, 2))
        best = (tried * weights[:, :, None]).sum(-1).argmin(-1, keepdim=True)
        best = torch.where(stays, origins[..., None] - targets[..., :1], best)
        sequences = moved(sequences, origins, targets.gather(-1, best))[:, :, 0]
    return sequences, tried.take_along_dim(best[..., None], dim=2)[:, :, 0]
