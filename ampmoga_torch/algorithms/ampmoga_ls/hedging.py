"""The default search under uncertainty.

Scoring every try in every scenario would be far too dear. So the usual search first drafts a front for a stand-in
shop, and walkers then anneal that front on the sample. Only what the sample has scored enters the archive.
"""

import math
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls.aims import Aims
from ampmoga_torch.algorithms.ampmoga_ls.pacing import share_spent
from ampmoga_torch.algorithms.ampmoga_ls.sizes import STEPS_PER_SECOND, Sizes
from ampmoga_torch.kernels.long_shop import kernels_for
from ampmoga_torch.kernels.select import Work
from ampmoga_torch.kernels.tensors import pick, places
from ampmoga_torch.kernels.torch_backend.shop.insertion import moved, window
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.stopping import MOST_EVALUATIONS, Stop

_DRAFT_POINTS = 256
_LOOKS = 16  # at the draft while it is made, so that there is a front at any time
_SCORING_SHARE = 0.05  # of the budget may go to all looks, and as much to the finished draft
_WALKERS = 16
_TRIES = 2  # of a walker in one step
_WIDTH = 32  # places around a job that it may move to
_CYCLES = 6
_HEAT = 0.02  # in operations, as is the next
_DARING = 0.05  # how much worse than the best place in the stand-in shop the one that is tried may be


@dataclass
class HedgingState:
    """The drafter's state in `drafting`, and the `walkers` with their `aims`.

    Attributes:
        looks: How often points of the draft have been scored.
        cycle: The walkers' present cooling; -1 during the draft.
    """

    drafting: Any
    walkers: Population
    aims: Aims
    looks: int = 0
    cycle: int = -1


