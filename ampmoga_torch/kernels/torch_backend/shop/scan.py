"""Evaluation as one scan per machine."""

from collections.abc import Iterator
from typing import NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.sweep import Means
from ampmoga_torch.kernels.tensors import shifted, total
from ampmoga_torch.problem.instance import Instance

CLASSIC = frozenset({"releases"})  # the shops in which heads and tails give the objectives
_BYTES_PER_JOB = 12 * 8  # the scan holds about this many float64 temporaries


class Shop(NamedTuple):
    """An instance on a device: `times` and `growth` (1 + rate) [m, n], the rest [n].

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
    def of(cls, instance: Instance, device: torch.device) -> "Shop":
        arrays = instance.times.T, 1 + instance.rates.T, instance.release, instance.cost_from, instance.weights
        times, growth, release, due, weights = (array.contiguous().to(device) for array in arrays)
        return cls(times, growth, release, due, weights, instance.features <= CLASSIC, Means.of(instance))


def scan_machine(ready: Tensor, times: Tensor, growth: Tensor) -> Tensor:
    """Completions [..., L] on one machine: `C[i] = growth[i] * max(C[i-1], ready[i]) + times[i]`.

    Dividing by the running product of `growth` leaves the classic recurrence, which a sum and a maximum solve.
    """
    scale = growth.cumprod(-1)
    work = (times / scale).cumsum(-1)
    idle = (ready * growth / scale - shifted(work, 0.0)).cummax(-1).values
    return scale * (work + idle)


def completions(shop: Shop, sequences: Tensor, clocks: Tensor | None = None) -> Iterator[Tensor]:
    """Yield each machine's completions [..., L], indexed by position. The machines are free at `clocks` [..., m]."""
    ready = shop.release[sequences]
    for machine, (times, growth) in enumerate(zip(shop.times, shop.growth, strict=True)):
        if clocks is not None:
            ready = ready.maximum(clocks[..., machine, None])
        ready = scan_machine(ready, times[sequences], growth[sequences])
        yield ready


def cost(shop: Shop, sequences: Tensor, finish: Tensor) -> Tensor:
    """The second objective [...] of `sequences` [..., L] whose jobs end at `finish` [..., L]."""
    return total(shop.weights[sequences] * (finish - shop.due[sequences]).clamp(min=0))


def evaluate(shop: Shop, sequences: Tensor, memory_bytes: int, finish: Tensor | None = None) -> Tensor:
    """Objectives [..., 2] of `sequences` [..., L], in batches that fit the memory. Fills `finish`, where given."""
    length = sequences.shape[-1]
    rows = sequences.reshape(-1, length)
    objectives = shop.times.new_empty(len(rows), 2)
    for part in batches(len(rows), length, memory_bytes):
        for last in completions(shop, rows[part]):  # noqa: B007 - only the last machine's are kept
            pass
        objectives[part] = torch.stack([last[:, -1], cost(shop, rows[part], last)], dim=-1)
        if finish is not None:
            finish.view(-1, length)[part].scatter_(1, rows[part], last)
    return objectives.view(*sequences.shape[:-1], 2)


def batches(rows: int, jobs_per_row: int, memory_bytes: int) -> list[slice]:
    """Slices of `rows` whose scans fit in `memory_bytes`; a single row always goes through."""
    size = max(1, memory_bytes // (jobs_per_row * _BYTES_PER_JOB))
    return [slice(first, first + size) for first in range(0, rows, size)]
