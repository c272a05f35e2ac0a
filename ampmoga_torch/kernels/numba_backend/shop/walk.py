"""Many insertion moves in one call.

Walkers run in parallel against the archive as it stood, and note the moves that found something new. The notes are
then merged in a fixed order, so the number of threads cannot change the result.
"""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.merge import REFUSED, Fronts, admit, count_up_to
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import LANES
from ampmoga_torch.kernels.numba_backend.shop.neighbours import new_workspace, try_places


class Notes(NamedTuple):
    """For each of B walkers `moves` [B] notes: the `sequences` [B, T, n] before them, the job's origin and the first
    place tried in `spans` [B, T, 2], and the objectives `tried` [B, T, 2, width + LANES]."""

    moves: Integers
    sequences: Integers
    spans: Integers
    tried: Floats

    @classmethod
    def blank(cls, walkers: int, moves: int, jobs: int, width: int) -> "Notes":
        sequences, spans = (np.empty((walkers, moves, size), np.int64) for size in (jobs, 2))
        return cls(np.zeros(walkers, np.int64), sequences, spans, np.empty((walkers, moves, 2, width + LANES)))


@kernel
def walk(
    first: int,
    last: int,
    table: Floats,
    classic: bool,
    fronts: Fronts,
    sequences: Integers,
    jobs: Integers,
    weights: Floats,
    placed: int,
    objectives: Floats,
    notes: Notes,
) -> None:
    """Move `jobs` [B, T] within `sequences` [B, n], and fill `objectives` [B, 2] and the notes."""
    space = new_workspace(table, classic)
    complete, walkers_per_run = sequences.shape[1], len(sequences) // len(fronts.size)
    for walker in range(first, last):
        sequence, run, noted = sequences[walker], walker // walkers_per_run, 0
        for move in range(jobs.shape[1]):
            length = min(placed + move + 1, complete)
            width, tried = min(notes.tried.shape[3] - LANES, length), notes.tried[walker, noted]
            origin = length - 1
            while sequence[origin] != jobs[walker, move]:
                origin -= 1
            low = try_places(table, space, sequence[:length], origin, width, tried)
            if length == complete and _holds_news(fronts.objectives[run], fronts.size[run], tried, width):
                for place in range(complete):
                    notes.sequences[walker, noted, place] = sequence[place]
                notes.spans[walker, noted, 0], notes.spans[walker, noted, 1] = origin, low
                noted += 1
            best = _best_place(tried, width, weights[walker], origin - low)
            objectives[walker, 0], objectives[walker, 1] = tried[0, best], tried[1, best]
            _move(sequence, origin, low + best)
        notes.moves[walker] = noted


@kernel
def merge_notes(first: int, last: int, fronts: Fronts, notes: Notes) -> None:
    walkers_per_run = len(notes.moves) // len(fronts.size)
    for walker in range(first * walkers_per_run, last * walkers_per_run):
        run = walker // walkers_per_run
        for note in range(notes.moves[walker]):
            tried, origin, low = notes.tried[walker, note], notes.spans[walker, note, 0], notes.spans[walker, note, 1]
            for place in range(tried.shape[1] - LANES):
                slot = admit(fronts, run, tried[0, place], tried[1, place])
                if slot != REFUSED:
                    for position in range(notes.sequences.shape[2]):
                        fronts.store[run, slot, position] = notes.sequences[walker, note, position]
                    _move(fronts.store[run, slot], origin, low + place)


@helper
def _holds_news(front: Floats, size: int, tried: Floats, width: int) -> bool:
    """Whether the front lacks a point as good as one of those tried."""
    rival = 0  # the point that beat the last neighbour usually beats the next, which spares the search
    for place in range(width):
        if front[rival, 0] > tried[0, place] or front[rival, 1] > tried[1, place]:
            rival = count_up_to(front, size, tried[0, place]) - 1
            if rival < 0 or front[rival, 1] > tried[1, place]:
                return True
    return False


@helper
def _best_place(tried: Floats, width: int, weights: Floats, own: int) -> int:
    if weights[0] == 0 and weights[1] == 0:
        return own
    best, least = own, np.inf
    for place in range(width):
        value = weights[0] * tried[0, place] + weights[1] * tried[1, place]
        if value < least:
            best, least = place, value
    return best


@helper
def _move(sequence: Integers, origin: int, target: int) -> None:
    job = sequence[origin]
    for place in range(origin, target):
        sequence[place] = sequence[place + 1]
    for place in range(origin, target, -1):
        sequence[place] = sequence[place - 1]
    sequence[target] = job
