"""Forward beams of one schedule each, with a thread for each open job. `kernels/forward_beam.py` has the rating."""

from functools import partial

import triton.language as tl

from ampmoga_torch.kernels import forward_beam
from ampmoga_torch.kernels.triton_backend.jit import Kernel
from ampmoga_torch.kernels.triton_backend.line import pass_job
from ampmoga_torch.kernels.triton_backend.step import (
    RELEASE,
    Shop,
    cell_of,
    cost_after,
    load_pair,
    plain_end,
    read_sizes,
    row_of,
)
from ampmoga_torch.kernels.triton_backend.tails import pace_at
from ampmoga_torch.kernels.triton_backend.tiles import program
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.tables import Tables

FEATURES = PLAIN

_GAP_PRICE = tl.constexpr(forward_beam.GAP_PRICE)


@partial(Kernel, tile=256, warps=8)
def grow(
    sequences: tl.tensor,
    clocks: tl.tensor,
    paid: tl.tensor,
    tables: Tables,
    sizes: tl.tensor,
    means: tl.tensor,
    weights: tl.tensor,
    levers: tl.tensor,
    gaps: tl.tensor,
    job_prices: tl.tensor,
    idle_prices: tl.tensor,
    clock_prices: tl.tensor,
    window: tl.int32,
    placed: tl.int32,
    layers: tl.int32,
    TILE: tl.constexpr,
) -> None:
    """A program per search places so many `layers` of jobs, in place. The `window` is at most a tile."""
    search, lane, zero = program(0), tl.arange(0, TILE), tl.zeros([TILE], tl.float64)
    shop = Shop(tables, read_sizes(sizes))
    jobs, machines = shop.sizes.jobs, shop.sizes.stages
    by_job, by_machine = search * jobs, search * machines
    sequence, free = sequences + by_job, clocks + by_machine
    cost, waste = tl.load(paid + 2 * search), tl.load(paid + 2 * search + 1)
    for edge in range(placed, placed + layers):
        tl.debug_barrier()
        is_open = lane < tl.minimum(window, jobs - edge)
        job, displaced = tl.load(sequence + edge + lane, is_open, other=0).to(tl.int32), tl.load(sequence + edge)
        pace = pace_at(shop, means, 0, tl.load(free + machines // 2))
        end, idle, uneven, shape = tl.load(row_of(shop, job) + RELEASE), zero, zero, zero
        for machine in range(machines):
            growth, time = load_pair(cell_of(shop, job, machine))
            arrival, end = end, plain_end(end, tl.load(free + machine), growth, time)
            idle += tl.maximum(arrival - tl.load(free + machine), 0.0) * tl.load(idle_prices + by_machine + machine)
            error = (end - arrival) / pace - tl.load(gaps + by_job + edge)
            uneven += tl.where(machine > 0, error * error, 0.0)
            shape += end * tl.load(clock_prices + by_machine + machine)
        if_later = cost_after(shop, job, zero, tl.load(free + machines - 1) + window * pace)
        costs = cost + tl.load(weights + search) * (cost_after(shop, job, zero, end) - if_later)
        wastes = waste + idle + pace * tl.load(job_prices + by_job + job)
        shape += uneven * pace * _GAP_PRICE / machines
        ratings = costs + tl.load(levers + by_job + edge) * (wastes + shape)

        best = tl.argmin(tl.where(is_open & (ratings < float("inf")), ratings, float("inf")), 0)
        cost, waste = tl.sum(tl.where(lane == best, costs, 0.0)), tl.sum(tl.where(lane == best, wastes, 0.0))
        chosen = tl.load(sequence + edge + best)
        pass_job(shop, chosen.to(tl.int32), free)
        tl.store(sequence + edge + best, displaced)
        tl.store(sequence + edge, chosen)
    tl.debug_barrier()
    tl.store(paid + 2 * search, cost)
    tl.store(paid + 2 * search + 1, waste)
