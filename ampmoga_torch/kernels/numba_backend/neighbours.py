"""What the moves of a line and of a hybrid shop have in common."""

from typing import NamedTuple

from ampmoga_torch.compiling.jit import helper
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.breeding import draw
from ampmoga_torch.kernels.numba_backend.memory import value_of
from ampmoga_torch.kernels.sweep import LENGTH, LONGEST_BLOCK, WHOLE_RUN
from ampmoga_torch.problem.tables import FAMILY, Tables

MAKESPAN, COST, VALUE = range(3)
FIRST, CUT, END = range(3)


class Neighbours(NamedTuple):
    """The W neighbours of one move.

    Attributes:
        scores: [3, W + 16] their objectives, which only an exact move knows, and their values up to a constant.
        spans: [W, 3] the jobs from the cut to before the end go ahead of those from the first to before the cut. Where
            the cut is the end, the first and the last of them swap. So three equal places change nothing.
    """

    scores: Floats
    spans: Integers


class Move(NamedTuple):
    """A move at the position `origin`, among `width` neighbours, within the places from `left` to before `right`.

    Attributes:
        key: Of its random numbers.
        chosen: The neighbour that the chain's last move took.
    """

    origin: int
    width: int
    left: int
    right: int
    key: int
    chosen: int


@helper
def set_span(neighbours: Neighbours, index: int, first: int, cut: int, end: int) -> None:
    neighbours.spans[index, FIRST], neighbours.spans[index, CUT], neighbours.spans[index, END] = first, cut, end


@helper
def source_of(place: int, first: int, cut: int, end: int) -> int:
    """Where the job came from that a neighbour has at a `place` within its span."""
    if cut == end:
        return first + end - 1 - place if place == first or place == end - 1 else place
    source = place + cut - first
    return source if source < end else source - (end - first)


@helper
def block_length(shop: Tables, sequence: Integers, start: int, limit: int, share: float, key: int, drawn: int) -> int:
    """How many jobs move from `start` on: in a `share` of the moves a few, or up to the end of a family's run."""
    luck = draw(key, drawn + LENGTH)
    if luck >= share:
        return 1
    end = min(start + 1 + int(luck / share * LONGEST_BLOCK), limit)
    if draw(key, drawn + WHOLE_RUN) < 0.5:
        end = min(start + 1 + int(luck / share * 2), limit)
        family = value_of(shop.jobs, sequence[end - 1], FAMILY)
        while end < limit and value_of(shop.jobs, sequence[end], FAMILY) == family:
            end += 1
    return end - start
