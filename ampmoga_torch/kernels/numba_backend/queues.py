"""The queue before a stage of a hybrid shop, with another sequence in each lane, and two ways to sort it."""

from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.compiling.jit import allocating, helper, routine
from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.lanes import LANES, any_lane, maximum, minimum, spread, where
from ampmoga_torch.kernels.numba_backend.memory import item, load, new_lanes, store, value_of
from ampmoga_torch.kernels.numba_backend.step import is_preferred
from ampmoga_torch.problem.tables import RELEASE, Tables

ENTRY = 2 * LANES  # the values in a row: the times, and then the tags

# A tag holds a job's place in the sequence, which breaks ties, above its number. With this bit set, tags compare as
# floats as they do as whole numbers.
_TAGGED, _PLACE_BIT, _JOB = 2**62, 32, 2**32 - 1
_MOST_OVERTAKEN = 4
_STEPS_EACH = 6  # past so many further steps for a row, insertion is slower than the network


class Queue(NamedTuple):
    """Flat rows of `times` and tags; and the same memory as whole numbers, the `bits`."""

    times: Floats
    bits: Integers


@allocating
def new_queue(rows: int) -> Queue:
    times = new_lanes(np.empty(0), 2 * rows)
    return Queue(times, times.view(np.int64))


@helper
def put(shop: Tables, queue: Queue, place: int, lane: int, job: int) -> None:
    """Let the `job` wait for the first stage, in the row of its `place`."""
    store(queue.times, place * ENTRY + lane, value_of(shop.jobs, job, RELEASE))
    store(queue.bits, place * ENTRY + LANES + lane, _TAGGED + (place << _PLACE_BIT) + job)


@helper
def put_in_all(shop: Tables, queue: Queue, place: int, job: int) -> None:
    store(queue.times, place * ENTRY, spread(value_of(shop.jobs, job, RELEASE)))
    store(queue.bits, place * ENTRY + LANES, spread(_TAGGED + (place << _PLACE_BIT) + job))


@helper
def place_at(queue: Queue, row: int, lane: int) -> int:
    return (item(queue.bits, row * ENTRY + LANES + lane) - _TAGGED) >> _PLACE_BIT


@helper
def jobs_at(queue: Queue, row: int) -> tuple[int, ...]:
    bits, at = queue.bits, row * ENTRY + LANES
    a, b, c, d = item(bits, at), item(bits, at + 1), item(bits, at + 2), item(bits, at + 3)
    e, f, g, h = item(bits, at + 4), item(bits, at + 5), item(bits, at + 6), item(bits, at + 7)
    return a & _JOB, b & _JOB, c & _JOB, d & _JOB, e & _JOB, f & _JOB, g & _JOB, h & _JOB


@helper
def line_up(queue: Queue, low: int, row: int, time: Any, steps: int) -> None:
    """Give the jobs in a `row` their `time`, and let them overtake up to so many later ones in the rows from `low` on.

    A stage does this as it serves, while the processor waits for the next job's end. That leaves little to sort.
    """
    entry = time, _entry(queue, row)[1]
    for nth in range(_MOST_OVERTAKEN):  # a fixed count, which is unrolled
        if nth < steps and row > low:
            entry, later = _ordered(_entry(queue, row - 1), entry, True)
            _set_entry(queue, row, later)
            row -= 1
    _set_entry(queue, row, entry)


@routine
def sort_by_insertion(queue: Queue, low: int, high: int, by_arrival: bool) -> bool:
    """Sort the rows `low..high-1` by time and place, or by place alone. Gives up, with false, on a shuffled queue."""
    steps = _STEPS_EACH * (high - low)
    for row in range(low + 1, high):
        entry = _entry(queue, row)
        while row > low and any_lane(_passes(entry, _entry(queue, row - 1), by_arrival)):
            entry, later = _ordered(_entry(queue, row - 1), entry, by_arrival)
            _set_entry(queue, row, later)
            _set_entry(queue, row - 1, entry)
            row, steps = row - 1, steps - 1
        if steps < 0:
            return False
    return True


@routine
def sort_by_network(queue: Queue, low: int, high: int, by_arrival: bool) -> None:
    """The same by Batcher's odd-even merge sort, whose steps do not depend on the values."""
    count, size = high - low, 1
    while size < count:  # merge sorted runs of this size
        gap = size
        while gap:
            for start in range(gap % size, count - gap, 2 * gap):
                if start ^ (start + gap) < 2 * size:
                    for row in range(low + start, low + min(start + gap, count - gap)):
                        sooner, later = _ordered(_entry(queue, row), _entry(queue, row + gap), by_arrival)
                        _set_entry(queue, row, sooner)
                        _set_entry(queue, row + gap, later)
            gap >>= 1
        size *= 2


@helper
def _ordered(ahead: Any, entry: Any, by_arrival: bool) -> tuple[Any, Any]:
    """The sooner and the later of two entries. What is sorted by need not wait for the comparison."""
    passes = _passes(entry, ahead, by_arrival)
    if by_arrival:
        sooner = minimum(entry[0], ahead[0]), where(passes, entry[1], ahead[1])
        return sooner, (maximum(entry[0], ahead[0]), where(passes, ahead[1], entry[1]))
    sooner = where(passes, entry[0], ahead[0]), minimum(entry[1], ahead[1])
    return sooner, (where(passes, ahead[0], entry[0]), maximum(entry[1], ahead[1]))


@helper
def _passes(entry: Any, ahead: Any, by_arrival: bool) -> Any:
    return is_preferred(entry[0], entry[1], ahead[0], ahead[1]) if by_arrival else entry[1] < ahead[1]


@helper
def _entry(queue: Queue, row: int) -> tuple[Any, Any]:
    return load(queue.times, row * ENTRY), load(queue.times, row * ENTRY + LANES)


@helper
def _set_entry(queue: Queue, row: int, entry: Any) -> None:
    store(queue.times, row * ENTRY, entry[0])
    store(queue.times, row * ENTRY + LANES, entry[1])
