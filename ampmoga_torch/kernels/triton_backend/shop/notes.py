"""Neighbours that a walker keeps for the archive, which stays as it is during a call."""

from typing import NamedTuple

import torch
import triton
import triton.language as tl
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.triton_backend.shop.moves import source_of
from ampmoga_torch.kernels.triton_backend.tiles import load_points, store_points

KEPT = tl.constexpr(4)  # the newest notes of each walker


class Notes(NamedTuple):
    """The archive's `fronts` [R, K, 2] and their `sizes` [R], and what N walkers have found beyond them.

    Each has `made` [N] notes, and keeps `sequences` [N, KEPT, n] with `objectives` [N, KEPT, 2], at first infinite.
    """

    fronts: Tensor
    sizes: Tensor
    made: Tensor
    sequences: Tensor
    objectives: Tensor

    @classmethod
    def blank(cls, archive: Archive, walkers: int) -> "Notes":
        fronts, sizes, shape = archive.objectives, archive.size, (walkers, KEPT.value)
        sequences = sizes.new_empty(*shape, archive.store.shape[-1])
        return cls(fronts, sizes, sizes.new_zeros(walkers), sequences, fronts.new_full((*shape, 2), torch.inf))


@triton.jit
def find_news(
    notes: Notes, walker: tl.tensor, run: tl.tensor, room: tl.tensor, makespan: tl.tensor, cost: tl.tensor
) -> tl.tensor:
    """[TILE]: whether neither the front of the `run` nor a note of the `walker` is as good as each neighbour."""
    front, left = notes.fronts + 2 * run * room, tl.load(notes.sizes + run).to(tl.int32)
    rival = tl.zeros(makespan.shape, tl.int32)  # becomes the last point that is not longer, if there is one
    while left > 1:
        rival = tl.where(tl.load(front + 2 * (rival + left // 2)) <= makespan, rival + left // 2, rival)
        left -= left // 2
    is_new = (tl.load(front + 2 * rival) > makespan) | (tl.load(front + 2 * rival + 1) > cost)
    for note in tl.static_range(KEPT):
        noted_makespan, noted_cost = load_points(notes.objectives, walker * KEPT + note, True)
        is_new &= (noted_makespan > makespan) | (noted_cost > cost)
    return is_new


@triton.jit
def note_best(
    notes: Notes,
    walker: tl.tensor,
    sequence: tl.tensor,
    jobs: tl.tensor,
    origin: tl.tensor,
    targets: tl.tensor,
    makespan: tl.tensor,
    cost: tl.tensor,
    values: tl.tensor,
) -> None:
    """Note the neighbour with the least of the `values` [TILE], unless that is infinite."""
    least, best = tl.min(values, 0, return_indices=True)
    if least < float("inf"):
        lane, made = tl.arange(0, values.shape[0]), tl.load(notes.made + walker)
        note, target = walker * KEPT + made % KEPT, tl.sum(tl.where(lane == best, targets, 0))
        tl.debug_barrier()
        tl.store(notes.made + walker, made + 1)
        store_points(notes.objectives, note + tl.zeros_like(lane), makespan, cost, lane == best)
        for start in range(0, jobs, values.shape[0]):
            place = start + lane
            job = tl.load(sequence + source_of(place, origin, target), place < jobs)
            tl.store(notes.sequences + note * jobs + place, job, place < jobs)
        tl.debug_barrier()
