"""The default search under uncertainty.

Scoring every try on every scenario would be far too dear. So the usual search first drafts a front for the shop with
mean times, and then walkers anneal that front on the sample, with moves that look good in the mean shop.
"""

from dataclasses import dataclass
from typing import Any

import torch

from ampmoga_torch.algorithms.ampmoga_ls.aims import Aims
from ampmoga_torch.kernels.simulator import kernels_for
from ampmoga_torch.kernels.tensors import pick
from ampmoga_torch.kernels.torch_backend.shop.insertion import moved, window
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.stopping import Stop

SHARE = 0.4
WALKERS = 16
TRIES = 4
WIDTH = 32
HEAT = 0.01
CYCLES = 4
SCREEN = True
_DRAFT_POINTS = 256
_LOOKS = 8


@dataclass
class HedgingState:
    drafting: Any
    walkers: Population
    aims: Aims
    looks: int = 0
    cycle: int = -1


@dataclass(frozen=True, kw_only=True)
class Hedging(Algorithm[HedgingState]):
    drafter: Algorithm[Any]
    focus: int | None
    scenarios: int

    def default_stop(self, instance: Instance) -> Stop:
        stop = self.drafter.default_stop(instance)
        return Stop(max((stop.evaluations or 0) // self.scenarios, 1), stop.seconds)

    def start(self, batch: Batch) -> HedgingState:
        assert batch.sample is not None
        kernels = kernels_for(batch.instance.stacked(batch.sample.scenarios.mean()[None]), batch.kernels)
        batch.draft = draft = Batch(kernels, batch.seeds, _DRAFT_POINTS, Stop(), batch.warm_start)
        self._allow(batch, draft)
        if len(draft.warm_start):
            draft.evaluate(draft.warm_start.expand(batch.runs, -1, -1))
        drafting = self.drafter.start(draft)
        self._adopt(batch, draft, WALKERS)
        aims, between = Aims.along(batch, WALKERS, self.focus)
        return HedgingState(drafting, between.nearest(batch.archive), aims)

    def step(self, batch: Batch, state: HedgingState) -> None:
        draft = batch.draft
        assert draft is not None
        if batch.progress < SHARE:
            self._allow(batch, draft)
            before = draft.evaluations // self.scenarios
            self.drafter.step(draft, state.drafting)
            batch.evaluations += min(draft.evaluations // self.scenarios - before, batch.evaluations_left)
            if state.looks < int(batch.progress / SHARE * _LOOKS):
                state.looks += 1
                self._adopt(batch, draft, WALKERS)
            return
        cycle, phase = divmod((batch.progress - SHARE) / (1 - SHARE) * CYCLES, 1)
        if state.cycle < 0:
            self._adopt(batch, draft, _DRAFT_POINTS)
        if cycle != state.cycle:
            state.aims, between = Aims.along(batch, WALKERS, self.focus)
            state.walkers, state.cycle = between.nearest(batch.archive), int(cycle)
        self._move(batch, draft, state, HEAT * (1 - phase))

    def _allow(self, batch: Batch, draft: Batch) -> None:
        stop = batch.stop
        left = stop.evaluations and max(int((SHARE * stop.evaluations - batch.evaluations) * self.scenarios), 1)
        draft.stop = Stop(left and draft.evaluations + left, stop.seconds and SHARE * stop.seconds)
        draft.seconds, draft.progress = batch.seconds, batch.progress / SHARE

    def _adopt(self, batch: Batch, draft: Batch, count: int) -> None:
        shares = torch.linspace(0, 1 - 1e-9, count, dtype=torch.float64, device=batch.device)
        batch.evaluate(batch.kernels.sample(draft.archive, shares.repeat(batch.runs, 1)))

    def _move(self, batch: Batch, draft: Batch, state: HedgingState, heat: float) -> None:
        instance, walkers, aims = batch.instance, state.walkers, state.aims
        jobs, width = instance.n_jobs, min(WIDTH, instance.n_jobs)
        draws = batch.random(WALKERS, 2 * TRIES + 1)
        origins = pick(draws[..., :TRIES], jobs)
        sequences = walkers.sequences[:, :, None].expand(-1, -1, TRIES, -1)
        targets = window(origins, jobs, width)
        weights = aims.weights(walkers.objectives)
        if SCREEN:
            values = (draft.kernels.insertions(sequences, origins, width) * weights[:, :, None, None]).sum(-1)
            noise = batch.random(WALKERS, TRIES, width)
            share = 1 / (instance.n_jobs + instance.n_machines) + instance.mean_rate
            size = (walkers.objectives.cumsum(-1) * weights).sum(-1)[..., None, None]
            values = values + SCREEN * share * size * (-noise.log()).log()
            best = values.masked_fill(targets == origins[..., None], torch.inf).argmin(-1, keepdim=True)
        else:
            best = pick(draws[..., TRIES:-1, None], width)
        tries = batch.evaluate(moved(sequences, origins, targets.gather(-1, best)).flatten(1, 3))
        values = (tries.objectives.unflatten(1, (WALKERS, TRIES)) * weights[:, :, None]).sum(-1)
        chosen = tries.at(values.argmin(-1) + TRIES * torch.arange(WALKERS, device=batch.device))
        share = 1 / (instance.n_jobs + instance.n_machines) + instance.mean_rate
        size = (walkers.objectives.cumsum(-1) * aims.normals).sum(-1)
        luck = -heat * share * size * (1 - draws[..., -1]).log()
        state.walkers = walkers.replaced(
            aims.values(chosen.objectives) <= aims.values(walkers.objectives) + luck, chosen
        )
