"""Stopping each run of a batch on its own when its front has stalled."""

from dataclasses import dataclass

import torch
from torch import Tensor

from ampmoga_torch.search.batch import Batch


@dataclass
class Patience:
    """A stalled run's archive is closed on the device, so its front does not depend on when the host looks.

    Attributes:
        admitted: [R] the archive's count at the last update.
        last_gain: [R] evaluations when the front last changed.
        last_open: [R] evaluations at the end of the run's last step.
    """

    admitted: Tensor
    last_gain: Tensor
    last_open: Tensor

    @classmethod
    def starting(cls, batch: Batch) -> "Patience":
        now = torch.full_like(batch.archive.admitted, batch.evaluations)
        return cls(batch.archive.admitted.clone(), now, now.clone())

    def update(self, batch: Batch) -> None:
        if batch.stop.patience is not None:
            self.last_gain.masked_fill_(batch.archive.admitted != self.admitted, batch.evaluations)
            self.last_open.masked_fill_(batch.archive.open, batch.evaluations)
            self.admitted.copy_(batch.archive.admitted)
            self.close_stalled(batch)

    def close_stalled(self, batch: Batch) -> None:
        """Also opens the runs that a new, more patient stop lets go on."""
        batch.archive.open.copy_(self.last_open - self.last_gain < (batch.stop.patience or torch.inf))
