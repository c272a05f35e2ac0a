"""The annealing moves of a rich shop, which `numba_backend/rich/moves.py` draws alike.

A move tries several neighbours that differ from the sequence only from one place on, and takes the best of them unless
it is worse by more than a random tolerance. That place runs through the sequence from move to move.
"""

from typing import NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import pick, places, total

TRIES = 8
REACH = 10  # a move spans up to so many places, and up to k times as many in one move of k
SWAPS = 0.3  # the share of tries that swap two jobs; the others move a job forwards or backwards
BLOCKS = 0.5  # the share of those that, where there are families, take along what follows of the job's family
EXTRA_JOBS = 3  # a block may take fewer than so many more jobs, with their families
LATEST_SHARE = 0.75  # see `guiding_makespan`

# A walker's first random number is its phase. Then each move has these, and three more for each try.
TOLERANCE, SPAN, FIRST_TRY = range(3)
DISTANCE, KIND, EXTRA = range(3)
DRAWS = FIRST_TRY + 3 * TRIES


class Spans(NamedTuple):
    """Neighbours [..., TRIES]: the places from `cut` to `last` go before those from `first` on.

    Where `cut` is `first`, the jobs at `first` and `last` swap.
    """

    first: Tensor
    cut: Tensor
    last: Tensor


def first_places(phase: Tensor, moves: Tensor, jobs: int, is_hybrid: bool) -> Tensor:
    """Where the `moves` [T] of walkers with the `phase` [..., 1] begin: [..., T]."""
    share = (phase + moves.double() / jobs).frac()
    if is_hybrid:  # its makespan is mostly settled by how the stages fill and empty
        share = share * share * (3 - 2 * share)
    return pick(share, jobs - 1).clamp(max=jobs - 2)


def draw_spans(first: Tensor, draws: Tensor, families: Tensor | None, jobs: int) -> Spans:
    """One move's neighbours, from its `first` place [..., 1], `draws` [..., DRAWS] and the `families` [..., n]."""
    distance, kind, extra = draws[..., FIRST_TRY:].unflatten(-1, (TRIES, 3)).unbind(-1)
    reach = torch.minimum(REACH / (1 - draws[..., SPAN, None]), jobs - 1 - first)
    last = first + 1 + pick(distance, reach)
    forwards = kind < (1 + SWAPS) / 2
    cut = torch.where(kind < SWAPS, first, torch.where(forwards, first + 1, last))
    if families is None:
        return Spans(first, cut, last)
    starts, ends = _runs(families)
    more = pick(extra / BLOCKS, EXTRA_JOBS)
    behind_head = ends.gather(-1, (first + more).clamp(max=jobs - 1)) + 1
    block_cut, block_last = (
        behind_head.where(forwards, starts.gather(-1, (last - more).clamp(min=0))),
        ends.gather(-1, last),
    )
    is_block = (kind >= SWAPS) & (extra < BLOCKS) & (first < block_cut) & (block_cut <= block_last)
    return Spans(first, block_cut.where(is_block, cut), block_last.where(is_block, last))


def neighbours(sequences: Tensor, spans: Spans) -> Tensor:
    """[..., TRIES, n] of `sequences` [..., n]."""
    place, (first, cut, last) = places(sequences), (each[..., None] for each in spans)
    rotated = first + (place - first + cut - first) % (last - first + 1)
    source = torch.where((cut == first) & ((place == first) | (place == last)), first + last - place, rotated)
    source = source.where((first <= place) & (place <= last), place)
    return sequences[..., None, :].expand_as(source).gather(-1, source)


def guiding_makespan(finish: Tensor, machines: int) -> Tensor:
    """[...]: a blend of the makespan and the mean of the latest `finish` [..., n], one for each of the last `machines`.

    The makespan alone is the same for many neighbours, and gives no credit for ending the other machines sooner.
    """
    latest = finish.topk(min(machines, finish.shape[-1])).values
    return (1 - LATEST_SHARE) * latest[..., 0] + LATEST_SHARE * (total(latest) / latest.shape[-1])


def _runs(families: Tensor) -> tuple[Tensor, Tensor]:
    """The first and the last place [..., n] of the run of equal `families` [..., n] around each place."""
    place, differs = places(families), families.diff(dim=-1) != 0
    starts = torch.where(torch.nn.functional.pad(differs, (1, 0)), place, 0).cummax(-1).values
    ends = torch.where(torch.nn.functional.pad(differs, (0, 1)), place, len(place) - 1).flip(-1).cummin(-1).values
    return starts, ends.flip(-1)
