"""The neighbours of a line: a job, or a block of them, in each place of a window."""

from collections.abc import Callable

import torch
from torch import Tensor

from ampmoga_torch.kernels.sweep import Means, Sweep
from ampmoga_torch.kernels.torch_backend.annealing import Neighbours, segment_edges
from ampmoga_torch.kernels.torch_backend.line import Schedule
from ampmoga_torch.kernels.torch_backend.neighbours import changed, window_spans
from ampmoga_torch.kernels.torch_backend.step import cost_of
from ampmoga_torch.kernels.torch_backend.tails import pass_backwards
from ampmoga_torch.problem.tables import FAMILY, FREE, Tables


class LineMoves:
    """Those of a sweep of `sequences` [N, n] under `weights` [N, 2], with `draws` as in `Kernels.sweep`.

    Args:
        schedule: Of sequences [..., L], on machines [..., m, 2].
        score: In an exact sweep, gives the objectives [N, W, 2] of whole sequences [N, W, n].
    """

    def __init__(
        self,
        shop: Tables,
        means: Means,
        schedule: Callable[[Tensor, Tensor], Schedule],
        score: Callable[[Tensor], Tensor] | None,
        sequences: Tensor,
        weights: Tensor,
        draws: Tensor,
        plan: Sweep,
    ) -> None:
        self._shop, self._blocks, self._schedule, self._score = shop, means.blocks, schedule, score
        self._weights, self._jobs = weights[:, None, None], sequences.shape[1]
        whole = schedule(sequences, shop.machines)
        self._tails = pass_backwards(shop, means, sequences, whole, weights)
        self._reach, self._width = plan.width // 2, min(plan.width, self._jobs - plan.head)
        self._left, self._right = segment_edges(plan, draws, plan.head, self._jobs)
        low = self._window_start(segment_edges(plan, draws, plan.span.start, plan.span.stop)[0])
        self._machines = whole.machines.take_along_dim(low[..., None, None], 1)  # before the window
        self.scales = self._tails.scale[..., 0]

    def neighbours(self, sequences: Tensor, nth: int, origins: Tensor, draws: Tensor) -> Neighbours:
        shop, low = self._shop, self._window_start(origins)
        high, places = low + self._width, low[..., None] + torch.arange(self._width, device=low.device)
        window = sequences.gather(1, places.flatten(1)).view_as(places)
        # The tails do not know what a change of the window's last family would mean, so that job stays.
        limits = self._width - (high[..., None] < self._jobs).long() * (self._blocks > 0 and self._width > 2)
        spans, is_allowed = window_spans(
            shop.jobs[window, FAMILY], (origins - low)[..., None], limits, self._blocks, draws
        )
        tried = changed(window, spans)
        if self._score:
            head = sequences[:, None, : self._jobs - self._width].expand(-1, self._width, -1)
            values = (self._score(torch.cat([head, tried[:, 0]], -1))[:, None] * self._weights).sum(-1)
        else:
            machines, _, arrivals = self._schedule(tried, self._machines[:, :, None])
            rest = self._tails.at(high).value(shop, machines[..., -1, :, FREE])
            values = self._weights[..., 1] * cost_of(shop, tried, arrivals[..., -1]) + rest
            self._after_one, self._moves_on = machines[..., 1, :, :], self._window_start(origins + 1) > low
        return Neighbours(places, tried, values.where(is_allowed, torch.inf))

    def take(self, chosen: Tensor) -> None:
        if not self._score:
            after_one = self._after_one.take_along_dim(chosen[..., None, None, None], 2)[:, :, 0]
            self._machines = after_one.where(self._moves_on[..., None, None], self._machines)

    def _window_start(self, origins: Tensor) -> Tensor:
        return (origins - self._reach).clamp(self._left, self._right - self._width)
