"""The default search under uncertainty: sample average approximation, started from the mean-value problem.

Scoring every neighbour in every scenario would be far too dear. So the usual search first solves the mean-value
problem, in `batch.draft`, and chains then anneal its front on the sample. Only what the sample has scored enters the
archive.
"""

import math
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls.pacing import share_spent
from ampmoga_torch.algorithms.ampmoga_ls.scalarising import Problems
from ampmoga_torch.algorithms.ampmoga_ls.sizes import STEPS_PER_SECOND, Sizes
from ampmoga_torch.algorithms.ampmoga_ls.start_orders import rules_of_thumb
from ampmoga_torch.kernels.long_shop import kernels_for
from ampmoga_torch.kernels.select import Work
from ampmoga_torch.kernels.tensors import pick, places
from ampmoga_torch.kernels.torch_backend.insertion import moved, window
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.stopping import MOST_EVALUATIONS, Stop

_NOMINAL_POINTS = 256
_LOOKS = 16  # at the nominal front while it is made, so that there is a front at any time
_SCORING_SHARE = 0.05  # of the budget may go to all looks, and as much to the finished front
_CHAINS = 16
_TRIES = 2  # of a chain in one step
_WIDTH = 32  # places around a job that it may move to
_CYCLES = 6
_TEMPERATURE = 0.02  # in operations, as is the next
_DARING = 0.05  # how much worse than the best place in the mean-value problem the one that is tried may be


@dataclass
class SampleAverageState:
    """The state of the `nominal` search, and the `chains` with their `problems`.

    Attributes:
        looks: How often points of the nominal front have been scored.
        cycle: The chains' present cooling; -1 during the nominal search.
    """

    nominal: Any
    chains: Population
    problems: Problems
    looks: int = 0
    cycle: int = -1


