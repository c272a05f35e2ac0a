"""Non-dominated neighbours that a chain keeps for the archive, which stays as it is during a call."""

from typing import NamedTuple

import torch
import triton
import triton.language as tl
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.triton_backend.neighbours import Span, source_of
from ampmoga_torch.kernels.triton_backend.tiles import load_points, store_points

KEPT = tl.constexpr(4)  # the newest candidates of each chain


class Candidates(NamedTuple):
    """The archive's `fronts` [R, capacity + 1, 2] of `sizes` [R] points, and what each run's B chains have found.

    Each has `made` [R, B] candidates, and keeps `sequences` [R, B, KEPT, n] with their `points` [R, B, KEPT, 2].
    """

    fronts: Tensor
    sizes: Tensor
    made: Tensor
    sequences: Tensor
    points: Tensor

    @classmethod
    def blank(cls, archive: Archive, sequences: Tensor) -> "Candidates":
        """A slot that is never used holds the chain's first sequence, so that all can be evaluated."""
        kept = sequences[:, :, None].repeat(1, 1, KEPT.value, 1)
        points = archive.objectives.new_full((*kept.shape[:-1], 2), torch.inf)
        return cls(archive.objectives, archive.size, sequences.new_zeros(sequences.shape[:2]), kept, points)


@triton.jit
def is_non_dominated(
    found: Candidates, chain: tl.tensor, run: tl.tensor, room: tl.tensor, makespan: tl.tensor, cost: tl.tensor
) -> tl.tensor:
    """[TILE]: whether neither the front of the `run` nor a candidate of the `chain` is as good as each neighbour."""
    front, left = found.fronts + 2 * run * room, tl.load(found.sizes + run).to(tl.int32)
    rival = tl.zeros(makespan.shape, tl.int32)  # becomes the last point that is not longer, if there is one
    while left > 1:
        is_passed = tl.load(front + 2 * (rival + left // 2)).to(makespan.dtype) <= makespan
        rival = tl.where(is_passed, rival + left // 2, rival)
        left -= left // 2
    is_new = _is_beyond(front, rival, makespan, cost)
    for slot in tl.static_range(KEPT):
        is_new &= _is_beyond(found.points, chain * KEPT + slot, makespan, cost)
    return is_new


@triton.jit
def keep_best(
    found: Candidates,
    chain: tl.tensor,
    sequence: tl.tensor,
    jobs: tl.tensor,
    span: Span,
    makespan: tl.tensor,
    cost: tl.tensor,
    values: tl.tensor,
) -> None:
    """Keep the neighbour with the least of the `values` [TILE], unless that is infinite."""
    least, best = tl.min(values, 0, return_indices=True)
    if least < float("inf"):
        lane, made = tl.arange(0, values.shape[0]), tl.load(found.made + chain)
        slot, owner = chain * KEPT + made % KEPT, best + tl.zeros_like(lane)
        taken = tl.gather(span[0], owner, 0), tl.gather(span[1], owner, 0), tl.gather(span[2], owner, 0)
        tl.debug_barrier()
        tl.store(found.made + chain, made + 1)
        store_points(found.points, slot + tl.zeros_like(lane), makespan, cost, lane == best)
        for start in range(0, jobs, values.shape[0]):
            place = start + lane
            job = tl.load(sequence + source_of(place, taken), place < jobs)
            tl.store(found.sequences + slot * jobs + place, job, place < jobs)
        tl.debug_barrier()


@triton.jit
def _is_beyond(points: tl.tensor, row: tl.tensor, makespan: tl.tensor, cost: tl.tensor) -> tl.tensor:
    rival_makespan, rival_cost = load_points(points, row, True)
    return (rival_makespan.to(cost.dtype) > makespan) | (rival_cost.to(cost.dtype) > cost)
