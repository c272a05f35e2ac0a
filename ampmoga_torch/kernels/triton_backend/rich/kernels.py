"""The `triton` back end for a rich shop."""

from functools import cached_property

import torch
from torch import Tensor

from ampmoga_torch.kernels.torch_backend.rich.kernels import RichKernels
from ampmoga_torch.kernels.triton_backend.evolution.kernels import TritonEvolution
from ampmoga_torch.kernels.triton_backend.rich import stages

_STEPS_IN_TURN = 200_000  # of one thread in one call. Not tuned
_LAUNCH_STEPS = 2000  # that a thread might take while a move's small operations are launched


class TritonRichKernels(TritonEvolution, RichKernels):
    """A line is evaluated in one launch, and a hybrid shop in one for each stage, with a sort between them."""

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        """A move lasts as long as one thread takes for a whole sequence, however many walkers there are."""
        moves = min(_STEPS_IN_TURN // (self.move_steps(1) + _LAUNCH_STEPS), super().sweep_size(walkers, self._tries)[1])
        return 1, max(moves * self._tries // width, 1)

    def _serve(self, route: range, queues: Tensor, arrival: Tensor) -> Tensor:
        (count, length), machines = queues.shape, max(self._machines[route.start : route.stop])
        clocks = arrival.T.clone(memory_format=torch.contiguous_format)  # neighbouring threads read neighbouring memory
        scratch = self._floats(machines, count), self._integers(machines, count)
        sizes = count, length, route.start, route.stop, self.instance.n_machines, len(self.tables.setups), self._depth
        stages.serve((stages.serve.tiles(count),), queues.T, clocks, *scratch, self.tables, *sizes)
        return clocks.T

    @cached_property
    def _depth(self) -> int:
        rows = self.instance.working_hours.rows
        return int((rows[:, 1] - rows[:, 0] + 1).max()).bit_length() if "downtime" in self.instance.features else 0
