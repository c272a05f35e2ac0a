"""The neighbours of a hybrid shop: random swaps and block moves from one place on, with a thread for each."""

import triton
import triton.language as tl

from ampmoga_torch.kernels import sweep
from ampmoga_torch.kernels.triton_backend.hybrid import run_stages
from ampmoga_torch.kernels.triton_backend.jit import warp_kernel
from ampmoga_torch.kernels.triton_backend.neighbours import Span, random_span
from ampmoga_torch.kernels.triton_backend.step import COST_FROM, Shop, load_pair, read_sizes, row_of
from ampmoga_torch.kernels.triton_backend.tails import BLOCKS, STRETCH, WEIGHT, pace_at, tails_of
from ampmoga_torch.kernels.triton_backend.tiles import program
from ampmoga_torch.problem.tables import Tables

_BALANCE, _PASSED_ON = tl.constexpr(sweep.BALANCE), tl.constexpr(sweep.PASSED_ON)


@warp_kernel
def find_scales(
    sequences: tl.tensor,
    weights: tl.tensor,
    objectives: tl.tensor,
    finish: tl.tensor,
    tails: tl.tensor,
    tables: Tables,
    sizes: tl.tensor,
    means: tl.tensor,
    horizon: tl.int32,
    TILE: tl.constexpr,
) -> None:
    """As `tails.pass_backwards`, but finds only what one more operation at each place before the `horizon` costs."""
    shop, chain, lane = Shop(tables, read_sizes(sizes)), program(0), tl.arange(0, TILE)
    jobs, late_behind = shop.sizes.jobs, tl.zeros([], tl.float64)
    last_job = tl.load(sequences + chain * jobs + horizon - 1).to(tl.int32)
    longest = pace_at(shop, means, last_job, tl.load(objectives + 2 * chain)) * _PASSED_ON
    for behind in range(horizon, 0, -TILE):
        position = tl.maximum(behind - 1 - lane, 0)
        job = tl.load(sequences + chain * jobs + position).to(tl.int32)
        end = tl.load(finish + chain * jobs + job)
        cost_from, weight = load_pair(row_of(shop, job) + COST_FROM)
        pace = pace_at(shop, means, job, end)
        late = late_behind + tl.cumsum(tl.where(end > cost_from, weight * _PASSED_ON * pace, 0.0))
        late_behind, cost = tl.max(late), late + tl.load(means + WEIGHT) * pace
        scale = tl.load(weights + 2 * chain) * longest + tl.load(weights + 2 * chain + 1) * cost
        tl.store(tails_of(shop, tails, chain) + position, tl.load(means + STRETCH) * scale, lane < behind)


@triton.jit
def try_changes(
    shop: Shop,
    means: tl.tensor,
    sequence: tl.tensor,
    horizon: tl.tensor,
    weights: tl.tuple,
    scratch: tl.tensor,
    origin: tl.tensor,
    index: tl.tensor,
    draw: tl.tensor,
) -> tuple[Span, tl.tensor, tl.tensor, tl.tensor]:
    """The span, makespan, cost and value of the neighbours `index` [TILE]."""
    span = random_span(shop, sequence, horizon, origin, index, tl.load(means + BLOCKS), draw)
    makespan, cost, last_clock, mean_clock = run_stages(shop, sequence, horizon, span, scratch, None)
    guide = tl.where(horizon < shop.sizes.jobs, mean_clock, makespan * (1 - _BALANCE) + last_clock * _BALANCE)
    return span, makespan, cost, weights[0] * guide + weights[1] * cost
