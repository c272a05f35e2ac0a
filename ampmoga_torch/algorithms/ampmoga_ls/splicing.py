"""Children of two schedules. The early and the late part of a sequence are good or bad almost independently."""

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls.scalarising import Problems
from ampmoga_torch.kernels.tensors import inverse
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population


def splice(first: Tensor, second: Tensor, share: Tensor) -> Tensor:
    """[R, B, n]: a `share` [R, B, 1] of the jobs as `first` begins, and the others in the order of `second`."""
    ranks, jobs = inverse(first).gather(-1, second), first.shape[-1]
    kept = (share * jobs).ceil().long().clamp(max=jobs)
    follows = ranks >= kept
    return torch.empty_like(first).scatter_(-1, torch.where(follows, kept - 1 + follows.cumsum(-1), ranks), second)


def best_splice(batch: Batch, problems: Problems, first: Tensor, second: Tensor, tries: int) -> Population:
    """The best for the `problems` of so many splices of `first` and `second` [R, B, n], which take turns to begin.

    An evaluation costs little beside a sweep, and most cuts do more damage than a sweep repairs.
    """
    shares = batch.random(first.shape[1], tries)
    best = batch.evaluate(splice(first, second, shares[..., :1]))
    for nth in range(1, tries):
        first, second = second, first
        best = problems.better(best, batch.evaluate(splice(first, second, shares[..., nth, None])))
    return best
