"""Annealing the makespan of a line with skips and setups alone, by Taillard's acceleration.

A move takes out a block of jobs and tries it in all places nearby. Each costs only the block's own operations, since
heads say when the machines are free before a place, and tails how long it is from there to the end.
"""

import math
from typing import NamedTuple

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper, kernel
from ampmoga_torch.kernels.numba_backend.lanes import larger
from ampmoga_torch.kernels.numba_backend.rich.moves import Walkers, draw, first_place, run_edge, tolerance
from ampmoga_torch.kernels.numba_backend.rich.rules import family_of, setup_between, stage_count
from ampmoga_torch.kernels.torch_backend.rich.moves import FIRST_TRY, SPAN
from ampmoga_torch.kernels.torch_backend.rich.tables import FIXED_SETUP, RELEASE, TIME, Tables

_LENGTH, _WHOLE_RUN, _START = range(FIRST_TRY, FIRST_TRY + 3)  # a move's further random numbers


class Reach(NamedTuple):
    """A move tries so many `places` on each side, and k times as many in one move of k, for up to so many `jobs`."""

    places: int
    jobs: int

    def mean_places(self, length: int) -> int:
        """About how many places a move tries in a sequence of this `length`."""
        return min(length, round(2 * self.places * math.log(1 + length / self.places)))


class Ends(NamedTuple):
    """Row i is about the first i jobs for heads, and about the last i for tails.

    Attributes:
        times: [n + 1, m + 1] when each machine is free; or the time from there to the end, and then the makespan that
            the releases of those jobs force.
        families: [n + 1, m] the family that each machine works on last; or first.
    """

    times: Floats
    families: Integers


@kernel
def sweep(first_walker: int, last_walker: int, shop: Tables, walkers: Walkers, moves: int, reach: Reach) -> None:
    """Each walker's only find is the best sequence that it has met."""
    jobs, stages = walkers.sequences.shape[1], stage_count(shop)
    times, families = np.zeros((2, jobs + 1, stages + 1)), np.zeros((2, jobs + 1, stages), np.int64)
    heads, tails = Ends(times[0], families[0]), Ends(times[1], families[1])
    spare, clocks = np.empty(jobs, np.int64), np.empty(jobs)
    for walker in range(first_walker, last_walker):
        sequence, key, known_heads, known_tails = walkers.sequences[walker], walkers.keys[walker], 0, 0
        for move in range(moves):
            origin = first_place(key, move, jobs + 1, False)
            length = _block_length(shop, sequence, origin, key, move, reach.jobs)
            others, radius = jobs - length, int(min(reach.places / (1 - draw(key, move, SPAN)), jobs))
            low, high = max(origin - radius, 0), min(origin + radius, others)
            for count in range(min(known_heads, origin), high):
                _extend_heads(shop, sequence[count + length * (count >= origin)], heads, count)
            for count in range(min(known_tails, others - origin), others - low):
                _extend_tails(shop, sequence[jobs - 1 - count - length * (count >= others - origin)], tails, count)

            block, target = sequence[origin : origin + length], origin
            makespan = _join(shop, block, heads, origin, tails, others - origin, clocks, np.inf)
            bar = makespan + tolerance(walkers, walker, move, origin) / walkers.weights[walker, 0]
            place = low + int(draw(key, move, _START) * (high - low + 1))  # so that ties favour no side
            for _ in range(low, high + 1):
                place = place + 1 if place < high else low
                tried = _join(shop, block, heads, place, tails, others - place, clocks, bar)
                if tried < bar and place != origin:
                    target, makespan, bar = place, tried, tried

            _move_block(sequence, origin, length, target, spare)
            known_heads, known_tails = min(origin, target), others - max(origin, target)
            if makespan < walkers.points[walker, 0, 0]:
                walkers.points[walker, 0, 0] = makespan
                for place in range(jobs):
                    walkers.finds[walker, 0, place] = sequence[place]


@helper
def _block_length(shop: Tables, sequence: Integers, origin: int, key: int, move: int, longest: int) -> int:
    """Mostly short, and half the time to the end of a family's run."""
    length = min(int((longest + 1) ** draw(key, move, _LENGTH)), len(sequence) - origin)
    if len(shop.setups) > 1 and draw(key, move, _WHOLE_RUN) < 0.5:
        return run_edge(shop, sequence, origin + length - 1, 1) + 1 - origin
    return length


@helper
def _extend_heads(shop: Tables, job: int, heads: Ends, count: int) -> None:
    row, family, before, after = shop.jobs[np.uint64(job)], family_of(shop, job), np.uint64(count), np.uint64(count + 1)
    clock = row[stage_count(shop), RELEASE]
    for stage in range(np.uint64(stage_count(shop))):
        free, last = heads.times[before, stage], heads.families[before, stage]
        if row[stage, TIME] >= 0:
            ready = free + (setup_between(shop, last, family, stage) + row[stage, FIXED_SETUP])
            clock = larger(clock, ready) + row[stage, TIME]
            free, last = clock, family
        heads.times[after, stage], heads.families[after, stage] = free, last


@helper
def _extend_tails(shop: Tables, job: int, tails: Ends, count: int) -> None:
    row, family, behind, here = shop.jobs[np.uint64(job)], family_of(shop, job), np.uint64(count), np.uint64(count + 1)
    stages, rest = stage_count(shop), 0.0
    for number in range(stages - 1, -1, -1):
        stage = np.uint64(number)
        tail, following = tails.times[behind, stage], tails.families[behind, stage]
        if row[stage, TIME] >= 0:
            rest = larger(rest, tail + setup_between(shop, family, following, stage)) + row[stage, TIME]
            tail, following = rest + row[stage, FIXED_SETUP], family
        tails.times[here, stage], tails.families[here, stage] = tail, following
    tails.times[here, stages] = larger(tails.times[behind, stages], row[stages, RELEASE] + rest)


@helper
def _join(
    shop: Tables, block: Integers, heads: Ends, ahead: int, tails: Ends, behind: int, clocks: Floats, bar: float
) -> float:
    """The makespan with so many jobs `ahead` of the `block` and `behind` it; or any value that reaches the `bar`."""
    stages, head, tail = np.uint64(stage_count(shop)), np.uint64(ahead), np.uint64(behind)
    makespan = tails.times[tail, stages]
    for stage in range(stages):
        free, last = heads.times[head, stage], heads.families[head, stage]
        for index in range(np.uint64(len(block))):
            row = shop.jobs[np.uint64(block[index])]
            clock = clocks[index] if stage else row[stages, RELEASE]
            if row[stage, TIME] >= 0:
                family = family_of(shop, block[index])
                ready = free + (setup_between(shop, last, family, stage) + row[stage, FIXED_SETUP])
                clock = larger(clock, ready) + row[stage, TIME]
                free, last = clock, family
            clocks[index] = clock
        rest = setup_between(shop, last, tails.families[tail, stage], stage) + tails.times[tail, stage]
        makespan = larger(makespan, free + rest)
        if makespan >= bar:
            break
    return makespan


@helper
def _move_block(sequence: Integers, origin: int, length: int, target: int, spare: Integers) -> None:
    for index in range(length):
        spare[index] = sequence[origin + index]
    for place in range(origin, target):
        sequence[place] = sequence[place + length]
    for place in range(origin - 1, target - 1, -1):
        sequence[place + length] = sequence[place]
    for index in range(length):
        sequence[target + index] = spare[index]
