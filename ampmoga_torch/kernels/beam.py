"""Partial schedules of a shop without releases, which grow from both ends towards the middle."""

from typing import NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.log_clock import LogClock

BRANCHES = 8  # a partial schedule's best extensions; more of them did not pay


class Beam(NamedTuple):
    """D partial schedules per run. Their `placed` jobs went to the front and to the back in turn.

    The back is scheduled as the mirror image of the front: from the end of time, and from the last machine.

    Attributes:
        sequences: [R, D, n] int32, with the jobs that are still open in the middle.
        ends: [R, D, 2, m] how long the front and the back keep each machine.
        loads: [R, D, m] all of a machine's work, and its idle time so far. The largest bounds the makespan.
        waste: [R, D] the prices paid so far; infinite for a schedule that has dropped out.
    """

    sequences: Tensor
    ends: Tensor
    loads: Tensor
    waste: Tensor
    placed: int

    @classmethod
    def empty(cls, times: Tensor, runs: int) -> "Beam":
        """One schedule per run with nothing placed, for `times` [m, n]."""
        machines, jobs = times.shape
        sequences = torch.arange(jobs, dtype=torch.int32, device=times.device).repeat(runs, 1, 1)
        loads = times.sum(1).repeat(runs, 1, 1)
        return cls(sequences, times.new_zeros(runs, 1, 2, machines), loads, times.new_zeros(runs, 1), 0)

    @property
    def side(self) -> int:
        """Where the next job goes: 0 for the front, 1 for the back."""
        return self.placed % 2

    @property
    def open(self) -> range:
        """The places of the open jobs."""
        return range((self.placed + 1) // 2, self.sequences.shape[-1] - self.placed // 2)

    def next_width(self, most: int) -> int:
        """How many schedules there are after the next job, if `most` may stay."""
        return min(most, self.waste.shape[1] * min(BRANCHES, len(self.open)))


class Guide(NamedTuple):
    """Rates a partial schedule by `bound + pull * waste`. One whose bound reaches the `ceiling` drops out.

    Attributes:
        idle_prices: [2, m] or [R, 2, m] the waste per unit of a machine's idle time, at the front and at the back.
        job_prices: [2, n] or [R, 2, n] the waste for placing a job there.
        pull: [R]
        ceiling: [R]
        clock: In a shop with rates, the one by which the beam keeps time. What an operation lasts beyond its `times`
            counts as idle time, and a rating has only an estimate of it.
    """

    idle_prices: Tensor
    job_prices: Tensor
    pull: Tensor
    ceiling: Tensor
    clock: LogClock | None = None

    def prices_at(self, side: int) -> Tensor:
        """Each run's idle prices [R, m]."""
        return self.idle_prices[..., side, :].expand(len(self.pull), -1)

    def job_prices_at(self, side: int) -> Tensor:
        """Each run's [R, n]."""
        return self.job_prices[..., side, :].expand(len(self.pull), -1)
