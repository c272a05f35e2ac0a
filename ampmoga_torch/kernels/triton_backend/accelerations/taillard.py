"""Taillard's acceleration: heads and tails by a thread per machine, and then a thread for each place of the job."""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.step import RELEASE, Shop, cell_of, load_pair, maximum, plain_end, row_of
from ampmoga_torch.kernels.triton_backend.tiles import handed_on

FEATURES = frozenset({"releases"})


@triton.jit
def find_heads_and_tails(
    shop: Shop, sequence: tl.tensor, origin: tl.tensor, both: tl.tensor, TILE: tl.constexpr
) -> None:
    """Fill `both` [2, m, n] for the `sequence` without the job at `origin`. The tails have both axes turned round."""
    _run_wavefront(shop, sequence, origin, both, False, TILE)
    _run_wavefront(shop, sequence, origin, both + shop.sizes.stages * shop.sizes.jobs, True, TILE)


@triton.jit
def makespans(shop: Shop, job: tl.tensor, target: tl.tensor, both: tl.tensor) -> tl.tensor:
    """[TILE] with the `job` put in at each `target`, from `both` heads and tails."""
    jobs, machines, zero = shop.sizes.jobs, shop.sizes.stages, tl.zeros(target.shape, both.dtype.element_ty)
    # It is at least that of the other jobs, which covers any of them that waits for its own release.
    makespan, clock = zero + tl.load(both + machines * jobs - 1), zero + tl.load(row_of(shop, job) + RELEASE)
    for machine in range(machines):
        growth, time = load_pair(cell_of(shop, job, machine))
        clock = plain_end(clock, tl.load(both + machine * jobs + target), zero + growth, zero + time)
        makespan = maximum(makespan, clock + tl.load(both + (2 * machines - machine) * jobs - 1 - target))
    return makespan


@triton.jit
def _run_wavefront(
    shop: Shop, sequence: tl.tensor, left_out: tl.tensor, clocks: tl.tensor, BACKWARDS: tl.constexpr, TILE: tl.constexpr
) -> None:
    """Fill `clocks` [m, n] with when each machine is free after so many jobs. `BACKWARDS` there are no releases."""
    jobs, machines, lane = shop.sizes.jobs, shop.sizes.stages, tl.arange(0, TILE)
    for first in range(0, machines, TILE):
        machine, clock = first + lane, tl.zeros([TILE], clocks.dtype.element_ty)
        tl.store(clocks + machine * jobs, clock, machine < machines)
        stage = tl.maximum(machines - 1 - machine, 0) if BACKWARDS else tl.minimum(machine, machines - 1)
        for diagonal in range(jobs + tl.minimum(machines - first, TILE) - 2):
            place = diagonal - lane
            is_busy = (place >= 0) & (place < jobs - 1) & (machine < machines)
            source = jobs - 2 - place if BACKWARDS else place
            job = tl.load(sequence + source + (source >= left_out).to(tl.int32), is_busy, other=0).to(tl.int32)
            end = clocks + machine * jobs + place + 1
            arrival = tl.load(end - jobs, is_busy & (lane == 0) & (first > 0), other=0.0)
            if not BACKWARDS:
                arrival = tl.where(first == 0, tl.load(row_of(shop, job) + RELEASE), arrival)
            growth, time = load_pair(cell_of(shop, job, stage))
            clock = tl.where(is_busy, plain_end(handed_on(clock, arrival), clock, growth, time), clock)
            tl.store(end, clock, is_busy)
        tl.debug_barrier()
