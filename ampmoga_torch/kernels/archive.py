"""The non-dominated schedules that each run has met."""

from dataclasses import dataclass

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import take


@dataclass
class Archive:
    """One front per run in fixed shapes. `Kernels.offer` updates it in place.

    K is the capacity plus one spare place. Sequences lie still in `store` while `slots` keeps them in order, so an
    update moves no more than the newcomers.

    Attributes:
        objectives: [R, K, 2] by rising makespan, then infinite.
        slots: [R, K] a permutation: the row of `store` that holds each point, then the free rows.
        store: [R, K, n] sequences. Off the CPU, where unused rows cost memory too, in as few bits as will do.
        explored: [R, K] whether local search has been at a row of `store`; false for a newcomer.
        size: [R] points held.
        admitted: [R] grows whenever a point enters.
        overflowed: [R] whether a point was ever dropped for lack of room.
        open: [R] false once a run has stopped; its front then stays as it is.
    """

    objectives: Tensor
    slots: Tensor
    store: Tensor
    explored: Tensor
    size: Tensor
    admitted: Tensor
    overflowed: Tensor
    open: Tensor

    @classmethod
    def empty(cls, runs: int, capacity: int, jobs: int, device: torch.device) -> "Archive":
        room = capacity + 1
        job_type = torch.int64 if device.type == "cpu" else torch.int16 if jobs <= 2**15 else torch.int32
        return cls(
            objectives=torch.full((runs, room, 2), torch.inf, dtype=torch.float64, device=device),
            slots=torch.arange(room, device=device).repeat(runs, 1),
            store=torch.empty(runs, room, jobs, dtype=job_type, device=device),
            explored=torch.zeros(runs, room, dtype=torch.bool, device=device),
            size=torch.zeros(runs, dtype=torch.int64, device=device),
            admitted=torch.zeros(runs, dtype=torch.int64, device=device),
            overflowed=torch.zeros(runs, dtype=torch.bool, device=device),
            open=torch.ones(runs, dtype=torch.bool, device=device),
        )

    @property
    def capacity(self) -> int:
        return self.slots.shape[1] - 1

    def sequences_at(self, points: Tensor) -> Tensor:
        """The sequences [R, B, n] of the `points` [R, B], counted along the front."""
        return take(self.store, self.slots.gather(1, points)).long()

    def corners(self) -> tuple[Tensor, Tensor]:
        """The best and the worst value of each objective on the front, [R, 1, 2] each."""
        first, last = self.objectives[:, :1], take(self.objectives, self.size[:, None] - 1)
        return torch.minimum(first, last), torch.maximum(first, last)

    def front(self, run: int) -> tuple[Tensor, Tensor]:
        """Copies of one run's objectives [k, 2] and sequences [k, n]. Waits for the device."""
        size = int(self.size[run])
        return self.objectives[run, :size].clone(), self.store[run, self.slots[run, :size]].long()