@dataclass(frozen=True, kw_only=True)
class Hedging(Algorithm[HedgingState]):
    """An evaluation is a sequence on all the `scenarios`. The tries of the `drafter` count by the time that they take.

    Attributes:
        focus: The number of the only objective that counts, if there is one.
    """

    drafter: Algorithm[Any]
    scenarios: int
    focus: int | None

    @property
    def individuals(self) -> int:
        return _WALKERS * _TRIES

    def default_stop(self, instance: Instance) -> Stop:
        evaluations = self._evaluations_within(instance, Sizes(instance).default_seconds)
        return Stop(max(evaluations, _DRAFT_POINTS), self.drafter.default_stop(instance).seconds)

    def work(self, instance: Instance, stop: Stop) -> Work:
        return super().work(instance, stop)._replace(operations=self.drafter.work(instance, stop).operations)

    def start(self, batch: Batch) -> HedgingState:
        assert batch.sample is not None
        kernels = kernels_for(batch.sample.stand_in(), batch.kernels)
        batch.draft = draft = Batch(kernels, batch.seeds, _DRAFT_POINTS, Stop(), batch.warm_start)
        self._allow(batch, draft)
        if len(draft.warm_start):
            draft.evaluate(draft.warm_start.expand(batch.runs, -1, -1))
        drafting = self.drafter.start(draft)
        self._adopt(batch, draft, _LOOKS)
        aims, between = Aims.along(batch, _WALKERS, self.focus)
        return HedgingState(drafting, between.nearest(batch.archive), aims)

    def step(self, batch: Batch, state: HedgingState) -> None:
        assert batch.draft is not None
        spent, share = self._spent(batch), self._draft_share(batch)
        if spent < share:
            self._draft(batch, batch.draft, state, spent / share)
            return
        if state.cycle < 0:
            self._adopt(batch, batch.draft, 1)
        cycle, phase = divmod((spent - share) / (1 - share) * _CYCLES, 1)
        if cycle != state.cycle:
            state.aims, between = Aims.along(batch, _WALKERS, self.focus)
            state.walkers, state.cycle = between.nearest(batch.archive), int(cycle)
        state.walkers = _moved(batch, batch.draft, state.walkers, state.aims, _HEAT * (1 - phase))

    def metrics(self, batch: Batch, state: HedgingState) -> dict[str, Tensor]:
        assert batch.draft is not None
        drafted = self.drafter.metrics(batch.draft, state.drafting)
        return drafted if state.cycle < 0 else drafted | {"diversity": state.walkers.diversity()}

    def _draft(self, batch: Batch, draft: Batch, state: HedgingState, progress: float) -> None:
        rate = self._allow(batch, draft)
        counted, draft.progress = draft.evaluations // rate, progress
        self.drafter.step(draft, state.drafting)
        batch.evaluations += min(draft.evaluations // rate - counted, batch.evaluations_left)
        looks, state.cycle = int(progress * _LOOKS), -1
        if looks != state.looks or batch.stop.patience:  # which would else run out between two looks
            self._adopt(batch, draft, _LOOKS)
        state.looks = looks

    def _allow(self, batch: Batch, draft: Batch) -> int:
        """Give the `draft` what is left of its share of the budget; return how many of its tries are an evaluation."""
        own, theirs = (each.default_stop(batch.instance).evaluations or 1 for each in (self, self.drafter))
        stop, rate = batch.stop if batch.stop.is_budget else Stop(own), max(theirs // own, 1)
        share, tries = self._draft_share(batch), None
        if stop.evaluations:
            left = max(math.ceil(share * stop.evaluations) - batch.evaluations, 1)
            tries = min((draft.evaluations // rate + left) * rate, MOST_EVALUATIONS)
        draft.stop, draft.seconds = Stop(tries, stop.seconds and share * stop.seconds), batch.seconds
        return rate

    def _adopt(self, batch: Batch, draft: Batch, times: int) -> None:
        """Score points from all along the draft's front on the sample; fewer if that is done several `times`."""
        count = max(int(min(_SCORING_SHARE * self._budget(batch), _DRAFT_POINTS) / times), 2)
        shares = torch.linspace(0, 1 - 1e-9, count, dtype=torch.float64, device=batch.device)
        batch.evaluate(batch.kernels.sample(draft.archive, shares.repeat(batch.runs, 1)))

    def _draft_share(self, batch: Batch) -> float:
        """The walkers need many moves for each job to be of use. A rich shop's draft is slower to settle."""
        rest = min(max(0.25 * math.log10(self._budget(batch) / batch.instance.n_jobs), 0.1), 0.75)
        return 1 - (rest if batch.instance.is_plain else max(rest / 2, 0.1))

    def _budget(self, batch: Batch) -> int:
        """A run's evaluations in all, or about as many as its seconds allow."""
        seconds = batch.stop.seconds / batch.sharers if batch.stop.seconds else Sizes(batch.instance).default_seconds
        return batch.stop.evaluations or self._evaluations_within(batch.instance, seconds)

    def _evaluations_within(self, instance: Instance, seconds: float) -> int:
        width = instance.n_machines if instance.is_plain else 5 * int(instance.parallel.sum())
        steps = 3 * self.scenarios * instance.n_jobs * width + 200_000  # with its share of a step's small operations
        return max(int(min(seconds * STEPS_PER_SECOND / steps, MOST_EVALUATIONS)), 1)

    def _spent(self, batch: Batch) -> float:
        """Without a budget, the default one is spent again and again."""
        if batch.stop.is_budget:
            return share_spent(batch)
        return batch.evaluations / (self.default_stop(batch.instance).evaluations or 1)


def _moved(batch: Batch, draft: Batch, walkers: Population, aims: Aims, heat: float) -> Population:
    """Each walker tries some jobs in places that suit the stand-in shop, and may take the best try."""
    instance, width = batch.instance, min(_WIDTH, batch.instance.n_jobs)
    weights, sizes = aims.weights(walkers.objectives), walkers.objectives.cumsum(-1)
    operation = sizes * Sizes(instance).operation_share  # what one more would cost
    sequences = walkers.sequences[:, :, None].expand(-1, -1, _TRIES, -1)
    origins = pick(batch.random(_WALKERS, _TRIES), instance.n_jobs)
    targets = window(origins, instance.n_jobs, width)
    luck = _DARING * operation[:, :, None, None] * (1 - batch.random(_WALKERS, _TRIES, width, 1)).log()
    promise = ((draft.kernels.insertions(sequences, origins, width) + luck) * weights[:, :, None, None]).sum(-1)
    best = promise.masked_fill(targets == origins[..., None], torch.inf).argmin(-1, keepdim=True)
    tries = batch.evaluate(moved(sequences, origins, targets.gather(-1, best)).flatten(1, 3))
    values = (tries.objectives.unflatten(1, (_WALKERS, _TRIES)) * weights[:, :, None]).sum(-1)
    chosen = tries.at(values.argmin(-1) + _TRIES * places(values[..., 0]))
    tolerance = -heat * (operation * aims.normals).sum(-1) * (1 - batch.random(_WALKERS)).log()
    return walkers.replaced(aims.values(chosen.objectives) <= aims.values(walkers.objectives) + tolerance, chosen)
