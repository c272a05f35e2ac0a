"""A plain shop's recurrence as one parallel scan for each machine, so that any sequence takes m steps."""

from collections.abc import Iterator
from typing import NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.sweep import Means
from ampmoga_torch.kernels.tensors import shifted
from ampmoga_torch.kernels.torch_backend.line import Schedule
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.tables import COST_FROM, FREE, RATE, RELEASE, TIME, WEIGHT, Tables

FEATURES = PLAIN


class Shop(NamedTuple):
    """The columns of a plain shop's table of jobs: `times` and `growth` (1 + rate) [m, n], the rest [n].

    `due` is when a job begins to cost, so under flow time its release.
    """

    times: Tensor
    growth: Tensor
    release: Tensor
    due: Tensor
    weights: Tensor
    is_classic: bool
    means: Means

    @classmethod
    def of(cls, tables: Tables, is_classic: bool, means: Means) -> "Shop":
        columns = tables.jobs.T.contiguous()
        release, due, weights = columns[RELEASE], columns[COST_FROM], columns[WEIGHT]
        return cls(columns[TIME::2], columns[RATE::2], release, due, weights, is_classic, means)


def scan_machine(ready: Tensor, times: Tensor, growth: Tensor, axis: int = -1) -> Tensor:
    """Completions [..., L] on one machine: `C[i] = growth[i] * max(C[i-1], ready[i]) + times[i]`.

    Dividing by the running product of `growth` leaves the classic recurrence, which a sum and a maximum solve. That
    loses no digits only because no time is negative.
    """
    scale = growth.cumprod(axis)
    work = (times / scale).cumsum(axis)
    idle = (ready * growth / scale - shifted(work, 0.0, axis)).cummax(axis).values
    return scale * (work + idle)


def completions(shop: Shop, sequences: Tensor, free: Tensor | None = None) -> Iterator[Tensor]:
    """Yield each machine's completions [..., L], indexed by position. The machines are `free` [..., m] or new."""
    ready = shop.release[sequences]
    for machine, (times, growth) in enumerate(zip(shop.times, shop.growth, strict=True)):
        if free is not None:
            ready = ready.maximum(free[..., machine, None])
        ready = scan_machine(ready, times[sequences], growth[sequences])
        yield ready


def finish(shop: Shop, sequences: Tensor) -> Tensor:
    """As `line.finish`."""
    for last in completions(shop, sequences):  # noqa: B007 - only the last machine's are kept
        pass
    return last


def schedule(shop: Shop, sequences: Tensor, machines: Tensor) -> Schedule:
    """As `line.schedule`."""
    free = machines[..., FREE].expand(*sequences.shape[:-1], -1)
    arrivals = torch.stack([shop.release[sequences], *completions(shop, sequences, free)], -1)
    clocks = torch.cat([free[..., None, :], arrivals[..., 1:]], -2)
    return Schedule(clocks[..., None].expand(*clocks.shape, 2), clocks[..., :-1, :], arrivals)