@dataclass(frozen=True, kw_only=True)
class SampleAverage(Algorithm[SampleAverageState]):
    """An evaluation is a sequence on all the `scenarios`. Those of the `nominal` search count by their time.

    Attributes:
        focus: The number of the only objective that counts, if there is one.
    """

    nominal: Algorithm[Any]
    scenarios: int
    focus: int | None

    @property
    def individuals(self) -> int:
        return _CHAINS * _TRIES

    def default_stop(self, instance: Instance) -> Stop:
        evaluations = self._evaluations_within(instance, Sizes(instance).default_seconds)
        return Stop(max(evaluations, _NOMINAL_POINTS), self.nominal.default_stop(instance).seconds)

    def work(self, instance: Instance, stop: Stop) -> Work:
        nominal = self.nominal.work(instance, stop)
        return super().work(instance, stop)._replace(operations=nominal.operations, is_serial=nominal.is_serial)

    def start(self, batch: Batch) -> SampleAverageState:
        assert batch.sample is not None
        kernels = kernels_for(batch.sample.mean_value_problem(), batch.kernels)
        batch.draft = mean_value = Batch(
            kernels, batch.seeds, _NOMINAL_POINTS, Stop(), batch.warm_start, first=batch.first
        )
        batch.evaluate(rules_of_thumb(batch.instance).to(batch.device).repeat(batch.runs, 1, 1))
        self._allow(batch, mean_value)
        if len(mean_value.warm_start):
            mean_value.evaluate(mean_value.warm_start.expand(batch.runs, -1, -1))
        nominal = self.nominal.start(mean_value)
        self._adopt(batch, mean_value, _LOOKS)
        problems, between = Problems.along(batch, _CHAINS, self.focus)
        return SampleAverageState(nominal, between.nearest(batch.archive), problems)

    def step(self, batch: Batch, state: SampleAverageState) -> None:
        assert batch.draft is not None
        spent, share = self._spent(batch), self._nominal_share(batch)
        if spent < share:
            self._search_nominal(batch, batch.draft, state, spent / share)
            return
        if state.cycle < 0:
            self._adopt(batch, batch.draft, 1)
        cycle, phase = divmod((spent - share) / (1 - share) * _CYCLES, 1)
        if cycle != state.cycle:
            state.problems, between = Problems.along(batch, _CHAINS, self.focus)
            state.chains, state.cycle = between.nearest(batch.archive), int(cycle)
        state.chains = _moved(batch, batch.draft, state.chains, state.problems, _TEMPERATURE * (1 - phase))

    def metrics(self, batch: Batch, state: SampleAverageState) -> dict[str, Tensor]:
        assert batch.draft is not None
        figures = self.nominal.metrics(batch.draft, state.nominal)
        return figures if state.cycle < 0 else figures | {"diversity": state.chains.diversity()}

    def _search_nominal(self, batch: Batch, mean_value: Batch, state: SampleAverageState, progress: float) -> None:
        rate = self._allow(batch, mean_value)
        counted, mean_value.progress = mean_value.evaluations // rate, progress
        self.nominal.step(mean_value, state.nominal)
        batch.evaluations += min(mean_value.evaluations // rate - counted, batch.evaluations_left)
        looks, state.cycle = int(progress * _LOOKS), -1
        if looks != state.looks or batch.stop.patience:  # which would else run out between two looks
            self._adopt(batch, mean_value, _LOOKS)
        state.looks = looks

    def _allow(self, batch: Batch, mean_value: Batch) -> int:
        """Give the `mean_value` batch the rest of its share of the budget; return its tries for an evaluation."""
        own, theirs = (each._default_stop_on(batch.kernels).evaluations or 1 for each in (self, self.nominal))
        stop, rate = batch.stop if batch.stop.is_budget else Stop(own), max(theirs // own, 1)
        share, tries = self._nominal_share(batch), None
        if stop.evaluations:
            left = max(math.ceil(share * stop.evaluations) - batch.evaluations, 1)
            tries = min((mean_value.evaluations // rate + left) * rate, MOST_EVALUATIONS)
        mean_value.stop, mean_value.seconds = Stop(tries, stop.seconds and share * stop.seconds), batch.seconds
        return rate

    def _adopt(self, batch: Batch, mean_value: Batch, times: int) -> None:
        """Score points from all along the nominal front on the sample; fewer if that is done several `times`."""
        count = max(int(min(_SCORING_SHARE * self._budget(batch), _NOMINAL_POINTS) / times), 2)
        shares = torch.linspace(0, 1 - 1e-9, count, dtype=torch.float64, device=batch.device)
        batch.evaluate(batch.kernels.sample(mean_value.archive, shares.repeat(batch.runs, 1)))

    def _nominal_share(self, batch: Batch) -> float:
        """The chains need many moves for each job to be of use.

        A hybrid shop's nominal front soon lives on coincidences in its queues, which no scenario repeats.
        """
        pace = 1 / 3 if "parallel" in batch.instance.features else 1 / 4 if batch.instance.is_plain else 1 / 8
        return 1 - min(max(pace * math.log10(self._budget(batch) / batch.instance.n_jobs), 0.1), 0.75)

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


def _moved(batch: Batch, mean_value: Batch, chains: Population, problems: Problems, temperature: float) -> Population:
    """Each chain tries some jobs in places that suit the mean-value problem, and may take the best try."""
    instance, width = batch.instance, min(_WIDTH, batch.instance.n_jobs)
    weights, sizes = problems.weights(chains.objectives), chains.objectives.cumsum(-1)
    operation = sizes * Sizes(instance).operation_share  # what one more would cost
    sequences = chains.sequences[:, :, None].expand(-1, -1, _TRIES, -1)
    origins = pick(batch.random(_CHAINS, _TRIES), instance.n_jobs)
    targets = window(origins, instance.n_jobs, width)
    luck = _DARING * operation[:, :, None, None] * (1 - batch.random(_CHAINS, _TRIES, width, 1)).log()
    promise = ((mean_value.kernels.insertions(sequences, origins, width) + luck) * weights[:, :, None, None]).sum(-1)
    best = promise.masked_fill(targets == origins[..., None], torch.inf).argmin(-1, keepdim=True)
    tries = batch.evaluate(moved(sequences, origins, targets.gather(-1, best)).flatten(1, 3))
    values = (tries.objectives.unflatten(1, (_CHAINS, _TRIES)) * weights[:, :, None]).sum(-1)
    chosen = tries.at(values.argmin(-1) + _TRIES * places(values[..., 0]))
    tolerance = -temperature * (operation * problems.normals).sum(-1) * (1 - batch.random(_CHAINS)).log()
    return chains.replaced(problems.values(chosen.objectives) <= problems.values(chains.objectives) + tolerance, chosen)
