"""The neighbours of a hybrid shop: random swaps and block moves from one place on, scheduled to the horizon."""

from collections.abc import Callable

from torch import Tensor

from ampmoga_torch.kernels.sweep import BALANCE, PASSED_ON, Means, Sweep
from ampmoga_torch.kernels.tensors import places, total
from ampmoga_torch.kernels.torch_backend.annealing import Neighbours
from ampmoga_torch.kernels.torch_backend.neighbours import changed, random_spans
from ampmoga_torch.kernels.torch_backend.tails import pace_at
from ampmoga_torch.problem.tables import COST_FROM, FAMILY, WEIGHT, Tables


class HybridMoves:
    """Those of a sweep of `sequences` [N, L], which end at the horizon, under `weights` [N, 2].

    Args:
        score: Of sequences [N, W, L], gives the objectives [N, W, 2], the finish [N, W, L] by position, and the mean
            clock of each stage, [N, W, m].
    """

    def __init__(
        self,
        shop: Tables,
        means: Means,
        score: Callable[[Tensor], tuple[Tensor, ...]],
        sequences: Tensor,
        weights: Tensor,
        plan: Sweep,
    ) -> None:
        self._shop, self._blocks, self._score, self._weights, self._plan = shop, means.blocks, score, weights, plan
        objectives, finish, _ = (each[:, 0] for each in score(sequences[:, None]))
        pace = pace_at(shop, means, sequences, finish)
        longest = PASSED_ON * pace_at(shop, means, sequences[:, -1:], objectives[:, :1])
        late = PASSED_ON * shop.jobs[sequences, WEIGHT] * pace * (finish > shop.jobs[sequences, COST_FROM])
        cost = late.flip(-1).cumsum(-1).flip(-1) + means.weight * pace
        self.scales = means.stretch * (weights[:, :1] * longest + weights[:, 1:] * cost)

    def neighbours(self, sequences: Tensor, nth: int, origins: Tensor, draws: Tensor) -> Neighbours:
        first, families = self._plan.span[nth], self._shop.jobs[sequences, FAMILY]
        count = self._plan.width if first < sequences.shape[1] - 1 else 0
        tried = changed(sequences, random_spans(families, first, count, self._blocks, draws[:, 0]))
        objectives, _, ends = self._score(tried)
        if self._plan.horizon:
            guide = total(ends) * (1 / ends.shape[-1])
        else:
            guide = (1 - BALANCE) * objectives[..., 0] + BALANCE * ends[..., -1]
        values = self._weights[:, :1] * guide + self._weights[:, 1:] * objectives[..., 1]
        return Neighbours(places(sequences).expand_as(sequences)[:, None], tried[:, None], values[:, None])

    def take(self, chosen: Tensor) -> None:
        pass
