"""One sequence's clocks with a thread per machine: each works on the job that its neighbour finished a step before."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.shop.moves import source_of
from ampmoga_torch.kernels.triton_backend.shop.recurrence import Tables, complete, load_operations


@triton.jit
def handed_on(values: tl.tensor, for_first: tl.tensor) -> tl.tensor:
    """Each lane gets the value [TILE] of the lane before it."""
    lane = tl.arange(0, values.shape[0])
    return tl.where(lane == 0, for_first, tl.gather(values, tl.maximum(lane - 1, 0), 0))


@triton.jit
def run_wave(
    tables: Tables,
    machines: tl.tensor,
    columns: tl.tensor,
    sequence: tl.tensor,
    length: tl.tensor,
    left_out: tl.tensor,
    clocks: tl.tensor,
    row: tl.tensor,
    cell: tl.tensor,
    BACKWARDS: tl.constexpr,
    TILE: tl.constexpr,
) -> None:
    """Fill `clocks` [length + 1, m], of strides `row` and `cell`: when each machine is free after so many jobs.

    The place `left_out` does not count. `BACKWARDS` turns both axes round and drops the releases, which gives tails.
    """
    lane = tl.arange(0, TILE)
    for first in range(0, machines, TILE):
        machine, clock = first + lane, tl.zeros([TILE], tl.float64)
        tl.store(clocks + machine * cell, clock, machine < machines)
        column = tl.minimum(machine, machines - 1)
        if BACKWARDS:
            column = machines - 1 - column
        for step in range(length + tl.minimum(machines - first, TILE) - 1):
            place = step - lane
            busy = (place >= 0) & (place < length) & (machine < machines)
            source = source_of(length - 1 - place if BACKWARDS else place, left_out, length)
            job = tl.load(sequence + source, busy, other=0).to(tl.int32)
            end = clocks + (place + 1) * row + machine * cell
            arrival = tl.load(end - cell, busy & (lane == 0) & (first > 0), other=0.0)
            if not BACKWARDS:
                arrival = tl.where(first == 0, tl.load(tables.release + job), arrival)
            growth, time = load_operations(tables.cells + 2 * (job * columns + column))
            clock = tl.where(busy, complete(handed_on(clock, arrival), clock, growth, time), clock)
            tl.store(end, clock, busy)
        tl.debug_barrier()


@triton.jit
def find_heads_and_tails(
    tables: Tables,
    machines: tl.tensor,
    columns: tl.tensor,
    sequence: tl.tensor,
    jobs: tl.tensor,
    origin: tl.tensor,
    both: tl.tensor,
    TILE: tl.constexpr,
) -> None:
    """Taillard's acceleration: fill `both` [2, m, n] for the `sequence` without the job at `origin`."""
    run_wave(tables, machines, columns, sequence, jobs - 1, origin, both, 1, jobs, False, TILE)
    run_wave(tables, machines, columns, sequence, jobs - 1, origin, both + machines * jobs, 1, jobs, True, TILE)


@triton.jit
def classic_makespans(
    tables: Tables,
    machines: tl.tensor,
    columns: tl.tensor,
    job: tl.tensor,
    jobs: tl.tensor,
    target: tl.tensor,
    both: tl.tensor,
) -> tl.tensor:
    """The makespans [TILE] with the `job` put in at each `target`, from `both` heads and tails."""
    zero = tl.zeros(target.shape, tl.float64)
    # It is at least that of the other jobs, which covers any of them that waits for its own release.
    makespan, clock = zero + tl.load(both + machines * jobs - 1), zero + tl.load(tables.release + job)
    for machine in range(machines):
        time = tl.load(tables.cells + 2 * (job * columns + machine) + 1)
        clock = complete(clock, tl.load(both + machine * jobs + target), zero + 1, zero + time)
        makespan = tl.maximum(makespan, clock + tl.load(both + (2 * machines - machine) * jobs - 1 - target))
    return makespan
