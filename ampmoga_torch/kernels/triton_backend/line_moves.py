"""The neighbours of a line: a job, or a block of them, in each place of a window, with a thread for each place.

The `heads` [2, columns] are the machines' states before the window.
"""

import triton
import triton.language as tl

from ampmoga_torch.kernels.triton_backend.accelerations.taillard import makespans
from ampmoga_torch.kernels.triton_backend.line import load_machine, run_stretch, store_machine
from ampmoga_torch.kernels.triton_backend.neighbours import Span, window_span
from ampmoga_torch.kernels.triton_backend.step import Shop, machine_at_start
from ampmoga_torch.kernels.triton_backend.tails import BLOCKS, recorded_machine, value_rest


@triton.jit
def find_heads(shop: Shop, tails: tl.tensor, position: tl.tensor, heads: tl.tensor, TILE: tl.constexpr) -> None:
    """As they were recorded before the sweep."""
    for first in range(0, shop.sizes.columns, TILE):
        machine = tl.minimum(first + tl.arange(0, TILE), shop.sizes.columns - 1)
        free, last = recorded_machine(shop, tails, tl.minimum(machine, shop.sizes.stages - 1), position)
        store_machine(shop, heads, machine, tl.where(machine < shop.sizes.stages, free, 0.0), last, 1)


@triton.jit
def try_places(
    shop: Shop,
    means: tl.tensor,
    sequence: tl.tensor,
    weights: tl.tuple,
    tails: tl.tensor,
    heads: tl.tensor,
    scratch: tl.tensor,
    origin: tl.tensor,
    low: tl.tensor,
    high: tl.tensor,
    target: tl.tensor,
    draw: tl.tensor,
    EXACT: tl.constexpr,
    TAILLARD: tl.constexpr,
    BLOCK: tl.constexpr,
) -> tuple[Span, tl.tensor, tl.tensor, tl.tensor]:
    """The span, makespan, cost and value [TILE] of a move to each `target` in the window `low..high-1`.

    Only an `EXACT` move knows the objectives, as it schedules the whole sequence. With `TAILLARD` the `scratch`
    has that method's heads and tails.
    """
    TILE: tl.constexpr = target.shape[0]
    share, limit = tl.load(means + BLOCKS), high
    if shop.tables.setups is not None:
        # The tails do not know what a change of the window's last family would mean, so that job stays.
        limit -= ((high < shop.sizes.jobs) & (share > 0) & (high - low > 2)).to(tl.int32)
    span, is_allowed = window_span(shop, sequence, origin, target, limit, share, draw)
    if TAILLARD:
        makespan = makespans(shop, tl.load(sequence + origin).to(tl.int32), target, scratch)
        cost = tl.zeros_like(makespan)
    else:
        machines = scratch + tl.arange(0, TILE)
        for machine in range(shop.sizes.columns):
            free, last = machine_at_start(shop, machine) if EXACT else load_machine(shop, heads, machine, 1)
            store_machine(shop, machines, machine, free, last, TILE)
        makespan, cost = run_stretch(shop, sequence, 0 if EXACT else low, high, span, machines, None, BLOCK)
    rest = weights[0] * makespan if EXACT else value_rest(shop, tails, high, machines)
    return span, makespan, cost, tl.where(is_allowed, weights[1] * cost + rest, float("inf"))
