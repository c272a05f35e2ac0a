"""Taillard's acceleration (1990): the makespans of a job in all n places for the price of three evaluations.

A place joins the heads of the jobs before it, the job itself, and the longest paths that remain from there to the end.
"""

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import shifted
from ampmoga_torch.kernels.torch_backend.accelerations import scan
from ampmoga_torch.kernels.torch_backend.insertion import moved

FEATURES = frozenset({"releases"})


def makespans(shop: scan.Shop, rows: Tensor, origins: Tensor) -> Tensor:
    """[B, L] with the job at `origins` [B] of the sequences `rows` [B, L] in each place."""
    jobs = rows.gather(1, origins[:, None])
    others = moved(rows, origins, torch.full_like(jobs, rows.shape[1] - 1))[:, 0, :-1]
    backwards = shop._replace(times=shop.times.flip(0), release=torch.zeros_like(shop.release))
    tails = [tail.flip(-1) for tail in scan.completions(backwards, others.flip(-1))][::-1]
    pad = torch.nn.functional.pad
    # A job behind the place may be held up by its own release instead.
    longest = pad((shop.release[others] + tails[0]).flip(-1).cummax(-1).values.flip(-1), (0, 1))
    clock = shop.release[jobs]
    for times, heads, tail in zip(shop.times, scan.completions(shop, others), tails, strict=True):
        clock = torch.maximum(clock, shifted(pad(heads, (0, 1)), 0.0)) + times[jobs]
        longest = torch.maximum(longest, clock + pad(tail, (0, 1)))
    return longest
