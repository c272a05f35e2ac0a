"""Many sweeps in one call.

Walkers run in parallel against the archive as it stood, and note the exact moves that found something new. The notes
are then merged in a fixed order, so the number of threads cannot change the result.
"""

from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.evolution.merge import REFUSED, Fronts, admit, count_up_to
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.shop.neighbours import new_workspace, try_places
from ampmoga_torch.kernels.numba_backend.shop.outlook import CLOCK, SCALE, look_ahead, run_forward
from ampmoga_torch.kernels.numba_backend.shop.table import machine_count
from ampmoga_torch.kernels.sweep import COLDEST, Means


class Walkers(NamedTuple):
    """The arguments of `Kernels.sweep` and its `objectives`, with the N walkers of all runs one after another."""

    sequences: Integers
    weights: Floats
    temperatures: Floats
    draws: Floats
    objectives: Floats


class Notes(NamedTuple):
    """For each walker `moves` [N] notes: the `sequences` [N, T, n] before them, the jobs' `origins` [N, T], and the
    objectives `tried` [N, T, 2, n]."""

    moves: Integers
    sequences: Integers
    origins: Integers
    tried: Floats

    @classmethod
    def blank(cls, walkers: int, moves: int, jobs: int) -> "Notes":
        sequences, origins = np.empty((walkers, moves, jobs), np.int64), np.empty((walkers, moves), np.int64)
        return cls(np.zeros(walkers, np.int64), sequences, origins, np.empty((walkers, moves, 2, jobs)))


@kernel
def sweep(
    first: int,
    last: int,
    table: Floats,
    means: Means,
    classic: bool,
    fronts: Fronts,
    walkers: Walkers,
    plan: tuple[int, int, int, int],
    notes: Notes,
) -> None:
    """Move the `walkers`, and fill their objectives and the notes. The `plan` is width, span and segments."""
    (width, start, stop, segments), jobs, machines = plan, len(table), machine_count(table)
    space, outlook = new_workspace(table, width, classic and width == jobs), np.empty((jobs + 1, machines + 1, 4))
    odds, tried = np.empty(width), space.tried
    for walker in range(first, last):
        sequence, weights = walkers.sequences[walker], walkers.weights[walker]
        run = walker // (len(walkers.sequences) // len(fronts.size))
        for draws in walkers.draws[walker]:
            run_forward(table, sequence, outlook)
            look_ahead(table, means, sequence, weights, start, outlook)
            for segment in range(segments):
                left = start + int((segment + draws[-1] - 0.5) * (stop - start) / segments) if segment else 0
                right = start + int((segment + 1 + draws[-1] - 0.5) * (stop - start) / segments)
                right = right if segment + 1 < segments else jobs
                known = max(min(start - width // 2, right - width), left)
                for machine in range(machines):
                    space.heads[machine, known] = outlook[known, machine, CLOCK]
                space.heads[machines, known] = 0.0
                for origin in range(max(left, start), min(right, stop)):
                    low = min(max(origin - width // 2, left), right - width)
                    rest = outlook[low + width, : machines + 1 if width < jobs else 0]
                    try_places(table, space, sequence[: low + width], origin, low, width, known, rest)
                    if width == jobs and _holds_news(fronts.objectives[run], fronts.size[run], tried, width):
                        _note(notes, walker, sequence, origin, tried)
                    for place in range(width):
                        odds[place] = tried[0, place] * (weights[0] if width == jobs else 1.0)
                        odds[place] += tried[1, place] * weights[1]
                    heat = walkers.temperatures[walker] * outlook[origin, -1, SCALE]
                    known = low + _draw(odds, max(heat, COLDEST), draws[origin])
                    _move(sequence, origin, known)
                    known = min(known, origin + 1)
        walkers.objectives[walker, 0], walkers.objectives[walker, 1] = run_forward(table, sequence, outlook)


@kernel
def merge_notes(first: int, last: int, fronts: Fronts, notes: Notes) -> None:
    walkers_per_run, jobs = len(notes.moves) // len(fronts.size), notes.sequences.shape[2]
    for walker in range(first * walkers_per_run, last * walkers_per_run):
        run = walker // walkers_per_run
        for note in range(notes.moves[walker]):
            for place in range(jobs):
                slot = admit(fronts, run, notes.tried[walker, note, 0, place], notes.tried[walker, note, 1, place])
                if slot != REFUSED:
                    for position in range(jobs):
                        fronts.store[run, slot, position] = notes.sequences[walker, note, position]
                    _move(fronts.store[run, slot], notes.origins[walker, note], place)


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
def _note(notes: Notes, walker: int, sequence: Integers, origin: int, tried: Floats) -> None:
    note = notes.moves[walker]
    notes.origins[walker, note], notes.moves[walker] = origin, note + 1
    for place in range(len(sequence)):
        notes.sequences[walker, note, place] = sequence[place]
        notes.tried[walker, note, 0, place], notes.tried[walker, note, 1, place] = tried[0, place], tried[1, place]


@helper
def _draw(values: Floats, heat: float, draw: float) -> int:
    """One of the places of `values`, by Boltzmann weights. Their running sum overwrites the values."""
    least, total, coldness = np.inf, 0.0, 1 / heat
    for value in values:
        least = min(least, value)
    for place in range(len(values)):
        values[place] = _exp(max((least - values[place]) * coldness, -40.0))
    for place in range(len(values)):
        total = values[place] = total + values[place]
    chosen = 0
    for place in range(len(values) - 1):
        chosen += values[place] <= draw * total
    return chosen


@helper
def _exp(x: float) -> float:
    """For x from -40 to 0. Unlike a library call, this lets the loop around it take vectors."""
    x /= 256
    power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))
    for _ in range(8):
        power *= power
    return power


@helper
def _move(sequence: Integers, origin: int, target: int) -> None:
    job = sequence[origin]
    for place in range(origin, target):
        sequence[place] = sequence[place + 1]
    for place in range(origin, target, -1):
        sequence[place] = sequence[place - 1]
    sequence[target] = job
