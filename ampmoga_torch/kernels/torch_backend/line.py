"""A line, or permutation flow shop: each stage has one machine, and the jobs pass them all in one order.

The operations on one anti-diagonal of positions x stages do not wait for each other, so L + m steps do them all.
"""

from typing import NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.torch_backend.step import (
    departure,
    hours_of,
    operation_of,
    setup_of,
    step,
    unless_skipped,
    value_of,
)
from ampmoga_torch.problem.tables import FAMILY, FREE, LAST_FAMILY, RELEASE, Tables


class Schedule(NamedTuple):
    """By position.

    Attributes:
        machines: [..., L + 1, m, 2] their states before each job and after the last, as in `Tables`.
        ready: [..., L, m] when each machine is set up.
        arrivals: [..., L, m + 1] at each stage, and then the finish.
    """

    machines: Tensor
    ready: Tensor
    arrivals: Tensor


def schedule(shop: Tables, sequences: Tensor, machines: Tensor) -> Schedule:
    """Of `sequences` [..., L], on `machines` [..., m, 2] that broadcast with them."""
    (*batch, length), stages = sequences.shape, len(shop.machines)
    shapes = (length + 1, stages, 2), (length, stages), (length, stages + 1)
    record = Schedule(*(shop.jobs.new_empty(*batch, *shape) for shape in shapes))
    record.machines[..., 0, :, :], record.arrivals[..., 0] = machines, shop.jobs[sequences, RELEASE]
    _run(shop, sequences, machines, record)
    return record


def finish(shop: Tables, sequences: Tensor) -> Tensor:
    """When the jobs of `sequences` [..., L] are complete: [..., L]."""
    return _run(shop, sequences, shop.machines, None)


def _run(shop: Tables, sequences: Tensor, machines: Tensor, record: Schedule | None) -> Tensor:
    (*batch, length), count = sequences.shape, len(shop.machines)
    free, last = (machines[..., field].expand(*batch, count).clone() for field in (FREE, LAST_FAMILY))
    clocks, last, numbers = shop.jobs[sequences, RELEASE], last.long(), torch.arange(count, device=sequences.device)
    for diagonal in range(length + count - 1):
        busy = slice(max(diagonal - length + 1, 0), min(diagonal + 1, count))
        stages = numbers[busy]
        jobs, arrival = sequences[..., (positions := diagonal - stages)], clocks[..., positions]
        (operation, skips), family = operation_of(shop, jobs, stages), shop.jobs[jobs, FAMILY].long()
        setup = setup_of(shop, jobs, stages, last[..., busy], family)
        ready, _, end, _ = step(arrival, free[..., busy], setup, *operation, hours_of(shop, stages))
        clocks[..., positions] = leaves = departure(arrival, end, value_of(shop.lags, jobs, stages), skips)
        after = unless_skipped(skips, end, free[..., busy]), unless_skipped(skips, family, last[..., busy])
        if record is not None:
            record.ready[..., positions, stages], record.arrivals[..., positions, stages + 1] = ready, leaves
            record.machines[..., positions + 1, stages, :] = torch.stack(after, -1)
        free[..., busy], last[..., busy] = after
    return clocks
